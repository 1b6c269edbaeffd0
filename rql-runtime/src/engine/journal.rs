//! The net change to a relation since some moment, such as the start of a transaction.

use hashbrown::HashMap;
use hashbrown::hash_map::EntryRef;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Added,
    Removed,
}

/// Rows in declared column order. One that came and went again is not among them.
#[derive(Debug, Default)]
pub struct Journal {
    rows: HashMap<Box<[u64]>, Sign>,
    /// How many of them have each sign.
    counts: [usize; 2],
}

impl Journal {
    /// Notes `count` flat rows that were really added, or really removed.
    pub(super) fn note(&mut self, sign: Sign, rows: &[u64], count: usize) {
        let arity = rows.len().checked_div(count).unwrap_or(0);
        for row in (0..count).map(|at| &rows[at * arity..][..arity]) {
            match self.rows.entry_ref(row) {
                EntryRef::Occupied(opposite) => self.counts[opposite.remove() as usize] -= 1,
                EntryRef::Vacant(place) => self.counts[*place.insert(sign) as usize] += 1,
            }
        }
    }

    /// About what it takes, for rows of `arity` columns.
    pub(super) fn bytes(&self, arity: usize) -> usize {
        self.rows.capacity() * size_of::<(Box<[u64]>, Sign)>() + self.rows.len() * (arity + 2) * 8
    }

    pub(super) fn count(&self, sign: Sign) -> usize {
        self.counts[sign as usize]
    }

    /// `None` if `row` has not changed.
    pub(super) fn sign(&self, row: &[u64]) -> Option<Sign> {
        self.rows.get(row).copied()
    }

    /// In no order.
    pub fn rows(&self, sign: Sign) -> impl Iterator<Item = &[u64]> {
        self.rows.iter().filter(move |(_, own)| **own == sign).map(|(row, _)| &**row)
    }
}
