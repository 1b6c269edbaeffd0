//! The logical plan: variants before their indexes are chosen.

use std::collections::BTreeSet;

use super::step::{Bound, Bounds, Evaluation, Slot, Step};
use super::tree::Probe;
use crate::ir::{Comparison, RelationId, VarId, VarSet};

pub(super) type Columns = BTreeSet<usize>;

/// One order of a rule's goals, from one start.
#[derive(Debug)]
pub(super) struct LogicalVariant {
    pub start: usize,
    pub driver: Option<RelationId>,
    pub frequency: Frequency,
    /// Whether it is the first guess among the variants of its start.
    pub is_likeliest: bool,
    pub probes: Vec<Probe>,
    pub stages: Vec<Stage>,
}

/// How often a variant runs, least first. The oftener, the more say it has in choosing indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Frequency {
    /// Only when rows are deleted. It has no say, and takes further indexes if it must.
    Deletions,
    /// Only to continue from new facts.
    LaterRuns,
    FirstRun,
    EveryRound,
}

#[derive(Debug)]
pub(super) struct Stage {
    pub steps: Vec<Step<Lookup>>,
    /// The head's arguments, or the variables that the next stage needs.
    pub output: Vec<VarId>,
    pub set_variable: Option<SetVariable>,
    pub skips_repeats: bool,
}

/// An output variable that can travel as a set from the lookup that binds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SetVariable {
    pub variable: VarId,
    /// Whether that is worth an index of its own.
    pub is_essential: bool,
}

/// The rows of an atom that agree with what is bound.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    pub origin: Origin,
    pub arguments: Vec<VarId>,
    pub bound: Columns,
    /// An unbound column that conditions limit. They are still tested afterwards.
    pub range: Option<(usize, Bounds)>,
    /// If the range is of the starts of intervals: the column of their ends, and its lower bound.
    pub floor: Option<(usize, Bound)>,
    /// The column whose values are wanted as a set.
    pub set_column: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Driver(RelationId),
    /// The output of the stage before.
    Handover,
    Probe {
        relation: RelationId,
        old: bool,
    },
    /// A probe that only confirms a fault, and is not worth an index.
    Cold {
        relation: RelationId,
        old: bool,
    },
}

/// A step that can be applied to a set of values at once.
pub(super) enum SetFilter<'s> {
    Within(&'s Lookup),
    Outside(&'s Lookup),
    Differs(VarId),
}

impl Lookup {
    pub fn relation(&self) -> Option<RelationId> {
        match self.origin {
            Origin::Driver(relation)
            | Origin::Probe { relation, .. }
            | Origin::Cold { relation, .. } => Some(relation),
            Origin::Handover => None,
        }
    }

    pub fn is_start(&self) -> bool {
        matches!(self.origin, Origin::Driver(_) | Origin::Handover)
    }

    pub fn unbound_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.arguments.len()).filter(|column| !self.bound.contains(column))
    }

    /// Whether it only tests that a row is there.
    pub fn is_test(&self) -> bool {
        !self.is_start() && self.bound.len() == self.arguments.len()
    }

    /// The column of `variable`, if it has just one.
    pub fn sole_column(&self, variable: VarId) -> Option<usize> {
        sole_position(&self.arguments, variable)
    }
}

pub(super) fn sole_position(variables: &[VarId], variable: VarId) -> Option<usize> {
    let first = variables.iter().position(|&other| other == variable)?;
    (!variables[first + 1..].contains(&variable)).then_some(first)
}

/// The variables that some of `steps` read or bind.
pub(super) fn mentioned(steps: &[Step<Lookup>]) -> VarSet {
    steps.iter().flat_map(Step::mentioned).collect()
}

/// For each step, the variables that are `wanted` or that a later step mentions.
pub(super) fn live_after(steps: &[Step<Lookup>], wanted: &VarSet) -> Vec<VarSet> {
    let mut live = wanted.clone();
    let backwards = steps.iter().rev().map(|step| {
        let after = live.clone();
        live.extend(step.mentioned());
        after
    });
    let mut all: Vec<VarSet> = backwards.collect();
    all.reverse();
    all
}

impl Step<Lookup> {
    pub(super) fn as_lookup(&self) -> Option<&Lookup> {
        match self {
            Step::Access(lookup) => Some(lookup),
            _ => None,
        }
    }

    /// Every variable that the step reads or binds, at any depth.
    pub(super) fn mentioned(&self) -> VarSet {
        let mut all: VarSet = match self {
            Step::Access(Lookup { arguments, range, floor, .. }) => arguments
                .iter()
                .copied()
                .chain(range.iter().flat_map(|(_, bounds)| bounds.limits()))
                .chain(floor.map(|(_, bound)| bound.limit))
                .collect(),
            Step::Compare(left, _, right) => [*left, *right].into(),
            Step::Construct { whole, parts, .. } => parts.iter().chain([whole]).copied().collect(),
            Step::Destructure { whole, parts, .. } => {
                parts.iter().filter_map(|slot| slot.variable()).chain([*whole]).collect()
            }
            Step::Range(variable, bounds) => bounds.limits().chain([*variable]).collect(),
            Step::Table(variables, _) => variables.iter().copied().collect(),
            Step::Evaluate(evaluation, _) => match evaluation {
                Evaluation::Test(expr) => expr.free_variables(),
                Evaluation::Let(slot, expr) => {
                    expr.free_variables().into_iter().chain(slot.variable()).collect()
                }
                Evaluation::Generate(slot, generator) => {
                    generator.free_variables().into_iter().chain(slot.variable()).collect()
                }
                Evaluation::Exists { .. } => VarSet::new(),
                Evaluation::Aggregate(slot, summary) => {
                    summary.group.iter().copied().chain(slot.variable()).collect()
                }
                Evaluation::Resolve(slots, resolution) => {
                    let outputs = slots.iter().filter_map(|slot| slot.variable());
                    resolution.question.iter().copied().chain(outputs).collect()
                }
            },
        };
        all.extend(self.nested().into_iter().flat_map(|(steps, _)| mentioned(steps)));
        all
    }

    /// Whether the step binds `id` for the steps after it.
    pub(super) fn binds(&self, id: VarId) -> bool {
        match self {
            Step::Access(lookup) => lookup.unbound_columns().any(|at| lookup.arguments[at] == id),
            Step::Construct { whole: bound, .. } | Step::Range(bound, _) => *bound == id,
            Step::Destructure { parts, .. } | Step::Evaluate(Evaluation::Resolve(parts, _), _) => {
                parts.contains(&Slot::Bind(id))
            }
            Step::Table(variables, _) => variables.contains(&id),
            Step::Evaluate(
                Evaluation::Let(slot, _)
                | Evaluation::Generate(slot, _)
                | Evaluation::Aggregate(slot, _),
                _,
            ) => *slot == Slot::Bind(id),
            Step::Compare(..)
            | Step::Evaluate(Evaluation::Test(_) | Evaluation::Exists { .. }, _) => false,
        }
    }

    /// The lookup of a step that tests for one row, and whether the test is negated.
    pub(super) fn as_row_test(&self) -> Option<(&Lookup, bool)> {
        let (step, negated) = match self {
            Step::Evaluate(Evaluation::Exists { negated, steps, .. }, None) if steps.len() == 1 => {
                (&steps[0], *negated)
            }
            _ => (self, false),
        };
        step.as_lookup().filter(|lookup| lookup.is_test()).map(|lookup| (lookup, negated))
    }

    pub(super) fn as_set_filter(&self, variable: VarId) -> Option<SetFilter<'_>> {
        if let Step::Compare(left, Comparison::NotEqual, right) = *self {
            return sole_position(&[left, right], variable)
                .map(|at| SetFilter::Differs([right, left][at]));
        }
        let (lookup, negated) = self.as_row_test()?;
        lookup.sole_column(variable)?;
        Some(if negated { SetFilter::Outside(lookup) } else { SetFilter::Within(lookup) })
    }

    /// Whether the step binds nothing and cannot fault, so that it commutes with others that don't.
    pub(super) fn is_plain_filter(&self) -> bool {
        match self {
            Step::Access(lookup) => lookup.is_test(),
            Step::Compare(..)
            | Step::Evaluate(Evaluation::Test(_) | Evaluation::Exists { .. }, None) => true,
            _ => false,
        }
    }
}
