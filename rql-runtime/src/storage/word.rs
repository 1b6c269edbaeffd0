//! The integer in which a program stores every column.

use std::fmt::Debug;
use std::hash::Hash;

/// `u64` if any column of a program needs it, else `u32`. Outside storage, words are `u64`.
pub trait Word: Copy + Ord + Hash + Default + Debug + Send + Sync + 'static {
    /// Narrows a value that is known to fit.
    fn new(value: u64) -> Self;
    /// Widens the word.
    fn get(self) -> u64;
}

impl Word for u32 {
    #[inline(always)]
    fn new(value: u64) -> Self {
        debug_assert!(value <= u64::from(u32::MAX));
        value as u32
    }

    #[inline(always)]
    fn get(self) -> u64 {
        u64::from(self)
    }
}

impl Word for u64 {
    #[inline(always)]
    fn new(value: u64) -> Self {
        value
    }

    #[inline(always)]
    fn get(self) -> u64 {
        self
    }
}

/// A block holds the `1 << BLOCK_BITS` values that agree in all their higher bits.
pub(super) const BLOCK_BITS: u32 = 6;
pub(super) const IN_BLOCK: u64 = (1 << BLOCK_BITS) - 1;

/// The block of `value`, and its bit in that block's mask.
#[inline(always)]
pub(super) fn split<W: Word>(value: u64) -> (W, u64) {
    (W::new(value >> BLOCK_BITS), 1 << (value & IN_BLOCK))
}

/// The positions of the set bits of a mask, in ascending order.
#[derive(Clone)]
pub(super) struct Bits(pub u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

/// Evaluates `$body` with `$width` a constant for the common small widths, so that loops over
/// the columns of a row unroll.
macro_rules! specialize {
    ($width:ident in [$($small:literal),*] => $body:expr) => {
        match $width {
            $($small => { let $width: usize = $small; $body })*
            _ => $body,
        }
    };
}
pub(super) use specialize;
