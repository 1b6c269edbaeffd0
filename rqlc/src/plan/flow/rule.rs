//! One rule as a chain of joins.

use super::graph::{Builder, CODE, NodeId, RuleFrame};
use super::matches::{Matches, Source};
use super::merged_by;
use crate::ir::{Constant, Expr, ExprKind, RelationId, VarId, VarSet, Variable};
use crate::plan::clause::Clause;
use crate::plan::lookup::{Lookup, live_after};
use crate::plan::{Access, Evaluation, OnFault, Slot, Step, variants};

/// A match counts once for each way of reaching it. After this many joins that forget a variable,
/// the counts are reset, before they can overflow.
const MAX_FORGETFUL_JOINS: usize = 4;

pub(super) struct RulePlanner<'b, 'p> {
    pub builder: &'b mut Builder<'p>,
    pub frame: RuleFrame,
}

/// Where a list of steps stands.
pub(super) struct Setting {
    /// The variables that tie its matches, and its faults, to the steps around it.
    pub key: Vec<VarId>,
    /// Nodes with that key, and the code of a fault that stands.
    pub faults: Vec<NodeId>,
    /// Whether it matters how often a match occurs.
    pub is_counted: bool,
}

/// The node of the rows that `clause` derives, keyed as its head merges them, and those of its faults.
pub(super) fn plan(
    builder: &mut Builder<'_>,
    clause: Clause,
    stratum: &[RelationId],
) -> (NodeId, Vec<NodeId>) {
    let steps = variants::sole_order(&clause, stratum);
    let (key, value) = merged_by(builder.program, clause.head);
    let [key, value] = [key, value]
        .map(|columns| Vec::from_iter(columns.into_iter().map(|at| clause.arguments[at])));
    let position = ExprKind::Constant(Constant::Int(builder.graph.rules.len() as i128));
    let mut planner = RulePlanner { builder, frame: clause.into() };
    let (origin, span) = (planner.new_code(), planner.frame.span);
    planner.frame.constants.insert(origin, Expr { kind: position, ty: CODE, span });

    let mut setting = Setting { key: vec![origin], faults: Vec::new(), is_counted: false };
    let wanted = key.iter().chain(&value).copied().collect();
    let matches = planner.steps(Matches::unit(), steps, &wanted, &mut setting);
    let rows = planner.store(matches, &key, &value);
    planner.builder.graph.rules.push(planner.frame);
    (rows, setting.faults)
}

impl RulePlanner<'_, '_> {
    pub fn new_code(&mut self) -> VarId {
        self.frame.variables.push(Variable { name: None, ty: CODE, span: self.frame.span })
    }

    /// The matches after `steps`, which bind at least what is `wanted` and the setting's key.
    pub fn steps(
        &mut self,
        mut matches: Matches,
        steps: Vec<Step<Lookup>>,
        wanted: &VarSet,
        setting: &mut Setting,
    ) -> Matches {
        let live = live_after(&steps, &wanted.iter().chain(&setting.key).copied().collect());
        let mut forgetful_joins = 0;
        for (step, after) in steps.into_iter().zip(live) {
            let before = &after | &step.mentioned();
            let forgets = step.as_lookup().is_some()
                && !setting.is_counted
                && !matches.bound.is_subset(&before);
            forgetful_joins += usize::from(forgets);
            // A join or a negation can pass on a match and its retraction together. Taking the
            // distinct matches cancels such a pair before the user's Rust can see it.
            if (forgets && forgetful_joins % MAX_FORGETFUL_JOINS == 0) || self.calls_rust(&step) {
                let variables = matches.carried(&before, &[]);
                let rows = self.store(matches, &variables, &[]);
                let rows = self.builder.distinct(rows);
                matches = self.read(rows, &variables, &[]);
            }
            matches = self.step(matches, step, (&before, &after), setting);
        }
        matches
    }

    pub fn calls_rust(&self, step: &Step<Lookup>) -> bool {
        let program = self.builder.program;
        match step {
            Step::Evaluate(Evaluation::Test(expr) | Evaluation::Let(_, expr), _) => {
                expr.needs_guard(program)
            }
            Step::Evaluate(Evaluation::Generate(_, values), _) => values.needs_guard(program),
            _ => false,
        }
    }

    /// `live` are the variables that are needed before the step, and those needed after it.
    fn step(
        &mut self,
        mut matches: Matches,
        step: Step<Lookup>,
        live: (&VarSet, &VarSet),
        setting: &mut Setting,
    ) -> Matches {
        let bound: Vec<VarId> = step.mentioned().into_iter().filter(|&id| step.binds(id)).collect();
        match (step.without_lookups(), step) {
            (Some(plain), _) => matches.steps.push(plain),
            (_, Step::Access(lookup)) => return self.lookup(matches, &lookup, live.1),
            (_, Step::Evaluate(Evaluation::Exists { negated, steps, .. }, on_fault)) => {
                return self.exists(matches, (steps, negated), on_fault, live, setting);
            }
            (_, Step::Evaluate(Evaluation::Aggregate(slot, summary), on_fault)) => {
                return self.aggregate(matches, (summary, slot), on_fault, live, setting);
            }
            (_, Step::Evaluate(evaluation, on_fault)) => {
                let evaluation =
                    evaluation.without_lookups().expect("the check refuses the others");
                matches = self.attempt(matches, evaluation, on_fault, live.0, setting);
            }
            (None, _) => unreachable!("no other step has lookups"),
        }
        matches.bound.extend(bound);
        matches
    }

    /// The variables of a lookup's columns, without the padding that a dataflow does not store.
    pub fn arguments<'l>(&self, lookup: &'l Lookup) -> (RelationId, &'l [VarId]) {
        let relation = lookup.relation().expect("a dataflow has no stages");
        (relation, &lookup.arguments[..self.builder.program.relations[relation].columns.len()])
    }

    fn lookup(&mut self, matches: Matches, lookup: &Lookup, live: &VarSet) -> Matches {
        let (relation, arguments) = self.arguments(lookup);
        let rows = self.builder.relation(relation);
        let slot = |at: usize| match arguments[at] {
            id if lookup.bound.contains(&at) || arguments[..at].contains(&id) => Slot::Check(id),
            id if live.contains(&id) || arguments[at + 1..].contains(&id) => Slot::Bind(id),
            _ => Slot::Skip,
        };
        if matches!(matches.source, Source::Unit) && matches.steps.is_empty() {
            let slots = (0..arguments.len()).map(slot).collect();
            return Matches::new(Source::Node(rows), vec![slots, Vec::new()]);
        }
        let (bound, mut needed): (Vec<_>, Vec<_>) =
            (0..arguments.len()).partition(|at| lookup.bound.contains(at));
        needed.retain(|&at| slot(at) != Slot::Skip);
        let (keyed, value) = self.builder.keyed(rows, &bound, &needed);
        let key: Vec<_> = bound.iter().map(|&at| arguments[at]).collect();
        self.join(matches, (&key, live), keyed, value.into_iter().map(slot).collect())
    }

    /// An evaluation that can fault is made twice: once for its value, and once for its fault.
    fn attempt(
        &mut self,
        matches: Matches,
        evaluation: Evaluation<Access>,
        on_fault: Option<OnFault<Lookup>>,
        needed: &VarSet,
        setting: &mut Setting,
    ) -> Matches {
        let (mut matches, code) = (self.share(matches, needed), self.new_code());
        let mut faulted = matches.clone();
        faulted.steps.push(Step::Evaluate(evaluation.clone(), Some(OnFault::Catch(code))));
        faulted.bound.insert(code);
        self.confirm(faulted, code, on_fault, setting);
        matches.steps.push(Step::Evaluate(evaluation, Some(OnFault::Reject)));
        matches
    }

    /// Adds to the setting's faults those of the `faulted` matches that the rest of the rule accepts.
    pub fn confirm(
        &mut self,
        faulted: Matches,
        code: VarId,
        on_fault: Option<OnFault<Lookup>>,
        setting: &mut Setting,
    ) {
        let Some(OnFault::Confirm(rest)) = on_fault else {
            unreachable!("a step that can fault has a confirmation")
        };
        let confirmed = self.steps(faulted, rest, &[code].into(), setting);
        let faults = self.store(confirmed, &setting.key, &[code]);
        setting.faults.push(faults);
    }
}
