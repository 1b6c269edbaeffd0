//! The order of a variant's goals.
//!
//! It follows from what is bound, not from how the rule is written: tests as early as they can be
//! made, then the atom that is tied most tightly to the variables so far, and what can fault as
//! late as no lookup waits for it. Goals that contribute nothing to the head become a test for
//! one match.

use std::cmp::Reverse;

use super::clause::Clause;
use super::goal::{Goal, GoalKind, Summation};
use super::lookup::{Columns, Lookup, Origin};
use super::step::*;
use crate::ir::{Comparison, Effect, Expr, RelationId, VarId, VarSet};

/// The steps of the variant that starts from the goal at `driver`.
pub(super) fn order(
    clause: &Clause,
    driver: Option<usize>,
    stratum: &[RelationId],
) -> Vec<Step<Lookup>> {
    let recursive: Vec<usize> = clause
        .atoms()
        .filter(|(_, relation)| stratum.contains(relation))
        .map(|(at, _)| at)
        .collect();
    // A match with new rows in several atoms is found by the first of them only.
    let first = driver.filter(|at| recursive.contains(at) && clause.effect == Effect::Derive);
    let earlier = recursive.iter().filter(|&&at| Some(at) < first);
    let variant = Variant { clause, stratum, old: earlier.map(|&at| &clause.goals[at]).collect() };
    let scope = Scope {
        variant: &variant,
        waiting: clause.goals.iter().collect(),
        driver: driver.map(|position| &clause.goals[position]),
        bound: clause.constants.keys().copied().collect(),
        varying: VarSet::new(),
        wanted: clause.arguments.iter().copied().collect(),
        is_cold: false,
    };
    scope.order(Purpose::Matches)
}

struct Variant<'c> {
    clause: &'c Clause,
    stratum: &'c [RelationId],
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
    /// The bound variables that loops range over.
    varying: VarSet,
    wanted: VarSet,
    /// Whether it only runs to confirm a fault.
    is_cold: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Matches,
    /// Only whether there is a match.
    Existence,
}

/// When a goal that is ready is placed: the earlier variants first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    WordTest,
    Test,
    /// One value that another goal uses.
    UsedValue,
    /// Independent parts of the body are tested here, and the driver is scanned.
    Start,
    /// Values that a lookup can use.
    Key,
    LinkedAtom(Looseness),
    Generator,
    UnlinkedAtom(Looseness),
    LateTest,
    LateUsedValue,
    HeadValue,
}

/// A guess at how many rows an atom yields for each match so far, from no data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Looseness {
    has_no_key: bool,
    /// The new variables that something else needs.
    new: usize,
    /// Atoms that become tests once this one is placed.
    closes: Reverse<usize>,
    is_recursive: bool,
    bound: Reverse<usize>,
}

impl<'c> Scope<'_, 'c> {
    fn order(mut self, purpose: Purpose) -> Vec<Step<Lookup>> {
        let mut steps = Vec::new();
        while !self.waiting.is_empty() {
            let keys = self.lookup_keys();
            let ranked =
                self.waiting.iter().filter_map(|&goal| Some((self.priority(goal, &keys)?, goal)));
            let best = ranked.min_by_key(|&(priority, _)| priority);
            let goal = match best {
                Some((priority, goal)) if priority < Priority::Start => goal,
                _ => {
                    if let Some(part) = self.take_existential_part(purpose) {
                        steps.push(self.exists(part, false, None));
                        continue;
                    }
                    self.driver.or(best.map(|(_, goal)| goal)).expect("a safe rule has an order")
                }
            };
            self.waiting.retain(|&other| !std::ptr::eq(other, goal));
            steps.extend(self.place(goal));
            if !goal.is_single_valued() {
                self.varying.extend(goal.variables.difference(&self.bound));
            }
            self.bound.extend(&goal.variables);
        }
        steps
    }

    fn is_driver(&self, goal: &Goal) -> bool {
        self.driver.is_some_and(|driver| std::ptr::eq(driver, goal))
    }

    fn unbound(&self, goal: &Goal) -> VarSet {
        &goal.variables - &self.bound
    }

    fn others(&self, goal: &'c Goal) -> impl Iterator<Item = &'c Goal> {
        self.waiting.iter().copied().filter(move |&other| !std::ptr::eq(other, goal))
    }

    /// `None` if the goal is not ready.
    fn priority(&self, goal: &'c Goal, keys: &VarSet) -> Option<Priority> {
        if self.is_driver(goal) || !goal.is_ready(&self.bound) {
            return None;
        }
        let unbound = self.unbound(goal);
        let is_key = !unbound.is_disjoint(keys);
        let is_used = || self.others(goal).any(|other| !other.variables.is_disjoint(&unbound));
        Some(match &goal.kind {
            GoalKind::Compare(..) | GoalKind::Same(..) => Priority::WordTest,
            GoalKind::Compose { whole, .. } if self.bound.contains(whole) => Priority::WordTest,
            _ if unbound.is_empty() && goal.can_fault => Priority::LateTest,
            _ if unbound.is_empty() => Priority::Test,
            GoalKind::Atom(relation, arguments) => self.atom_priority(goal, *relation, arguments),
            // An atom that has the variable can search for the range instead.
            GoalKind::Range(..) if is_key => Priority::LateUsedValue,
            GoalKind::Generate(..) if is_key => Priority::Key,
            _ if !goal.is_single_valued() && !goal.can_fault => Priority::Generator,
            _ if !is_used() => Priority::HeadValue,
            _ if !goal.can_fault => Priority::UsedValue,
            _ if is_key => Priority::Key,
            _ => Priority::LateUsedValue,
        })
    }

    fn atom_priority(&self, goal: &'c Goal, relation: RelationId, arguments: &[VarId]) -> Priority {
        let is_linking =
            |id: &VarId| self.bound.contains(id) && !self.variant.clause.constants.contains_key(id);
        let after = &self.bound | &goal.variables;
        let is_closed = |other: &&Goal| other.is_atom() && other.variables.is_subset(&after);
        let bound = arguments.iter().filter(|id| self.bound.contains(id)).count();
        let is_needed = |id: &&VarId| {
            self.wanted.contains(id) || self.others(goal).any(|other| other.variables.contains(id))
        };
        let looseness = Looseness {
            has_no_key: bound == 0,
            new: self.unbound(goal).iter().filter(is_needed).count(),
            closes: Reverse(self.others(goal).filter(is_closed).count()),
            is_recursive: self.variant.stratum.contains(&relation),
            bound: Reverse(bound),
        };
        let is_ranged = self
            .range(arguments)
            .is_some_and(|(_, bounds)| bounds.limits().any(|id| is_linking(&id)));
        if is_ranged || arguments.iter().any(is_linking) {
            Priority::LinkedAtom(looseness)
        } else {
            Priority::UnlinkedAtom(looseness)
        }
    }

    /// The unbound variables that, once bound, would narrow the lookup of a waiting atom, directly
    /// or by what is computed from them.
    fn lookup_keys(&self) -> VarSet {
        let atoms = self.waiting.iter().filter(|goal| goal.is_atom());
        let arguments: VarSet = atoms.flat_map(|goal| self.unbound(goal)).collect();
        let limits = self
            .waiting
            .iter()
            .filter(|goal| arguments.iter().any(|&id| !goal.bounds_on(id).is_open()));
        let mut keys: VarSet =
            limits.flat_map(|goal| self.unbound(goal)).chain(arguments.clone()).collect();
        loop {
            let before = keys.len();
            for goal in self.waiting.iter().filter(|goal| !goal.is_atom()) {
                if !(&goal.variables - &goal.needs).is_disjoint(&keys) {
                    keys.extend(goal.needs.difference(&self.bound));
                }
            }
            if keys.len() == before {
                return keys;
            }
        }
    }

    /// The unbound column that waiting comparisons limit most.
    fn range(&self, arguments: &[VarId]) -> Option<(usize, Bounds)> {
        let known = |bound: Option<Bound>| bound.filter(|bound| self.bound.contains(&bound.limit));
        let unbound = arguments.iter().enumerate().rev().filter(|(_, id)| !self.bound.contains(id));
        let ranges = unbound.map(|(column, &id)| {
            let all = || self.waiting.iter().map(|goal| goal.bounds_on(id));
            let (low, high) = (all().find_map(|b| known(b.low)), all().find_map(|b| known(b.high)));
            (column, Bounds { low, high })
        });
        ranges
            .filter(|(_, bounds)| !bounds.is_open())
            .max_by_key(|(_, bounds)| bounds.limits().count())
    }

    /// The waiting goals, in groups that share no unbound variable.
    fn parts(&self) -> Vec<Vec<&'c Goal>> {
        let mut rest = self.waiting.clone();
        let mut parts = Vec::new();
        while let Some(&first) = rest.first() {
            let mut shared = self.unbound(first);
            while let Some(more) = rest
                .iter()
                .map(|goal| self.unbound(goal))
                .find(|more| !more.is_disjoint(&shared) && !more.is_subset(&shared))
            {
                shared.extend(more);
            }
            let is_member = |goal: &mut &Goal| {
                std::ptr::eq(*goal, first) || !goal.variables.is_disjoint(&shared)
            };
            parts.push(rest.extract_if(.., is_member).collect());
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
        Step::Evaluate(Evaluation::Exists { negated, steps }, on_fault)
    }

    fn slot(&self, id: VarId) -> Slot {
        if self.bound.contains(&id) { Slot::Check(id) } else { Slot::Bind(id) }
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
        Lookup { origin, arguments: arguments.to_vec(), bound, range, set_column: None }
    }

    fn compose(&self, whole: VarId, constructor: &Constructor, parts: &[VarId]) -> Step<Lookup> {
        let constructor = constructor.clone();
        if !self.bound.contains(&whole) {
            return Step::Construct { whole, constructor, parts: parts.to_vec() };
        }
        let slot = |(at, &id): (usize, &VarId)| {
            if parts[..at].contains(&id) { Slot::Check(id) } else { self.slot(id) }
        };
        Step::Destructure {
            whole,
            constructor,
            parts: parts.iter().enumerate().map(slot).collect(),
        }
    }

    fn summary(&self, goal: &Goal, result: VarId, summation: &'c Summation) -> Summary<Lookup> {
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
            Branch { steps: scope.order(Purpose::Matches), wanted, counted: None }
        });
        let is_recursive = clause.atoms().any(|(_, relation)| stratum.contains(&relation));
        Summary {
            aggregate: Box::new(summation.aggregate.clone()),
            result: clause.variables[result].ty.clone(),
            group: goal.needs.iter().copied().collect(),
            is_remembered: is_recursive
                || self.driver.is_some()
                || !self.varying.is_subset(&goal.needs),
            value: summation.value,
            distinct: summation.distinct.clone().filter(|_| summation.may_repeat),
            branches: branches.collect(),
        }
    }

    /// The steps that test whether the waiting goals accept a match whose last goal faulted. What
    /// needs the value that could not be computed has no say.
    fn confirmation(&self) -> Vec<Step<Lookup>> {
        let mut bindable = self.bound.clone();
        while let Some(goal) = self
            .waiting
            .iter()
            .find(|goal| goal.is_ready(&bindable) && !goal.variables.is_subset(&bindable))
        {
            bindable.extend(&goal.variables);
        }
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
