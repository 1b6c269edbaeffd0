//! A *memtable*: the hashed level in front of an index's sorted runs.
//!
//! A long fixpoint adds a few rows in each of many rounds. As runs, those would be merged again and
//! again, and every lookup would search several. Here a key is found by one hash, and its set grows in
//! place. A lookup by fewer columns follows a chain of the keys that start with them:
//!
//! ```text
//! group     0        1        2
//! key       (7, 1)   (4, 2)   (7, 0)        chains for one column:   7 → 2 → 0,   4 → 1
//! ```

use std::sync::OnceLock;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::layout::{GOLDEN_RATIO, Layout};
use super::run::Run;
use super::search::{bisect, compare, for_each_common};
use super::set::Set;
use super::sort::sorted_run;
use super::word::{Word, specialize};
use crate::tuning::{MEMTABLE_ENTRIES, MEMTABLE_SET_ENTRIES};

/// Ends a chain.
const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Memtable<W> {
    layout: Layout,
    /// `layout.width` words for each group, in the order of arrival.
    keys: Vec<W>,
    extents: Vec<Extent>,
    blocks: Vec<W>,
    masks: Vec<u64>,
    /// The groups that have rows, by their whole key.
    groups: HashTable<u32>,
    /// A list, which grows as lookups of new shapes are made.
    chains: OnceLock<Box<Chains>>,
    /// The same rows in order, once a lookup by range has needed that.
    sorted: OnceLock<Run<W>>,
    longest_set: u32,
}

/// Where a group's entries are. There is room for `len` rounded up to a power of two.
#[derive(Clone, Copy, Debug)]
struct Extent {
    start: u32,
    len: u32,
}

/// What serves the lookups that bind `bound` columns and read `used` ones.
#[derive(Clone, Debug)]
struct Chains {
    bound: usize,
    used: usize,
    /// The newest group of each chain.
    heads: HashTable<u32>,
    /// For each group that has been seen, the next of its chain.
    links: Vec<u32>,
    /// Of the groups that agree in `used` columns, the one that stands for all.
    representatives: HashTable<u32>,
    others: OnceLock<Box<Chains>>,
}

#[inline(always)]
fn hash<W: Word>(words: &[W]) -> u64 {
    let mix = |hash: u64, word: &W| (hash.rotate_left(29) ^ word.get()).wrapping_mul(GOLDEN_RATIO);
    let hash = words.iter().fold(0, mix);
    hash ^ hash >> 32
}

/// The entry of `table` for the groups that start with `prefix`.
#[inline(always)]
fn entry<'t, W: Word>(
    table: &'t mut HashTable<u32>,
    (keys, width): (&[W], usize),
    prefix: &[W],
) -> Entry<'t, u32> {
    let start = |&group: &u32| &keys[group as usize * width..][..prefix.len()];
    table.entry(hash(prefix), |it| compare(start(it), prefix).is_eq(), |it| hash(start(it)))
}

impl<W: Word> Memtable<W> {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout: layout.unsharded(),
            keys: Vec::new(),
            extents: Vec::new(),
            blocks: Vec::new(),
            masks: Vec::new(),
            groups: HashTable::new(),
            chains: OnceLock::new(),
            sorted: OnceLock::new(),
            longest_set: 0,
        }
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        (self.keys.capacity() + self.blocks.capacity()) * size_of::<W>()
            + (self.masks.capacity() + 3 * self.extents.capacity()) * size_of::<u64>()
    }

    /// Whether it should become a run: it outgrows the cache, or a set is too long to insert into.
    pub fn is_full(&self) -> bool {
        self.blocks.len() >= MEMTABLE_ENTRIES.get() || self.longest_set >= MEMTABLE_SET_ENTRIES
    }

    /// Whether it has been searched by a range, which runs serve better.
    pub fn was_sorted(&self) -> bool {
        self.sorted.get().is_some()
    }

    /// Whether a group stands for others in some chain, and so must keep its rows.
    pub fn has_representatives(&self) -> bool {
        let mut all = std::iter::successors(self.chains.get(), |chains| chains.others.get());
        all.any(|chains| chains.used < self.layout.width)
    }

    #[inline(always)]
    fn key(&self, group: u32) -> &[W] {
        &self.keys[group as usize * self.layout.width..][..self.layout.width]
    }

    #[inline(always)]
    fn set(&self, group: u32) -> Set<'_, W> {
        let Extent { start, len } = self.extents[group as usize];
        let entries = start as usize..(start + len) as usize;
        Set { blocks: &self.blocks[entries.clone()], masks: &self.masks[entries] }
    }

    /// Every key that has rows, with its set.
    pub fn iter(&self) -> impl Iterator<Item = (&[W], Set<'_, W>)> {
        let groups = (0..self.extents.len() as u32).map(|group| (self.key(group), self.set(group)));
        groups.filter(|(_, set)| !set.blocks.is_empty())
    }

    #[inline(always)]
    fn find(&self, table: &HashTable<u32>, prefix: &[W]) -> Option<u32> {
        let length = prefix.len();
        specialize!(length in [1, 2, 3] => {
            let prefix = &prefix[..length];
            let agrees = |&group: &u32| {
                compare(&self.keys[group as usize * self.layout.width..][..length], prefix).is_eq()
            };
            table.find(hash(prefix), agrees).copied()
        })
    }

    /// The set of `key`, if it has rows.
    #[inline(never)]
    pub fn get(&self, key: &[W]) -> Option<Set<'_, W>> {
        self.find(&self.groups, key).map(|group| self.set(group))
    }

    /// The groups that start with `prefix`. Of those that agree in `used` columns, it gives one.
    #[inline(never)]
    pub fn scan(&self, prefix: &[W], used: usize) -> Chain<'_, W> {
        let mut slot = &self.chains;
        loop {
            let chains = slot.get_or_init(|| self.new_chains(prefix.len(), used));
            if (chains.bound, chains.used) == (prefix.len(), used) {
                let next = self.find(&chains.heads, prefix).unwrap_or(NONE);
                return Chain { memtable: self, links: &chains.links, next, used };
            }
            slot = &chains.others;
        }
    }

    #[cold]
    fn new_chains(&self, bound: usize, used: usize) -> Box<Chains> {
        let (heads, links, representatives, others) = Default::default();
        let mut chains = Box::new(Chains { bound, used, heads, links, representatives, others });
        chains.catch_up((&self.keys, self.layout.width), &self.extents);
        chains
    }

    /// The rows as a sealed run.
    pub fn sorted(&self) -> &Run<W> {
        self.sorted.get_or_init(|| self.sort())
    }

    fn sort(&self) -> Run<W> {
        let mut keyed = Vec::with_capacity(self.groups.len() * self.layout.arity());
        let mut entries = 0;
        for (group, extent) in (0..).zip(&self.extents).filter(|(_, extent)| extent.len > 0) {
            keyed.extend(self.key(group).iter().copied().chain([W::new(group.into())]));
            entries += extent.len as usize;
        }
        let mut run = Run::with_capacity(self.layout, self.groups.len(), entries);
        for (key, group) in sorted_run(self.layout, &[&keyed]).iter() {
            run.push_entries(self.set(group.only_value().expect("a key has one group") as u32));
            run.close_group(key);
        }
        run.seal();
        run
    }

    /// Takes out the rows as a sealed run, and keeps the room that they had.
    pub fn flush(&mut self) -> Run<W> {
        let run = self.sorted.take().unwrap_or_else(|| self.sort());
        self.keys.clear();
        self.extents.clear();
        self.blocks.clear();
        self.masks.clear();
        self.groups.clear();
        (self.chains, self.longest_set) = (OnceLock::new(), 0);
        run
    }

    /// Adds the rows of `run`.
    pub fn insert(&mut self, run: &Run<W>) {
        let width = self.layout.width;
        specialize!(width in [1, 2, 3] => {
            for group in 0..run.groups() {
                self.insert_set(run.key(group, width), run.set(group));
            }
        });
        let mut slot = &mut self.chains;
        while let Some(chains) = slot.get_mut() {
            chains.catch_up((&self.keys, width), &self.extents);
            slot = &mut chains.others;
        }
    }

    #[inline(always)]
    fn insert_set(&mut self, key: &[W], set: Set<'_, W>) {
        if set.is_empty() {
            return;
        }
        let entry = entry(&mut self.groups, (&self.keys, key.len()), key);
        let group = *entry.or_insert(self.extents.len() as u32).get() as usize;
        if group == self.extents.len() {
            key.iter().for_each(|&column| self.keys.push(column));
            self.extents.push(Extent { start: self.blocks.len() as u32, len: 0 });
            self.blocks.push(W::default());
            self.masks.push(0);
        }
        for (&block, &mask) in set.blocks.iter().zip(set.masks).filter(|(_, mask)| **mask != 0) {
            self.insert_entry(group, block, mask);
        }
    }

    #[inline(always)]
    fn insert_entry(&mut self, group: usize, block: W, mask: u64) {
        let Extent { start, len } = self.extents[group];
        let (mut start, len) = (start as usize, len as usize);
        let before = bisect(0..len, |at| self.blocks[start + at] < block);
        if before < len && self.blocks[start + before] == block {
            self.masks[start + before] |= mask;
            return;
        }
        if len.is_power_of_two() {
            // The set is full, and moves to twice the room.
            let moved = self.blocks.len();
            self.blocks.extend_from_within(start..start + len);
            self.masks.extend_from_within(start..start + len);
            self.blocks.resize(moved + 2 * len, W::default());
            self.masks.resize(moved + 2 * len, 0);
            (start, self.longest_set) = (moved, self.longest_set.max(len as u32));
        }
        let at = start + before;
        if before < len {
            self.blocks.copy_within(at..start + len, at + 1);
            self.masks.copy_within(at..start + len, at + 1);
        }
        (self.blocks[at], self.masks[at]) = (block, mask);
        self.extents[group] = Extent { start: start as u32, len: len as u32 + 1 };
    }

    /// Removes the rows of `run`, and tells how many of them it held. It must have no representatives.
    pub fn remove(&mut self, run: &Run<W>) -> usize {
        let mut removed = 0;
        for (key, set) in run.iter() {
            let Entry::Occupied(found) = entry(&mut self.groups, (&self.keys, key.len()), key)
            else {
                continue;
            };
            let extent = &mut self.extents[*found.get() as usize];
            let entries = extent.start as usize..(extent.start + extent.len) as usize;
            let (blocks, masks) = (&mut self.blocks[entries.clone()], &mut self.masks[entries]);
            for_each_common(blocks, set.blocks, |i, j| {
                removed += (masks[i] & set.masks[j]).count_ones() as usize;
                masks[i] &= !set.masks[j];
            });
            let mut kept = 0;
            for at in 0..blocks.len() {
                (blocks[kept], masks[kept]) = (blocks[at], masks[at]);
                kept += usize::from(masks[at] != 0);
            }
            extent.len = kept as u32;
            if kept == 0 {
                // If the key comes again it gets a new group, which the chains will notice.
                found.remove();
            }
        }
        removed
    }
}

impl Chains {
    /// Links the groups that have been added since it last did.
    fn catch_up<W: Word>(&mut self, (keys, width): (&[W], usize), extents: &[Extent]) {
        for (group, extent) in extents.iter().enumerate().skip(self.links.len()) {
            let (key, group) = (&keys[group * width..][..width], group as u32);
            let is_shown = extent.len > 0
                && (self.used == width || {
                    let peers = entry(&mut self.representatives, (keys, width), &key[..self.used]);
                    *peers.or_insert(group).get() == group
                });
            let mut next = NONE;
            if is_shown {
                match entry(&mut self.heads, (keys, width), &key[..self.bound]) {
                    Entry::Occupied(head) => next = std::mem::replace(head.into_mut(), group),
                    Entry::Vacant(place) => _ = place.insert(group),
                }
            }
            self.links.push(next);
        }
    }
}

/// The groups that a lookup finds, each with the columns of its key that are read.
pub(super) struct Chain<'a, W> {
    memtable: &'a Memtable<W>,
    links: &'a [u32],
    next: u32,
    used: usize,
}

impl<'a, W: Word> Iterator for Chain<'a, W> {
    type Item = (&'a [W], Set<'a, W>);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let group = self.next;
            self.next = *self.links.get(group as usize)?;
            let set = self.memtable.set(group);
            if !set.blocks.is_empty() {
                return Some((&self.memtable.key(group)[..self.used], set));
            }
        }
    }
}
