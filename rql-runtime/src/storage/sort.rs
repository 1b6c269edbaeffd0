//! Sorting rows, by *key packing* and a most-significant-digit *radix sort*.
//!
//! Columns seldom use all their bits. Each row is packed into one integer, from just the bits that vary,
//! and the integers are sorted:
//!
//! ```text
//! (1001, 5) (1000, 9)       →       1 << 6 | 5,   0 << 6 | 9       the first column less its least value
//! ```
//!
//! If they are dense enough, setting a bit for each sorts them and yields the masks at once.

use std::ops::{BitOr, Shl, Shr};

use super::layout::Layout;
use super::run::Run;
use super::search::compare;
use super::word::{BLOCK_BITS, IN_BLOCK, Word, specialize};
use crate::tuning::{BITMAP_WORDS_PER_ROW, Event, MAX_DIGIT_BITS, MIN_PACKED_ROWS, MIN_RADIX_ROWS};

/// Room for this many groups is taken at once. A large run may have far fewer groups than entries.
const MAX_RESERVED_GROUPS: usize = 1 << 12;

/// The run of the rows in `parts`, which are flat, in any order, and all of one shard.
pub(super) fn sorted_run<W: Word>(layout: Layout, parts: &[&[W]]) -> Run<W> {
    let width = layout.width;
    specialize!(width in [0, 1, 2, 3] => sorted_run_of_width(layout, width, parts))
}

#[inline(always)]
fn sorted_run_of_width<W: Word>(layout: Layout, width: usize, parts: &[&[W]]) -> Run<W> {
    let count = parts.iter().map(|part| part.len() / (width + 1)).sum::<usize>();
    if count >= MIN_PACKED_ROWS {
        let packing = Packing::measure(layout, width, parts);
        let bitmap_bits = (count as u64 * BITMAP_WORDS_PER_ROW).ilog2() + BLOCK_BITS;
        if packing.bits <= bitmap_bits {
            return packing.sort_by_bitmap(width, parts);
        } else if packing.bits <= u64::BITS {
            return packing.sort_by_radix::<W, u64>(width, parts, count);
        } else if packing.bits <= u128::BITS {
            return packing.sort_by_radix::<W, u128>(width, parts, count);
        }
    }
    let mut run = Run::with_capacity(layout, count, count);
    let rows = parts.iter().flat_map(|part| part.chunks_exact(width + 1));
    let push = |row: &[W]| run.push_row(&row[..width], row[width].get());
    if rows.clone().is_sorted_by(|a, b| compare(a, b).is_le()) {
        rows.for_each(push);
    } else {
        let mut rows: Vec<&[W]> = rows.collect();
        sort_by_comparison(&mut rows);
        rows.into_iter().for_each(push);
    }
    run
}

fn sort_by_comparison<W: Word>(rows: &mut [&[W]]) {
    rows.sort_unstable_by(|a, b| compare(a, b));
}

/// An integer that holds a packed row.
trait Packed:
    Copy + Ord + From<u64> + BitOr<Output = Self> + Shl<u32, Output = Self> + Shr<u32, Output = Self>
{
    fn low(self) -> u64;
}

impl Packed for u64 {
    fn low(self) -> u64 {
        self
    }
}

impl Packed for u128 {
    fn low(self) -> u64 {
        self as u64
    }
}

/// Where one column lies in a packed row.
#[derive(Clone, Copy, Default)]
struct Field {
    lowest: u64,
    shift: u32,
    mask: u64,
}

/// An order-preserving encoding of the rows of one shard as integers.
struct Packing {
    layout: Layout,
    shard: usize,
    fields: Vec<Field>,
    bits: u32,
}

impl Packing {
    #[inline(always)]
    fn measure<W: Word>(layout: Layout, width: usize, parts: &[&[W]]) -> Self {
        let mut packing =
            Self { layout, shard: 0, fields: vec![Field::default(); width + 1], bits: 0 };
        for column in (0..=width).rev() {
            let (mut lowest, mut highest) = (u64::MAX, 0);
            for row in parts.iter().flat_map(|part| part.chunks_exact(width + 1)) {
                lowest = lowest.min(row[column].get());
                highest = highest.max(row[column].get());
            }
            if column == 0 {
                packing.shard = layout.shard(lowest);
                (lowest, highest) = (layout.squeeze(lowest), layout.squeeze(highest));
            }
            if column == width {
                // Whole blocks, so that a word of the bitmap is a mask.
                (lowest, highest) = (lowest & !IN_BLOCK, highest | IN_BLOCK);
            }
            let bits = u64::BITS - (highest - lowest).leading_zeros();
            let mask = u64::MAX.checked_shr(u64::BITS - bits).unwrap_or(0);
            let shift = if bits == 0 { 0 } else { packing.bits };
            packing.fields[column] = Field { lowest, shift, mask };
            packing.bits += bits;
        }
        packing
    }

    #[inline(always)]
    fn pack<W: Word, P: Packed>(&self, row: &[W]) -> P {
        let mut packed = P::from(0);
        for (column, field) in self.fields[..row.len()].iter().enumerate() {
            let value = row[column].get();
            let value = if column == 0 { self.layout.squeeze(value) } else { value };
            packed = packed | P::from(value - field.lowest) << field.shift;
        }
        packed
    }

    #[inline(always)]
    fn unpack<P: Packed>(&self, packed: P, column: usize) -> u64 {
        let field = self.fields[column];
        let value = ((packed >> field.shift).low() & field.mask) + field.lowest;
        if column == 0 { self.layout.restore(value, self.shard) } else { value }
    }

    /// Builds a run from ascending packed rows, each the start of a block, with their masks.
    #[inline(always)]
    fn build<W: Word, P: Packed>(
        &self,
        width: usize,
        capacity: usize,
        entries: impl Iterator<Item = (P, u64)>,
    ) -> Run<W> {
        let mut run = Run::with_capacity(self.layout, capacity.min(MAX_RESERVED_GROUPS), capacity);
        let value_bits = self.fields[width].mask.count_ones();
        // In two steps, since the last column may fill the integer.
        let key_of = |packed: P| packed >> (value_bits - 1) >> 1;
        let close = |run: &mut Run<W>, last: P| {
            run.keys.extend((0..width).map(|column| W::new(self.unpack(last, column))));
            run.close_group(&[]);
        };
        let mut last = None;
        for (packed, mask) in entries {
            if let Some(last) = last.filter(|&last| key_of(last) != key_of(packed)) {
                close(&mut run, last);
            }
            run.blocks.push(W::new(self.unpack(packed, width) >> BLOCK_BITS));
            run.masks.push(mask);
            last = Some(packed);
        }
        last.into_iter().for_each(|last| close(&mut run, last));
        run
    }

    #[inline(always)]
    fn sort_by_bitmap<W: Word>(&self, width: usize, parts: &[&[W]]) -> Run<W> {
        let mut bitmap = vec![0_u64; 1 << (self.bits - BLOCK_BITS)];
        for part in parts {
            for row in part.chunks_exact(width + 1) {
                let packed: u64 = self.pack(row);
                bitmap[(packed >> BLOCK_BITS) as usize] |= 1 << (packed & IN_BLOCK);
            }
        }
        let entries = (0_u64..).step_by(1 << BLOCK_BITS).zip(bitmap.iter().copied());
        let count = bitmap.iter().filter(|&&mask| mask != 0).count();
        self.build(width, count, entries.filter(|&(_, mask)| mask != 0))
    }

    #[inline(always)]
    fn sort_by_radix<W: Word, P: Packed>(
        &self,
        width: usize,
        parts: &[&[W]],
        count: usize,
    ) -> Run<W> {
        let mut packed: Vec<P> = Vec::with_capacity(count);
        for part in parts {
            packed.extend(part.chunks_exact(width + 1).map(|row| self.pack::<W, P>(row)));
        }
        if count < MIN_RADIX_ROWS.get() {
            packed.sort_unstable();
        } else if !packed.is_sorted() {
            Event::RadixSort.count();
            radix_sort(&mut packed, &mut vec![P::from(0); count], self.bits, MIN_RADIX_ROWS.get());
        }
        let entries = packed.chunk_by(|&a, &b| a >> BLOCK_BITS == b >> BLOCK_BITS).map(|same| {
            (same[0], same.iter().fold(0, |mask, row| mask | 1 << (row.low() & IN_BLOCK)))
        });
        self.build(width, count, entries)
    }
}

/// Sorts integers that differ only in their low `bits`, most significant digit first. Fewer than
/// `fewest` are sorted by comparison.
fn radix_sort<P: Packed>(items: &mut [P], spare: &mut [P], bits: u32, fewest: usize) {
    if bits == 0 {
        return;
    } else if items.len() < fewest {
        return items.sort_unstable();
    }
    let digit_bits = (items.len().ilog2() - 2).min(MAX_DIGIT_BITS).min(bits);
    let rest = bits - digit_bits;
    let digit = |item: P| (item >> rest).low() as usize & ((1 << digit_bits) - 1);
    let mut cursors = vec![0_usize; 1 << digit_bits];
    items.iter().for_each(|&item| cursors[digit(item)] += 1);
    let mut start = 0;
    for cursor in &mut cursors {
        start += std::mem::replace(cursor, start);
    }
    for &item in &*items {
        let cursor = &mut cursors[digit(item)];
        spare[*cursor] = item;
        *cursor += 1;
    }
    let mut start = 0;
    for end in cursors {
        if end - start > 1 {
            radix_sort(&mut spare[start..end], &mut items[start..end], rest, fewest);
        }
        start = end;
    }
    items.copy_from_slice(spare);
}
