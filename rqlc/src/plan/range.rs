//! Aggregates over a range of an index, which need not visit its rows.
//!
//! | aggregate | becomes |
//! |---|---|
//! | `count { p(x) and x > a }` | a difference of prefix sums |
//! | `max v { p(x, v) and x > a }` | a search of a segment tree |
//! | `min x { p(x) and x > a and ... }` | a visit of the values of `x` in order, up to the first match |
//!
//! The first two apply only if the branch has nothing but the atom and the limits of its range.

use super::lookup::{Lookup, Origin};
use super::step::{Bounds, Evaluation, Step, Summary};
use super::tree::{End, RangeQuery};
use crate::ir::{Aggregator, VarId};

/// A branch that starts with a range query.
pub(super) struct Shortcut {
    /// The position of the lookup that it stands for.
    pub position: usize,
    /// A column of the query is as declared, and not yet a position in an index.
    pub query: RangeQuery,
    /// What the query binds.
    pub variable: VarId,
    /// The steps that must still follow.
    pub rest: Vec<Step<Lookup>>,
}

pub(super) fn shortcut<A>(summary: &Summary<A>, steps: &[Step<Lookup>]) -> Option<Shortcut> {
    let position = steps.iter().position(|step| !is_single_valued(step))?;
    let (lookup, after) = (steps[position].as_lookup()?, &steps[position + 1..]);
    let (column, bounds) =
        lookup.range.filter(|_| matches!(lookup.origin, Origin::Probe { .. }))?;
    let ranged = lookup.arguments[column];
    lookup.sole_column(ranged)?;
    let end = match summary.aggregate.aggregator {
        Aggregator::Min => Some(End::Least),
        Aggregator::Max => Some(End::Greatest),
        _ => None,
    };
    // Whether a branch faults must not depend on where it stops.
    let can_fault = after.iter().any(|step| matches!(step, Step::Evaluate(_, Some(_))));
    if let Some(end) = end.filter(|_| summary.value == Some(ranged) && !can_fault) {
        let mut narrowed = Lookup { range: None, floor: None, ..lookup.clone() };
        narrowed.bound.insert(column);
        let has_more = narrowed.unbound_columns().next().is_some();
        let rest = has_more.then_some(Step::Access(narrowed)).into_iter().chain(after.to_vec());
        let (query, rest) = (RangeQuery::InOrder(end), rest.collect());
        return Some(Shortcut { position, query, variable: ranged, rest });
    }
    let is_whole =
        lookup.unbound_columns().all(|at| lookup.sole_column(lookup.arguments[at]).is_some())
            && after.iter().all(|step| is_limit(step, ranged, bounds));
    let (query, variable) = match (summary.value, end) {
        (None, _) if summary.distinct.is_none() => (RangeQuery::Count, ranged),
        (Some(value), Some(end)) if summary.result.has_ordered_words() => {
            let column = lookup.unbound_columns().find(|&at| lookup.arguments[at] == value)?;
            (RangeQuery::Extreme(column, end), value)
        }
        _ => return None,
    };
    is_whole.then_some(Shortcut { position, query, variable, rest: Vec::new() })
}

fn is_single_valued(step: &Step<Lookup>) -> bool {
    match step {
        Step::Access(lookup) => lookup.is_test(),
        Step::Range(..) | Step::Table(..) | Step::Evaluate(Evaluation::Generate(..), _) => false,
        _ => true,
    }
}

/// Whether `step` only tests again one of the `bounds` of a variable.
fn is_limit(step: &Step<Lookup>, ranged: VarId, bounds: Bounds) -> bool {
    let &Step::Compare(left, comparison, right) = step else { return false };
    let own = Bounds::of_comparison(ranged, left, comparison, right);
    !own.is_open()
        && own.low.is_none_or(|low| bounds.low == Some(low))
        && own.high.is_none_or(|high| bounds.high == Some(high))
}
