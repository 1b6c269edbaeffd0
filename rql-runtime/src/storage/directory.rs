//! A *radix table*, which finds a first column's place in a run without a search.
//!
//! ```text
//! keys 10 11 11 14        slot     10 11 12 13 14 end
//!                         starts    0  1  3  3  3  4        11 lies at 1..3
//! ```

use std::ops::Range;

use crate::tuning::MIN_DIRECTORY_KEYS;

/// Cuts the range of a sorted column into about as many equal slots as there are keys, and holds
/// where each slot starts. Dense values get a slot each. Unlike a hash table it keeps their
/// order, so that ascending probes read memory in order, and it is built in one pass.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    lowest: u64,
    shift: u32,
    starts: Box<[u32]>,
}

impl Directory {
    /// `column` gives the ascending values at positions `0..count`.
    pub fn new(count: usize, column: impl Fn(usize) -> u64) -> Self {
        if count < MIN_DIRECTORY_KEYS.get() {
            return Self::default();
        }
        let lowest = column(0);
        let span = column(count - 1) - lowest;
        let shift = (span / (2 * count as u64)).checked_ilog2().map_or(0, |bits| bits + 1);
        let mut starts = vec![0; (span >> shift) as usize + 2].into_boxed_slice();
        for at in 0..count {
            starts[((column(at) - lowest) >> shift) as usize + 1] = at as u32 + 1;
        }
        let mut start = 0;
        for slot in &mut starts {
            start = start.max(*slot);
            *slot = start;
        }
        Self { lowest, shift, starts }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.starts)
    }

    /// Whether [`Self::candidates`] gives only the positions that hold the value.
    #[inline(always)]
    pub fn is_exact(&self) -> bool {
        self.shift == 0 && !self.is_absent()
    }

    #[inline(always)]
    pub fn is_absent(&self) -> bool {
        self.starts.is_empty()
    }

    /// Positions among `0..count` such that all before are less than `value` and all after are
    /// greater.
    #[inline(always)]
    pub fn candidates(&self, value: u64, count: usize) -> Range<usize> {
        if self.is_absent() {
            return 0..count;
        }
        let Some(offset) = value.checked_sub(self.lowest) else { return 0..0 };
        let slot = offset >> self.shift;
        if slot >= self.starts.len() as u64 - 1 {
            return count..count;
        }
        self.starts[slot as usize] as usize..self.starts[slot as usize + 1] as usize
    }
}
