//! Rows of words as single numbers.
//!
//! The columns of a row lie side by side, 32 or 64 bits each. A row that needs more than 128 bits
//! is interned as a tuple, and its word stands for it.

use std::hash::Hash;

use differential_dataflow::ExchangeData;

use crate::value::{Marks, Type, Values};

/// A row, as kernels take and give it.
pub type Packed = u128;

#[inline(always)]
fn is_interned(widths: &[u32]) -> bool {
    widths.iter().sum::<u32>() > Packed::BITS
}

/// The row of `words`, each of which has the width at its position.
#[inline(always)]
pub fn pack(values: &Values, widths: &[u32], words: &[u64]) -> Packed {
    if is_interned(widths) {
        return values.construct(1, 0, words).into();
    }
    widths.iter().zip(words).fold(0, |row, (width, &word)| row << width | Packed::from(word))
}

/// The inverse of [`pack`].
#[inline(always)]
pub fn unpack<const N: usize>(values: &Values, widths: &[u32; N], row: Packed) -> [u64; N] {
    let mut words = [0; N];
    unpack_into(values, widths, row, &mut words);
    words
}

#[inline(always)]
fn unpack_into(values: &Values, widths: &[u32], mut row: Packed, words: &mut [u64]) {
    if is_interned(widths) {
        return words.copy_from_slice(&values.destructure(row as u64, 1).1[..widths.len()]);
    }
    for (word, width) in words.iter_mut().zip(widths).rev() {
        *word = row as u64 & u64::MAX >> (64 - width);
        row >>= width;
    }
}

/// A [`Packed`] row as operators store it.
pub(super) trait Row: ExchangeData + Copy + Default + Hash {
    fn store(row: Packed) -> Self;
    fn load(self) -> Packed;
}

impl Row for u64 {
    #[inline]
    fn store(row: Packed) -> Self {
        row as u64
    }

    #[inline]
    fn load(self) -> Packed {
        self.into()
    }
}

/// Unlike a `u128`, it needs no padding beside a time and a count.
impl Row for (u64, u64) {
    #[inline]
    fn store(row: Packed) -> Self {
        ((row >> 64) as u64, row as u64)
    }

    #[inline]
    fn load(self) -> Packed {
        Packed::from(self.0) << 64 | Packed::from(self.1)
    }
}

/// The columns of the keys, or of the values, of a node.
#[derive(Clone)]
pub(super) struct Shape {
    tuple: &'static Type,
    widths: Vec<u32>,
}

impl Shape {
    pub fn of(tuple: &'static Type) -> Self {
        let widths = tuple.fields(0).map(|column| if column.is_wide() { 64 } else { 32 });
        Self { tuple, widths: widths.collect() }
    }

    pub fn arity(&self) -> usize {
        self.widths.len()
    }

    pub fn columns(&self) -> impl DoubleEndedIterator<Item = &'static Type> + use<> {
        self.tuple.fields(0)
    }

    pub fn fits_one_word(&self) -> bool {
        is_interned(&self.widths) || self.widths.iter().sum::<u32>() <= u64::BITS
    }

    /// Whether a row means the same in every process, and keeps no interned value in use.
    pub fn is_plain(&self) -> bool {
        !is_interned(&self.widths) && self.columns().all(Type::has_ordered_words)
    }

    #[inline]
    pub fn pack(&self, values: &Values, words: &[u64]) -> Packed {
        pack(values, &self.widths, words)
    }

    /// Appends the words of `row`.
    #[inline]
    pub fn unpack(&self, values: &Values, row: Packed, words: &mut Vec<u64>) {
        let start = words.len();
        words.resize(start + self.arity(), 0);
        unpack_into(values, &self.widths, row, &mut words[start..]);
    }

    /// Marks the values of `row`.
    pub fn keep(&self, values: &Values, row: Packed, marks: &mut Marks) {
        if is_interned(&self.widths) {
            return marks.keep(values, self.tuple, row as u64);
        }
        let mut words = [0; (Packed::BITS / 32) as usize];
        unpack_into(values, &self.widths, row, &mut words[..self.arity()]);
        self.columns().zip(words).for_each(|(ty, word)| marks.keep(values, ty, word));
    }
}

#[test]
fn rows_of_any_width_come_back() {
    let values = Values::new(&[]);
    let (narrow, wide) = (u64::from(u32::MAX), u64::MAX);
    assert_eq!(pack(&values, &[32, 32], &[1, 2]), 1 << 32 | 2);
    let full = pack(&values, &[32, 64, 32], &[narrow, wide - 1, 7]);
    assert_eq!(
        unpack(&values, &[32, 64, 32], <(u64, u64)>::store(full).load()),
        [narrow, wide - 1, 7]
    );
    let interned = pack(&values, &[64, 64, 32], &[wide, 0, 0]);
    assert_eq!(unpack(&values, &[64, 64, 32], u64::store(interned).load()), [wide, 0, 0]);
}
