//! Greedy join ordering, by sideways information passing: the next goal is the one that the variables
//! bound so far narrow most.
//!
//! ```text
//! p(a) :- q(a, b), r(c, d), s(b, c), a < 5.       from q:   q(a, b),  a < 5,  exists { s(b, c), r(c, _) }
//! ```
//!
//! Tests come as early as they can be made. Next comes an atom that shares a bound variable, so that no
//! cross product arises. What can fault comes late, unless a lookup needs its value. Goals that give
//! nothing to the head become a *semi-join*, which stops at its first match.

mod priority;

use std::collections::BTreeMap;

pub(super) use priority::Strategy;

use super::clause::Clause;
use super::goal::{AggregateGoal, Goal, GoalKind};
use super::lookup::{Columns, Lookup, Origin};
use super::step::*;
use crate::graph::UnionFind;
use crate::ir::{Comparison, Effect, Expr, RelationId, VarId, VarSet};
use priority::Priority;

/// The steps of the variant that starts from the goal at `driver`.
pub(super) fn order(
    clause: &Clause,
    driver: Option<usize>,
    stratum: &[RelationId],
    strategy: Strategy,
) -> Vec<Step<Lookup>> {
    let recursive: Vec<usize> = clause
        .atoms()
        .filter(|(_, relation)| stratum.contains(relation))
        .map(|(at, _)| at)
        .collect();
    // A match with new rows in several atoms is found by the first of them only.
    let first = driver.filter(|at| recursive.contains(at) && clause.effect == Effect::Derive);
    let earlier = recursive.iter().filter(|&&at| Some(at) < first);
    let variant =
        Variant { clause, stratum, strategy, old: earlier.map(|&at| &clause.goals[at]).collect() };
    let scope = Scope {
        variant: &variant,
        waiting: clause.goals.iter().collect(),
        driver: driver.map(|position| &clause.goals[position]),
        bound: clause.constants.keys().copied().collect(),
        varying: BTreeMap::new(),
        wanted: clause.arguments.iter().copied().collect(),
        is_cold: false,
        takes_runner_up: matches!(strategy, Strategy::RunnerUp),
    };
    scope.order(Purpose::Matches)
}

struct Variant<'c> {
    clause: &'c Clause,
    stratum: &'c [RelationId],
    strategy: Strategy,
    /// The atoms that leave out the rows of the last round.
    old: Vec<&'c Goal>,
}

/// A conjunction that is being put in order.
#[derive(Clone)]
struct Scope<'v, 'c> {
    variant: &'v Variant<'c>,
    waiting: Vec<&'c Goal>,
    /// The driver, until it is placed.
    driver: Option<&'c Goal>,
    bound: VarSet,
    /// The bound variables that loops range over, each with how many lookups lie between it and
    /// the driver.
    varying: BTreeMap<VarId, usize>,
    wanted: VarSet,
    /// Whether it only runs to confirm a fault.
    is_cold: bool,
    /// Whether the next choice between atoms goes to the second best.
    takes_runner_up: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Matches,
    /// Only whether there is a match.
    Existence,
}

impl<'c> Scope<'_, 'c> {
    fn order(mut self, purpose: Purpose) -> Vec<Step<Lookup>> {
        let (mut steps, given) = (Vec::new(), self.varying.len());
        while !self.waiting.is_empty() {
            let keys = self.lookup_keys();
            let ranked =
                self.waiting.iter().filter_map(|&goal| Some((self.priority(goal, &keys)?, goal)));
            let mut ranked = Vec::from_iter(ranked);
            ranked.sort_by_key(|&(priority, _)| priority);
            let is_choice = matches!(
                ranked[..],
                [(Priority::LinkedAtom(_), _), (Priority::LinkedAtom(_), _), ..]
            );
            let best = ranked.get(usize::from(is_choice && self.takes_runner_up)).copied();
            let goal = match best {
                Some((priority, goal)) if priority < Priority::Start => goal,
                // Nothing cheap is left. Before a goal multiplies the matches, settle any part of
                // the body that only has to match once.
                _ => {
                    if let Some(part) = self.take_existential_part(purpose) {
                        steps.push(self.exists(part, false, None));
                        continue;
                    }
                    if purpose == Purpose::Existence
                        && self.varying.len() > given
                        && self.is_long_search()
                    {
                        steps.push(self.remembered_rest());
                        break;
                    }
                    self.takes_runner_up &= !is_choice || self.driver.is_some();
                    self.driver.or(best.map(|(_, goal)| goal)).expect("a safe rule has an order")
                }
            };
            self.waiting.retain(|&other| !std::ptr::eq(other, goal));
            steps.extend(self.place(goal));
            if !goal.is_single_valued() {
                let distance = self.distance(goal);
                self.varying
                    .extend(goal.variables.difference(&self.bound).map(|&id| (id, distance)));
            }
            self.bound.extend(&goal.variables);
        }
        steps
    }

    /// One more than that of the nearest of the goal's variables.
    fn distance(&self, goal: &Goal) -> usize {
        goal.variables
            .iter()
            .filter_map(|id| self.varying.get(id))
            .min()
            .map_or(0, |nearest| nearest + 1)
    }

    fn is_driver(&self, goal: &Goal) -> bool {
        self.driver.is_some_and(|driver| std::ptr::eq(driver, goal))
    }

    fn unbound(&self, goal: &Goal) -> VarSet {
        &goal.variables - &self.bound
    }

    fn others(&self, goal: &'c Goal) -> impl Iterator<Item = &'c Goal> + Clone {
        self.waiting.iter().copied().filter(move |&other| !std::ptr::eq(other, goal))
    }

    /// The variables that are bound, or that `goals` can bind.
    fn bindable_by(&self, goals: impl Iterator<Item = &'c Goal> + Clone) -> VarSet {
        let mut bindable = self.bound.clone();
        while let Some(goal) = goals
            .clone()
            .find(|goal| goal.is_ready(&bindable) && !goal.variables.is_subset(&bindable))
        {
            bindable.extend(&goal.variables);
        }
        bindable
    }

    /// The waiting goals, in groups that share no unbound variable and do not guard each other.
    fn parts(&self) -> Vec<Vec<&'c Goal>> {
        let (mut linked, mut first_uses) = (UnionFind::new(self.waiting.len()), BTreeMap::new());
        for (at, goal) in self.waiting.iter().enumerate() {
            for id in goal.variables.iter().filter(|id| !self.bound.contains(id)) {
                linked.union(*first_uses.entry(id).or_insert(at), at);
            }
            if goal.needs_guard {
                (0..at).for_each(|guard| _ = linked.union(guard, at));
            }
        }
        let (mut parts, mut positions) = (Vec::<Vec<_>>::new(), BTreeMap::new());
        for (at, &goal) in self.waiting.iter().enumerate() {
            let position = *positions.entry(linked.find(at)).or_insert(parts.len());
            parts.resize_with(positions.len(), Vec::new);
            parts[position].push(goal);
        }
        parts
    }

    /// Takes a part of which only one match is needed. A part that can fault is visited whole, so
    /// that whether it faults does not depend on the order of rows.
    fn take_existential_part(&mut self, purpose: Purpose) -> Option<Vec<&'c Goal>> {
        let parts = self.parts();
        if purpose == Purpose::Existence && parts.len() == 1 {
            return None;
        }
        let is_needed = |goal: &&Goal| {
            goal.can_fault || self.is_driver(goal) || !self.unbound(goal).is_disjoint(&self.wanted)
        };
        let part = parts.into_iter().find(|part| !part.iter().any(is_needed))?;
        self.waiting.retain(|&goal| !part.iter().any(|&taken| std::ptr::eq(taken, goal)));
        Some(part)
    }

    /// Whether the waiting goals are several more lookups, with an answer that stays the same.
    fn is_long_search(&self) -> bool {
        let can_change = |goal: &&Goal| {
            goal.can_fault
                || matches!(goal.kind, GoalKind::Atom(id, _) if self.variant.stratum.contains(&id))
        };
        self.waiting.iter().filter(|goal| goal.is_atom()).count() > 1
            && !self.waiting.iter().any(can_change)
    }

    /// The waiting goals as one test. A search that failed from some values then does not fail
    /// again for each way of reaching them, which would take time exponential in its length.
    fn remembered_rest(&self) -> Step<Lookup> {
        let given: VarSet =
            self.waiting.iter().flat_map(|goal| &goal.variables & &self.bound).collect();
        let steps = self.nested(self.waiting.clone(), VarSet::new()).order(Purpose::Existence);
        let remembered_by = Some(given.into_iter().collect());
        Step::Evaluate(Evaluation::Exists { negated: false, steps, remembered_by }, None)
    }

    fn nested(&self, waiting: Vec<&'c Goal>, wanted: VarSet) -> Self {
        Self { waiting, wanted, driver: None, ..self.clone() }
    }

    fn exists(
        &self,
        goals: Vec<&'c Goal>,
        negated: bool,
        on_fault: Option<OnFault<Lookup>>,
    ) -> Step<Lookup> {
        let steps = self.nested(goals, VarSet::new()).order(Purpose::Existence);
        Step::Evaluate(Evaluation::Exists { negated, steps, remembered_by: None }, on_fault)
    }

    fn slot(&self, id: VarId) -> Slot {
        if self.bound.contains(&id) { Slot::Check(id) } else { Slot::Bind(id) }
    }

    /// The slots of values that arrive together.
    fn slots(&self, ids: &[Option<VarId>]) -> Vec<Slot> {
        let slot = |(at, id): (usize, &Option<VarId>)| match *id {
            None => Slot::Skip,
            Some(id) if ids[..at].contains(&Some(id)) => Slot::Check(id),
            Some(id) => self.slot(id),
        };
        ids.iter().enumerate().map(slot).collect()
    }

    /// The steps of a goal that is ready and no longer waiting.
    fn place(&mut self, goal: &'c Goal) -> Vec<Step<Lookup>> {
        let on_fault = goal.can_fault.then(|| OnFault::Confirm(self.confirmation()));
        let evaluation = match &goal.kind {
            GoalKind::Atom(relation, arguments) => {
                return vec![Step::Access(self.lookup(goal, *relation, arguments))];
            }
            GoalKind::Compare(left, comparison, right) => {
                return vec![Step::Compare(*left, *comparison, *right)];
            }
            GoalKind::Compose { whole, constructor, parts } => {
                return vec![self.compose(*whole, constructor, parts)];
            }
            GoalKind::Range(id, bounds) if self.bound.contains(id) => return within(*id, *bounds),
            GoalKind::Range(id, bounds) => return vec![Step::Range(*id, *bounds)],
            GoalKind::Table(variables, rows) => {
                return vec![Step::Table(variables.clone(), rows.clone())];
            }
            GoalKind::Not(goals) => {
                return vec![self.exists(goals.iter().collect(), true, on_fault)];
            }
            &GoalKind::Same(left, right) => {
                let (known, other) =
                    if self.bound.contains(&left) { (left, right) } else { (right, left) };
                Evaluation::Let(
                    self.slot(other),
                    Expr::variable(known, &self.variant.clause.variables),
                )
            }
            GoalKind::Test(expr) => Evaluation::Test(expr.clone()),
            GoalKind::Let(id, expr) => Evaluation::Let(self.slot(*id), expr.clone()),
            GoalKind::Generate(id, generator) => {
                Evaluation::Generate(self.slot(*id), generator.clone())
            }
            GoalKind::Aggregate(id, summation) => {
                Evaluation::Aggregate(self.slot(*id), self.summary(goal, *id, summation))
            }
            GoalKind::Resolve(outputs, resolution) => {
                let resolution =
                    resolution.map(|goals, given, wanted| self.routine(goals, given, wanted));
                Evaluation::Resolve(self.slots(outputs), Box::new(resolution))
            }
        };
        vec![Step::Evaluate(evaluation, on_fault)]
    }

    fn lookup(&mut self, goal: &'c Goal, relation: RelationId, arguments: &[VarId]) -> Lookup {
        let old = self.variant.old.iter().any(|&other| std::ptr::eq(other, goal));
        let origin = match self.driver.take_if(|driver| std::ptr::eq(*driver, goal)) {
            Some(_) => Origin::Driver(relation),
            None if self.is_cold => Origin::Cold { relation, old },
            None => Origin::Probe { relation, old },
        };
        let bound: Columns =
            (0..arguments.len()).filter(|&at| self.bound.contains(&arguments[at])).collect();
        let range = self.range(arguments).filter(|_| matches!(origin, Origin::Probe { .. }));
        let floor = range.and_then(|range| self.floor(arguments, range));
        Lookup { origin, arguments: arguments.to_vec(), bound, range, floor, set_column: None }
    }

    fn compose(&self, whole: VarId, constructor: &Constructor, parts: &[VarId]) -> Step<Lookup> {
        let constructor = constructor.clone();
        if !self.bound.contains(&whole) {
            return Step::Construct { whole, constructor, parts: parts.to_vec() };
        }
        let parts: Vec<_> = parts.iter().copied().map(Some).collect();
        Step::Destructure { whole, constructor, parts: self.slots(&parts) }
    }

    /// The steps of a case of a scope query's routine.
    fn routine(&self, goals: &'c [Goal], given: &[VarId], wanted: &[VarId]) -> Vec<Step<Lookup>> {
        let mut scope = self.nested(goals.iter().collect(), wanted.iter().copied().collect());
        scope.bound.extend(given);
        scope.varying.extend(given.iter().map(|&id| (id, 0)));
        scope.order(Purpose::Matches)
    }

    fn summary(&self, goal: &Goal, result: VarId, summation: &'c AggregateGoal) -> Summary<Lookup> {
        let Variant { clause, stratum, .. } = self.variant;
        let wanted: VarSet =
            summation.distinct.iter().flatten().chain(&summation.value).copied().collect();
        let branches = summation.branches.iter().map(|goals| {
            let mut scope = self.nested(goals.iter().collect(), wanted.clone());
            if summation.distinct.is_some() && !summation.may_repeat {
                // Every variable then follows from the locals, and no match may come twice.
                scope.wanted.extend(goals.iter().flat_map(|goal| &goal.variables));
            }
            let wanted = scope.wanted.clone();
            Branch { steps: scope.order(Purpose::Matches), wanted, tally: Tally::Each }
        });
        let is_recursive = clause.is_recursive_in(stratum);
        Summary {
            aggregate: Box::new(summation.aggregate.clone()),
            result: clause.variables[result].ty.clone(),
            group: goal.needs.iter().copied().collect(),
            is_remembered: is_recursive
                || self.driver.is_some()
                || self.varying.keys().any(|id| !goal.needs.contains(id)),
            value: summation.value,
            distinct: summation.distinct.clone().filter(|_| summation.may_repeat),
            branches: branches.collect(),
        }
    }

    /// The steps that test whether the waiting goals accept a match whose last goal faulted. What
    /// needs the value that could not be computed has no say.
    fn confirmation(&self) -> Vec<Step<Lookup>> {
        let bindable = self.bindable_by(self.waiting.iter().copied());
        let mut rest = Self { is_cold: true, ..self.clone() };
        rest.waiting.retain(|goal| goal.is_ready(&bindable));
        while let Some(idle) = rest.waiting.iter().position(|&goal| rest.cannot_reject(goal)) {
            rest.waiting.remove(idle);
        }
        let test = |part: Vec<&'c Goal>| {
            let on_fault = part.iter().any(|goal| goal.can_fault).then_some(OnFault::Pass);
            rest.exists(part, false, on_fault)
        };
        rest.parts().into_iter().map(test).collect()
    }

    /// Whether a goal only computes a value that no other uses.
    fn cannot_reject(&self, goal: &'c Goal) -> bool {
        let (GoalKind::Let(id, _) | GoalKind::Compose { whole: id, .. }) = &goal.kind else {
            return false;
        };
        !self.bound.contains(id)
            && !goal.needs.contains(id)
            && self.others(goal).all(|other| !other.variables.contains(id))
    }
}

/// The comparisons that put a bound variable within `bounds`.
fn within(id: VarId, bounds: Bounds) -> Vec<Step<Lookup>> {
    let below = |is_strict| if is_strict { Comparison::Less } else { Comparison::LessOrEqual };
    let low = bounds.low.map(|low| Step::Compare(low.limit, below(low.is_strict), id));
    let high = bounds.high.map(|high| Step::Compare(id, below(high.is_strict), high.limit));
    low.into_iter().chain(high).collect()
}
