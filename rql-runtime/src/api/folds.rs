//! The relations that reports fold over.
//!
//! Their sorted rows are kept between reports, and new rows are merged in. A fold's last state is
//! kept too: if the rows that it consumed have stayed in place, it continues from there. A *commutative*
//! fold continues wherever the new rows belong, and while there are no others they are not even merged.

use std::any::Any;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use hashbrown::HashMap;

use super::SortedRows;
use crate::engine::{Change, Database};
use crate::error::Fault;
use crate::value::Values;
use crate::workers::lock;

/// How many states a relation keeps before it forgets them all.
const KEPT_STATES: usize = 1 << 12;

/// The list of new rows starts again once it has this many words more than the relation has rows.
const KEPT_ARRIVALS: usize = 1 << 10;

/// The sorted rows of each relation that a report has read.
#[derive(Default)]
pub struct Folds {
    relations: HashMap<usize, Folded>,
}

struct Folded {
    rows: SortedRows,
    /// The words of the latest new rows, in the order in which they came.
    arrivals: Vec<u64>,
    /// How many of those words are in `rows`.
    merged: usize,
    /// `rows` and the other arrivals, if a fold has needed them in order before they were merged.
    merged_early: OnceLock<SortedRows>,
    is_read_in_order: AtomicBool,
    /// By the fold's identity and inputs.
    states: Mutex<HashMap<Box<[u64]>, Saved>>,
}

struct Saved {
    consumed: Consumed,
    state: Box<dyn Any + Send>,
}

#[derive(Clone, Copy)]
enum Consumed {
    /// This many of the first rows.
    Rows(usize),
    /// All but the arrivals after this many words.
    Arrivals(usize),
}

impl Folds {
    /// Catches up with a relation that has just been brought up to date.
    pub(super) fn refresh(&mut self, database: &mut Database, relation: usize) {
        match (database.take_change(relation), self.relations.get_mut(&relation)) {
            (Change::Unchanged, Some(folded)) => folded.grow(&[], database.values()),
            (Change::Grown(added), Some(folded)) => folded.grow(&added, database.values()),
            _ => {
                self.relations.remove(&relation);
                self.relations
                    .insert(relation, Folded::new(SortedRows::latest(database, relation)));
            }
        }
    }

    /// Drops the rows of a relation whose change someone else has taken.
    pub(super) fn forget(&mut self, relation: usize) {
        self.relations.remove(&relation);
    }

    /// Threads `initial` through every row.
    #[inline]
    pub fn fold<S>(
        &self,
        values: &Values,
        relation: usize,
        initial: S,
        mut step: impl FnMut(S, &[u64]) -> Result<S, Fault>,
    ) -> Result<S, Fault> {
        let rows = self.relations[&relation].in_order(values);
        (0..rows.len()).try_fold(initial, |state, at| step(state, rows.row(at)))
    }

    /// As [`Self::fold`], where `key` settles `initial` and `step`.
    #[inline]
    pub fn resume<S: Clone + Send + 'static>(
        &self,
        values: &Values,
        relation: usize,
        (key, is_commutative): (&[u64], bool),
        initial: S,
        mut step: impl FnMut(S, &[u64]) -> Result<S, Fault>,
    ) -> Result<S, Fault> {
        let folded = &self.relations[&relation];
        let saved = lock(&folded.states).remove(key);
        let saved = saved.and_then(|it| Some((it.consumed, *it.state.downcast::<S>().ok()?)));
        let (consumed, state) = saved.unwrap_or_else(|| (Consumed::Rows(0), initial.clone()));
        if is_commutative {
            let (rows, arrivals) = match consumed {
                Consumed::Rows(_) => (0..folded.rows.len(), folded.merged),
                Consumed::Arrivals(words) => (0..0, words),
            };
            let arrivals = folded.arrivals[arrivals..].chunks_exact(folded.rows.arity().max(1));
            match rows.map(|at| folded.rows.row(at)).chain(arrivals).try_fold(state, &mut step) {
                Ok(state) => {
                    return Ok(folded.save(key, Consumed::Arrivals(folded.arrivals.len()), state));
                }
                // A sum may overflow in this order, and not in the sorted one.
                Err(_) => return self.fold(values, relation, initial, step),
            }
        }
        let (rows, Consumed::Rows(start) | Consumed::Arrivals(start)) =
            (folded.in_order(values), consumed);
        let state = (start..rows.len()).try_fold(state, |state, at| step(state, rows.row(at)))?;
        Ok(folded.save(key, Consumed::Rows(rows.len()), state))
    }
}

impl Folded {
    fn new(rows: SortedRows) -> Self {
        let (arrivals, merged_early, is_read_in_order, states) = Default::default();
        Self { rows, arrivals, merged: 0, merged_early, is_read_in_order, states }
    }

    fn grow(&mut self, added: &[u64], values: &Values) {
        if let Some(rows) = self.merged_early.take() {
            (self.rows, self.merged) = (rows, self.arrivals.len());
        }
        self.arrivals.extend_from_slice(added);
        let is_long = self.arrivals.len() > self.rows.len() + KEPT_ARRIVALS;
        if self.merged == self.arrivals.len() || !(is_long || *self.is_read_in_order.get_mut()) {
            return;
        }
        let unmoved = self.rows.merge(self.arrivals[self.merged..].to_vec(), values);
        lock(&self.states).retain(|_, saved| match saved.consumed {
            Consumed::Rows(rows) => rows <= unmoved,
            Consumed::Arrivals(_) => !is_long,
        });
        if is_long {
            self.arrivals = Vec::new();
        }
        self.merged = self.arrivals.len();
    }

    fn in_order(&self, values: &Values) -> &SortedRows {
        self.is_read_in_order.store(true, Relaxed);
        if self.merged == self.arrivals.len() {
            return &self.rows;
        }
        self.merged_early.get_or_init(|| {
            let mut rows = self.rows.clone();
            rows.merge(self.arrivals[self.merged..].to_vec(), values);
            rows
        })
    }

    fn save<S: Clone + Send + 'static>(&self, key: &[u64], consumed: Consumed, state: S) -> S {
        let mut states = lock(&self.states);
        if states.len() == KEPT_STATES {
            states.clear();
        }
        states.insert(key.into(), Saved { consumed, state: Box::new(state.clone()) });
        state
    }
}
