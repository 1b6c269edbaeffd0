//! Which of the goals that are ready goes next.

use std::cmp::Reverse;

use super::Scope;
use crate::ir::{RelationId, VarId, VarSet};
use crate::plan::goal::{Goal, GoalKind};
use crate::plan::step::{Bound, Bounds};

/// A way to guess, from no data, which of the atoms tied to a match yields the fewest rows.
#[derive(Clone, Copy)]
pub(in crate::plan) enum Strategy {
    /// The closest to the driver, so that a cycle is closed from both sides, not walked round.
    Nearest,
    /// One that is looked up by its first column.
    Forward,
    /// Of the closest, the one that binds most, and so turns most others into tests.
    Widest,
    /// The author may know the data.
    AsWritten,
    /// The one that binds fewest variables.
    Narrowest,
    /// As `Nearest`, but the first real choice goes to the second best. The others often all agree there,
    /// and are all wrong if its key is one that many rows share.
    RunnerUp,
}

impl Strategy {
    pub const ALL: [Self; 6] = [
        Self::Nearest,
        Self::Forward,
        Self::Widest,
        Self::AsWritten,
        Self::Narrowest,
        Self::RunnerUp,
    ];
}

/// When a goal that is ready is placed: the earlier variants first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Priority {
    WordTest,
    Test,
    /// One value that another goal uses.
    UsedValue,
    /// Independent parts of the body are tested here, and the driver is scanned.
    Start,
    /// Values that a lookup can use.
    Key,
    LinkedAtom(FanOut),
    Generator,
    UnlinkedAtom(FanOut),
    LateTest,
    LateUsedValue,
    HeadValue,
}

/// A guess at how many rows an atom yields for each match so far, from no data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FanOut {
    has_no_key: bool,
    /// What the strategy goes by.
    rank: (usize, usize),
    /// The new variables that something else needs.
    new: usize,
    /// Atoms that become tests once this one is placed.
    closes: Reverse<usize>,
    is_recursive: bool,
    bound: Reverse<usize>,
}

impl<'c> Scope<'_, 'c> {
    /// `None` if the goal is not ready.
    pub(super) fn priority(&self, goal: &'c Goal, keys: &VarSet) -> Option<Priority> {
        if self.is_driver(goal) || !goal.is_ready(&self.bound) || self.awaits_guard(goal) {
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
            GoalKind::Range(id, _) if self.is_computed_without(*id, goal) => Priority::HeadValue,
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

    /// Whether other goals give `id` one value, so that a range need only test it. However late that value
    /// comes, it is cheaper than visiting the range.
    fn is_computed_without(&self, id: VarId, range: &'c Goal) -> bool {
        let computes = |other: &&Goal| other.is_single_valued() || !other.variables.contains(&id);
        self.bindable_by(self.others(range).filter(computes)).contains(&id)
    }

    /// Whether the goal calls the user's Rust, and a goal written before it can still be placed
    /// first. One that needs the result of this call, or of a later one, cannot.
    fn awaits_guard(&self, goal: &'c Goal) -> bool {
        if !goal.needs_guard {
            return false;
        }
        let position = self.waiting.iter().take_while(|&&other| !std::ptr::eq(other, goal)).count();
        let (earlier, later) = self.waiting.split_at(position);
        let usable = earlier.iter().chain(later.iter().filter(|other| !other.needs_guard));
        let bindable = self.bindable_by(usable.copied());
        earlier.iter().any(|guard| guard.is_ready(&bindable))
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
        let new = self.unbound(goal).iter().filter(is_needed).count();
        let is_recursive = self.variant.stratum.contains(&relation);
        // Columns tend to be declared key first, so a lookup by later ones tends to find more rows.
        let skipped = arguments.iter().take_while(|id| !self.bound.contains(id)).count().min(1);
        let rank = match self.variant.strategy {
            Strategy::Nearest | Strategy::RunnerUp => (self.distance(goal), 0),
            Strategy::Forward => (skipped, if skipped == 0 { new } else { self.distance(goal) }),
            Strategy::Widest => (self.distance(goal), usize::MAX - new),
            Strategy::AsWritten => {
                (0, self.waiting.iter().take_while(|&&other| !std::ptr::eq(other, goal)).count())
            }
            Strategy::Narrowest => (0, 0),
        };
        let fan_out = FanOut {
            has_no_key: bound == 0,
            rank,
            new,
            closes: Reverse(self.others(goal).filter(is_closed).count()),
            is_recursive,
            bound: Reverse(bound),
        };
        let is_ranged = self
            .range(arguments)
            .is_some_and(|(_, bounds)| bounds.limits().any(|id| is_linking(&id)));
        if is_ranged || arguments.iter().any(is_linking) {
            Priority::LinkedAtom(fan_out)
        } else {
            Priority::UnlinkedAtom(fan_out)
        }
    }

    /// The unbound variables that, once bound, would narrow the lookup of a waiting atom, directly
    /// or by what is computed from them.
    pub(super) fn lookup_keys(&self) -> VarSet {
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

    /// The unbound column that waiting comparisons limit most. Of two that are limited from opposite
    /// sides, like the ends of an interval, it is the one that is limited from above.
    pub(super) fn range(&self, arguments: &[VarId]) -> Option<(usize, Bounds)> {
        let varies = |id: &VarId| !self.variant.clause.constants.contains_key(id);
        self.limited_columns(arguments).max_by_key(|(_, bounds)| {
            (bounds.limits().filter(varies).count(), bounds.limits().count(), bounds.high.is_some())
        })
    }

    /// Another column than that of `range`, which is limited from below by the match so far.
    pub(super) fn floor(
        &self,
        arguments: &[VarId],
        (ranged, _): (usize, Bounds),
    ) -> Option<(usize, Bound)> {
        let others = self.limited_columns(arguments).filter(|&(column, _)| column != ranged);
        let mut floors = others.filter_map(|(column, bounds)| Some((column, bounds.low?)));
        floors.find(|(_, low)| !self.variant.clause.constants.contains_key(&low.limit))
    }

    /// The unbound columns that waiting comparisons limit, last first.
    fn limited_columns(&self, arguments: &[VarId]) -> impl Iterator<Item = (usize, Bounds)> {
        let known = |bound: Option<Bound>| bound.filter(|bound| self.bound.contains(&bound.limit));
        let unbound = arguments.iter().enumerate().rev().filter(|(_, id)| !self.bound.contains(id));
        let ranges = unbound.map(move |(column, &id)| {
            let all = || self.waiting.iter().map(|goal| goal.bounds_on(id));
            let (low, high) = (all().find_map(|b| known(b.low)), all().find_map(|b| known(b.high)));
            (column, Bounds { low, high })
        });
        ranges.filter(|(_, bounds)| !bounds.is_open())
    }
}
