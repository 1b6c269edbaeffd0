//! Where a join puts what it derives: the first phase of an *external merge sort*, in memory.
//!
//! Rows are appended to a bucket for their shard, in any order and with repeats. A full bucket *spills*:
//! it is sorted into a run, which drops the repeats.
//!
//! ```text
//! (4, 1) (1, 2) (4, 1) (1, {2, 3})       →       1: {2, 3}    4: {1}
//! ```

use super::layout::{Layout, SHARDS};
use super::merge::{settle, union_all};
use super::run::Run;
use super::search::compare;
use super::set::Set;
use super::sort::sorted_run;
use super::union::united_run;
use super::usage::{BatchUsage, BucketUsage};
use super::word::Word;
use crate::tuning::{Event, SPILL_WORDS};

/// What a set costs a bucket, in words.
const SET_WORDS: usize = 8;

/// One thread's derived rows for one index, unsorted and with repeats.
///
/// A set that lives in an index is noted by reference. Its values are not touched until all the
/// sets of its key are united.
pub struct Sink<'a, W> {
    layout: Layout,
    /// For each shard, one more than the position of its bucket, or zero. Small rounds touch few.
    slots: [u8; SHARDS],
    buckets: Vec<Bucket<'a, W>>,
    first_limit: usize,
    /// Is told what the sink holds, if the run has limits.
    pub(crate) batch_usage: Option<&'a BatchUsage<'a>>,
    /// [`Bucket::spill`]. Called through a pointer so that it is compiled here, once, and not in
    /// each program.
    spill: fn(&mut Bucket<'a, W>),
}

/// What a sink holds for one shard.
pub(super) struct Bucket<'a, W> {
    pub shard: usize,
    rows: Vec<W>,
    lent: Vec<Set<'a, W>>,
    /// For each streak of `lent` sets with one key: that key, and where the streak starts.
    streaks: Vec<W>,
    /// Computed sets, as groups in no order.
    copied: Run<W>,
    spilled: Vec<Run<W>>,
    /// How many words of one kind it holds before they are sorted.
    limit: usize,
    usage: Option<BucketUsage<'a>>,
}

impl<'a, W: Word> Sink<'a, W> {
    pub(crate) fn new(layout: Layout) -> Self {
        Self {
            layout,
            slots: [0; SHARDS],
            buckets: Vec::new(),
            first_limit: SPILL_WORDS.get(),
            batch_usage: None,
            spill: Bucket::spill,
        }
    }

    pub(super) fn into_buckets(self) -> Vec<Bucket<'a, W>> {
        self.buckets
    }

    /// Adds one row.
    #[inline(always)]
    pub fn row<const N: usize>(&mut self, row: [u64; N]) {
        self.push_row(&row.map(W::new));
    }

    /// Adds a row for each value of a set that lives in an index.
    #[inline(always)]
    pub fn stored_set<const K: usize>(&mut self, key: [u64; K], set: Set<'a, W>) {
        self.lend_set(&key.map(W::new), set);
    }

    /// Adds a row for each value of a set that the join computed.
    #[inline(always)]
    pub fn computed_set<const K: usize>(&mut self, key: [u64; K], set: Set<'_, W>) {
        self.copy_set(&key.map(W::new), set);
    }

    /// Adds flat rows of facts, taking column `i` from their column `order[i]`. They have
    /// `width` columns, and one past those holds zero.
    #[cfg(feature = "tsv")]
    pub(crate) fn push_rows(&mut self, rows: &[u64], width: usize, order: &[usize]) {
        // Facts seldom repeat, so sorting them in parts would only add merges.
        self.first_limit = usize::MAX;
        let arity = order.len();
        let mut arranged = vec![W::default(); arity];
        super::word::specialize!(arity in [1, 2, 3] => {
            for row in rows.chunks_exact(width) {
                let cell = |column: usize| row.get(order[column]).map_or(0, |&word| word);
                (0..arity).for_each(|column| arranged[column] = W::new(cell(column)));
                self.push_row(&arranged[..arity]);
            }
        });
    }

    /// As [`Self::row`], for a row whose length is known only at run time.
    #[inline(always)]
    pub fn push_row(&mut self, row: &[W]) {
        self.fill(row, |bucket| {
            bucket.rows.extend_from_slice(row);
            bucket.rows.len()
        });
    }

    /// As [`Self::stored_set`], for a key whose length is known only at run time.
    #[inline]
    pub fn lend_set(&mut self, key: &[W], set: Set<'a, W>) {
        if let Some(only) = set.only_value() {
            return self.push_key_and_value(key, only);
        }
        self.fill(key, |bucket| {
            let last_key = bucket.streaks.rchunks(key.len() + 1).next();
            if last_key.is_none_or(|last| compare(last, key).is_ne()) {
                bucket.streaks.extend_from_slice(key);
                bucket.streaks.push(W::new(bucket.lent.len() as u64));
            }
            bucket.lent.push(set);
            bucket.lent.len() * SET_WORDS
        });
    }

    /// As [`Self::computed_set`], for a key whose length is known only at run time.
    #[inline]
    pub fn copy_set(&mut self, key: &[W], set: Set<'_, W>) {
        if let Some(only) = set.only_value() {
            return self.push_key_and_value(key, only);
        }
        self.fill(key, |bucket| {
            bucket.copied.push_entries(set);
            bucket.copied.close_group(key);
            bucket.copied.groups() * SET_WORDS + bucket.copied.entries()
        });
    }

    /// A row is cheaper to hold and to sort than a set of one value.
    #[inline(always)]
    fn push_key_and_value(&mut self, key: &[W], value: u64) {
        self.fill(key, |bucket| {
            bucket.rows.extend(key.iter().copied().chain([W::new(value)]));
            bucket.rows.len()
        });
    }

    /// Lets `push` add to the bucket of `key`; it returns the words of its kind now held.
    #[inline(always)]
    fn fill(&mut self, key: &[W], push: impl FnOnce(&mut Bucket<'a, W>) -> usize) {
        let shard = key.first().map_or(0, |first| self.layout.shard(first.get()));
        if self.slots[shard] == 0 {
            self.open_bucket(shard);
        }
        let bucket = &mut self.buckets[usize::from(self.slots[shard]) - 1];
        if push(bucket) >= bucket.limit {
            (self.spill)(bucket);
        }
    }

    #[cold]
    fn open_bucket(&mut self, shard: usize) {
        self.buckets.push(Bucket {
            shard,
            rows: Vec::new(),
            streaks: Vec::new(),
            lent: Vec::new(),
            copied: Run::new(self.layout),
            spilled: Vec::new(),
            limit: self.first_limit,
            usage: self.batch_usage.map(|batch_usage| BucketUsage::new(batch_usage, shard)),
        });
        self.slots[shard] = self.buckets.len() as u8;
    }
}

impl<W: Word> Bucket<'_, W> {
    /// Roughly how many words sorting the bucket will touch.
    pub fn weight(&self) -> usize {
        let spilled = self.spilled.iter().map(Run::entries).sum::<usize>();
        self.rows.len() + self.lent.len() * SET_WORDS + self.copied.entries() + spilled
    }

    fn spill(&mut self) {
        Event::Spill.count();
        let run = Self::sort_pending(std::slice::from_ref(self));
        if run.entries() * run.layout.arity() > self.limit / 2 {
            // Few rows were repeats, so sorting early saved little.
            self.limit *= 2;
        }
        self.spilled.push(run);
        settle(&mut self.spilled);
        self.rows.clear();
        self.streaks.clear();
        self.lent.clear();
        self.copied = self.copied.blank();
        if let (Some(usage), [largest, ..]) = (&self.usage, &mut self.spilled[..]) {
            // A run is counted once, when it is new or has been merged.
            if largest.rows == 0 {
                largest.rows = largest.count_rows();
            }
            let (rows, sorted) = (largest.rows, self.spilled.iter().map(Run::bytes).sum::<usize>());
            usage.report(rows as u64, sorted + self.limit * size_of::<W>());
        }
    }

    fn has_given_up(&self) -> bool {
        self.usage.as_ref().is_some_and(BucketUsage::has_given_up)
    }

    /// All the rows of some buckets of one shard; there is at least one bucket.
    pub fn drain(buckets: &mut [Self]) -> Run<W> {
        let pending = Self::sort_pending(buckets);
        if buckets[0].has_given_up() {
            return pending.blank();
        }
        let mut spilled = Vec::new();
        for bucket in buckets {
            spilled.append(&mut bucket.spilled);
            (bucket.rows, bucket.lent, bucket.streaks, bucket.copied) = Default::default();
        }
        match union_all(spilled) {
            Some(spilled) => spilled.union(pending),
            None => pending,
        }
    }

    fn sort_pending(buckets: &[Self]) -> Run<W> {
        let layout = buckets[0].copied.layout;
        if buckets[0].has_given_up() {
            return Run::new(layout);
        }
        let rows = match buckets {
            [only] => sorted_run(layout, &[&only.rows]),
            _ => sorted_run(layout, &buckets.iter().map(|b| &b.rows[..]).collect::<Vec<_>>()),
        };
        if buckets.iter().all(|bucket| bucket.lent.is_empty() && bucket.copied.groups() == 0) {
            return rows;
        }
        let copied = || buckets.iter().flat_map(|bucket| bucket.copied.iter());
        let copied_sets: Vec<_> = copied().map(|(_, set)| set).collect();
        let count = buckets.iter().map(|b| b.streaks.len() / layout.arity()).sum::<usize>()
            + copied_sets.len();
        let (mut keyed, mut streaks) =
            (Vec::with_capacity(count * layout.arity()), Vec::with_capacity(count));
        let mut add = |key: &[W], streak| {
            key.iter().for_each(|&column| keyed.push(column));
            keyed.push(W::new(streaks.len() as u64));
            streaks.push(streak);
        };
        for bucket in buckets {
            let mut rows = bucket.streaks.chunks_exact(layout.arity()).peekable();
            let start = |row: &[W]| row[layout.width].get() as usize;
            while let Some(row) = rows.next() {
                let end = rows.peek().map_or(bucket.lent.len(), |next| start(next));
                add(&row[..layout.width], &bucket.lent[start(row)..end]);
            }
        }
        copied().zip(copied_sets.chunks(1)).for_each(|((key, _), streak)| add(key, streak));
        rows.union(united_run(layout, &keyed, &streaks, buckets[0].usage.as_ref()))
    }
}
