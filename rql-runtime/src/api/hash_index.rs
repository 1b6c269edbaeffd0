//! A copy of a relation's rows, hashed by their values in some columns.
//!
//! The first row of each key lies in the table itself, which is probed linearly, so finding it
//! takes one cache miss. A table of positions would take three. The key's other rows are chained.

use std::hash::{BuildHasher, Hasher};

use hashbrown::DefaultHashBuilder;

/// The link of the last entry of a chain.
const END: u64 = u64::MAX;
/// The link of a slot that holds no row.
const EMPTY: u64 = u64::MAX - 1;

/// An *entry* is a row and then a link, which says where in `rest` the next of its chain starts.
#[derive(Clone)]
pub(super) struct HashIndex {
    columns: &'static [usize],
    arity: usize,
    /// An entry for each slot. At most half of them hold a row.
    table: Vec<u64>,
    /// The number of slots, which is a power of two, less one.
    mask: usize,
    keys: usize,
    rest: Vec<u64>,
    /// The first of a chain of entries in `rest` whose rows were removed.
    vacant: u64,
    hasher: DefaultHashBuilder,
}

/// The rows of one key.
#[derive(Clone)]
pub(super) struct Chain<'i> {
    /// Empty at the end.
    entry: &'i [u64],
    rest: &'i [u64],
}

impl<'i> Iterator for Chain<'i> {
    type Item = &'i [u64];

    #[inline]
    fn next(&mut self) -> Option<&'i [u64]> {
        let (&link, row) = self.entry.split_last()?;
        self.entry = if link == END { &[] } else { &self.rest[link as usize..][..=row.len()] };
        Some(row)
    }
}

impl HashIndex {
    /// Of flat `rows`, which have at least one column.
    pub fn new(columns: &'static [usize], arity: usize, rows: &[u64]) -> Self {
        let (table, (rest, hasher)) = (vec![EMPTY; arity + 1], Default::default());
        let mut index = Self { columns, arity, table, mask: 0, keys: 0, rest, vacant: END, hasher };
        index.extend(rows);
        index
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Chain<'_> {
        let entry = self.probe(key.iter().copied()).map_or(&[][..], |slot| self.entry(slot));
        Chain { entry, rest: &self.rest }
    }

    /// Adds flat rows that it does not hold.
    pub fn extend(&mut self, rows: &[u64]) {
        rows.chunks_exact(self.arity).for_each(|row| self.insert(row));
    }

    /// Adds a row that it does not hold.
    pub fn insert(&mut self, row: &[u64]) {
        if 2 * self.keys >= self.mask {
            self.grow();
        }
        let width = self.arity + 1;
        let (entry, link) = match self.probe(self.key(row)) {
            Err(slot) => {
                self.keys += 1;
                (&mut self.table[slot * width..][..width], END)
            }
            Ok(slot) => {
                let at = self.allocate();
                let link = std::mem::replace(&mut self.table[slot * width + self.arity], at as u64);
                (&mut self.rest[at..][..width], link)
            }
        };
        entry[..row.len()].copy_from_slice(row);
        entry[row.len()] = link;
    }

    /// Removes a row that it holds. Returns how many others it had to pass.
    pub fn remove(&mut self, row: &[u64]) -> usize {
        let slot = self.probe(self.key(row)).expect("the row is held");
        let (arity, width) = (self.arity, self.arity + 1);
        let first = &mut self.table[slot * width..][..width];
        if first[arity] == END {
            self.close_gap(slot);
            return 0;
        }
        // The second entry is the one that goes, so its row takes the place of the removed one.
        let (second, mut passed) = (first[arity] as usize, 0);
        if first[..arity] == *row {
            first[..arity].copy_from_slice(&self.rest[second..][..arity]);
        } else {
            let mut at = second;
            while self.rest[at..][..arity] != *row {
                (at, passed) = (self.rest[at + arity] as usize, passed + 1);
            }
            self.rest.copy_within(second..second + arity, at);
        }
        first[arity] = std::mem::replace(&mut self.rest[second + arity], self.vacant);
        self.vacant = second as u64;
        passed
    }

    #[inline]
    fn entry(&self, slot: usize) -> &[u64] {
        &self.table[slot * (self.arity + 1)..][..=self.arity]
    }

    #[inline]
    fn key<'r>(&self, row: &'r [u64]) -> impl Iterator<Item = u64> + Clone + use<'r> {
        self.columns.iter().map(|&column| row[column])
    }

    /// The slot at which the search for `key` starts.
    #[inline]
    fn home(&self, key: impl Iterator<Item = u64>) -> usize {
        let mut state = self.hasher.build_hasher();
        key.for_each(|word| state.write_u64(word));
        // The hasher's low bits alone would cluster keys that are evenly spaced.
        state.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32) as usize & self.mask
    }

    /// The slot of `key`, or else the empty one where it belongs.
    #[inline]
    fn probe(&self, key: impl Iterator<Item = u64> + Clone) -> Result<usize, usize> {
        let mut slot = self.home(key.clone());
        loop {
            let entry = self.entry(slot);
            if entry[self.arity] == EMPTY {
                return Err(slot);
            }
            if key.clone().zip(self.key(entry)).all(|(wanted, held)| wanted == held) {
                return Ok(slot);
            }
            slot = (slot + 1) & self.mask;
        }
    }

    /// Where an unused entry starts in `rest`.
    fn allocate(&mut self) -> usize {
        if self.vacant == END {
            self.vacant = self.rest.len() as u64;
            self.rest.resize(self.rest.len() + self.arity + 1, END);
        }
        let at = self.vacant as usize;
        self.vacant = self.rest[at + self.arity];
        at
    }

    fn grow(&mut self) {
        let (arity, width, larger) =
            (self.arity, self.arity + 1, vec![EMPTY; 2 * self.table.len()]);
        let old = std::mem::replace(&mut self.table, larger);
        self.mask = 2 * self.mask + 1;
        for entry in old.chunks_exact(width).filter(|entry| entry[arity] != EMPTY) {
            let slot = self.probe(self.key(entry)).expect_err("each key has one slot");
            self.table[slot * width..][..width].copy_from_slice(entry);
        }
    }

    /// Empties the slot `gap`, and moves back the entries whose search would now stop there.
    fn close_gap(&mut self, mut gap: usize) {
        let (width, mut slot) = (self.arity + 1, (gap + 1) & self.mask);
        while self.entry(slot)[self.arity] != EMPTY {
            let distance = |from: usize| slot.wrapping_sub(from) & self.mask;
            if distance(self.home(self.key(self.entry(slot)))) >= distance(gap) {
                self.table.copy_within(slot * width..(slot + 1) * width, gap * width);
                gap = slot;
            }
            slot = (slot + 1) & self.mask;
        }
        self.table[gap * width + self.arity] = EMPTY;
        self.keys -= 1;
    }
}

#[test]
fn any_edits_leave_each_key_its_rows() {
    let (mut index, mut expected) =
        (HashIndex::new(&[1], 2, &[]), std::collections::BTreeSet::new());
    let mut seed = 1_u64;
    for _ in 0..4000 {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let row = [seed >> 62, seed >> 32 & 15];
        if expected.insert(row) {
            index.insert(&row);
        } else {
            expected.remove(&row);
            index.remove(&row);
        }
        for key in 0..16 {
            let mut found = Vec::from_iter(index.find(&[key]));
            found.sort();
            assert_eq!(found, Vec::from_iter(expected.iter().filter(|it| it[1] == key)));
        }
    }
    assert!(index.table.len() + index.rest.len() <= 3 * (64 + 48));
}
