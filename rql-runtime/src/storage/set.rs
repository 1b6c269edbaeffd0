//! Sets of values as *sparse bitmaps*: a sorted list of 64-value blocks, each with a mask.
//!
//! ```text
//! {2, 3, 70}   is   block 0: 0b1100,  block 1: 1 << 6
//! ```
//!
//! Two sets are intersected or subtracted by merging their blocks, and one instruction for each pair
//! of masks.

use std::ops::Range;

use super::augmentation::End;
use super::search::{bisect, for_each_common, position};
use super::vector::vectorized;
use super::word::{BLOCK_BITS, IN_BLOCK, Word, split};

/// The values of an index's last column under one key. A mask is zero where rows were removed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Set<'a, W> {
    pub(super) blocks: &'a [W],
    pub(super) masks: &'a [u64],
}

impl<'a, W: Word> Set<'a, W> {
    /// The number of values.
    pub fn len(self) -> u64 {
        vectorized(
            #[inline(always)]
            || {
                let mut count = 0;
                for mask in self.masks {
                    count += u64::from(mask.count_ones());
                }
                count
            },
        )
    }

    /// Whether there is no value.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.masks.iter().all(|&mask| mask == 0)
    }

    #[inline(always)]
    pub(super) fn only_value(self) -> Option<u64> {
        let ([block], [mask]) = (self.blocks, self.masks) else { return None };
        mask.is_power_of_two().then(|| block.get() << BLOCK_BITS | u64::from(mask.trailing_zeros()))
    }

    /// Whether `value` is in the set.
    #[inline]
    pub fn contains(self, value: u64) -> bool {
        let (block, bit) = split::<W>(value);
        position(self.blocks, block).is_some_and(|at| self.masks[at] & bit != 0)
    }

    /// The values, in ascending order.
    #[inline]
    pub fn values(self) -> Values<'a, W> {
        Values { entries: self.blocks.iter().zip(self.masks), base: 0, mask: 0 }
    }

    /// The values in `low..=high`, in ascending order.
    #[inline]
    pub fn values_between(self, low: u64, high: u64) -> impl Iterator<Item = u64> {
        let mut values = self.near(low, high).values();
        if values.advance() && values.base < low {
            values.mask &= u64::MAX << (low & IN_BLOCK);
        }
        values.take_while(move |&value| value <= high)
    }

    /// The value in `low..=high` that is nearest to one `end`.
    pub(crate) fn extreme(self, end: End, low: u64, high: u64) -> Option<u64> {
        if end == End::Least {
            return self.values_between(low, high).next();
        }
        let near = self.near(low, high);
        let greatest = near.blocks.iter().zip(near.masks).rev().find_map(|(block, &mask)| {
            let base = block.get() << BLOCK_BITS;
            let mask = mask & u64::MAX >> (base | IN_BLOCK).saturating_sub(high);
            mask.checked_ilog2().map(|bit| base | u64::from(bit))
        });
        greatest.filter(|&value| value >= low)
    }

    /// The blocks that can hold a value in `low..=high`.
    #[inline]
    pub fn near(self, low: u64, high: u64) -> Self {
        let near = self.positions_near(low, high);
        Self { blocks: &self.blocks[near.clone()], masks: &self.masks[near] }
    }

    #[inline]
    pub(super) fn positions_near(self, low: u64, high: u64) -> Range<usize> {
        let count = self.blocks.len();
        let start = bisect(0..count, |at| self.blocks[at].get() < low >> BLOCK_BITS);
        start..bisect(start..count, |at| self.blocks[at].get() <= high >> BLOCK_BITS)
    }
}

/// The values of a [`Set`].
pub struct Values<'a, W> {
    entries: std::iter::Zip<std::slice::Iter<'a, W>, std::slice::Iter<'a, u64>>,
    base: u64,
    mask: u64,
}

impl<W: Word> Values<'_, W> {
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let Some((block, &mask)) = self.entries.next() else { return false };
        (self.base, self.mask) = (block.get() << BLOCK_BITS, mask);
        true
    }
}

impl<W: Word> Iterator for Values<'_, W> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        while self.mask == 0 {
            if !self.advance() {
                return None;
            }
        }
        let value = self.base | u64::from(self.mask.trailing_zeros());
        self.mask &= self.mask - 1;
        Some(value)
    }
}

/// Room for a set computed inside a join, reused from one row to the next.
///
/// An index may hold the set of one key in several disjoint pieces, one for each run, so the
/// operations take their second operand as pieces. Each gives `None` for an empty result.
#[derive(Debug, Default)]
pub struct SetBuffer<W> {
    blocks: Vec<W>,
    masks: Vec<u64>,
    unsorted: Vec<(W, u64)>,
}

impl<W: Word> SetBuffer<W> {
    /// The values of `set` that are in one of `pieces`.
    #[inline]
    pub fn intersect<'p>(
        &mut self,
        set: Set<'_, W>,
        pieces: impl Iterator<Item = Set<'p, W>>,
    ) -> Option<Set<'_, W>> {
        self.clear();
        let mut contributors = 0;
        for piece in pieces {
            contributors += usize::from(self.append_common(set, piece));
        }
        if contributors > 1 {
            self.restore_order();
        }
        self.as_set()
    }

    /// The values of `set` that are in none of `pieces`.
    #[inline]
    pub fn subtract<'p>(
        &mut self,
        set: Set<'_, W>,
        pieces: impl Iterator<Item = Set<'p, W>>,
    ) -> Option<Set<'_, W>> {
        self.copy(set);
        pieces.for_each(|piece| self.remove_all(piece));
        self.as_set()
    }

    /// The values of `set` other than `value`.
    pub fn exclude(&mut self, set: Set<'_, W>, value: u64) -> Option<Set<'_, W>> {
        let (block, bit) = split(value);
        self.copy(set);
        self.remove_all(Set { blocks: &[block], masks: &[bit] });
        self.as_set()
    }

    fn clear(&mut self) {
        self.blocks.clear();
        self.masks.clear();
    }

    fn copy(&mut self, set: Set<'_, W>) {
        self.clear();
        self.blocks.extend_from_slice(set.blocks);
        self.masks.extend_from_slice(set.masks);
    }

    fn remove_all(&mut self, other: Set<'_, W>) {
        for_each_common(&self.blocks, other.blocks, |i, j| self.masks[i] &= !other.masks[j]);
    }

    /// Appends the intersection of two sets, and tells whether it had any value.
    fn append_common(&mut self, left: Set<'_, W>, right: Set<'_, W>) -> bool {
        let before = self.blocks.len();
        for_each_common(left.blocks, right.blocks, |i, j| {
            let mask = left.masks[i] & right.masks[j];
            if mask != 0 {
                self.blocks.push(left.blocks[i]);
                self.masks.push(mask);
            }
        });
        self.blocks.len() > before
    }

    fn restore_order(&mut self) {
        self.unsorted.extend(self.blocks.drain(..).zip(self.masks.drain(..)));
        append_sorted(&mut self.unsorted, &mut self.blocks, &mut self.masks);
    }

    /// The result of the last operation.
    #[inline]
    pub fn contents(&self) -> Set<'_, W> {
        Set { blocks: &self.blocks, masks: &self.masks }
    }

    #[inline]
    fn as_set(&self) -> Option<Set<'_, W>> {
        Some(self.contents()).filter(|set| !set.is_empty())
    }
}

/// Drains `entries` onto the ends of `blocks` and `masks`, sorted and with each block once.
pub(super) fn append_sorted<W: Word>(
    entries: &mut Vec<(W, u64)>,
    blocks: &mut Vec<W>,
    masks: &mut Vec<u64>,
) {
    entries.sort_unstable_by_key(|&(block, _)| block);
    for same in entries.chunk_by(|a, b| a.0 == b.0) {
        blocks.push(same[0].0);
        masks.push(same.iter().fold(0, |mask, entry| mask | entry.1));
    }
    entries.clear();
}
