//! A copy of a relation's rows, *chained* by their values in some columns.

use std::hash::{BuildHasher, Hasher};

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Ends a chain.
pub(super) const END: usize = usize::MAX;

#[derive(Clone)]
pub(super) struct HashIndex {
    columns: &'static [usize],
    arity: usize,
    /// Each row, and after it where the next of its chain starts.
    cells: Vec<u64>,
    /// Where the first row of each chain starts.
    heads: HashTable<usize>,
    /// The first of a chain of places whose rows were removed.
    vacant: usize,
    hasher: DefaultHashBuilder,
}

#[inline]
fn hash(hasher: &DefaultHashBuilder, key: impl Iterator<Item = u64>) -> u64 {
    let mut state = hasher.build_hasher();
    key.for_each(|word| state.write_u64(word));
    state.finish()
}

impl HashIndex {
    /// Of flat `rows`, which have at least one column.
    pub fn new(columns: &'static [usize], arity: usize, rows: &[u64]) -> Self {
        let cells = Vec::with_capacity(rows.len() + rows.len() / arity);
        let (heads, hasher) = Default::default();
        let mut index = Self { columns, arity, cells, heads, vacant: END, hasher };
        index.extend(rows);
        index
    }

    /// Where the chain of `key` starts.
    #[inline]
    pub fn find(&self, key: &[u64]) -> usize {
        let has_key = |&at: &usize| {
            key.iter().zip(self.columns).all(|(&word, &column)| self.cells[at + column] == word)
        };
        self.heads.find(hash(&self.hasher, key.iter().copied()), has_key).map_or(END, |&at| at)
    }

    /// The row that starts `at` a place, and where the next of its chain does.
    #[inline]
    pub fn row(&self, at: usize) -> (&[u64], usize) {
        (&self.cells[at..at + self.arity], self.cells[at + self.arity] as usize)
    }

    /// Adds flat rows that it does not hold.
    pub fn extend(&mut self, rows: &[u64]) {
        rows.chunks_exact(self.arity).for_each(|row| self.insert(row));
    }

    /// Adds a row that it does not hold.
    pub fn insert(&mut self, row: &[u64]) {
        let at = match self.vacant {
            END => {
                self.cells.resize(self.cells.len() + self.arity + 1, 0);
                self.cells.len() - self.arity - 1
            }
            at => {
                self.vacant = self.row(at).1;
                at
            }
        };
        let next = match self.chain(row) {
            Entry::Occupied(mut head) => std::mem::replace(head.get_mut(), at),
            Entry::Vacant(place) => {
                place.insert(at);
                END
            }
        };
        self.cells[at..at + self.arity].copy_from_slice(row);
        self.link(at, next);
    }

    /// Removes a row that it holds. Returns how many others it had to pass.
    pub fn remove(&mut self, row: &[u64]) -> usize {
        let Entry::Occupied(head) = self.chain(row) else { unreachable!("the row is held") };
        let (mut previous, mut at, mut passed) = (END, *head.get(), 0);
        while self.row(at).0 != row {
            (previous, at, passed) = (at, self.row(at).1, passed + 1);
        }
        let next = self.row(at).1;
        if previous != END {
            self.link(previous, next);
        } else if let Entry::Occupied(mut head) = self.chain(row) {
            if next == END { _ = head.remove() } else { *head.get_mut() = next }
        }
        self.link(at, self.vacant);
        self.vacant = at;
        passed
    }

    fn link(&mut self, at: usize, next: usize) {
        self.cells[at + self.arity] = next as u64;
    }

    /// The head of the chain that `row` belongs to.
    fn chain(&mut self, row: &[u64]) -> Entry<'_, usize> {
        let Self { columns, cells, heads, hasher, .. } = self;
        let hash_of = |row: &[u64]| hash(hasher, columns.iter().map(|&column| row[column]));
        let agrees = |&at: &usize| columns.iter().all(|&column| cells[at + column] == row[column]);
        heads.entry(hash_of(row), agrees, |&at| hash_of(&cells[at..]))
    }
}

#[test]
fn any_edits_leave_each_key_its_rows() {
    let (mut index, mut expected) =
        (HashIndex::new(&[1], 2, &[]), std::collections::BTreeSet::new());
    let mut seed = 1_u64;
    for _ in 0..2000 {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let row = [seed >> 62, seed >> 32 & 7];
        if expected.insert(row) {
            index.insert(&row);
        } else {
            expected.remove(&row);
            index.remove(&row);
        }
        let (mut found, mut at) = (Vec::new(), index.find(&row[1..]));
        while at != END {
            found.push(index.row(at).0);
            at = index.row(at).1;
        }
        found.sort();
        assert_eq!(found, Vec::from_iter(expected.iter().filter(|it| it[1] == row[1])));
    }
    assert!(index.cells.len() <= 3 * 32);
}
