//! The net change to a relation since some moment, such as the start of a transaction.

use std::sync::OnceLock;

use hashbrown::HashMap;
use hashbrown::hash_map::EntryRef;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Added,
    Removed,
}

/// Rows in declared column order. One that came and went again is not among them.
///
/// While all changes have one sign, none can cancel another, and they are only listed. The table
/// that finds a row is many times dearer, so it is built only once something needs it.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    /// Until both signs have occurred: the flat rows of each change, and their number.
    listed: Vec<(Vec<u64>, usize)>,
    table: OnceLock<HashMap<Box<[u64]>, Sign>>,
    /// How many rows have each sign.
    counts: [usize; 2],
}

impl Journal {
    /// Notes `count` flat rows that were really added, or really removed.
    pub(super) fn note(&mut self, sign: Sign, rows: Vec<u64>, count: usize) {
        if count == 0 {
            return;
        } else if self.table.get().is_none()
            && self.count(sign) == self.counts.iter().sum::<usize>()
        {
            self.counts[sign as usize] += count;
            return self.listed.push((rows, count));
        }
        self.table();
        self.listed = Vec::new();
        let table = self.table.get_mut().expect("it has just been built");
        for row in split(&rows, count) {
            match table.entry_ref(row) {
                EntryRef::Occupied(opposite) => self.counts[opposite.remove() as usize] -= 1,
                EntryRef::Vacant(place) => self.counts[*place.insert(sign) as usize] += 1,
            }
        }
    }

    fn table(&self) -> &HashMap<Box<[u64]>, Sign> {
        self.table.get_or_init(|| {
            let sign = if self.count(Sign::Added) > 0 { Sign::Added } else { Sign::Removed };
            self.listed_rows().map(|row| (row.into(), sign)).collect()
        })
    }

    fn listed_rows(&self) -> impl Iterator<Item = &[u64]> {
        self.listed.iter().flat_map(|(rows, count)| split(rows, *count))
    }

    /// About what it takes, for rows of `arity` columns.
    pub(super) fn bytes(&self, arity: usize) -> usize {
        let table = self.table.get().map_or(0, |table| {
            table.capacity() * size_of::<(Box<[u64]>, Sign)>() + table.len() * (arity + 2) * 8
        });
        let listed = if self.listed.is_empty() { 0 } else { self.counts.iter().sum() };
        table + listed * arity * 8
    }

    pub(super) fn is_empty(&self) -> bool {
        self.counts == [0, 0]
    }

    pub(super) fn count(&self, sign: Sign) -> usize {
        self.counts[sign as usize]
    }

    /// `None` if `row` has not changed.
    pub(super) fn sign(&self, row: &[u64]) -> Option<Sign> {
        self.table().get(row).copied()
    }

    /// In no order.
    pub fn rows(&self, sign: Sign) -> impl Iterator<Item = &[u64]> {
        let listed = self.listed_rows().take(self.count(sign));
        let table = self.table.get().filter(|_| self.listed.is_empty()).into_iter().flatten();
        listed.chain(table.filter(move |(_, own)| **own == sign).map(|(row, _)| &**row))
    }
}

/// Each of `count` flat rows, which may have no columns.
fn split(rows: &[u64], count: usize) -> impl Iterator<Item = &[u64]> {
    let arity = rows.len() / count;
    (0..count).map(move |at| &rows[at * arity..][..arity])
}
