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
//! Large batches go to a stack for each shard. Small ones are not worth cutting up, so they go to one
//! *common* stack. Once that is large, it is *dispersed* over the shards. A lookup searches the stack of
//! its shard and the common one, which have logarithmically few runs.

use super::batch::Batch;
use super::layout::{COMMON, GOLDEN_RATIO, Layout};
use super::merge::{settle, union_all};
use super::run::Run;
use super::search::gallop;
use super::set::Set;
use super::view::View;
use super::word::{BLOCK_BITS, Bits, Word};
use crate::tuning::{COMMON_ENTRIES, Event, STRAY_ENTRIES};
use crate::workers::{Effort, Workers};

/// Stacks of disjoint sealed runs, largest first.
///
/// The rows added last are the *delta* until the next addition or [`Self::retire`]: they stay in runs
/// of their own, on top, so that a join can start from them alone or leave them out. While the delta is
/// in shards, so is every row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index<W> {
    pub layout: Layout,
    /// The common stack, and those of the shards once they are used.
    pub(super) stacks: Vec<Vec<Run<W>>>,
    /// A bit for each stack that may have a run.
    pub(super) occupied: u64,
    /// A bit for each stack whose top run is of the delta.
    pub(super) delta: u64,
    rows: usize,
    added_since_compaction: usize,
}

impl<W: Word> Index<W> {
    pub fn new(layout: Layout) -> Self {
        Self { layout, ..Self::default() }
    }

    pub fn of(workers: &Workers, layout: Layout, rows: Batch<W>) -> Self {
        let mut index = Self::new(layout);
        index.add(workers, rows);
        index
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
        self.stacks.iter().flatten()
    }

    pub fn delta_runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        Bits(self.delta).filter_map(|stack| self.stacks[stack].last())
    }

    pub fn old_runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        Bits(self.occupied).flat_map(|stack| self.runs_of(stack, self.delta))
    }

    /// The runs of a stack, without the top one if the stack's bit is set in `hidden`.
    #[inline(always)]
    pub(super) fn runs_of(&self, stack: usize, hidden: u64) -> &[Run<W>] {
        let Some(runs) = self.stacks.get(stack) else { return &[] };
        &runs[..runs.len() - (hidden >> stack & 1) as usize]
    }

    /// A bit for each stack that may have keys which start with `prefix`.
    #[inline(always)]
    pub(super) fn stacks_for(&self, prefix: &[W]) -> u64 {
        match prefix.first() {
            Some(first) if self.has_shards() => {
                self.occupied & (1 << self.layout.stack(first.get()) | 1 << COMMON)
            }
            _ => self.occupied,
        }
    }

    #[inline(always)]
    fn has_shards(&self) -> bool {
        self.occupied > 1 << COMMON
    }

    /// The pieces of the set of `key`.
    pub fn sets<'a>(&'a self, key: &'a [W]) -> impl Iterator<Item = Set<'a, W>> {
        View::all(self).pieces(key)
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
        if batch.is_sharded() {
            self.disperse(workers);
        }
        for (stack, run) in batch.runs {
            self.rows += run.rows;
            self.added_since_compaction += run.rows;
            self.delta |= 1 << stack;
            self.stack_mut(stack).push(run);
        }
    }

    fn stack_mut(&mut self, stack: usize) -> &mut Vec<Run<W>> {
        if stack >= self.stacks.len() {
            self.stacks.resize_with(stack + 1, Vec::new);
        }
        self.occupied |= 1 << stack;
        &mut self.stacks[stack]
    }

    /// Makes the delta rows old.
    pub fn retire(&mut self, workers: &Workers) {
        let effort = Effort::of(self.delta_runs().map(Run::entries).sum());
        let delta = std::mem::take(&mut self.delta);
        self.for_stacks(workers, delta, effort, |_, runs| settle(runs));
        let most = if self.has_shards() { STRAY_ENTRIES } else { COMMON_ENTRIES }.get();
        if self.runs_of(COMMON, 0).first().is_some_and(|run| run.entries() > most) {
            self.disperse(workers);
        }
    }

    /// Moves every row to its shard, if the layout has shards.
    fn disperse(&mut self, workers: &Workers) {
        if !self.layout.is_sharded() {
            return;
        }
        let Some(mut common) = self.stacks.get_mut(COMMON).map(std::mem::take) else { return };
        common.first().inspect(|_| Event::Dispersal.count());
        let delta = common.pop_if(|_| self.delta == 1 << COMMON);
        (self.occupied, self.delta) = (self.occupied & !(1 << COMMON), self.delta & !(1 << COMMON));
        let (layout, mut grown) = (self.layout, 0);
        for (stack, run) in union_all(common).into_iter().flat_map(|it| it.disperse(layout)) {
            self.stack_mut(stack).push(run);
            grown |= 1 << stack;
        }
        self.for_stacks(workers, grown, Effort::Unknown, |_, runs| settle(runs));
        for (stack, run) in delta.into_iter().flat_map(|it| it.disperse(layout)) {
            self.stack_mut(stack).push(run);
            self.delta |= 1 << stack;
        }
    }

    /// Leaves a lookup one run to search, which is as cheap as it gets. Does nothing until enough
    /// rows have been added to pay for it.
    pub fn compact(&mut self, workers: &Workers) {
        if self.added_since_compaction * 4 > self.rows {
            self.merge_all(workers);
        }
    }

    fn merge_all(&mut self, workers: &Workers) {
        (self.delta, self.added_since_compaction) = (0, 0);
        if self.has_shards() {
            self.disperse(workers);
        }
        let split = Bits(self.occupied).filter(|&stack| self.stacks[stack].len() > 1);
        let split = split.fold(0, |stacks, stack| stacks | 1 << stack);
        self.for_stacks(workers, split, Effort::Unknown, |_, runs| {
            *runs = Vec::from_iter(union_all(std::mem::take(runs)));
            runs.iter_mut().for_each(Run::seal);
        });
    }

    /// Its rows as one sealed run for each stack that has any.
    pub(super) fn into_runs(mut self, workers: &Workers) -> Vec<(usize, Run<W>)> {
        self.merge_all(workers);
        let stacks = self.stacks.into_iter().enumerate();
        let mut runs: Vec<_> =
            stacks.filter_map(|(at, mut runs)| Some((at, runs.pop()?))).collect();
        runs.iter_mut().filter(|(_, run)| run.holes > 0).for_each(|(_, run)| run.seal());
        runs
    }

    /// Removes the rows of `batch`, and tells how many of them the index held.
    pub fn remove(&mut self, workers: &Workers, batch: &Batch<W>) -> usize {
        let mut removed = 0;
        if batch.is_sharded() {
            self.disperse(workers);
        } else if let [(_, rows)] = &batch.runs[..]
            && self.has_shards()
        {
            removed += self.retract(workers, &Batch { runs: rows.disperse(self.layout) });
        }
        removed += self.retract(workers, batch);
        self.rows -= removed;
        removed
    }

    /// Removes the rows of each run of `batch` from the stack that it is for, and counts them.
    fn retract(&mut self, workers: &Workers, batch: &Batch<W>) -> usize {
        let touched = batch.runs.iter().fold(0, |stacks, (stack, _)| stacks | 1 << stack);
        let touched = touched & self.occupied;
        let rows = |index: &Self| -> usize {
            Bits(touched).flat_map(|stack| &index.stacks[stack]).map(|run| run.rows).sum()
        };
        let before = rows(self);
        self.for_stacks(workers, touched, batch.effort(), |stack, runs| {
            let at = gallop(0..batch.runs.len(), |at| batch.runs[at].0 < stack);
            runs.iter_mut().for_each(|run| run.retract(&batch.runs[at].1));
        });
        before - rows(self)
    }

    /// Empties the rows of `run`, which is for `stack`, that the index holds.
    pub(super) fn remove_known(&self, stack: usize, run: &mut Run<W>) {
        // Runs of one stack are in one order, and are merged. In the others, each key is looked up.
        let elsewhere = if stack == COMMON { !(1 << COMMON) } else { 1 << COMMON };
        if self.occupied & elsewhere != 0 {
            run.remove_found(View::all(self), elsewhere);
        }
        for known in self.runs_of(stack, 0) {
            if run.holes * 2 > run.entries() {
                run.fill_holes();
            }
            run.remove_all(known, |_| ());
        }
    }

    fn for_stacks(
        &mut self,
        workers: &Workers,
        stacks: u64,
        effort: Effort,
        work: impl Fn(usize, &mut Vec<Run<W>>) + Sync,
    ) {
        if stacks.count_ones() <= 1 {
            return Bits(stacks).for_each(|stack| work(stack, &mut self.stacks[stack]));
        }
        let chosen = self.stacks.iter_mut().enumerate().filter(|(at, _)| stacks >> at & 1 != 0);
        workers.map(chosen, effort, |(stack, runs)| work(stack, runs));
    }
}
