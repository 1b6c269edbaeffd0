//! What each reader of a relation has yet to catch up with.

use super::journal::Sign;
use crate::storage::{Batch, Index, Word};
use crate::tuning::{FOLLOWED_SHARE, MIN_FORGOTTEN_ROWS};
use crate::workers::Workers;

/// How a relation has changed since one of its readers last looked.
#[derive(Clone, Debug, Default)]
pub(super) enum Unseen<W> {
    #[default]
    Nothing,
    /// The rows that have each [`Sign`], in the primary order. One that came and went has neither.
    Rows(Box<[Index<W>; 2]>),
    /// The reader must start over. Nothing more is recorded for it, so a first run pays nothing.
    Everything,
}

/// The net change to one relation, in its primary order.
pub(super) struct Difference<W> {
    pub relation: usize,
    pub added: Batch<W>,
    pub removed: Batch<W>,
}

/// Whether so many rows are removed from a relation, with these `left`, that no reader will follow.
pub(super) fn is_upheaval(removed: usize, left: usize) -> bool {
    removed >= MIN_FORGOTTEN_ROWS && removed * FOLLOWED_SHARE.get() > left + removed
}

impl<W: Word> Unseen<W> {
    pub fn is_recording(&self) -> bool {
        !matches!(self, Self::Everything)
    }

    pub fn has_removals(&self) -> bool {
        matches!(self, Self::Rows(rows) if rows[Sign::Removed as usize].len() > 0)
    }

    /// Notes that `rows` really went into `primary`, or really left it.
    pub fn note(&mut self, workers: &Workers, primary: &Index<W>, sign: Sign, rows: &Batch<W>) {
        if matches!(self, Self::Nothing) && !rows.is_empty() {
            *self = Self::Rows(Box::new([Index::new(primary.layout), Index::new(primary.layout)]));
        }
        let Self::Rows(noted) = self else { return };
        let [added, removed] = &mut **noted;
        if sign == Sign::Removed && is_upheaval(removed.len() + rows.len(), primary.len()) {
            return *self = Self::Everything;
        }
        let (own, opposite) = if sign == Sign::Added { (added, removed) } else { (removed, added) };
        own.add(workers, rows.copy(workers).without(workers, opposite));
        opposite.remove(workers, rows);
    }
}

impl<W: Word> Difference<W> {
    pub fn new(workers: &Workers, relation: usize, rows: [Index<W>; 2]) -> Self {
        let [added, removed] = rows.map(|rows| Batch::take(workers, rows));
        Self { relation, added, removed }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}
