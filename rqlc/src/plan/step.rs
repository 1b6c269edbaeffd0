//! The steps of a join. Each passes on, to the steps after it, any number of matches.
//!
//! `A` is how stored rows are reached: first by lookups, and by accesses once indexes are chosen.

use super::resolution::Resolution;
use crate::ir::{self, Comparison, Expr, Generator, Type, VarId};

#[derive(Clone, Debug)]
pub(crate) enum Step<A> {
    Access(A),
    /// Compares words, which for an order means a type whose words are ordered.
    Compare(VarId, Comparison, VarId),
    Construct {
        whole: VarId,
        constructor: Constructor,
        parts: Vec<VarId>,
    },
    Destructure {
        whole: VarId,
        constructor: Constructor,
        parts: Vec<Slot>,
    },
    /// Binds the variable to each integer within both bounds.
    Range(VarId, Bounds),
    /// Binds the variables to each row of constants.
    Table(Vec<VarId>, Vec<Vec<Expr>>),
    /// With what to do on a fault, if the evaluation can fault.
    Evaluate(Evaluation<A>, Option<OnFault<A>>),
}

#[derive(Clone, Debug)]
pub(crate) enum Evaluation<A> {
    Test(Expr),
    Let(Slot, Expr),
    Generate(Slot, Generator),
    /// With `remembered_by`, the answer is found once for each value of those variables.
    Exists {
        negated: bool,
        steps: Vec<Step<A>>,
        remembered_by: Option<Vec<VarId>>,
    },
    Aggregate(Slot, Summary<A>),
    Resolve(Vec<Slot>, Box<Resolution<Vec<Step<A>>>>),
}

/// A fault stops the run only if nothing else in the rule rejects the match. That is what lets a
/// guard protect an expression wherever the plan puts them.
#[derive(Clone, Debug)]
pub(crate) enum OnFault<A> {
    /// The fault stands if these steps, the rest of the rule, have a match.
    Confirm(Vec<Step<A>>),
    /// Within a confirmation, a second fault rejects nothing.
    Pass,
    /// The match is dropped, and another join looks at its fault.
    Reject,
    /// Only a match that faults is passed on, with the code of its fault in this variable.
    Catch(VarId),
}

/// An aggregate, as a step.
#[derive(Clone, Debug)]
pub(crate) struct Summary<A> {
    pub aggregate: Box<ir::Aggregate>,
    pub result: Type,
    /// The variables that it shares with the steps before it.
    pub group: Vec<VarId>,
    /// Whether a group can come up again, so that its result is worth remembering.
    pub is_remembered: bool,
    /// What is summarised; `None` to count.
    pub value: Option<VarId>,
    /// The variables that tell matches apart, if the branches can find one twice.
    pub distinct: Option<Vec<VarId>>,
    pub branches: Vec<Branch<A>>,
}

/// One alternative of an aggregate's body.
#[derive(Clone, Debug)]
pub(crate) struct Branch<A> {
    pub steps: Vec<Step<A>>,
    /// The variables that each match must bind.
    pub wanted: ir::VarSet,
    pub tally: Tally,
}

/// What a match of a [`Branch`] adds to its aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tally {
    /// Its value, or one to a count.
    Each,
    /// Its value, which no later match can better. The branch then ends.
    First,
    /// The size of this variable's set, to a count.
    SetSize(VarId),
    /// The number in this variable, to a count.
    Number(VarId),
}

/// Where a value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Bind(VarId),
    /// It must equal the variable, which is bound.
    Check(VarId),
    Skip,
}

/// Constructor number `tag` of a type that has `count`.
#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub ty: Type,
    pub tag: usize,
    pub count: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub low: Option<Bound>,
    pub high: Option<Bound>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub limit: VarId,
    pub is_strict: bool,
}

impl Slot {
    pub fn variable(self) -> Option<VarId> {
        match self {
            Slot::Bind(id) | Slot::Check(id) => Some(id),
            Slot::Skip => None,
        }
    }
}

impl Bounds {
    /// The limits that a comparison puts on the variable `id`.
    pub fn of_comparison(id: VarId, left: VarId, comparison: Comparison, right: VarId) -> Self {
        let (lesser, greater, is_strict) = match comparison {
            Comparison::Less => (left, right, true),
            Comparison::LessOrEqual => (left, right, false),
            Comparison::Greater => (right, left, true),
            Comparison::GreaterOrEqual => (right, left, false),
            Comparison::Equal | Comparison::NotEqual => return Self::default(),
        };
        Self {
            low: (greater == id).then_some(Bound { limit: lesser, is_strict }),
            high: (lesser == id).then_some(Bound { limit: greater, is_strict }),
        }
    }

    pub fn is_open(self) -> bool {
        self == Self::default()
    }

    pub fn limits(self) -> impl Iterator<Item = VarId> {
        self.low.into_iter().chain(self.high).map(|bound| bound.limit)
    }
}

impl<A> Evaluation<A> {
    /// The same evaluation for another kind of access, unless it has nested steps.
    pub fn without_lookups<B>(&self) -> Option<Evaluation<B>> {
        match self {
            Evaluation::Test(expr) => Some(Evaluation::Test(expr.clone())),
            Evaluation::Let(slot, expr) => Some(Evaluation::Let(*slot, expr.clone())),
            Evaluation::Generate(slot, values) => Some(Evaluation::Generate(*slot, values.clone())),
            _ => None,
        }
    }
}

impl<A> Step<A> {
    /// The same step for another kind of access, unless it is one, has nested steps or can fault.
    pub fn without_lookups<B>(&self) -> Option<Step<B>> {
        Some(match self {
            &Step::Compare(left, comparison, right) => Step::Compare(left, comparison, right),
            &Step::Construct { whole, ref constructor, ref parts } => {
                Step::Construct { whole, constructor: constructor.clone(), parts: parts.clone() }
            }
            &Step::Destructure { whole, ref constructor, ref parts } => {
                Step::Destructure { whole, constructor: constructor.clone(), parts: parts.clone() }
            }
            &Step::Range(variable, bounds) => Step::Range(variable, bounds),
            Step::Table(variables, rows) => Step::Table(variables.clone(), rows.clone()),
            Step::Evaluate(evaluation, None) => Step::Evaluate(evaluation.without_lookups()?, None),
            Step::Access(_) | Step::Evaluate(_, Some(_)) => return None,
        })
    }

    /// The lists of steps directly inside this one, and whether each must match for this to.
    pub fn nested(&self) -> Vec<(&[Step<A>], bool)> {
        let Step::Evaluate(evaluation, on_fault) = self else { return Vec::new() };
        let mut lists = match evaluation {
            Evaluation::Exists { negated, steps, .. } => vec![(&steps[..], !negated)],
            Evaluation::Aggregate(_, summary) => {
                summary.branches.iter().map(|branch| (&branch.steps[..], false)).collect()
            }
            Evaluation::Resolve(_, resolution) => {
                resolution.cases().map(|(steps, _)| (&steps[..], false)).collect()
            }
            _ => Vec::new(),
        };
        if let Some(OnFault::Confirm(steps)) = on_fault {
            lists.push((steps, false));
        }
        lists
    }

    /// Visits every access at any depth, telling whether it must match for the join to.
    pub fn for_each_access<'s>(&'s self, must_match: bool, visit: &mut dyn FnMut(&'s A, bool)) {
        if let Step::Access(access) = self {
            visit(access, must_match);
        }
        for (steps, is_required) in self.nested() {
            steps.iter().for_each(|step| step.for_each_access(must_match && is_required, visit));
        }
    }
}
