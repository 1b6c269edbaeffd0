//! Subqueries and aggregates.
//!
//! Their steps start from the distinct values of the variables that they share with the matches so
//! far, and their results and their faults are joined back by those variables.

use super::graph::{CODE, NodeId, Operator, Summariser};
use super::matches::{Matches, Source};
use super::rule::{RulePlanner, Setting};
use crate::ir::{Aggregator, VarId, VarSet};
use crate::plan::lookup::{Lookup, mentioned, sole_position};
use crate::plan::{Access, Evaluation, OnFault, Slot, Step, Summary};

/// The variables that are needed before a step, and those needed after it.
type Live<'l> = (&'l VarSet, &'l VarSet);

/// Matches that are stored by the variables which they share with nested steps.
struct Outer {
    node: NodeId,
    key: Vec<VarId>,
    value: Vec<VarId>,
}

impl RulePlanner<'_, '_> {
    pub(super) fn exists(
        &mut self,
        matches: Matches,
        (steps, negated): (Vec<Step<Lookup>>, bool),
        on_fault: Option<OnFault<Lookup>>,
        (before, after): Live<'_>,
        setting: &mut Setting,
    ) -> Matches {
        if let Some((key, found)) = self.found_by_lookup(&steps) {
            if !negated {
                return self.join(matches, (&key, after), found, Vec::new());
            }
            let outer = self.outer(matches, key, after);
            return self.unmatched(&outer, found);
        }
        let shared = matches.carried(&mentioned(&steps), &[]);
        let outer = self.outer(matches, shared, if on_fault.is_some() { before } else { after });
        let mut inner = Setting { key: outer.key.clone(), faults: Vec::new(), is_counted: false };
        let start = self.groups(&outer);
        let found = self.steps(start, steps, &VarSet::new(), &mut inner);
        let mut found = vec![self.store(found, &outer.key, &[])];
        if let Some(OnFault::Pass) = on_fault {
            found.extend(inner.faults.into_iter().map(|faults| self.builder.keys(faults)));
        } else {
            self.pass_on_faults(&outer, inner.faults, on_fault, setting);
        }
        let found = self.builder.union(found);
        let found = self.builder.distinct(found);
        if negated {
            self.unmatched(&outer, found)
        } else if outer.value.is_empty() && !outer.key.is_empty() && !setting.is_counted {
            // The keys that were found are all that is left of the matches.
            self.read(found, &outer.key, &[])
        } else {
            self.matched(&outer, found, Vec::new())
        }
    }

    /// If `steps` only look for a row: the bound arguments, and a node with the keys that have one.
    fn found_by_lookup(&mut self, steps: &[Step<Lookup>]) -> Option<(Vec<VarId>, NodeId)> {
        let [Step::Access(lookup)] = steps else { return None };
        let (relation, arguments) = self.arguments(lookup);
        let (bound, free): (Vec<_>, Vec<_>) =
            (0..arguments.len()).partition(|at| lookup.bound.contains(at));
        free.iter().try_for_each(|&at| sole_position(arguments, arguments[at]).map(drop))?;
        let rows = self.builder.relation(relation);
        let keys = self.builder.reshape(rows, &bound, &[]);
        Some((bound.iter().map(|&at| arguments[at]).collect(), self.builder.distinct(keys)))
    }

    pub(super) fn aggregate(
        &mut self,
        matches: Matches,
        (summary, slot): (Summary<Lookup>, Slot),
        on_fault: Option<OnFault<Lookup>>,
        (before, after): Live<'_>,
        setting: &mut Setting,
    ) -> Matches {
        let Summary { aggregate, result, group, value, distinct, branches, .. } = summary;
        let group = matches.carried(&group.into_iter().collect(), &[]);
        let needed = after.iter().copied().chain(slot.variable()).collect();
        let outer = self.outer(matches, group, if on_fault.is_some() { before } else { &needed });
        let (group, value) = (&outer.key[..], Vec::from_iter(value));
        let is_counted = distinct.is_none();
        let mut inner = Setting { key: group.to_vec(), faults: Vec::new(), is_counted };
        let identity: VarSet =
            distinct.iter().flatten().chain(group).chain(&value).copied().collect();
        let columns = Vec::from_iter(identity.iter().copied());
        let branches = branches.into_iter().map(|branch| {
            let start = self.groups(&outer);
            // Matches are made distinct before a call, and must then still be told apart.
            let calls_rust = branch.steps.iter().any(|step| self.calls_rust(step));
            let wanted = if calls_rust { &identity | &branch.wanted } else { identity.clone() };
            let found = self.steps(start, branch.steps, &wanted, &mut inner);
            if is_counted {
                self.store(found, group, &value)
            } else {
                self.store(found, &columns, &[])
            }
        });
        let branches = branches.collect();
        let mut values = self.builder.union(branches);
        if !is_counted {
            let once = self.builder.distinct(values);
            values = self.store(self.read(once, &columns, &[]), group, &value);
        }

        let summariser = Summariser::Aggregate(aggregate.clone(), result.clone());
        if aggregate.aggregator.can_fault(&result) {
            let key = self.builder.graph.nodes[values].key.clone();
            let faults = Operator::ReduceFault(values, summariser.clone());
            inner.faults.push(self.builder.add(key, vec![CODE], faults));
        }
        self.pass_on_faults(&outer, inner.faults, on_fault, setting);
        let mut results = vec![self.builder.reduce(values, summariser)];
        if !matches!(aggregate.aggregator, Aggregator::Min | Aggregator::Max | Aggregator::Mean) {
            let (group, branches) = (group.to_vec(), Vec::new());
            let over_nothing = Summary {
                aggregate,
                result,
                group,
                is_remembered: false,
                value: None,
                distinct: None,
                branches,
            };
            results.push(self.empty_groups(&outer, values, over_nothing));
        }
        let results = self.builder.union(results);
        self.matched(&outer, results, vec![slot])
    }

    /// The results of the groups that have no `values`.
    fn empty_groups(
        &mut self,
        outer: &Outer,
        values: NodeId,
        over_nothing: Summary<Access>,
    ) -> NodeId {
        let groups = self.groups(outer);
        let (all, filled) = (self.store(groups, &outer.key, &[]), self.builder.keys(values));
        let empty = self.builder.add_like(all, Operator::Subtract(all, filled));
        let (mut empty, result) = (self.read(empty, &outer.key, &[]), self.new_code());
        self.frame.variables[result].ty = over_nothing.result.clone();
        empty
            .steps
            .push(Step::Evaluate(Evaluation::Aggregate(Slot::Bind(result), over_nothing), None));
        self.store(empty, &outer.key, &[result])
    }

    fn outer(&mut self, matches: Matches, key: Vec<VarId>, needed: &VarSet) -> Outer {
        let value = matches.carried(needed, &key);
        Outer { node: self.store(matches, &key, &value), key, value }
    }

    /// What nested steps start from.
    fn groups(&mut self, outer: &Outer) -> Matches {
        if outer.key.is_empty() {
            return Matches::unit();
        }
        let keys = self.builder.keys(outer.node);
        self.read(keys, &outer.key, &[])
    }

    fn matched(&self, outer: &Outer, other: NodeId, slots: Vec<Slot>) -> Matches {
        let inputs = vec![self.slots(&outer.key), self.slots(&outer.value), slots];
        Matches::new(Source::Join(outer.node, other), inputs)
    }

    /// The matches whose keys are not among those of `found`, which has each once.
    fn unmatched(&mut self, outer: &Outer, found: NodeId) -> Matches {
        let matched = self.store(self.matched(outer, found, Vec::new()), &outer.key, &outer.value);
        let rest = self.builder.add_like(outer.node, Operator::Subtract(outer.node, matched));
        self.read(rest, &outer.key, &outer.value)
    }

    /// A match whose nested steps faulted also goes on as if they had not. That does no harm: either
    /// the rest of the rule rejects it, or the run fails.
    fn pass_on_faults(
        &mut self,
        outer: &Outer,
        faults: Vec<NodeId>,
        on_fault: Option<OnFault<Lookup>>,
        setting: &mut Setting,
    ) {
        if !faults.is_empty() {
            let (faults, code) = (self.builder.union(faults), self.new_code());
            self.confirm(
                self.matched(outer, faults, vec![Slot::Bind(code)]),
                code,
                on_fault,
                setting,
            );
        }
    }
}
