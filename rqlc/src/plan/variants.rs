//! The delta rules of semi-naive evaluation, and the alternatives for each.
//!
//! A recursive rule needs one *start* for each recursive atom. That atom, the *driver*, supplies the new
//! rows, and the others are looked up:
//!
//! ```text
//! path(a, c) :- path(a, b), path(b, c).      from new path(a, b), look up path(b, c)
//!                                            from new path(b, c), look up old path(a, b)
//! ```
//!
//! Bindings tell which orders of the lookups are sensible, but only the data tells which is best. So each
//! start gets a few *variants*, and the runtime estimates their costs from the [`Probe`]s listed here.

use std::collections::BTreeMap;

use super::clause::Clause;
use super::lookup::{Frequency, LogicalVariant, Lookup, live_after};
use super::order::{Strategy, order};
use super::split::split;
use super::step::Step;
use super::tree::Probe;
use crate::ir::{Effect, RelationId, VarId};

/// The most variants that the runtime chooses among at once. Each is more code to compile.
const MAX_ALTERNATIVES: usize = 4;

/// The same for the joins that only a deletion runs.
const MAX_UPKEEP_ALTERNATIVES: usize = 3;

/// A rule with more atoms than this gets only the variants that it must have, since the code and
/// the planning for all of them would grow with the square of its length or faster.
pub(super) const LONG_RULE: usize = 16;

/// What a rule's variants depend on, beyond the rule.
pub(super) struct StratumContext<'s> {
    pub stratum: &'s [RelationId],
    /// For each other relation, whether the stratum continues from its new rows.
    pub continues: &'s BTreeMap<RelationId, bool>,
    /// Whether no relation of the stratum ever loses a row.
    pub only_grows: bool,
}

type Steps = Vec<Step<Lookup>>;

/// The variants, with those of one start together and its likeliest first.
pub(super) fn plan(clause: &Clause, context: &StratumContext<'_>) -> Vec<LogicalVariant> {
    let StratumContext { stratum, continues, only_grows } = *context;
    let is_recursive = clause.is_recursive_in(stratum);
    let is_long = clause.atoms().count() > LONG_RULE;
    let count = match clause.effect {
        Effect::Derive if is_long && !is_recursive => MAX_ALTERNATIVES,
        _ => usize::MAX,
    };
    let is_start = |(_, relation): &(usize, RelationId)| match clause.effect {
        Effect::Derive => {
            !is_recursive || continues.get(relation).is_none_or(|&continues| continues)
        }
        Effect::Subsume => stratum.contains(relation),
    };
    let mut drivers: Vec<_> = clause.atoms().take(count).filter(is_start).map(Some).collect();
    drivers.extend(drivers.is_empty().then_some(None));
    let is_hot = |relation| clause.effect == Effect::Derive && stratum.contains(&relation);
    let orders: Vec<Vec<Steps>> = drivers
        .iter()
        .map(|&driver| {
            let has_choice = !is_recursive || driver.is_some_and(|(_, relation)| is_hot(relation));
            orders(
                clause,
                driver.map(|(at, _)| at),
                stratum,
                if has_choice && !is_long { MAX_ALTERNATIVES } else { 1 },
            )
        })
        .collect();
    let first_run = if is_recursive { Vec::new() } else { first_run(clause, &orders) };

    let mut variants = Vec::new();
    for (start, (driver, orders)) in drivers.into_iter().zip(orders).enumerate() {
        let driver = driver.map(|(_, relation)| relation);
        for (rank, steps) in orders.into_iter().enumerate() {
            let frequency = match driver {
                _ if first_run.contains(&(start, rank)) => Frequency::FirstRun,
                Some(relation) if stratum.contains(&relation) => Frequency::EveryRound,
                Some(relation) if continues[&relation] && rank == 0 => Frequency::LaterRuns,
                _ => continue,
            };
            let probes = probes(&steps, clause);
            let stages = split(steps, clause, only_grows && frequency == Frequency::EveryRound);
            variants.push(LogicalVariant {
                start,
                driver,
                frequency,
                is_likeliest: rank == 0,
                probes,
                stages,
            });
        }
    }
    variants
}

/// The variants of a revisit or a check, which start from its first atom.
pub(super) fn for_upkeep(clause: &Clause, stratum: &[RelationId]) -> Vec<LogicalVariant> {
    let (first, driver) = clause.atoms().next().expect("it has a driver");
    let orders = orders(clause, Some(first), stratum, MAX_UPKEEP_ALTERNATIVES);
    let variant = |(rank, steps): (usize, Steps)| LogicalVariant {
        start: 0,
        driver: Some(driver),
        frequency: Frequency::Deletions,
        is_likeliest: rank == 0,
        probes: probes(&steps, clause),
        stages: split(steps, clause, false),
    };
    orders.into_iter().enumerate().map(variant).collect()
}

/// The only order of a rule, for a back end that cannot choose at run time. With no data to go by, it
/// is the one with the fewest unkeyed lookups, and of those the nearest to the author's.
pub(super) fn sole_order(clause: &Clause, stratum: &[RelationId]) -> Steps {
    let mut drivers: Vec<_> = clause.atoms().map(|(at, _)| Some(at)).take(LONG_RULE).collect();
    drivers.extend(drivers.is_empty().then_some(None));
    let orders =
        drivers.into_iter().map(|driver| order(clause, driver, stratum, Strategy::AsWritten));
    let unkeyed =
        |steps: &Steps| lookups(steps).map(|lookup| missing_keys(clause, lookup)).sum::<usize>();
    orders.min_by_key(unkeyed).expect("there is a driver")
}

/// At most `count` orders from one driver, which differ in the order of the lookups that matter.
fn orders(
    clause: &Clause,
    driver: Option<usize>,
    stratum: &[RelationId],
    count: usize,
) -> Vec<Steps> {
    let outline = |steps: &Steps| -> Vec<_> {
        let expanding = lookups(steps).filter(|lookup| !lookup.is_test());
        expanding.map(|lookup| (lookup.origin, lookup.arguments.clone())).collect()
    };
    let mut orders: Vec<Steps> = Vec::new();
    // With one atom besides the driver, there is nothing to choose.
    let strategies =
        if clause.atoms().count() > 2 { &Strategy::ALL[..] } else { &Strategy::ALL[..1] };
    for &strategy in strategies {
        if orders.len() < count {
            let steps = order(clause, driver, stratum, strategy);
            orders.extend(
                orders.iter().all(|other| outline(other) != outline(&steps)).then_some(steps),
            );
        }
    }
    orders
}

/// The start and rank of each order that may evaluate a rule without recursion from all its rows.
fn first_run(clause: &Clause, orders: &[Vec<Steps>]) -> Vec<(usize, usize)> {
    let driver = |(start, rank): (usize, usize)| {
        lookups(&orders[start][rank]).find(|lookup| lookup.is_start())
    };
    let unkeyed = |&(start, rank): &(usize, usize)| {
        // A driver without variables is one task, and leaves other threads idle.
        let is_constant = |id| clause.constants.contains_key(id);
        let is_one_row =
            driver((start, rank)).is_some_and(|driver| driver.arguments.iter().all(is_constant));
        (
            lookups(&orders[start][rank]).map(|lookup| missing_keys(clause, lookup)).sum::<usize>(),
            is_one_row,
        )
    };
    let mut best: Vec<_> = (0..orders.len())
        .flat_map(|start| (0..orders[start].len()).map(move |rank| (start, rank)))
        .collect();
    let fewest = best.iter().map(unkeyed).min();
    best.retain(|order| Some(unkeyed(order)) == fewest);
    best.sort_by_key(|&order| {
        (
            order.1,
            driver(order)
                .map(|driver| (driver.bound.is_empty(), driver.arguments.len(), driver.relation())),
        )
    });
    best.truncate(MAX_ALTERNATIVES);
    best
}

/// The lookups that must match, in order.
fn lookups(steps: &[Step<Lookup>]) -> impl Iterator<Item = &Lookup> {
    let mut all = Vec::new();
    for step in steps {
        step.for_each_access(true, &mut |lookup, must_match| {
            all.extend(must_match.then_some(lookup))
        });
    }
    all.into_iter()
}

/// How badly a lookup is tied to the match so far: 0 if by a key, 1 if by both ends of a range, 2 if
/// by one end, and 3 if it is a cross product.
fn missing_keys(clause: &Clause, lookup: &Lookup) -> usize {
    let varies = |id: &_| !clause.constants.contains_key(id);
    if lookup.is_start()
        || lookup.is_test()
        || lookup.bound.iter().any(|&at| varies(&lookup.arguments[at]))
    {
        return 0;
    }
    let limits = lookup.range.map_or(0, |(_, bounds)| bounds.limits().filter(varies).count());
    3 - (limits + usize::from(lookup.floor.is_some())).min(2)
}

fn probes(steps: &[Step<Lookup>], clause: &Clause) -> Vec<Probe> {
    let mut origins: BTreeMap<VarId, (RelationId, usize)> = BTreeMap::new();
    let mut probes = Vec::new();
    for (step, live) in
        steps.iter().zip(live_after(steps, &clause.arguments.iter().copied().collect()))
    {
        let inner: Vec<&Lookup> = lookups(std::slice::from_ref(step)).collect();
        for (position, lookup) in inner.iter().enumerate() {
            let Some(relation) = lookup.relation() else { continue };
            let keys =
                lookup.bound.iter().map(|&at| (at, origins.get(&lookup.arguments[at]).copied()));
            let is_read = |id: &VarId| {
                live.contains(id)
                    || inner[position + 1..].iter().any(|later| later.arguments.contains(id))
            };
            let multiplies = lookup.is_start()
                || lookup.unbound_columns().any(|at| is_read(&lookup.arguments[at]));
            probes.push(Probe { relation, keys: keys.collect(), multiplies });
            origins
                .extend(lookup.unbound_columns().map(|at| (lookup.arguments[at], (relation, at))));
        }
    }
    probes
}
