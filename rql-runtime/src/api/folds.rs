//! The relations that reports fold over.
//!
//! Their sorted rows are kept between reports, and new rows are merged in. A fold's last state is
//! kept too: if the rows that it consumed have stayed in place, it continues from there.

use std::any::Any;
use std::sync::Mutex;

use hashbrown::HashMap;

use super::SortedRows;
use crate::engine::{Change, Database};
use crate::error::Fault;
use crate::workers::lock;

/// How many states a relation keeps before it forgets them all.
const KEPT_STATES: usize = 1 << 12;

/// The sorted rows of each relation that a report has read.
#[derive(Default)]
pub struct Folds {
    relations: HashMap<usize, Folded>,
}

struct Folded {
    rows: SortedRows,
    /// By the fold's identity and inputs.
    states: Mutex<HashMap<Box<[u64]>, Saved>>,
}

/// The state of a fold after the first `consumed` rows.
struct Saved {
    consumed: usize,
    state: Box<dyn Any + Send>,
}

impl Folds {
    /// Catches up with a relation that has just been brought up to date.
    pub(super) fn refresh(&mut self, database: &mut Database, relation: usize) {
        match (database.take_change(relation), self.relations.get_mut(&relation)) {
            (Change::Unchanged, Some(_)) => {}
            (Change::Grown(added), Some(folded)) => {
                let unmoved = folded.rows.merge(added, database.values());
                lock(&folded.states).retain(|_, saved| saved.consumed <= unmoved);
            }
            _ => {
                self.relations.remove(&relation);
                let rows = SortedRows::latest(database, relation);
                self.relations.insert(relation, Folded { rows, states: Mutex::default() });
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
        relation: usize,
        initial: S,
        mut step: impl FnMut(S, &[u64]) -> Result<S, Fault>,
    ) -> Result<S, Fault> {
        let rows = &self.relations[&relation].rows;
        (0..rows.len()).try_fold(initial, |state, at| step(state, rows.row(at)))
    }

    /// As [`Self::fold`], where `key` settles `initial` and `step`.
    #[inline]
    pub fn resume<S: Clone + Send + 'static>(
        &self,
        relation: usize,
        key: &[u64],
        initial: S,
        mut step: impl FnMut(S, &[u64]) -> Result<S, Fault>,
    ) -> Result<S, Fault> {
        let folded = &self.relations[&relation];
        let saved = lock(&folded.states).remove(key);
        let saved = saved.and_then(|saved| Some((saved.consumed, *saved.state.downcast().ok()?)));
        let ((start, state), rows) = (saved.unwrap_or((0, initial)), &folded.rows);
        let state = (start..rows.len()).try_fold(state, |state, at| step(state, rows.row(at)))?;
        folded.save(key, Box::new(state.clone()));
        Ok(state)
    }
}

impl Folded {
    fn save(&self, key: &[u64], state: Box<dyn Any + Send>) {
        let mut states = lock(&self.states);
        if states.len() == KEPT_STATES {
            states.clear();
        }
        states.insert(key.into(), Saved { consumed: self.rows.len(), state });
    }
}
