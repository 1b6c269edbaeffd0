//! Type inference by unification.
//!
//! Every type remembers the place that gave rise to it, so that a clash can show both of the
//! places that disagree. Types share their parts, and every operation here visits a part once.

use std::collections::{HashMap, HashSet};

use index_vec::IndexVec;

use crate::diagnostic::Diagnostic;
use crate::source::Span;

index_vec::define_index_type! {
    /// A type, perhaps not yet known, of one [`Unifier`].
    pub(super) struct Ty = u32;
}

/// The most parts that a type may have when written out.
pub(super) const SIZE_LIMIT: usize = 500;

/// The families of types that a type not yet known may come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Class(u16);

impl Class {
    pub const INTEGER: Self = Self(1);
    pub const FLOAT: Self = Self(2);
    pub const STRING: Self = Self(4);
    /// Types that are strings underneath, but have no string operations.
    pub const IDENTIFIER: Self = Self(8);
    pub const INSTANT: Self = Self(16);
    pub const LIST: Self = Self(32);
    pub const OTHER: Self = Self(64);

    pub const DURATION: Self = Self(128);
    pub const ANY: Self = Self(u16::MAX);
    pub const NUMBER: Self = Self::INTEGER.or(Self::FLOAT);
    /// What has a sign, and can be summed.
    pub const QUANTITY: Self = Self::NUMBER.or(Self::DURATION);
    pub const TIME: Self = Self::INSTANT.or(Self::DURATION);
    /// What a string literal can stand for.
    pub const TEXT: Self = Self::STRING.or(Self::IDENTIFIER).or(Self::INSTANT);
    pub const SEQUENCE: Self = Self::STRING.or(Self::LIST);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn description(self) -> &'static str {
        match self {
            Self::ANY => "a value",
            Self::INTEGER => "an integer",
            Self::FLOAT => "a float",
            Self::NUMBER | Self::QUANTITY => "a number",
            Self::SEQUENCE => "a string or a list",
            Self::INSTANT => "an instant",
            Self::DURATION => "a duration",
            Self::TIME => "an instant or a duration",
            _ if self == Self::FLOAT.or(Self::DURATION) => "a float",
            _ if self.overlaps(Self::NUMBER) => "a number or an instant",
            _ => "a string",
        }
    }
}

/// The outermost part of a type in some language, such as `List` in `List Int`.
pub(super) trait Head: Clone + PartialEq {
    fn class(&self) -> Class;

    /// The type as the language spells it.
    fn show(&self, arguments: &[String]) -> String;
}

/// What is known of a type.
#[derive(Clone)]
pub(super) enum Shape<H> {
    /// A variable. One that `is_fixed` stands for a single type, and is never generalised.
    Open {
        class: Class,
        is_fixed: bool,
    },
    Known(H, Vec<Ty>),
}

struct Slot<H> {
    shape: Shape<H>,
    origin: Span,
    /// A type that this one has been unified with, which supersedes it; or else itself.
    parent: Ty,
    /// Bounds the length of the chains of parents that end here.
    rank: u8,
}

pub(super) struct Unifier<H> {
    slots: IndexVec<Ty, Slot<H>>,
}

impl<H: Head> Unifier<H> {
    pub fn new() -> Self {
        Self { slots: IndexVec::new() }
    }

    pub fn open(&mut self, class: Class, origin: Span) -> Ty {
        self.add(Shape::Open { class, is_fixed: false }, origin)
    }

    pub fn known(&mut self, head: H, arguments: Vec<Ty>, origin: Span) -> Ty {
        self.add(Shape::Known(head, arguments), origin)
    }

    fn add(&mut self, shape: Shape<H>, origin: Span) -> Ty {
        self.slots.push(Slot { shape, origin, parent: self.slots.next_idx(), rank: 0 })
    }

    /// The one type that stands for all those unified with `ty`.
    pub fn root(&self, mut ty: Ty) -> Ty {
        while self.slots[ty].parent != ty {
            ty = self.slots[ty].parent;
        }
        ty
    }

    pub fn shape(&self, ty: Ty) -> &Shape<H> {
        &self.slots[self.root(ty)].shape
    }

    fn arguments(&self, ty: Ty) -> &[Ty] {
        match self.shape(ty) {
            Shape::Open { .. } => &[],
            Shape::Known(_, arguments) => arguments,
        }
    }

    /// Makes the type `found` at `span` the same as the `expected` one.
    pub fn unify(&mut self, found: Ty, expected: Ty, span: Span) -> Result<(), Diagnostic> {
        let mut pending = vec![(found, expected)];
        let mut seen = HashSet::new();
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.root(a), self.root(b));
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            match (&self.slots[a].shape, &self.slots[b].shape) {
                (Shape::Known(x, xs), Shape::Known(y, ys)) if x == y && xs.len() == ys.len() => {
                    pending.extend(xs.iter().copied().zip(ys.iter().copied()).rev());
                }
                (Shape::Open { class, .. }, _) if class.overlaps(self.class(b)) => {
                    self.bind(a, b, span)?;
                }
                (_, Shape::Open { class, .. }) if class.overlaps(self.class(a)) => {
                    self.bind(b, a, span)?;
                }
                _ => return Err(self.clash([found, expected], [a, b], span)),
            }
        }
        Ok(())
    }

    pub fn class(&self, ty: Ty) -> Class {
        match self.shape(ty) {
            Shape::Open { class, .. } => *class,
            Shape::Known(head, _) => head.class(),
        }
    }

    fn bind(&mut self, variable: Ty, to: Ty, span: Span) -> Result<(), Diagnostic> {
        if self.variables(to).contains(&variable) {
            let label = format!("this type would be a part of itself, {}", self.show(to));
            return Err(Diagnostic::error("type clash: an infinite type", span, label));
        }
        if matches!(self.shape(variable), Shape::Open { is_fixed: true, .. }) {
            self.fix(to);
        }
        let (limit, limit_origin) = (self.class(variable), self.slots[variable].origin);
        let (mut shape, mut origin) = (self.slots[to].shape.clone(), self.slots[to].origin);
        if let Shape::Open { class, .. } = &mut shape
            && class.0 & limit.0 != class.0
        {
            class.0 &= limit.0;
            origin = limit_origin;
        }
        let is_deeper = self.slots[variable].rank > self.slots[to].rank;
        let (root, child) = if is_deeper { (variable, to) } else { (to, variable) };
        let rank = self.slots[root].rank.max(self.slots[child].rank + 1);
        self.slots[root] = Slot { shape, origin, parent: root, rank };
        self.slots[child].parent = root;
        Ok(())
    }

    fn clash(&self, [found, expected]: [Ty; 2], parts: [Ty; 2], span: Span) -> Diagnostic {
        let (found, expected) = (self.show(found), self.show(expected));
        let message = format!("type clash: expected {expected}, found {found}");
        let mut error = Diagnostic::error(message, span, format!("this is {found}"));
        for (part, verb) in parts.into_iter().zip(["comes from", "is expected because of"]) {
            let origin = self.slots[part].origin;
            if origin.file != span.file || origin.start < span.start || origin.end > span.end {
                error = error.related(origin, format!("{} {verb} this", self.show(part)));
            }
        }
        error
    }

    /// The open variables in `ty`, each once.
    pub fn variables(&self, ty: Ty) -> Vec<Ty> {
        let (mut pending, mut seen, mut open) = (vec![ty], HashSet::new(), Vec::new());
        while let Some(part) = pending.pop().map(|part| self.root(part)) {
            match self.shape(part) {
                _ if !seen.insert(part) => {}
                Shape::Open { .. } => open.push(part),
                Shape::Known(_, arguments) => pending.extend(arguments.iter().rev()),
            }
        }
        open
    }

    /// Keeps `ty` from being generalised, now and whatever it is unified with.
    pub fn fix(&mut self, ty: Ty) {
        for variable in self.variables(ty) {
            if let Shape::Open { is_fixed, .. } = &mut self.slots[variable].shape {
                *is_fixed = true;
            }
        }
    }

    /// A new variable with the same limits as `variable`.
    pub fn fresh_copy(&mut self, variable: Ty) -> Ty {
        self.open(self.class(variable), self.slots[self.root(variable)].origin)
    }

    /// A copy of `ty` in which each of `variables` has become the same one of `values`.
    pub fn substitute(&mut self, ty: Ty, variables: &[Ty], values: &[Ty]) -> Ty {
        if variables.is_empty() {
            return ty;
        }
        let roots = variables.iter().map(|&variable| self.root(variable));
        self.copy(ty, &mut roots.zip(values.iter().copied()).collect())
    }

    fn copy(&mut self, ty: Ty, copies: &mut HashMap<Ty, Ty>) -> Ty {
        let ty = self.root(ty);
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let Shape::Known(head, arguments) = self.shape(ty).clone() else { return ty };
        let arguments = arguments.into_iter().map(|each| self.copy(each, copies)).collect();
        let copy = self.known(head, arguments, self.slots[ty].origin);
        copies.insert(ty, copy);
        copy
    }

    /// Whether `ty`, written out, has more than [`SIZE_LIMIT`] parts.
    pub fn is_too_large(&self, ty: Ty) -> bool {
        let mut pending = vec![ty];
        for _ in 0..SIZE_LIMIT {
            let Some(part) = pending.pop() else { break };
            pending.extend(self.arguments(part));
        }
        !pending.is_empty()
    }

    /// The type as a message shows it: in backquotes, or in words if it is not yet known.
    pub fn show(&self, ty: Ty) -> String {
        const DEPTH_SHOWN: usize = 5;
        match self.shape(ty) {
            Shape::Open { class, .. } => class.description().to_owned(),
            Shape::Known(..) => format!("`{}`", self.spell(ty, DEPTH_SHOWN)),
        }
    }

    fn spell(&self, ty: Ty, depth: usize) -> String {
        match self.shape(ty) {
            Shape::Known(head, arguments) if depth > 0 => {
                let arguments = arguments.iter().map(|&each| self.spell(each, depth - 1));
                head.show(&arguments.collect::<Vec<_>>())
            }
            Shape::Open { class: Class::INTEGER | Class::NUMBER | Class::QUANTITY, .. } => {
                "{number}".to_owned()
            }
            Shape::Open { class: Class::FLOAT, .. } => "{float}".to_owned(),
            Shape::Open { class: Class::TEXT | Class::STRING, .. } => "{string}".to_owned(),
            _ => "_".to_owned(),
        }
    }
}

pub(super) fn too_large(span: Span) -> Diagnostic {
    let message = format!("this type has more than {SIZE_LIMIT} parts");
    Diagnostic::error(message, span, "too large")
}
