//! A relation's rows in the order that users see.

use crate::engine::Database;
use crate::value::{Type, Values};

/// Distinct rows in ascending order of their values.
#[derive(Clone)]
pub struct SortedRows {
    types: Vec<Type>,
    words: Vec<u64>,
    /// Kept apart from the words, since a row may have none.
    len: usize,
}

impl SortedRows {
    pub fn of(database: &Database, relation: usize) -> Self {
        Self::new(database, relation, database.rows(relation), database.len(relation))
    }

    /// As [`Self::of`], with what questions have derived since the last run.
    pub fn latest(database: &Database, relation: usize) -> Self {
        let (words, len) = database.latest_rows(relation);
        Self::new(database, relation, words, len)
    }

    /// Some distinct `rows` with the columns of `relation`.
    pub fn among<'r>(
        database: &Database,
        relation: usize,
        rows: impl Iterator<Item = &'r [u64]>,
    ) -> Self {
        let rows: Vec<_> = rows.collect();
        Self::new(database, relation, rows.concat(), rows.len())
    }

    fn new(database: &Database, relation: usize, mut words: Vec<u64>, len: usize) -> Self {
        let columns = database.schema().relations[relation].columns;
        let types: Vec<_> = columns.iter().map(|column| column.ty).collect();
        database.values().sort_rows(&types, &mut words);
        Self { types, words, len }
    }

    pub(super) fn arity(&self) -> usize {
        self.types.len()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[cfg(feature = "driver")]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn row(&self, at: usize) -> &[u64] {
        &self.words[at * self.types.len()..][..self.types.len()]
    }

    /// Adds rows that are not yet here and have columns. Returns how many rows kept their place.
    pub fn merge(&mut self, mut added: Vec<u64>, values: &Values) -> usize {
        let arity = self.types.len();
        values.sort_rows(&self.types, &mut added);
        let mut unmoved = self.len;
        self.words.resize(self.words.len() + added.len(), 0);
        self.len += added.len() / arity;
        for (earlier, row) in added.chunks_exact(arity).enumerate().rev() {
            let place = self.place(row, unmoved, values);
            self.words.copy_within(place * arity..unmoved * arity, (place + earlier + 1) * arity);
            self.words[(place + earlier) * arity..][..arity].copy_from_slice(row);
            unmoved = place;
        }
        unmoved
    }

    /// How many of the first `end` rows are less than `row`, found by galloping back from `end`.
    fn place(&self, row: &[u64], end: usize, values: &Values) -> usize {
        let is_less = |at| values.compare_rows(&self.types, self.row(at), row).is_lt();
        let (mut high, mut step) = (end, 1);
        while step <= high && !is_less(high - step) {
            high -= step;
            step *= 2;
        }
        let mut low = high.saturating_sub(step);
        while low < high {
            let middle = low.midpoint(high);
            if is_less(middle) { low = middle + 1 } else { high = middle }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_any_subset_restores_the_whole() {
        let values = Values::new(&["h", "g", "f", "e", "d", "c", "b", "a"]);
        let ascending = [7, 6, 5, 4, 3, 2, 1, 0];
        for subset in 1..256_u32 {
            let is_added = |word: &u64| subset >> (7 - word) & 1 == 1;
            let (mut added, words): (Vec<u64>, Vec<u64>) =
                ascending.into_iter().partition(is_added);
            added.reverse();
            let mut rows = SortedRows { types: vec![Type::String], len: words.len(), words };
            assert_eq!(rows.merge(added, &values), subset.trailing_zeros() as usize);
            assert_eq!((rows.len(), &rows.words[..]), (8, &ascending[..]));
        }
    }
}
