//! Union and difference of runs, by *galloping merges* (Bentley and Yao, 1976).
//!
//! ```text
//! keys 1 2 3 4 9   with   keys 4 8      copy 1 2 3 whole,  unite the two sets of 4,  copy 8,  copy 9
//! ```
//!
//! A stretch that only one run has is found by a search and copied, so merging a small run into a large
//! one compares few keys.

use std::cmp::Ordering;
use std::ops::Range;

use super::augmentation::Augmentation;
use super::layout::{Layout, SHARDS};
use super::run::Run;
use super::search::{compare, for_each_common, gallop};
use super::set::Set;
use super::view::View;
use super::word::{Word, specialize};
use crate::tuning::RUN_GROWTH;

impl<W: Word> Run<W> {
    /// The rows of both runs, not yet sealed.
    pub(super) fn union(mut self, mut other: Self) -> Self {
        self.fill_holes();
        other.fill_holes();
        if self.entries() == 0 || other.entries() == 0 {
            return if self.entries() == 0 { other } else { self };
        }
        let (groups, entries) = (self.groups() + other.groups(), self.entries() + other.entries());
        let mut merged = Self::with_capacity(self.layout, groups, entries);
        let width = self.layout.width;
        specialize!(width in [1, 2, 3] => merged.push_union(&self, &other, width));
        merged
    }

    #[inline(always)]
    fn push_union(&mut self, left: &Self, right: &Self, width: usize) {
        let (mut i, mut j) = (0, 0);
        while i < left.groups() && j < right.groups() {
            let (left_key, right_key) = (left.key(i, width), right.key(j, width));
            match compare(left_key, right_key) {
                Ordering::Less => i = self.push_groups_before(left, i, right_key),
                Ordering::Greater => j = self.push_groups_before(right, j, left_key),
                Ordering::Equal => {
                    self.push_set_union(left.set(i), right.set(j));
                    self.close_group(left_key);
                    (i, j) = (i + 1, j + 1);
                }
            }
        }
        self.push_groups(left, i..left.groups());
        self.push_groups(right, j..right.groups());
    }

    /// Copies the groups of `source` from `start` up to `bound`, and returns where it stopped.
    #[inline(always)]
    fn push_groups_before(&mut self, source: &Self, start: usize, bound: &[W]) -> usize {
        let before = |group| compare(source.key(group, bound.len()), bound).is_lt();
        let end = gallop(start + 1..source.groups(), before);
        if end == start + 1 {
            self.push_entries(source.set(start));
            self.close_group(source.key(start, bound.len()));
        } else {
            self.push_groups(source, start..end);
        }
        end
    }

    fn push_groups(&mut self, source: &Self, groups: Range<usize>) {
        let width = self.layout.width;
        let entries = source.start(groups.start)..source.start(groups.end);
        let shift = (self.entries() as u32).wrapping_sub(entries.start as u32);
        self.keys.extend_from_slice(&source.keys[groups.start * width..groups.end * width]);
        self.ends.extend(source.ends[groups].iter().map(|end| end.wrapping_add(shift)));
        self.push_entries(source.slice(entries));
    }

    #[inline(always)]
    fn push_set_union(&mut self, left: Set<'_, W>, right: Set<'_, W>) {
        let (mut i, mut j) = (0, 0);
        while i < left.blocks.len() && j < right.blocks.len() {
            let block = left.blocks[i].min(right.blocks[j]);
            let (in_left, in_right) = (left.blocks[i] == block, right.blocks[j] == block);
            let masked = |mask: u64, present: bool| mask & u64::from(present).wrapping_neg();
            self.blocks.push(block);
            self.masks.push(masked(left.masks[i], in_left) | masked(right.masks[j], in_right));
            i += usize::from(in_left);
            j += usize::from(in_right);
        }
        let (rest, from) = if i < left.blocks.len() { (left, i) } else { (right, j) };
        self.push_entries(Set { blocks: &rest.blocks[from..], masks: &rest.masks[from..] });
    }

    /// Empties, in place, the rows that `other` holds too, and shows `removed` their masks. The cost
    /// follows the smaller run.
    pub(super) fn remove_all(&mut self, other: &Self, mut removed: impl FnMut(u64)) {
        let width = self.layout.width;
        specialize!(width in [0, 1, 2, 3] => {
            let (mut i, mut j) = (0, 0);
            while i < self.groups() && j < other.groups() {
                match compare(self.key(i, width), other.key(j, width)) {
                    Ordering::Less => i = self.seek(i + 1, other.key(j, width)),
                    Ordering::Greater => j = other.seek(j + 1, self.key(i, width)),
                    Ordering::Equal => {
                        let extent = self.extent(i);
                        let (blocks, masks) = (&self.blocks[extent.clone()], &mut self.masks[extent]);
                        self.holes += subtract(blocks, masks, other.set(j), &mut removed);
                        (i, j) = (i + 1, j + 1);
                    }
                }
            }
        });
    }

    /// Empties the rows that `known` holds in some of its `stacks`.
    pub(super) fn remove_found(&mut self, known: View<'_, W>, stacks: u64) {
        let width = self.layout.width;
        specialize!(width in [1, 2, 3] => {
            for group in 0..self.groups() {
                let extent = self.extent(group);
                let (blocks, masks) = (&self.blocks[extent.clone()], &mut self.masks[extent]);
                for piece in known.pieces_in(stacks, &self.keys[group * width..][..width]) {
                    self.holes += subtract(blocks, masks, piece, &mut |_| ());
                }
            }
        });
    }

    /// Removes rows from a sealed run, closing up its holes once they are half of it.
    pub(super) fn retract(&mut self, rows: &Self) {
        let mut removed = 0;
        self.remove_all(rows, |mask| removed += mask.count_ones() as usize);
        if removed == 0 {
            return;
        }
        self.rows -= removed;
        self.augmentation = Augmentation::default();
        if self.holes * 2 > self.entries() {
            self.seal();
        }
    }

    /// The rows of an unsharded run, as a sealed run for each stack of `layout` that gets any.
    pub(super) fn disperse(&self, layout: Layout) -> Vec<(usize, Self)> {
        let mut shards: [_; SHARDS] = std::array::from_fn(|_| Self::new(layout));
        let mut start = 0;
        while start < self.groups() {
            let shard_of = |group| layout.shard(self.key(group, layout.width)[0].get());
            let shard = shard_of(start);
            let end = (start..self.groups()).find(|&group| shard_of(group) != shard);
            let end = end.unwrap_or(self.groups());
            shards[shard].push_groups(self, start..end);
            start = end;
        }
        let shards = shards.into_iter().enumerate().filter(|(_, run)| run.entries() > 0);
        let sealed = shards.map(|(shard, mut run)| {
            run.holes = self.holes;
            run.seal();
            (layout.stack_of(shard), run)
        });
        sealed.filter(|(_, run)| run.rows > 0).collect()
    }
}

/// Clears from a set the values of `other`, and tells how many masks that empties.
#[inline(always)]
fn subtract<W: Word>(
    blocks: &[W],
    masks: &mut [u64],
    other: Set<'_, W>,
    removed: &mut impl FnMut(u64),
) -> usize {
    let mut emptied = 0;
    for_each_common(blocks, other.blocks, |i, j| {
        removed(masks[i] & other.masks[j]);
        let kept = masks[i] & !other.masks[j];
        emptied += usize::from(kept == 0 && masks[i] != 0);
        masks[i] = kept;
    });
    emptied
}

/// Merges the top of a stack of sealed runs until their sizes fall geometrically. That
/// bounds both the number of runs and the merges of any row by a logarithm.
pub(super) fn settle<W: Word>(stack: &mut Vec<Run<W>>) {
    if merge_top(stack) {
        stack.last_mut().into_iter().for_each(Run::seal);
    }
}

/// As [`settle`], but seals nothing. Tells whether the top run is a new one.
pub(super) fn merge_top<W: Word>(stack: &mut Vec<Run<W>>) -> bool {
    let Some(mut top) = stack.pop() else { return false };
    let height = stack.len();
    while let Some(below) = stack.pop_if(|below| below.entries() < RUN_GROWTH * top.entries()) {
        top = below.union(top);
    }
    let is_new = stack.len() < height && top.entries() > 0;
    if top.entries() > 0 {
        stack.push(top);
    }
    is_new
}

/// The union of any number of runs, in a balanced tree of merges; `None` if there is none.
pub(super) fn union_all<W: Word>(mut runs: Vec<Run<W>>) -> Option<Run<W>> {
    loop {
        runs.sort_unstable_by_key(|run| std::cmp::Reverse(run.entries()));
        let smallest = runs.pop()?;
        let Some(second) = runs.pop() else { return Some(smallest) };
        runs.push(smallest.union(second));
    }
}
