//! The minimal deterministic automaton of a label expression.
//!
//! Complement and intersection need deterministic operands, so every operator is applied to
//! automata, by a product or a subset construction, and its result is minimised at once.

use std::collections::{BTreeMap, BTreeSet};

use crate::front::rql::ast::Labels;
use crate::ir::{Automaton, State};

pub(super) const MOST_STATES: usize = 1000;

/// `None` if some part of `labels` takes more than [`MOST_STATES`].
pub(super) fn automaton(labels: &Labels, alphabet: &[&str]) -> Option<Automaton> {
    Some(Builder { alphabet }.build(labels)?.trimmed())
}

/// An automaton with a transition for each state and label. It starts in state 0.
struct Total {
    accepts: Vec<bool>,
    next: Vec<Vec<usize>>,
}

struct Builder<'a> {
    alphabet: &'a [&'a str],
}

impl Builder<'_> {
    fn build(&self, labels: &Labels) -> Option<Total> {
        let pair = |[a, b]: &[Labels; 2]| Some((self.build(a)?, self.build(b)?));
        match labels {
            Labels::Nothing => self.explore((), |(), _| (), |()| false),
            Labels::Empty => self.explore(true, |_, _| false, |&is_empty| is_empty),
            Labels::Label(name) => {
                let matched = |&length: &usize, label: usize| {
                    if length == 0 && self.alphabet[label] == name.text { 1 } else { 2 }
                };
                self.explore(0, matched, |&length| length == 1)
            }
            Labels::Not(inner) => {
                let Total { accepts, next } = self.build(inner)?;
                Some(Total { accepts: accepts.iter().map(|accepts| !accepts).collect(), next })
            }
            Labels::Either(operands) => self.product(pair(operands)?, |a, b| a || b),
            Labels::Both(operands) => self.product(pair(operands)?, |a, b| a && b),
            Labels::Then(operands) => {
                let (first, second) = pair(operands)?;
                let settle = |state: usize, mut later: BTreeSet<usize>| {
                    later.extend(first.accepts[state].then_some(0));
                    (state, later)
                };
                self.explore(
                    settle(0, BTreeSet::new()),
                    |(state, later), label| {
                        settle(first.next[*state][label], second.after(later, label))
                    },
                    |(_, later)| second.accepts_any(later),
                )
            }
            Labels::Repeated(inner) => {
                let inner = self.build(inner)?;
                let step = |states: &BTreeSet<usize>, label| {
                    let mut states = inner.after(states, label);
                    states.extend(inner.accepts_any(&states).then_some(0));
                    states
                };
                self.explore(BTreeSet::from([0]), step, |states| inner.accepts_any(states))
            }
        }
    }

    fn product(&self, (a, b): (Total, Total), accepts: fn(bool, bool) -> bool) -> Option<Total> {
        self.explore(
            (0, 0),
            |&(left, right), label| (a.next[left][label], b.next[right][label]),
            |&(left, right)| accepts(a.accepts[left], b.accepts[right]),
        )
    }

    /// The minimal automaton that behaves as the states reachable from `start` do.
    fn explore<S: Clone + Ord>(
        &self,
        start: S,
        step: impl Fn(&S, usize) -> S,
        accepts: impl Fn(&S) -> bool,
    ) -> Option<Total> {
        let mut numbers = BTreeMap::from([(start.clone(), 0)]);
        let (mut states, mut next) = (vec![start], Vec::new());
        while let Some(state) = states.get(next.len()).cloned() {
            let row = (0..self.alphabet.len()).map(|label| {
                *numbers.entry(step(&state, label)).or_insert_with_key(|new| {
                    states.push(new.clone());
                    states.len() - 1
                })
            });
            next.push(row.collect());
            if states.len() > MOST_STATES {
                return None;
            }
        }
        Some(Total { accepts: states.iter().map(accepts).collect(), next }.minimised())
    }
}

impl Total {
    fn after(&self, states: &BTreeSet<usize>, label: usize) -> BTreeSet<usize> {
        states.iter().map(|&state| self.next[state][label]).collect()
    }

    fn accepts_any(&self, states: &BTreeSet<usize>) -> bool {
        states.iter().any(|&state| self.accepts[state])
    }

    /// Moore's algorithm: splits classes of states until each class behaves as one state.
    fn minimised(self) -> Self {
        let mut classes = vec![0; self.next.len()];
        loop {
            let mut behaviours = BTreeMap::new();
            let refined = self.next.iter().zip(&self.accepts).map(|(row, &accepts)| {
                let (row, new) =
                    (row.iter().map(|&to| classes[to]).collect::<Vec<_>>(), behaviours.len());
                *behaviours.entry((accepts, row)).or_insert(new)
            });
            let refined: Vec<usize> = refined.collect();
            if refined == classes {
                let by_class: BTreeMap<_, _> =
                    behaviours.into_iter().map(|(behaviour, class)| (class, behaviour)).collect();
                let (accepts, next) = by_class.into_values().unzip();
                return Self { accepts, next };
            }
            classes = refined;
        }
    }

    /// Without the state that can never accept, of which a minimal automaton has at most one.
    fn trimmed(self) -> Automaton {
        let is_dead =
            |&state: &usize| !self.accepts[state] && self.next[state].iter().all(|&to| to == state);
        let dead = (0..self.next.len()).find(is_dead).unwrap_or(usize::MAX);
        let states = (0..self.next.len()).filter(|&state| state == 0 || state != dead);
        let state = |state: usize| {
            let live = self.next[state].iter().enumerate().filter(|&(_, &to)| to != dead);
            let next = live.map(|(label, &to)| (label, to - usize::from(to > dead))).collect();
            State { accepts: self.accepts[state], next }
        };
        states.map(state).collect()
    }
}
