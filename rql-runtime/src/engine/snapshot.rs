//! A relation as it was after the last run.
//!
//! A query or a report applies the pending edits and derives what it reads, but inputs and outputs
//! must go on showing the last run. Copying them would make a small question cost as much as all
//! the rows, so a snapshot is kept as the difference from the present.

use super::journal::{Journal, Sign};
use super::policy::Classes;
use crate::storage::Word;

#[derive(Clone)]
pub(super) enum Snapshot<W> {
    /// It had no rows, as before the first run. Nothing needs recording.
    Empty,
    /// It had the present rows, less these changes.
    Before(Journal),
    /// It was this equivalence, whose pairs are too many to list.
    Classes(Classes<W>),
}

impl<W: Word> Snapshot<W> {
    /// Where the relation's changes are recorded, if they need to be.
    pub fn journal(&self) -> Option<&Journal> {
        if let Self::Before(since) = self { Some(since) } else { None }
    }

    pub fn journal_mut(&mut self) -> Option<&mut Journal> {
        if let Self::Before(since) = self { Some(since) } else { None }
    }

    /// Its number of rows, given the `present` one.
    pub fn len(&self, present: usize) -> usize {
        match self {
            Self::Empty => 0,
            Self::Before(since) => present + since.count(Sign::Removed) - since.count(Sign::Added),
            Self::Classes(classes) => classes.len(),
        }
    }

    /// Whether it holds `row`, given whether that `is_present`.
    pub fn contains(&self, row: &[u64], is_present: bool) -> bool {
        match self {
            Self::Empty => false,
            Self::Before(since) => since.sign(row).map_or(is_present, |sign| sign == Sign::Removed),
            Self::Classes(classes) => classes.are_equivalent(W::new(row[0]), W::new(row[1])),
        }
    }

    /// Its flat rows of `arity` columns, given the `present` ones.
    pub fn rows(&self, arity: usize, present: impl FnOnce() -> Vec<u64>) -> Vec<u64> {
        match self {
            Self::Empty => Vec::new(),
            Self::Before(since) => {
                let present = present();
                let kept = present.chunks(arity.max(1)).filter(|row| since.sign(row).is_none());
                kept.chain(since.rows(Sign::Removed)).flatten().copied().collect()
            }
            Self::Classes(classes) => classes.pairs(),
        }
    }

    /// Visits rows that between them hold every value which the present rows may have lost.
    pub fn visit_own_rows(&self, mut visit: impl FnMut(&[u64])) {
        match self {
            Self::Empty => {}
            Self::Before(since) => since.rows(Sign::Removed).for_each(visit),
            Self::Classes(classes) => classes.members().for_each(|word| visit(&[word, word])),
        }
    }
}
