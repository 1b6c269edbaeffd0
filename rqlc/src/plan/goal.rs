//! The parts of a flattened rule. A goal has no direction: which of its variables it binds depends
//! on where it is placed.

use super::resolution::Resolution;
use super::step::{Bounds, Constructor};
use crate::ir::{Aggregate, Comparison, Expr, Generator, RelationId, VarId, VarSet};

#[derive(Debug)]
pub(super) struct Goal {
    pub kind: GoalKind,
    /// The variables that must be bound before it. `Compose` and `Same` also work backwards.
    pub needs: VarSet,
    /// Those, and the ones that it can bind.
    pub variables: VarSet,
    pub can_fault: bool,
    /// Whether it calls the user's Rust, and so waits for the goals written before it.
    pub needs_guard: bool,
}

#[derive(Debug)]
pub(super) enum GoalKind {
    Atom(RelationId, Vec<VarId>),
    Compare(VarId, Comparison, VarId),
    /// Either binds the other.
    Same(VarId, VarId),
    Compose {
        whole: VarId,
        constructor: Constructor,
        parts: Vec<VarId>,
    },
    Range(VarId, Bounds),
    Table(Vec<VarId>, Vec<Vec<Expr>>),
    Test(Expr),
    Let(VarId, Expr),
    Generate(VarId, Generator),
    Not(Vec<Goal>),
    Aggregate(VarId, AggregateGoal),
    /// With the variable that receives each output, if any does.
    Resolve(Vec<Option<VarId>>, Box<Resolution<Vec<Goal>>>),
}

#[derive(Debug)]
pub(super) struct AggregateGoal {
    pub aggregate: Aggregate,
    pub value: Option<VarId>,
    /// The variables that tell matches apart; `None` if a repeated match changes nothing.
    pub distinct: Option<Vec<VarId>>,
    /// Whether the branches, together, can find one match twice.
    pub may_repeat: bool,
    pub branches: Vec<Vec<Goal>>,
}

impl Goal {
    pub fn is_atom(&self) -> bool {
        matches!(self.kind, GoalKind::Atom(..))
    }

    pub fn is_ready(&self, bound: &VarSet) -> bool {
        self.needs.is_subset(bound)
            || matches!(&self.kind, GoalKind::Compose { whole: id, .. } | GoalKind::Same(_, id) if bound.contains(id))
    }

    /// Whether it passes on at most one match for each that it is given.
    pub fn is_single_valued(&self) -> bool {
        !matches!(
            self.kind,
            GoalKind::Atom(..) | GoalKind::Range(..) | GoalKind::Table(..) | GoalKind::Generate(..)
        )
    }

    /// The limits that the goal puts on a variable.
    pub fn bounds_on(&self, id: VarId) -> Bounds {
        match self.kind {
            GoalKind::Range(element, bounds) if element == id => bounds,
            GoalKind::Compare(left, comparison, right) => {
                Bounds::of_comparison(id, left, comparison, right)
            }
            _ => Bounds::default(),
        }
    }
}
