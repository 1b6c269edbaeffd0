//! An index: a relation's rows in one column order, as a *log-structured merge tree* (O'Neil, Cheng,
//! Gawlick and O'Neil, 1996).
//!
//! No run is changed to add a row. A round's rows become a new run on top of a stack, and runs of like
//! size are merged. By the number of their rows:
//!
//! ```text
//! [900, 100, 20]    add 15 →    [900, 100, 20, 15]    next round →    [900, 135]
//! ```
//!
//! A lookup searches every run of one shard, of which there are logarithmically few.

use super::batch::Batch;
use super::layout::{GOLDEN_RATIO, Layout};
use super::merge::{settle, union_all};
use super::run::Run;
use super::search::gallop;
use super::set::Set;
use super::word::{BLOCK_BITS, Bits, Word};
use crate::workers::{Effort, Workers};

/// For each shard, a stack of disjoint sealed runs, largest first.
///
/// The rows added last are the *delta* until the next addition or [`Self::retire`]: they stay in runs
/// of their own, on top, so that a join can start from them alone or leave them out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index<W> {
    pub layout: Layout,
    /// Empty until a row arrives.
    pub(super) shards: Vec<Vec<Run<W>>>,
    /// A bit for each shard that has ever had a run.
    pub(super) occupied: u64,
    /// A bit for each shard whose top run is of the delta.
    pub(super) delta: u64,
    rows: usize,
    added_since_compaction: usize,
}

impl<W: Word> Index<W> {
    pub fn new(layout: Layout) -> Self {
        Self { layout, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.runs().map(Run::bytes).sum()
    }

    pub fn delta_len(&self) -> usize {
        self.delta_runs().map(|run| run.rows).sum()
    }

    pub fn has_delta(&self) -> bool {
        self.delta != 0
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        self.shards.iter().flatten()
    }

    pub fn delta_runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        Bits(self.delta).filter_map(|shard| self.shards[shard].last())
    }

    pub fn old_runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        Bits(self.occupied).flat_map(|shard| self.runs_of(shard, self.delta))
    }

    /// The runs of a shard, without the top one if the shard's bit is set in `hidden`.
    #[inline(always)]
    pub(super) fn runs_of(&self, shard: usize, hidden: u64) -> &[Run<W>] {
        let Some(stack) = self.shards.get(shard) else { return &[] };
        &stack[..stack.len() - (hidden >> shard & 1) as usize]
    }

    /// The pieces of the set of `key`.
    pub fn sets<'a>(&'a self, key: &'a [W]) -> impl Iterator<Item = Set<'a, W>> {
        let shard = key.first().map_or(0, |first| self.layout.shard(first.get()));
        let runs = self.runs_of(shard, 0).iter();
        runs.flat_map(|run| run.find(key, key.len()).map(|group| run.set(group)))
    }

    pub fn contains(&self, row: &[W]) -> bool {
        let (key, value) = (&row[..self.layout.width], row[self.layout.width]);
        self.sets(key).any(|set| set.contains(value.get()))
    }

    /// Visits about `count` rows, drawn the same way each time; all of them if there are no more.
    pub fn sample(&self, count: usize, visit: &mut dyn FnMut(&[W], u64)) {
        let widest_gap = (2 * self.rows / count).saturating_sub(1).max(1) as u64;
        // Even gaps would fall in step with the order of the rows.
        let mut gaps = (1_u64..).map(|turn| {
            let spread = turn.wrapping_mul(turn).wrapping_mul(GOLDEN_RATIO);
            ((spread ^ spread >> 32) % widest_gap) as usize
        });
        let mut skip = 0;
        for (key, set) in self.runs().flat_map(Run::iter) {
            for (block, &mask) in set.blocks.iter().zip(set.masks) {
                let mut bits = Bits(mask);
                while skip < bits.0.count_ones() as usize {
                    visit(key, block.get() << BLOCK_BITS | bits.nth(skip).unwrap_or(0) as u64);
                    skip = gaps.next().unwrap_or(0);
                }
                skip -= bits.0.count_ones() as usize;
            }
        }
    }

    /// Adds rows that the index does not hold. They are then the whole delta.
    pub fn add(&mut self, workers: &Workers, batch: Batch<W>) {
        self.retire(workers);
        if self.shards.is_empty() && !batch.is_empty() {
            self.shards.resize_with(self.layout.shard_count(), Vec::new);
        }
        for (shard, run) in batch.runs {
            self.rows += run.rows;
            self.added_since_compaction += run.rows;
            self.delta |= 1 << shard;
            self.shards[shard].push(run);
        }
        self.occupied |= self.delta;
    }

    /// Makes the delta rows old.
    pub fn retire(&mut self, workers: &Workers) {
        let effort = Effort::of(self.delta_runs().map(Run::entries).sum());
        let delta = std::mem::take(&mut self.delta);
        self.for_shards(workers, delta, effort, |_, stack| {
            if settle(stack) {
                stack.last_mut().into_iter().for_each(Run::seal);
            }
        });
    }

    /// Merges each shard into one run, which makes lookups as cheap as they get. Does nothing
    /// until enough rows have been added to pay for it.
    pub fn compact(&mut self, workers: &Workers) {
        if self.added_since_compaction * 4 <= self.rows {
            return;
        }
        (self.delta, self.added_since_compaction) = (0, 0);
        let split = Bits(self.occupied).filter(|&shard| self.shards[shard].len() > 1);
        let split = split.fold(0, |shards, shard| shards | 1 << shard);
        self.for_shards(workers, split, Effort::Unknown, |_, stack| {
            *stack = Vec::from_iter(union_all(std::mem::take(stack)));
            stack.iter_mut().for_each(Run::seal);
        });
    }

    /// Removes the rows of `batch`, and tells how many of them the index held.
    pub fn remove(&mut self, workers: &Workers, batch: &Batch<W>) -> usize {
        let touched = batch.runs.iter().fold(0, |shards, (shard, _)| shards | 1 << shard);
        let touched = touched & self.occupied;
        let rows = |index: &Self| -> usize {
            Bits(touched).flat_map(|shard| &index.shards[shard]).map(|run| run.rows).sum()
        };
        let before = rows(self);
        self.for_shards(workers, touched, batch.effort(), |shard, stack| {
            let at = gallop(0..batch.runs.len(), |at| batch.runs[at].0 < shard);
            stack.iter_mut().for_each(|run| run.retract(&batch.runs[at].1));
        });
        let removed = before - rows(self);
        self.rows -= removed;
        removed
    }

    /// Empties the rows of `run`, which is of `shard`, that the index holds.
    pub(super) fn remove_known(&self, shard: usize, run: &mut Run<W>) {
        for known in self.runs_of(shard, 0) {
            run.remove_all(known);
            if run.holes * 2 > run.entries() {
                run.fill_holes();
            }
        }
    }

    /// A sealed copy of each shard that has a run.
    pub(super) fn merged_shards(&self) -> impl Iterator<Item = (usize, Run<W>)> {
        Bits(self.occupied).filter_map(|shard| {
            let mut run = union_all(self.shards[shard].clone())?;
            run.seal();
            Some((shard, run))
        })
    }

    fn for_shards(
        &mut self,
        workers: &Workers,
        shards: u64,
        effort: Effort,
        work: impl Fn(usize, &mut Vec<Run<W>>) + Sync,
    ) {
        if shards.count_ones() <= 1 {
            return Bits(shards).for_each(|shard| work(shard, &mut self.shards[shard]));
        }
        let chosen = self.shards.iter_mut().enumerate().filter(|(at, _)| shards >> at & 1 != 0);
        workers.map(chosen, effort, |(shard, stack)| work(shard, stack));
    }
}
