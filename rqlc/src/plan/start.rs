//! Where a rule without recursion may start when it is evaluated from all its rows.
//!
//! Any variant gives the whole result. The runtime takes the one with the fewest rows to scan and
//! index, which is a fair guess only among variants whose lookups are equally well linked.

use super::clause::Clause;
use super::lookup::Lookup;
use super::step::Step;

/// Each alternative is more code to compile.
const MAX_ALTERNATIVES: usize = 3;

/// The positions of the best of `variants`.
pub(super) fn alternatives(clause: &Clause, variants: &[Vec<Step<Lookup>>]) -> Vec<usize> {
    let is_constant = |id| clause.constants.contains_key(id);
    let driver = |at: usize| lookups(&variants[at]).find(|lookup| lookup.is_start());
    let flaws = |at: usize| {
        // A driver without variables is one task, and leaves other threads idle.
        let is_one_row = driver(at).is_some_and(|driver| driver.arguments.iter().all(is_constant));
        (lookups(&variants[at]).map(|lookup| slack(clause, lookup)).sum::<usize>(), is_one_row)
    };
    let fewest = (0..variants.len()).map(flaws).min();
    let mut best: Vec<usize> =
        (0..variants.len()).filter(|&at| Some(flaws(at)) == fewest).collect();
    best.sort_by_key(|&at| {
        driver(at)
            .map(|driver| (driver.bound.is_empty(), driver.arguments.len(), driver.relation()))
    });
    best.truncate(MAX_ALTERNATIVES);
    best
}

fn lookups(steps: &[Step<Lookup>]) -> impl Iterator<Item = &Lookup> {
    let mut all = Vec::new();
    steps.iter().for_each(|step| {
        step.for_each_access(true, &mut |lookup, must_match| {
            all.extend(must_match.then_some(lookup))
        })
    });
    all.into_iter()
}

/// How far a lookup is from being keyed by the match so far: not at all, or by one or both ends
/// of a range. Without either, it is a cross product.
fn slack(clause: &Clause, lookup: &Lookup) -> usize {
    let varies = |id: &_| !clause.constants.contains_key(id);
    if lookup.is_start()
        || lookup.is_test()
        || lookup.bound.iter().any(|&at| varies(&lookup.arguments[at]))
    {
        return 0;
    }
    3 - lookup.range.map_or(0, |(_, bounds)| bounds.limits().filter(varies).count())
}
