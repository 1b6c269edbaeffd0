//! Sorted runs: the unit in which rows are stored, merged and handed to a join.
//!
//! A run is in *compressed sparse row* form, and each set in it is a sparse bitmap:
//!
//! ```text
//! rows      (1, 2) (1, 3) (1, 70) (4, 0)
//! keys      1               4             one for each group
//! ends      2               3             where each group's entries end
//! blocks    0       1       0             value / 64
//! masks     0b1100  1 << 6  0b1           a bit for value % 64
//! ```

use std::ops::Range;

use super::augmentation::Augmentation;
use super::directory::Directory;
use super::layout::Layout;
use super::search::{bisect, compare, gallop};
use super::set::Set;
use super::word::{Word, split};

/// Rows of one shard, as *groups*: distinct keys in ascending order, each with its set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run<W> {
    pub(super) layout: Layout,
    /// `layout.width` words for each group.
    pub(super) keys: Vec<W>,
    /// Where each group's entries end in `blocks` and `masks`.
    pub(super) ends: Vec<u32>,
    pub(super) blocks: Vec<W>,
    pub(super) masks: Vec<u64>,
    /// How many masks have been emptied in place by removals.
    pub(super) holes: usize,
    /// The number of rows, as of the last [`Self::seal`].
    pub(super) rows: usize,
    directory: Directory,
    pub(super) augmentation: Augmentation,
}

impl<W: Word> Run<W> {
    pub(super) fn new(layout: Layout) -> Self {
        Self { layout, ..Self::default() }
    }

    pub(super) fn with_capacity(layout: Layout, groups: usize, entries: usize) -> Self {
        Self {
            keys: Vec::with_capacity(groups * layout.width),
            ends: Vec::with_capacity(groups),
            blocks: Vec::with_capacity(entries),
            masks: Vec::with_capacity(entries),
            ..Self::new(layout)
        }
    }

    /// An empty run of the same layout.
    pub fn blank(&self) -> Self {
        Self::new(self.layout)
    }

    #[inline(always)]
    pub(super) fn groups(&self) -> usize {
        self.ends.len()
    }

    /// The number of blocks, which is what storing and merging the run costs.
    #[inline(always)]
    pub fn entries(&self) -> usize {
        self.blocks.len()
    }

    /// The memory that the run holds.
    pub fn bytes(&self) -> usize {
        let words = (self.keys.capacity() + self.blocks.capacity()) * size_of::<W>();
        let rest =
            self.ends.capacity() * size_of::<u32>() + self.masks.capacity() * size_of::<u64>();
        size_of::<Self>() + words + rest + self.directory.bytes()
    }

    /// The key of a group. Callers pass the width so that it can be a constant.
    #[inline(always)]
    pub(super) fn key(&self, group: usize, width: usize) -> &[W] {
        &self.keys[group * width..][..width]
    }

    /// Where a group's entries start; for one past the last group, where all end.
    #[inline(always)]
    pub(super) fn start(&self, group: usize) -> usize {
        group.checked_sub(1).map_or(0, |previous| self.ends[previous] as usize)
    }

    #[inline(always)]
    pub(super) fn extent(&self, group: usize) -> Range<usize> {
        self.start(group)..self.ends[group] as usize
    }

    #[inline(always)]
    pub(super) fn slice(&self, entries: Range<usize>) -> Set<'_, W> {
        Set { blocks: &self.blocks[entries.clone()], masks: &self.masks[entries] }
    }

    #[inline(always)]
    pub(super) fn set(&self, group: usize) -> Set<'_, W> {
        self.slice(self.extent(group))
    }

    /// Every key with its set.
    pub fn iter(&self) -> impl Iterator<Item = (&[W], Set<'_, W>)> {
        (0..self.groups()).map(|group| (self.key(group, self.layout.width), self.set(group)))
    }

    /// Makes the entries pushed since the last group into a group.
    #[inline(always)]
    pub(super) fn close_group(&mut self, key: &[W]) {
        key.iter().for_each(|&column| self.keys.push(column));
        self.ends.push(u32::try_from(self.blocks.len()).expect("a shard has under 2^32 blocks"));
    }

    #[inline(always)]
    pub(super) fn push_entries(&mut self, set: Set<'_, W>) {
        if let ([block], [mask]) = (set.blocks, set.masks) {
            self.blocks.push(*block);
            self.masks.push(*mask);
        } else {
            self.blocks.extend_from_slice(set.blocks);
            self.masks.extend_from_slice(set.masks);
        }
    }

    /// Appends an entry that sorts after every other, or shares the block of the last.
    #[inline(always)]
    pub(super) fn push_entry(&mut self, key: &[W], block: W, mask: u64) {
        let (groups, entries) = (self.groups(), self.entries());
        let continues = groups > 0 && compare(self.key(groups - 1, key.len()), key).is_eq();
        if continues && self.blocks[entries - 1] == block {
            self.masks[entries - 1] |= mask;
            return;
        }
        self.blocks.push(block);
        self.masks.push(mask);
        if continues { self.ends[groups - 1] += 1 } else { self.close_group(key) }
    }

    /// Appends a row that sorts after every other.
    #[inline(always)]
    pub fn push_row(&mut self, key: &[W], value: u64) {
        let (block, bit) = split(value);
        self.push_entry(key, block, bit);
    }

    /// Unlike `rows`, this is right for a run that is not sealed, and takes a pass over it.
    pub(super) fn count_rows(&self) -> usize {
        self.slice(0..self.entries()).len() as usize
    }

    /// Readies a run for an index: drops its holes and spare room, and builds its directory.
    pub(super) fn seal(&mut self) {
        self.fill_holes();
        self.rows = self.count_rows();
        self.augmentation = Augmentation::default();
        trim(&mut self.keys);
        trim(&mut self.ends);
        trim(&mut self.blocks);
        trim(&mut self.masks);
        let layout = self.layout;
        let first = |group| layout.squeeze(self.key(group, layout.width)[0].get());
        self.directory = Directory::new(self.groups(), first);
    }

    /// Closes up the emptied masks and the groups that they leave empty.
    pub(super) fn fill_holes(&mut self) {
        if std::mem::take(&mut self.holes) == 0 {
            return;
        }
        let width = self.layout.width;
        let (mut groups, mut entries, mut start) = (0, 0, 0);
        for group in 0..self.groups() {
            let (before, end) = (entries, self.ends[group] as usize);
            for at in start..end {
                (self.blocks[entries], self.masks[entries]) = (self.blocks[at], self.masks[at]);
                entries += usize::from(self.masks[at] != 0);
            }
            for column in 0..width {
                self.keys[groups * width + column] = self.keys[group * width + column];
            }
            self.ends[groups] = entries as u32;
            groups += usize::from(entries > before);
            start = end;
        }
        self.keys.truncate(groups * width);
        self.ends.truncate(groups);
        self.blocks.truncate(entries);
        self.masks.truncate(entries);
        self.directory = Directory::default();
    }

    /// The groups among which lie all those whose first column is `first`.
    #[inline(always)]
    fn candidates(&self, first: W) -> Range<usize> {
        self.directory.candidates(self.layout.squeeze(first.get()), self.groups())
    }

    /// The groups whose keys start with `prefix`, which belongs to this run's shard.
    #[inline(always)]
    pub(super) fn find(&self, prefix: &[W], width: usize) -> Range<usize> {
        let Some(&first) = prefix.first() else { return 0..self.groups() };
        let candidates = self.candidates(first);
        if prefix.len() == 1 && self.directory.is_exact() {
            return candidates;
        }
        let order = |group| compare(self.key(group, width), prefix);
        let start = bisect(candidates.clone(), |group| order(group).is_lt());
        if prefix.len() == width {
            return start..start + usize::from(start < candidates.end && order(start).is_eq());
        }
        start..gallop(start..candidates.end, |group| order(group).is_eq())
    }

    /// The first group at or after `from` whose key is not less than `key`.
    #[inline(always)]
    pub(super) fn seek(&self, from: usize, key: &[W]) -> usize {
        let candidates = self.candidates(key[0]);
        let range = from.max(candidates.start)..from.max(candidates.end);
        gallop(range, |group| compare(self.key(group, key.len()), key).is_lt())
    }

    /// The run in pieces of at most `size` entries.
    pub fn chunks(&self, size: usize) -> impl Iterator<Item = Chunk<'_, W>> {
        (0..self.entries()).step_by(size).map(move |start| {
            let end = self.entries().min(start + size);
            let first = bisect(0..self.groups(), |group| self.ends[group] as usize <= start);
            let last = gallop(first..self.groups(), |group| (self.ends[group] as usize) < end);
            Chunk { run: self, groups: first..last + 1, entries: start..end }
        })
    }
}

/// Returns spare room, unless there is too little to pay for the call.
fn trim<T>(vector: &mut Vec<T>) {
    if vector.capacity() - vector.len() > 16 + vector.len() / 8 {
        vector.shrink_to_fit();
    }
}

/// A piece of a run: what one task of a join starts from. It may end within a large set.
#[derive(Clone, Debug)]
pub struct Chunk<'a, W> {
    pub(super) run: &'a Run<W>,
    pub(super) groups: Range<usize>,
    entries: Range<usize>,
}

impl<'a, W: Word> Chunk<'a, W> {
    /// The part of a group's set that lies in this chunk.
    #[inline(always)]
    pub(super) fn set(&self, group: usize) -> Set<'a, W> {
        let extent = self.run.extent(group);
        self.run.slice(extent.start.max(self.entries.start)..extent.end.min(self.entries.end))
    }

    /// Each key that starts with `prefix`, cut to `L` of its `K` columns, with its set. Of the
    /// keys that agree in those columns, only the first is visited.
    #[inline]
    pub fn groups<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        self.scan(&prefix.map(W::new), L, K).map(|(key, set)| (widen(key), set))
    }

    /// As [`Self::groups`], with lengths that are known only at run time.
    #[inline(always)]
    pub fn scan(
        self,
        prefix: &[W],
        used: usize,
        width: usize,
    ) -> impl Iterator<Item = (&'a [W], Set<'a, W>)> + use<'a, W> {
        let mut groups = self.groups.clone();
        if !prefix.is_empty() {
            // The prefix may belong to another shard, where the directory means nothing.
            let order = |group| compare(self.run.key(group, width), prefix);
            groups.start = bisect(groups.clone(), |group| order(group).is_lt());
            groups.end = gallop(groups.clone(), |group| order(group).is_eq());
        }
        std::iter::from_fn(
            #[inline(always)]
            move || self.run.next_group(&mut groups, (used, width), |group| self.set(group)),
        )
    }
}

/// The first `L` columns of a key, as the words that generated code has.
#[inline(always)]
pub(super) fn widen<W: Word, const L: usize>(key: &[W]) -> [u64; L] {
    std::array::from_fn(|column| key[column].get())
}

impl<W: Word> Run<W> {
    /// Takes the first group with rows off `groups`, with all that agree with it in the `used`
    /// columns of their keys. Returns those columns, and that group's set.
    #[inline(always)]
    pub(super) fn next_group<'a>(
        &'a self,
        groups: &mut Range<usize>,
        (used, width): (usize, usize),
        set_of: impl Fn(usize) -> Set<'a, W>,
    ) -> Option<(&'a [W], Set<'a, W>)> {
        loop {
            let group = groups.next()?;
            let set = set_of(group);
            if self.holes > 0 && set.is_empty() {
                continue;
            }
            let key = &self.key(group, width)[..used];
            if used < width {
                let agrees = |at| compare(self.key(at, width), key).is_eq();
                groups.start = gallop(groups.clone(), agrees);
            }
            return Some((key, set));
        }
    }
}
