//! The rows that the stages of a stratum have handed over in earlier rounds.
//!
//! Such a row needs no second turn. But in many rules no row ever comes twice, and remembering them all
//! would double the work. So a stage whose rows have seldom repeated is no longer watched.

use std::collections::BTreeMap;

use crate::storage::{Batch, Index, Layout, Word};
use crate::tuning::{HISTORY_TRIAL_ROUNDS, ROWS_PER_REPEAT};
use crate::workers::Workers;

/// By the position of each stage's join.
#[derive(Default)]
pub(super) struct History<W>(BTreeMap<usize, Option<Handed<W>>>);

struct Handed<W> {
    rows: Index<W>,
    repeats: usize,
    rounds: usize,
}

impl<W: Word> History<W> {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn bytes(&self) -> usize {
        self.0.values().flatten().map(|handed| handed.rows.bytes()).sum()
    }

    /// `rows`, less some or all of those that `join` has written before.
    pub fn filter(
        &mut self,
        workers: &Workers,
        join: usize,
        layout: Layout,
        rows: Batch<W>,
    ) -> Batch<W> {
        let start = || Some(Handed { rows: Index::new(layout), repeats: 0, rounds: 0 });
        let watched = self.0.entry(join).or_insert_with(start);
        let Some(handed) = watched else { return rows };
        let (all, new) = (rows.len(), rows.without(workers, &handed.rows));
        handed.repeats += all - new.len();
        handed.rounds += 1;
        if handed.rounds > HISTORY_TRIAL_ROUNDS.get()
            && handed.repeats * ROWS_PER_REPEAT < handed.rows.len()
        {
            *watched = None;
        } else {
            handed.rows.add(workers, new.copy(workers));
        }
        new
    }
}
