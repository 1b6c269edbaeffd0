//! Index selection: the fewest column orders that serve every lookup.
//!
//! ```text
//! lookups of r by {a}, {a, b} and {c}       need two indexes:  (a, b, c)  and  (c, a, b)
//! ```
//!
//! A lookup needs certain sets of columns to be prefixes of its index: the bound ones, those and a
//! ranged one, and all but its set column. One order serves several lookups exactly when their
//! sets are nested. With equalities alone this is the minimum chain cover of Subotić, Jordan,
//! Chang, Fekete and Scholz (2018). Ranges and set columns make it a graph colouring, which is
//! solved by branch and bound, as a relation has few distinct lookups.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use super::lookup::{
    Columns, Frequency, LogicalVariant, Lookup, Origin, live_after, sole_position,
};
use super::step::{Evaluation, Step};
use super::tree::{Index, Indexes, Stratum};
use crate::ir::{Merge, Program, RelationId, VarId, VarSet};

/// After this many steps the search settles for the best cover so far.
const SEARCH_BUDGET: usize = 50_000;

/// Nested sets of columns, each of which must be a prefix of the index.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    prefixes: BTreeSet<Columns>,
    ordered: bool,
}

impl Need {
    pub fn of(lookup: &Lookup) -> Self {
        let arity = lookup.arguments.len();
        let mut need =
            lookup.set_column.map(|column| Self::ending_in(column, arity)).unwrap_or_default();
        if let Origin::Probe { .. } = lookup.origin {
            need.prefixes.insert(lookup.bound.clone());
            if let Some((column, _)) = lookup.range {
                need.prefixes.insert(lookup.bound.iter().copied().chain([column]).collect());
                need.ordered = lookup.bound.is_empty() && arity > 1;
            }
        }
        need.prefixes.retain(|prefix| (1..arity).contains(&prefix.len()));
        need
    }

    pub fn ending_in(column: usize, arity: usize) -> Self {
        Self::starting_with((0..arity).filter(|&other| other != column).collect())
    }

    pub fn starting_with(prefix: Columns) -> Self {
        Self { prefixes: BTreeSet::from([prefix]), ordered: false }
    }

    pub fn is_served_by(&self, index: &Index) -> bool {
        let is_prefix =
            |prefix: &Columns| index.order[..prefix.len()].iter().all(|at| prefix.contains(at));
        self.prefixes.iter().all(is_prefix) && (index.ordered || !self.ordered)
    }

    fn fits(&self, other: &Self) -> bool {
        self.prefixes
            .iter()
            .all(|a| other.prefixes.iter().all(|b| a.is_subset(b) || b.is_subset(a)))
    }

    fn merged(&self, other: &Self) -> Self {
        Self { prefixes: &self.prefixes | &other.prefixes, ordered: self.ordered || other.ordered }
    }

    /// The order that serves it. Where that leaves a choice, the columns with the most `uses` come
    /// first: rows that are joined then tend to lie together, and in the same shard.
    fn index(&self, uses: &[u64]) -> Index {
        // A column comes earlier the more of the nested prefixes hold it.
        let depth =
            |column| self.prefixes.iter().filter(|prefix| !prefix.contains(&column)).count();
        let mut order: Vec<usize> = (0..uses.len()).collect();
        let last = order.iter().copied().max_by_key(|&column| depth(column));
        order.sort_by_key(|&column| (depth(column), Some(column) == last, Reverse(uses[column])));
        Index { order, ordered: self.ordered }
    }
}

/// What is asked of one relation's indexes, each with a weight for how much it is used.
#[derive(Clone, Default)]
struct Requests {
    needs: BTreeMap<Need, u64>,
    /// Granted only where they take no further index.
    preferences: BTreeMap<Need, u64>,
}

struct Collector {
    requests: IndexVec<RelationId, Requests>,
    weight: u64,
}

pub(super) fn select(program: &Program, strata: &[Stratum<LogicalVariant>]) -> Indexes {
    let collect = |is_for_deletions: bool| {
        let requests = program.relations.iter().map(|_| Requests::default()).collect();
        let mut collector = Collector { requests, weight: 0 };
        for rule in strata.iter().flat_map(|stratum| &stratum.rules) {
            let wanted =
                |it: &&LogicalVariant| (it.frequency == Frequency::Deletions) == is_for_deletions;
            rule.variants.iter().filter(wanted).for_each(|it| collector.variant(it, rule.head));
        }
        collector.requests
    };
    let relations = program.relations.iter().zip(collect(false)).zip(collect(true));
    let indexes = relations.map(|((relation, mut requests), mut late)| {
        let arity = relation.stored_arity();
        // The runtime merges values in the last column of the primary index.
        let merged_column = match relation.merge {
            Merge::Lattice { column, .. } => Some(column),
            Merge::Equivalence => Some(1),
            Merge::Union | Merge::Choice { .. } | Merge::Subsumption => None,
        };
        let primary = merged_column.map(|column| Need::ending_in(column, arity));
        requests.needs.extend(primary.clone().map(|need| (need, u64::from(u32::MAX))));
        let mut indexes =
            requests.indexes(arity, relation.is_padded(), &primary.unwrap_or_default());
        // What deletions need comes after, so that a program without them runs as if they could not be.
        late.needs.retain(|need, _| !indexes.iter().any(|index| need.is_served_by(index)));
        if !late.needs.is_empty() {
            indexes.extend(late.indexes(arity, relation.is_padded(), &Need::default()));
        }
        indexes
    });
    indexes.collect()
}

impl Collector {
    fn variant(&mut self, logical: &LogicalVariant, head: RelationId) {
        // A more frequent variant outweighs many rarer ones, and a first guess its alternatives.
        self.weight = match logical.frequency {
            Frequency::Deletions | Frequency::LaterRuns => 1,
            Frequency::FirstRun => 1 << 8,
            Frequency::EveryRound => 1 << 12,
        } >> if logical.is_likeliest { 0 } else { 6 };
        for stage in &logical.stages {
            self.steps(&stage.steps, &stage.output.iter().copied().collect());
        }
        let last = &logical.stages[logical.stages.len() - 1];
        if let Some(set_variable) = last.set_variable
            && let Some(column) = sole_position(&last.output, set_variable.variable)
        {
            let Requests { needs, preferences } = &mut self.requests[head];
            let requests = if set_variable.is_essential { needs } else { preferences };
            *requests.entry(Need::ending_in(column, last.output.len())).or_default() += self.weight;
        }
    }

    fn steps(&mut self, steps: &[Step<Lookup>], wanted: &VarSet) {
        for (step, live) in steps.iter().zip(live_after(steps, wanted)) {
            match step {
                Step::Access(lookup) => self.lookup(lookup, &live),
                Step::Evaluate(Evaluation::Exists { steps, .. }, _) => {
                    self.steps(steps, &VarSet::new())
                }
                Step::Evaluate(Evaluation::Aggregate(_, summary), _) => {
                    summary
                        .branches
                        .iter()
                        .for_each(|branch| self.steps(&branch.steps, &branch.wanted));
                }
                Step::Evaluate(Evaluation::Resolve(_, resolution), _) => {
                    for (steps, results) in resolution.cases() {
                        self.steps(steps, &results.iter().copied().collect());
                    }
                    self.group_questions(steps, &resolution.question);
                }
                _ => {}
            }
        }
    }

    /// Prefers the driver's rows in order of a scope query's question. Equal questions then come
    /// together and are answered once, and those from one scope find its edges in the cache.
    fn group_questions(&mut self, steps: &[Step<Lookup>], question: &[VarId]) {
        for lookup in steps.iter().filter_map(Step::as_lookup) {
            let Origin::Driver(relation) = lookup.origin else { continue };
            for known in [&question[..1], question] {
                let columns = known.iter().filter_map(|&id| lookup.sole_column(id));
                let preference =
                    Need::starting_with(columns.chain(lookup.bound.iter().copied()).collect());
                *self.requests[relation].preferences.entry(preference).or_default() +=
                    self.weight / 2;
            }
        }
    }

    fn lookup(&mut self, lookup: &Lookup, live: &VarSet) {
        let (Origin::Driver(relation) | Origin::Probe { relation, .. }) = lookup.origin else {
            return;
        };
        let Requests { needs, preferences } = &mut self.requests[relation];
        let need = Need::of(lookup);
        if need != Need::default() {
            *needs.entry(need).or_default() += self.weight;
        }
        // Columns that nothing reads are skipped for free if they come last.
        let read =
            lookup.unbound_columns().filter(|&column| live.contains(&lookup.arguments[column]));
        for prefix in [lookup.bound.clone(), read.chain(lookup.bound.iter().copied()).collect()] {
            *preferences.entry(Need::starting_with(prefix)).or_default() += self.weight / 2;
        }
    }
}

impl Requests {
    /// The most used first, except that the first serves `primary`.
    fn indexes(self, arity: usize, is_padded: bool, primary: &Need) -> Vec<Index> {
        let by_weight = |requests: &BTreeMap<Need, u64>| {
            let mut all: Vec<Need> = requests.keys().cloned().collect();
            all.sort_by_key(|need| Reverse(requests[need]));
            all
        };
        let uses = |column| -> u64 {
            let is_key = |need: &Need| need.prefixes.iter().any(|prefix| prefix.contains(&column));
            self.needs.iter().filter(|(need, _)| is_key(need)).map(|(_, weight)| weight).sum()
        };
        let uses: Vec<u64> = (0..arity).map(uses).collect();
        let mut chains = cover(&by_weight(&self.needs));
        let weight = |chain: &Need| -> u64 {
            let index = chain.index(&uses);
            self.needs
                .iter()
                .filter(|(need, _)| need.is_served_by(&index))
                .map(|(_, weight)| weight)
                .sum()
        };
        // A chain that serves `primary` without holding it may cease to, once it takes preferences.
        let holds_primary = |chain: &Need| chain.prefixes.is_superset(&primary.prefixes);
        chains.sort_by_cached_key(|chain| Reverse((holds_primary(chain), weight(chain))));
        if chains.is_empty() {
            chains.push(Need::default());
        }
        for chain in &mut chains {
            if is_padded {
                *chain = chain.merged(&Need::ending_in(arity - 1, arity));
            }
            for preference in by_weight(&self.preferences) {
                if chain.fits(&preference) {
                    *chain = chain.merged(&preference);
                }
            }
        }
        chains.iter().map(|chain| chain.index(&uses)).collect()
    }
}

/// The fewest chains that together hold every need.
pub(super) fn cover(needs: &[Need]) -> Vec<Need> {
    fn search(rest: &[Need], chains: &mut Vec<Need>, best: &mut Vec<Need>, budget: &mut usize) {
        if chains.len() >= best.len() || *budget == 0 {
            return;
        }
        *budget -= 1;
        let Some((need, rest)) = rest.split_first() else { return best.clone_from(chains) };
        // The next need either joins a chain that it fits, or starts one.
        for position in 0..chains.len() {
            if chains[position].fits(need) {
                let merged = chains[position].merged(need);
                let before = std::mem::replace(&mut chains[position], merged);
                search(rest, chains, best, budget);
                chains[position] = before;
            }
        }
        chains.push(need.clone());
        search(rest, chains, best, budget);
        chains.pop();
    }
    let mut best = needs.to_vec();
    search(needs, &mut Vec::new(), &mut best, &mut { SEARCH_BUDGET });
    best
}

#[test]
fn no_preference_moves_the_merged_column_of_the_primary_index() {
    let starting_with = |columns: &[usize]| Need::starting_with(columns.iter().copied().collect());
    let primary = Need::ending_in(2, 3);
    // The chain of column 1 is the more used, and by chance ends in column 2 too.
    let needs = [
        (primary.clone(), u64::from(u32::MAX)),
        (starting_with(&[0]), 3),
        (starting_with(&[1]), 2),
        (Need { ordered: true, ..starting_with(&[1]) }, 2),
    ];
    let preferences = [(starting_with(&[1, 2]), 1)];
    let requests = Requests { needs: needs.into(), preferences: preferences.into() };
    let orders = requests.indexes(3, false, &primary).into_iter().map(|index| index.order);
    assert_eq!(Vec::from_iter(orders), [[0, 1, 2], [1, 2, 0]]);
}
