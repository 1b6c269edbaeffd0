//! *Hash partitioning*: how an index spreads its keys over shards.
//!
//! ```text
//! first column 0..64 → shard 0,    64..128 → shard 1,    and so on, in a new order every 1,024 values
//! ```

use super::word::{BLOCK_BITS, IN_BLOCK};

const SHARD_BITS: u32 = 4;
pub(super) const SHARDS: usize = 1 << SHARD_BITS;
/// The stack of the runs that are not cut into shards. Those of the shards follow it.
pub(super) const COMMON: usize = 0;
/// Multiplying by it spreads nearby numbers over the high bits.
pub(super) const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// The shape of an index.
///
/// The shard of a row is taken from the bits of its first column just above the block, scrambled
/// by the bits above those. A block thus stays in one shard, which lets 64 keys be transposed at
/// once, and within a shard those bits are redundant, which keeps dense keys dense.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The number of key columns: one less than the arity.
    pub width: usize,
    shard_bits: u32,
}

impl Layout {
    /// An index that is searched by ranges of its first column must be `ordered`: one shard.
    pub fn new(arity: usize, ordered: bool) -> Self {
        let shard_bits = if ordered || arity == 1 { 0 } else { SHARD_BITS };
        Self { width: arity - 1, shard_bits }
    }

    pub fn arity(self) -> usize {
        self.width + 1
    }

    pub(super) fn is_sharded(self) -> bool {
        self.shard_bits > 0
    }

    /// The layout of the same rows in one run.
    pub(super) fn unsharded(self) -> Self {
        Self { shard_bits: 0, ..self }
    }

    /// The layout of keys that have `more` columns at their end, with each row in the same shard.
    pub(super) fn widened(self, more: usize) -> Self {
        Self { width: self.width + more, ..self }
    }

    /// The stack of the runs of `shard`.
    #[inline(always)]
    pub(super) fn stack_of(self, shard: usize) -> usize {
        shard + usize::from(self.is_sharded())
    }

    #[inline(always)]
    pub(super) fn stack(self, first: u64) -> usize {
        self.stack_of(self.shard(first))
    }

    #[inline(always)]
    pub(super) fn shard(self, first: u64) -> usize {
        let above = first >> (BLOCK_BITS + SHARD_BITS);
        let scramble = above.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - SHARD_BITS);
        ((first >> BLOCK_BITS ^ scramble) & ((1 << self.shard_bits) - 1)) as usize % SHARDS
    }

    /// `first` without the bits that its shard implies. Within a shard this preserves order.
    #[inline(always)]
    pub(super) fn squeeze(self, first: u64) -> u64 {
        first >> (BLOCK_BITS + self.shard_bits) << BLOCK_BITS | first & IN_BLOCK
    }

    /// The inverse of [`Self::squeeze`].
    #[inline(always)]
    pub(super) fn restore(self, squeezed: u64, shard: usize) -> u64 {
        let blank = squeezed >> BLOCK_BITS << (BLOCK_BITS + self.shard_bits) | squeezed & IN_BLOCK;
        blank | ((self.shard(blank) ^ shard) as u64) << BLOCK_BITS
    }
}
