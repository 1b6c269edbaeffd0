//! Which computed keys a flat conjunction needs.
//!
//! This follows a likely order of the join. On reaching an atom, it asks which of the values that
//! its rows would give are known already. Those that are no columns of it are its computed keys.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::*;

pub(super) struct Conjunction<'c> {
    literals: &'c [Literal],
    /// The variables of each atom, by its position.
    atoms: BTreeMap<usize, VarSet>,
    /// How the equations bind variables.
    equations: Vec<Inference>,
    /// How aggregates and the like do. No helper repeats those.
    others: Vec<Inference>,
    /// How sums and differences could, backwards. Each has the position of the operand that it gives.
    inverses: Vec<(Inference, usize)>,
    /// The pairs of variables that an inequality compares, both ways round.
    compared: Vec<(VarId, VarId)>,
    constants: VarSet,
}

/// A way in which the literal at some position binds variables, given others.
struct Inference {
    literal: usize,
    given: VarSet,
    gives: VarSet,
}

/// What is missing for every lookup to have an index.
#[derive(Default)]
pub(super) struct Needs {
    /// For the positions of some atoms, the computed variables by which they are looked up.
    pub keys: BTreeMap<usize, VarSet>,
    /// The positions of equations, each with an operand to solve it for.
    pub inverses: BTreeSet<(usize, usize)>,
}

impl Needs {
    pub fn union(mut self, other: Self) -> Self {
        other.keys.into_iter().for_each(|(at, keys)| self.keys.entry(at).or_default().extend(keys));
        self.inverses.extend(other.inverses);
        self
    }
}

impl Inference {
    fn applies(&self, bound: &VarSet) -> bool {
        self.given.is_subset(bound) && !self.gives.is_subset(bound)
    }
}

impl<'c> Conjunction<'c> {
    pub fn new(program: &Program, literals: &'c [Literal]) -> Self {
        let (atoms, equations, others, inverses, compared, constants) = Default::default();
        let mut own = Self { literals, atoms, equations, others, inverses, compared, constants };
        for (at, literal) in literals.iter().enumerate() {
            own.add(program, at, literal);
        }
        own.constants = own.follow(VarSet::new()).0;
        own
    }

    fn add(&mut self, program: &Program, at: usize, literal: &Literal) {
        let inference = |given, gives| Inference { literal: at, given, gives };
        match &literal.kind {
            LiteralKind::Atom(_) => _ = self.atoms.insert(at, literal.free_variables()),
            LiteralKind::Equal(name, value) => {
                let name = name.free_variables();
                self.equations.push(inference(value.free_variables(), name.clone()));
                if matches!(value.kind, ExprKind::Variable(_) | ExprKind::Construct(..)) {
                    self.equations.push(inference(name.clone(), value.pattern_variables()));
                }
                let Some((_, operands)) = as_invertible(value).filter(|_| value.is_total(program))
                else {
                    return;
                };
                for side in (0..2).filter(|&side| operands[side].as_variable().is_some()) {
                    let given = &name | &operands[1 - side].free_variables();
                    self.inverses.push((inference(given, operands[side].free_variables()), side));
                }
            }
            LiteralKind::Condition(Expr {
                kind: ExprKind::Operate(Operator::Compare(comparison), sides),
                ..
            }) if comparison.is_order() && sides[0].ty.has_ordered_words() => {
                if let (Some(left), Some(right)) = (sides[0].as_variable(), sides[1].as_variable())
                {
                    self.compared.extend([(left, right), (right, left)]);
                }
            }
            LiteralKind::Aggregate(result, _)
            | LiteralKind::Resolve(result, _)
            | LiteralKind::Member(result, _) => {
                let gives = result.pattern_variables();
                self.others.push(inference(&literal.free_variables() - &gives, gives));
            }
            _ => {}
        }
    }

    /// The positions of the atoms.
    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.atoms.keys().copied()
    }

    pub fn relation(&self, atom: usize) -> RelationId {
        self.literals[atom].as_atom().expect("it is the position of an atom").relation
    }

    /// All that the equations bind from `bound`, and the steps by which they do.
    fn follow(&self, mut bound: VarSet) -> (VarSet, Vec<&Inference>) {
        let mut steps = Vec::new();
        while let Some(step) = self.equations.iter().find(|step| step.applies(&bound)) {
            bound.extend(&step.gives);
            steps.push(step);
        }
        (bound, steps)
    }

    /// What a join needs that has the `bound` variables, and starts from the atom at `driver`.
    pub fn needs(&self, mut bound: VarSet, driver: Option<usize>) -> Needs {
        let mut needs = Needs::default();
        let mut waiting: Vec<_> = self.atoms().filter(|&at| Some(at) != driver).collect();
        bound.extend(driver.iter().flat_map(|at| &self.atoms[at]));
        loop {
            bound = self.follow(bound).0;
            if let Some(step) = self.others.iter().find(|step| step.applies(&bound)) {
                bound.extend(&step.gives);
                continue;
            } else if let Some((step, side)) = self.inverses.iter().find(|it| it.0.applies(&bound))
            {
                needs.inverses.insert((step.literal, *side));
                bound.extend(&step.gives);
                continue;
            }
            let choices = waiting.iter().map(|&at| (at, self.computed_keys(at, &bound)));
            let rank = |(at, keys): &(usize, VarSet)| {
                let is_keyed = self.is_keyed(*at, &bound);
                (!self.atoms[at].is_subset(&bound), !is_keyed, keys.is_empty() != is_keyed)
            };
            let Some((atom, keys)) = choices.min_by_key(rank) else { return needs };
            needs.keys.extend((!keys.is_empty()).then_some((atom, keys)));
            bound.extend(&self.atoms[&atom]);
            waiting.retain(|&other| other != atom);
        }
    }

    /// Whether one of the atom's own columns ties it to the match so far.
    fn is_keyed(&self, atom: usize, bound: &VarSet) -> bool {
        self.atoms[&atom].iter().any(|id| bound.contains(id) && !self.constants.contains(id))
    }

    /// The variables computed from the atom's rows that would narrow its lookup.
    fn computed_keys(&self, atom: usize, bound: &VarSet) -> VarSet {
        let columns = &self.atoms[&atom];
        // What follows from the columns that are bound narrows nothing further.
        let implied = self.follow(columns & bound).0;
        let computed = &(&self.follow(columns.clone()).0 - columns) - &implied;
        let equal = &computed & bound;
        if self.is_keyed(atom, bound) || !equal.is_empty() {
            return equal;
        }
        let is_limit = |id| bound.contains(id) && !self.constants.contains(id);
        let limited =
            self.compared.iter().filter(|(id, limit)| computed.contains(id) && is_limit(limit));
        limited.map(|&(id, _)| id).collect()
    }

    /// The equations by which an atom's columns give its `keys`, each after those that it needs.
    pub fn definitions(&self, atom: usize, keys: &VarSet) -> Vec<&'c Literal> {
        let (mut wanted, mut needed) = (keys.clone(), Vec::new());
        for step in self.follow(self.atoms[&atom].clone()).1.into_iter().rev() {
            if !step.gives.is_disjoint(&wanted) {
                wanted.extend(&step.given - &self.atoms[&atom]);
                needed.push(&self.literals[step.literal]);
            }
        }
        needed.reverse();
        needed
    }

    /// The equation at a position, solved for one of its operands.
    pub fn inverse(&self, (at, side): (usize, usize)) -> Literal {
        let LiteralKind::Equal(result, value) = &self.literals[at].kind else {
            unreachable!("only an equation has an inverse")
        };
        let (operation, operands) = as_invertible(value).expect("it was found invertible");
        let (result, other) = (result.clone(), operands[1 - side].clone());
        let (operation, arguments) = match (operation, side) {
            (Arithmetic::Add, _) => (Arithmetic::Subtract, vec![result, other]),
            (_, 0) => (Arithmetic::Add, vec![result, other]),
            (_, _) => (Arithmetic::Subtract, vec![other, result]),
        };
        let kind = ExprKind::Operate(Operator::Arithmetic(operation, Overflow::Wrap), arguments);
        let solved = Expr { kind, ..value.clone() };
        Literal { kind: LiteralKind::Equal(operands[side].clone(), solved), span: value.span }
    }
}

/// A sum or a difference of integers that wrap. Its result and either operand give the other.
fn as_invertible(expr: &Expr) -> Option<(Arithmetic, &[Expr])> {
    match (&expr.kind, &expr.ty) {
        (
            ExprKind::Operate(
                Operator::Arithmetic(
                    operation @ (Arithmetic::Add | Arithmetic::Subtract),
                    Overflow::Wrap,
                ),
                operands,
            ),
            Type::Int(_),
        ) => Some((*operation, operands)),
        _ => None,
    }
}
