//! Rows in another column order.
//!
//! Most rows are moved one by one. Where the last two columns are swapped and the rows are dense, 64 keys
//! by 64 values are moved at once, by a *bit matrix transpose* (Warren, Hacker's Delight, section 7-3):
//!
//! ```text
//! 0: {0, 1}    1: {1}       →       0: {0}    1: {0, 1}
//! ```

use std::ops::Range;

use super::batch::Batch;
use super::layout::Layout;
use super::run::{Chunk, Run};
use super::search::{compare, gallop};
use super::set::Set;
use super::sink::Sink;
use super::vector::vectorized;
use super::word::{BLOCK_BITS, IN_BLOCK, Word, specialize};
use crate::tuning::{Event, MIN_ROWS_PER_TILE, PERMUTATION_GRAIN};
use crate::workers::{Effort, Workers};

const TILE: usize = 1 << BLOCK_BITS;

/// The rows of `runs`, where column `i` is their column `order[i]`.
pub(crate) fn permute<'a, W: Word>(
    workers: &Workers,
    runs: impl Iterator<Item = &'a Run<W>> + Clone,
    order: &[usize],
    layout: Layout,
) -> Batch<W> {
    let (chunks, entries) = Chunk::cut(runs, PERMUTATION_GRAIN.get());
    let chunks: Vec<_> = chunks.collect();
    let tasks = (chunks.len(), Effort::of(entries));
    Batch::collect(workers, layout, None, tasks, |task, sink| chunks[task].permute(order, sink))
}

impl<'a, W: Word> Chunk<'a, W> {
    /// Writes the chunk's rows to `sink`, where column `i` is their column `order[i]`.
    pub(crate) fn permute(&self, order: &[usize], sink: &mut Sink<'a, W>) {
        let width = order.len() - 1;
        let mut row = vec![W::default(); width + 1];
        if order[width] == width {
            for group in self.groups.clone() {
                self.place_key(group, order, &mut row);
                sink.lend_set(&row[..width], self.set(group));
            }
            return;
        }
        let (mut groups, rows_per_tile) = (self.groups.clone(), MIN_ROWS_PER_TILE.get());
        while !groups.is_empty() {
            let can_transpose = order[width] == width - 1;
            let band = if can_transpose { self.band(groups.clone()) } else { groups.clone() };
            groups.start = band.end;
            if can_transpose && self.is_dense(band.clone(), rows_per_tile) {
                Event::Transpose.count();
                self.transpose_band(band, order, &mut row, sink);
            } else {
                specialize!(width in [1, 2, 3] => {
                    self.permute_rows(band, order, &mut row[..=width], sink)
                });
            }
        }
    }

    /// Fills the columns of `row` that come from a group's key.
    #[inline(always)]
    fn place_key(&self, group: usize, order: &[usize], row: &mut [W]) {
        let key = self.run.key(group, row.len() - 1);
        for (column, &source) in row.iter_mut().zip(order) {
            *column = key.get(source).copied().unwrap_or_default();
        }
    }

    #[inline(always)]
    fn permute_rows(
        &self,
        groups: Range<usize>,
        order: &[usize],
        row: &mut [W],
        sink: &mut Sink<'a, W>,
    ) {
        let moved = position_of_last(order);
        for group in groups {
            self.place_key(group, order, row);
            for value in self.set(group).values() {
                row[moved] = W::new(value);
                sink.push_row(row);
            }
        }
    }

    /// The leading groups whose keys differ only within a block of their last column.
    fn band(&self, groups: Range<usize>) -> Range<usize> {
        let width = self.run.layout.width;
        let (first, start) = (self.run.key(groups.start, width), groups.start);
        start..gallop(groups, |group| {
            let key = self.run.key(group, width);
            compare(&key[..width - 1], first).is_eq()
                && (key[width - 1].get() ^ first[width - 1].get()) <= IN_BLOCK
        })
    }

    fn is_dense(&self, band: Range<usize>, rows_per_tile: u64) -> bool {
        if band.len() < 2 {
            return false;
        }
        let (mut lowest, mut highest, mut entries, mut rows) = (u64::MAX, 0, 0, 0);
        for set in band.map(|group| self.set(group)) {
            lowest = lowest.min(set.blocks[0].get());
            highest = highest.max(set.blocks[set.blocks.len() - 1].get());
            entries += set.blocks.len() as u64;
            rows += set.len();
        }
        let most_tiles = (highest - lowest + 1).min(entries);
        rows >= most_tiles * rows_per_tile
    }

    /// Swaps the last two columns of a band, a tile of 64 keys by 64 values at a time.
    fn transpose_band(
        &self,
        band: Range<usize>,
        order: &[usize],
        row: &mut [W],
        sink: &mut Sink<'a, W>,
    ) {
        let (width, moved) = (order.len() - 1, position_of_last(order));
        self.place_key(band.start, order, row);
        let new_block = [W::new(row[width].get() >> BLOCK_BITS)];
        let mut unread = [Set::<W>::default(); TILE];
        for group in band {
            let line = self.run.key(group, width)[width - 1].get() & IN_BLOCK;
            unread[line as usize] = self.set(group);
        }
        while let Some(&block) = unread.iter().filter_map(|set| set.blocks.first()).min() {
            let mut tile = [0; TILE];
            for (line, set) in tile.iter_mut().zip(&mut unread) {
                if set.blocks.first() == Some(&block) {
                    *line = set.masks[0];
                    *set = Set { blocks: &set.blocks[1..], masks: &set.masks[1..] };
                }
            }
            vectorized(
                #[inline(always)]
                || transpose(&mut tile),
            );
            for (bit, mask) in (0..).zip(tile).filter(|&(_, mask)| mask != 0) {
                row[moved] = W::new(block.get() << BLOCK_BITS | bit);
                sink.copy_set(&row[..width], Set { blocks: &new_block, masks: &[mask] });
            }
        }
    }
}

/// Where the source's last column goes.
fn position_of_last(order: &[usize]) -> usize {
    order.iter().position(|&source| source == order.len() - 1).expect("an order is a permutation")
}

/// Transposes a bit matrix by swapping the off-diagonal quarters of ever smaller squares.
#[inline(always)]
fn transpose(tile: &mut [u64; TILE]) {
    let (mut side, mut low_halves) = (TILE / 2, u64::from(u32::MAX));
    while side > 0 {
        for square in tile.chunks_exact_mut(2 * side) {
            let (upper, lower) = square.split_at_mut(side);
            for (above, below) in upper.iter_mut().zip(lower) {
                let difference = (*above >> side ^ *below) & low_halves;
                *above ^= difference << side;
                *below ^= difference;
            }
        }
        side /= 2;
        low_halves ^= low_halves << side;
    }
}
