//! From rules to a plan: which rows are looked up where, and in what order.
//!
//! Each rule goes through these passes. The first four give a *logical* plan, of lookups that name no
//! index. The last two make it *physical*.
//!
//! 1. [`clause`] flattens the rule to goals over plain variables.
//! 2. [`variants`] picks the atoms that evaluation may start from. For each, it keeps a few of the
//!    orders that [`order`] can give the other goals.
//! 3. [`split`] cuts a variant into stages, where a variable is no longer needed.
//! 4. [`set_variable`] picks the variable of each stage that is handled a set at a time.
//! 5. [`index`] finds, for all rules at once, the fewest column orders that serve every lookup.
//! 6. [`access`] turns lookups into scans and set operations on those indexes.
//!
//! If the program can run again, [`upkeep`] adds clauses that go through the same passes. For the dataflow back end, [`flow`] takes over after the second. `docs/architecture.md` follows one
//! rule through them all.

mod access;
mod clause;
mod fingerprint;
pub(crate) mod flow;
mod goal;
mod index;
mod interning;
mod lookup;
mod monotone;
mod order;
mod print;
mod range;
mod resolution;
mod set_variable;
mod split;
mod step;
mod tree;
mod upkeep;
mod variants;

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

#[cfg(feature = "cli")]
pub(crate) use print::dot::dot;
pub(crate) use print::print_join;
pub(crate) use resolution::{Demand, Move, Outputs, Resolution, Routine};
pub(crate) use step::*;
pub(crate) use tree::*;

use crate::backend::Backend;
use crate::ir::{
    Dependencies, Effect, Merge, Output, Polarity, Program, RelationId, Rule, for_each_atom,
};
use crate::source::Sources;
use clause::Clause;
use lookup::LogicalVariant;
use variants::StratumContext;

/// How often an instance of the program can be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    /// No variant is planned for continuing from new facts.
    Once,
    Many,
}

/// The plan for one back end.
pub(crate) enum Planned {
    Native(Plan),
    Dataflow(flow::Graph),
}

impl Planned {
    /// Plans a program that was checked and rewritten for `backend`.
    pub fn new(program: &Program, backend: Backend, runs: Runs) -> Self {
        match backend {
            Backend::Native => Self::Native(plan(program, runs)),
            Backend::Dataflow => Self::Dataflow(flow::plan(program)),
        }
    }

    #[cfg_attr(not(any(test, feature = "cli")), expect(dead_code))]
    pub fn print(&self, program: &Program, sources: &Sources) -> String {
        match self {
            Self::Native(plan) => print::print(plan, program, sources),
            Self::Dataflow(graph) => flow::print(graph, program, sources),
        }
    }
}

/// Plans a program that was checked and rewritten for the native back end.
pub(crate) fn plan(program: &Program, runs: Runs) -> Plan {
    // Each question replaces the arguments, so what depends on those has nothing to keep.
    let mut asked: BTreeSet<_> = program.queries.iter().map(|query| query.arguments).collect();
    let logical = |(members, rules): (Vec<_>, Vec<_>)| {
        let stratum = plan_stratum(program, &members, &rules, runs, &asked);
        if stratum.dependencies.keys().any(|id| asked.contains(id)) {
            asked.extend(members);
        }
        stratum
    };
    let mut strata: Vec<Stratum<LogicalVariant>> = strata(program).map(logical).collect();
    set_variable::choose(program, &mut strata);
    let indexes = index::select(program, &strata);
    let last_readers =
        if runs == Runs::Once { last_readers(program, &strata) } else { BTreeMap::new() };
    let strata =
        strata.into_iter().map(|stratum| access::lower(program, stratum, &indexes)).collect();
    let is_wide = program.relations.iter().flat_map(|r| &r.columns).any(|c| c.ty.is_wide());
    let fingerprint = (runs == Runs::Many).then(|| fingerprint::fingerprint(program)).flatten();
    let mut plan = Plan { runs, fingerprint, indexes, strata, last_readers, is_wide };
    plan.is_wide |= plan.hands_over_wide_values();
    plan
}

/// The relations that are derived together, with their rules, each group after those that it reads.
fn strata(program: &Program) -> impl Iterator<Item = (Vec<RelationId>, Vec<&Rule>)> {
    let rules = program.rules_by_head();
    let strata = Dependencies::of(program).components.into_iter().map(move |members| {
        let own = members.iter().flat_map(|&id| &rules[id]).map(|&at| &program.rules[at]);
        let own: Vec<_> = own.collect();
        (members, own)
    });
    strata.filter(|(_, rules)| !rules.is_empty())
}

/// Nothing is freed in a program with reports or queries, which run strata later and in any order.
fn last_readers(
    program: &Program,
    strata: &[Stratum<LogicalVariant>],
) -> BTreeMap<RelationId, usize> {
    let is_output = |id: RelationId| program.relations[id].output == Output::Yes;
    if !program.observed_relations().iter().all(|&(id, _)| is_output(id)) {
        return BTreeMap::new();
    }
    let reads = strata.iter().enumerate().flat_map(|(position, stratum)| {
        stratum.dependencies.keys().chain(&stratum.relations).map(move |&id| (id, position))
    });
    reads.filter(|&(id, _)| !is_output(id)).collect()
}

fn plan_stratum(
    program: &Program,
    members: &[RelationId],
    rules: &[&Rule],
    runs: Runs,
    asked: &BTreeSet<RelationId>,
) -> Stratum<LogicalVariant> {
    let clauses = clause::flatten_all(program, rules);
    let is_short = |clause: &Clause| clause.atoms().count() <= variants::LONG_RULE;
    let can_continue = runs == Runs::Many
        && clauses.iter().all(is_short)
        && monotone::is_order_free(program, members, &clauses);
    let best_first = monotone::best_first(program, members, &clauses);
    let only_grows = members.iter().all(|&id| program.relations[id].merge == Merge::Union);
    let mut reads = Vec::new();
    for rule in rules {
        for_each_atom(&rule.body, &mut |atom, polarity| reads.push((atom.relation, polarity)));
    }
    // An equivalence forgets a representative without telling its readers.
    let is_kept = |id: &RelationId| program.relations[*id].merge != Merge::Equivalence;
    let can_retract = can_continue
        && program.numbering.is_none()
        && members.iter().all(is_kept)
        && reads.iter().all(|(id, _)| is_kept(id) && !asked.contains(id));
    let upkeep = match can_retract {
        false => Upkeep::None,
        true if monotone::is_strict(program, members, &clauses) => Upkeep::ByRow,
        true => Upkeep::ByKey,
    };
    let revisits = can_retract.then(|| upkeep::revisits(program, rules));
    let mut dependencies = BTreeMap::new();
    for (id, polarity) in reads.into_iter().filter(|(id, _)| !members.contains(id)) {
        *dependencies.entry(id).or_insert(can_continue) &= polarity == Polarity::Positive
            || revisits.as_ref().is_some_and(|it| !it.unlinked.contains(&id));
    }
    let derivations = clauses.into_iter().map(|clause| match clause.effect {
        Effect::Derive => (clause, Role::Derive),
        Effect::Subsume => (clause, Role::Subsume),
    });
    let revisits = revisits.into_iter().flat_map(|it| it.clauses).map(|it| (it, Role::Revisit));
    let checks = rules.iter().filter(|_| can_retract);
    let checks = checks.filter_map(|rule| upkeep::check(program, rule, members));
    let checks = checks.map(|(clause, premises)| (clause, Role::Check(premises)));
    let context = StratumContext { stratum: members, continues: &dependencies, only_grows };
    let rules = derivations.chain(revisits).chain(checks);
    let rules = rules.map(|(clause, role)| plan_rule(clause, role, &context)).collect();
    Stratum { relations: members.to_vec(), dependencies, rules, best_first, upkeep }
}

fn plan_rule(clause: Clause, role: Role, context: &StratumContext<'_>) -> RulePlan<LogicalVariant> {
    let (variants, is_recursive) = match role {
        Role::Derive | Role::Subsume => {
            (variants::plan(&clause, context), clause.is_recursive_in(context.stratum))
        }
        Role::Revisit | Role::Check(_) => (variants::for_upkeep(&clause, context.stratum), false),
    };
    let Clause { head, span, variables, constants, .. } = clause;
    RulePlan { head, span, variables, constants, role, is_recursive, variants }
}
