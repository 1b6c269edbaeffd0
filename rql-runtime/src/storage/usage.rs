//! The size of rows that are still being derived, for a run that has limits.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::layout::SHARDS;

/// What all the sinks of one batch hold.
pub(crate) struct BatchUsage<'g> {
    /// Given the rows and the bytes, tells whether to give up. The batch is then incomplete.
    is_too_much: &'g (dyn Fn(u64, usize) -> bool + Sync),
    has_given_up: AtomicBool,
    /// For each shard, the most distinct rows that one run has had. Runs may overlap.
    rows: [AtomicU64; SHARDS],
    bytes: AtomicUsize,
}

impl<'g> BatchUsage<'g> {
    pub fn new(is_too_much: &'g (dyn Fn(u64, usize) -> bool + Sync)) -> Self {
        let (has_given_up, rows, bytes) = Default::default();
        Self { is_too_much, has_given_up, rows, bytes }
    }

    /// The batch has at least this many rows.
    pub fn rows(&self) -> u64 {
        self.rows.iter().map(|rows| rows.load(Relaxed)).sum()
    }
}

/// One bucket's part in a [`BatchUsage`].
pub(super) struct BucketUsage<'g> {
    batch_usage: &'g BatchUsage<'g>,
    shard: usize,
    bytes: Cell<usize>,
}

impl<'g> BucketUsage<'g> {
    pub fn new(batch_usage: &'g BatchUsage<'g>, shard: usize) -> Self {
        Self { batch_usage, shard, bytes: Cell::new(0) }
    }

    pub fn has_given_up(&self) -> bool {
        self.batch_usage.has_given_up.load(Relaxed)
    }

    /// The bytes last reported.
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// Notes that the bucket has a run of `rows`, and takes `bytes` in all.
    pub fn report(&self, rows: u64, bytes: usize) {
        let Self { batch_usage, shard, .. } = *self;
        batch_usage.rows[shard].fetch_max(rows, Relaxed);
        let change = bytes.wrapping_sub(self.bytes.replace(bytes));
        let total = batch_usage.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        if (batch_usage.is_too_much)(batch_usage.rows(), total) {
            batch_usage.has_given_up.store(true, Relaxed);
        }
    }
}
