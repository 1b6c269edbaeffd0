//! Types as inference sees them, with aliases expanded, and their unification.
//!
//! Overloading needs to try a unification and take it back, so this unifier keeps a trail.

use std::rc::Rc;

use crate::ir::{FloatType, IntType};

index_vec::define_index_type! { pub(super) struct TypedefId = u32; }

/// No type may have more parts than this, written out.
pub(super) const SIZE_LIMIT: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Known(Head, Rc<[Ty]>),
    Unknown(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Bool,
    BigInt,
    String,
    Int(IntType),
    Float(FloatType),
    Tuple,
    Vector,
    Set,
    Map,
    Group,
    Ref,
    Intern,
    /// A tagged union or an extern type.
    Named(TypedefId),
    /// Its arguments are a `Mutable` and a type for each parameter, and then the result.
    Function,
    /// Whether a parameter is `mut`, which a closure's context may decide as it does its type.
    Mutable(bool),
    /// A type variable of the declaration being checked, with its tick.
    Variable(Rc<str>),
}

/// The extern types of the library, for which the core has types of its own.
pub(super) const BUILT_IN: [(&str, Head); 6] = [
    ("Vec", Head::Vector),
    ("Set", Head::Set),
    ("Map", Head::Map),
    ("Group", Head::Group),
    ("Ref", Head::Ref),
    ("Intern", Head::Intern),
];

impl Head {
    pub fn of(self, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::Known(self, arguments.into_iter().collect())
    }

    pub fn ty(self) -> Ty {
        self.of([])
    }

    pub fn bits(bits: u32) -> Self {
        Head::Int(IntType::new(false, bits))
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Head::BigInt | Head::Int(_) | Head::Float(_))
    }
}

impl Ty {
    /// Each parameter is a `Mutable` and a type.
    pub fn function(parameters: impl IntoIterator<Item = [Ty; 2]>, result: Ty) -> Ty {
        Head::Function.of(parameters.into_iter().flatten().chain([result]))
    }

    pub fn arguments(&self) -> &[Ty] {
        match self {
            Ty::Known(_, arguments) => arguments,
            Ty::Unknown(_) => &[],
        }
    }

    /// The parameters and the result of a function type.
    pub fn signature(&self) -> (&[[Ty; 2]], &Ty) {
        let (result, parameters) = self.arguments().split_last().expect("it is a function");
        (parameters.as_chunks().0, result)
    }

    pub fn substitute(&self, variables: &[Rc<str>], values: &[Ty]) -> Ty {
        match self {
            Ty::Known(Head::Variable(name), _) => variables
                .iter()
                .position(|each| each == name)
                .map_or(self, |at| &values[at])
                .clone(),
            Ty::Known(head, arguments) => {
                head.clone().of(arguments.iter().map(|each| each.substitute(variables, values)))
            }
            Ty::Unknown(_) => self.clone(),
        }
    }

    /// Adds the type variables that `found` lacks.
    pub fn add_variables(&self, found: &mut Vec<Rc<str>>) {
        match self {
            Ty::Known(Head::Variable(name), _) if !found.contains(name) => found.push(name.clone()),
            _ => self.arguments().iter().for_each(|each| each.add_variables(found)),
        }
    }
}

#[derive(Default)]
pub(super) struct Unifier {
    values: Vec<Option<Ty>>,
    /// The unknowns that have values, in the order in which they got them.
    trail: Vec<usize>,
}

impl Unifier {
    pub fn fresh(&mut self) -> Ty {
        self.values.push(None);
        Ty::Unknown(self.values.len() - 1)
    }

    /// The type with its outermost part as far known as it is.
    pub fn shallow<'t>(&'t self, mut ty: &'t Ty) -> Ty {
        while let Ty::Unknown(id) = ty
            && let Some(value) = &self.values[*id]
        {
            ty = value;
        }
        ty.clone()
    }

    pub fn head(&self, ty: &Ty) -> Option<Head> {
        match self.shallow(ty) {
            Ty::Known(head, _) => Some(head),
            Ty::Unknown(_) => None,
        }
    }

    /// What is left of a type when every `Ref` and `Intern` around it is taken off.
    pub fn referent(&self, ty: &Ty) -> Ty {
        match self.shallow(ty) {
            Ty::Known(Head::Ref | Head::Intern, inner) => self.referent(&inner[0]),
            other => other,
        }
    }

    /// Whether the types are now the same. If not, nothing has changed.
    pub fn unify(&mut self, a: &Ty, b: &Ty) -> bool {
        let mark = self.trail.len();
        let is_unified = self.equate(a, b, &mut { SIZE_LIMIT });
        if !is_unified {
            self.undo(mark);
        }
        is_unified
    }

    pub fn could_unify(&mut self, a: &Ty, b: &Ty) -> bool {
        let mark = self.trail.len();
        let could = self.unify(a, b);
        self.undo(mark);
        could
    }

    pub fn is_too_large(&self, ty: &Ty) -> bool {
        !self.fits(ty, None, &mut { SIZE_LIMIT })
    }

    fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|id| self.values[id] = None);
    }

    fn equate(&mut self, a: &Ty, b: &Ty, budget: &mut usize) -> bool {
        match (self.shallow(a), self.shallow(b)) {
            (Ty::Unknown(a), Ty::Unknown(b)) if a == b => true,
            (Ty::Unknown(id), other) | (other, Ty::Unknown(id)) => {
                let fits = self.fits(&other, Some(id), budget);
                if fits {
                    self.values[id] = Some(other);
                    self.trail.push(id);
                }
                fits
            }
            (Ty::Known(a, these), Ty::Known(b, those)) => {
                a == b
                    && these.len() == those.len()
                    && spend(budget)
                    && these.iter().zip(those.iter()).all(|(a, b)| self.equate(a, b, budget))
            }
        }
    }

    /// Whether `ty` lacks the unknown `without`, and has no more parts than `budget`.
    fn fits(&self, ty: &Ty, without: Option<usize>, budget: &mut usize) -> bool {
        spend(budget)
            && match self.shallow(ty) {
                Ty::Unknown(id) => Some(id) != without,
                Ty::Known(_, parts) => parts.iter().all(|part| self.fits(part, without, budget)),
            }
    }
}

fn spend(budget: &mut usize) -> bool {
    *budget = budget.saturating_sub(1);
    *budget > 0
}
