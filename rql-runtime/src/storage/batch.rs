//! Sorted rows on their way into or out of an index.
//!
//! A batch is made as in *map-reduce*. Each thread's tasks write to a sink, and each shard's buckets
//! are then sorted together, less the rows that are known:
//!
//! ```text
//! sink (1, 2) (4, 1)      sink (1, 2) (1, 3)      index (4, 1)       →       1: {2, 3}
//! ```

use super::index::Index;
use super::layout::{COMMON, Layout};
use super::merge::union_all;
use super::run::{Chunk, Run};
use super::sink::{Bucket, Sink};
use super::word::Word;
use crate::tuning::{ROW_GRAIN, SMALL_BATCH_ENTRIES, TASKS};
use crate::workers::{Effort, Workers};

/// Distinct rows in one column order: a sealed run, never empty, for each of some stacks. A small batch
/// is one run, for the common stack.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch<W> {
    pub(super) runs: Vec<(usize, Run<W>)>,
}

impl<W: Word> Batch<W> {
    /// The rows that `produce` writes for each of `tasks`, less those that `known` holds.
    pub fn collect<'a>(
        workers: &Workers,
        layout: Layout,
        known: Option<&Index<W>>,
        (tasks, effort): (usize, Effort),
        produce: impl Fn(usize, &mut Sink<'a, W>) + Sync,
    ) -> Self {
        let (mut own, mut others) =
            workers.fold(tasks, effort, || Sink::new(layout), |sink, task| produce(task, sink));
        if own.is_large() || others.iter().any(Sink::is_large) {
            others.iter_mut().chain([&mut own]).for_each(Sink::disperse);
        }
        let mut buckets = own.into_buckets();
        buckets.extend(others.into_iter().flat_map(Sink::into_buckets));
        buckets.sort_by_key(|bucket| bucket.stack);
        let effort = Effort::of(buckets.iter().map(Bucket::weight).sum());
        let stacks = buckets.chunk_by_mut(|a, b| a.stack == b.stack);
        let batch = Self::from_runs(workers.map(stacks, effort, |buckets| {
            let (stack, mut run) = (buckets[0].stack, Bucket::drain(buckets));
            known.inspect(|known| known.remove_known(stack, &mut run));
            run.seal();
            (stack, run)
        }));
        batch.shaped_by_size(layout)
    }

    /// The same rows, in shards just if they are many. How the sinks held them depends on the threads,
    /// and the order in which joins meet rows must not.
    fn shaped_by_size(mut self, layout: Layout) -> Self {
        let is_small = self.runs().map(Run::entries).sum::<usize>() <= SMALL_BATCH_ENTRIES.get();
        match &self.runs[..] {
            [(COMMON, run)] if !is_small && layout.is_sharded() => self.runs = run.disperse(layout),
            _ if is_small && self.is_sharded() => {
                let mut run = union_all(self.runs.drain(..).map(|(_, run)| run).collect());
                if let Some(run) = &mut run {
                    run.layout = layout.unsharded();
                    run.seal();
                }
                self.runs.extend(run.map(|run| (COMMON, run)));
            }
            _ => {}
        }
        self
    }

    pub(super) fn is_sharded(&self) -> bool {
        self.runs.first().is_some_and(|&(stack, _)| stack != COMMON)
    }

    /// The batch of flat `rows`, which may repeat.
    pub fn from_rows(workers: &Workers, layout: Layout, rows: &[W]) -> Self {
        let words_per_task =
            (rows.len() / layout.arity() / TASKS).max(ROW_GRAIN.get()) * layout.arity();
        let tasks = (rows.len().div_ceil(words_per_task), Effort::of(rows.len()));
        Self::collect(workers, layout, None, tasks, |task, sink| {
            let part = rows.chunks(words_per_task).nth(task).unwrap_or_default();
            part.chunks_exact(layout.arity()).for_each(|row| sink.push_row(row));
        })
    }

    /// A copy of the rows of `index`.
    pub fn of(index: &Index<W>) -> Self {
        Self::take(&Workers::new(1), index.clone())
    }

    pub fn take(workers: &Workers, index: Index<W>) -> Self {
        Self::from_runs(index.into_runs(workers))
    }

    /// The rows, flat and in order within each run.
    pub fn to_rows(&self) -> Vec<W> {
        let mut rows = Vec::new();
        for (key, set) in self.runs().flat_map(Run::iter) {
            set.values().for_each(|value| rows.extend(key.iter().copied().chain([W::new(value)])));
        }
        rows
    }

    pub fn copy(&self, workers: &Workers) -> Self {
        Self { runs: workers.map(&self.runs, self.effort(), Clone::clone) }
    }

    fn from_runs(mut runs: Vec<(usize, Run<W>)>) -> Self {
        runs.retain(|(_, run)| run.rows > 0);
        Self { runs }
    }

    pub fn len(&self) -> usize {
        self.runs().map(|run| run.rows).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run<W>> + Clone {
        self.runs.iter().map(|(_, run)| run)
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::of(self.runs().map(Run::entries).sum())
    }

    /// The rows that `known` does not hold.
    pub fn without(self, workers: &Workers, known: &Index<W>) -> Self {
        if known.len() == 0 {
            return self;
        }
        let effort = self.effort();
        Self::from_runs(workers.map(self.runs, effort, |(stack, mut run)| {
            known.remove_known(stack, &mut run);
            run.seal();
            (stack, run)
        }))
    }

    /// The rows that `known` holds.
    pub fn within(&self, workers: &Workers, known: &Index<W>) -> Self {
        Self::from_runs(workers.map(&self.runs, self.effort(), |(stack, run)| {
            let [mut held, mut absent] = [run.clone(), run.clone()];
            known.remove_known(*stack, &mut absent);
            held.remove_all(&absent, |_| ());
            held.seal();
            (*stack, held)
        }))
    }

    /// Makes two batches by `split`, which turns each run into two with the same keys or fewer.
    pub fn split(
        &self,
        workers: &Workers,
        split: impl Fn(&Run<W>) -> [Run<W>; 2] + Sync,
    ) -> (Self, Self) {
        let pairs = workers.map(&self.runs, self.effort(), |(stack, run)| {
            let [mut first, mut second] = split(run);
            first.seal();
            second.seal();
            ((*stack, first), (*stack, second))
        });
        let (first, second) = pairs.into_iter().unzip();
        (Self::from_runs(first), Self::from_runs(second))
    }
}

impl<'a, W: Word> Chunk<'a, W> {
    /// Cuts `runs` into the pieces that tasks start from, of at least `grain` entries, and tells how
    /// much there is to do.
    pub(crate) fn cut(
        runs: impl Iterator<Item = &'a Run<W>> + Clone,
        grain: usize,
    ) -> (impl Iterator<Item = Self>, usize) {
        let entries = runs.clone().map(Run::entries).sum::<usize>();
        let size = (entries / TASKS).max(grain);
        (runs.flat_map(move |run| run.chunks(size)), entries)
    }
}
