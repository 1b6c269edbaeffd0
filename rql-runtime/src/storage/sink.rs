//! Where a join puts what it derives: the first phase of an *external merge sort*, in memory.
//!
//! Rows are appended to a bucket, in any order and with repeats. A sink starts with one bucket, and
//! has one for each shard once it is large. A full bucket *spills*: it is sorted into a run, which
//! drops the repeats.
//!
//! ```text
//! (4, 1) (1, 2) (4, 1) (1, {2, 3})       →       1: {2, 3}    4: {1}
//! ```

use super::layout::{COMMON, Layout, SHARDS};
use super::merge::{merge_top, union_all};
use super::run::Run;
use super::search::compare;
use super::set::Set;
use super::sort::sorted_run;
use super::union::united_run;
use super::usage::{BatchUsage, BucketUsage};
use super::word::Word;
use crate::tuning::{Event, SMALL_SINK_WORDS, SPILL_WORDS, VALUES_PER_FLAT_SET};

/// What a set costs a bucket, in words.
const SET_WORDS: usize = 8;

/// The room for rows that a bucket starts with, which saves growing it several times.
const FIRST_WORDS: usize = 120;

/// One thread's derived rows for one index, unsorted and with repeats.
///
/// A set that lives in an index is noted by reference. Its values are not touched until all the
/// sets of its key are united.
pub struct Sink<'a, W> {
    /// That of its buckets. It has no shards while the sink is small.
    layout: Layout,
    /// That of the index.
    target: Layout,
    /// For each shard, one more than the position of its bucket, or zero. Small rounds touch few.
    slots: [u8; SHARDS],
    buckets: Vec<Bucket<'a, W>>,
    first_limit: usize,
    /// Is told what the sink holds, if the run has limits.
    pub(crate) batch_usage: Option<&'a BatchUsage<'a>>,
    /// [`Self::make_room`]. Called through a pointer so that it is compiled here, once, and not in
    /// each program.
    make_room: fn(&mut Self, usize),
}

/// What a sink holds for one shard.
pub(super) struct Bucket<'a, W> {
    pub stack: usize,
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
            layout: layout.unsharded(),
            target: layout,
            slots: [0; SHARDS],
            buckets: Vec::new(),
            first_limit: SPILL_WORDS.get(),
            batch_usage: None,
            make_room: Self::make_room,
        }
    }

    /// Whether sorting it is enough work to be done shard by shard.
    pub(super) fn is_large(&self) -> bool {
        let entries = self.buckets.iter().flat_map(|it| &it.lent).map(|set| set.blocks.len());
        self.layout.is_sharded() || entries.sum::<usize>() > SMALL_SINK_WORDS.get()
    }

    /// Gives each shard a bucket of its own, if the index has shards.
    pub(super) fn disperse(&mut self) {
        if std::mem::replace(&mut self.layout, self.target) == self.target {
            return;
        }
        self.slots = [0; SHARDS];
        let Some(all) = self.buckets.pop() else { return };
        all.rows.chunks_exact(self.layout.arity()).for_each(|row| self.push_row(row));
        for (key, sets) in all.lent_streaks() {
            sets.iter().for_each(|&set| self.lend_set(key, set));
        }
        all.copied.iter().for_each(|(key, set)| self.copy_set(key, set));
    }

    fn make_room(&mut self, bucket: usize) {
        if self.layout == self.target { self.buckets[bucket].spill() } else { self.disperse() }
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
        let position = usize::from(self.slots[shard]) - 1;
        let bucket = &mut self.buckets[position];
        if push(bucket) >= bucket.limit {
            (self.make_room)(self, position);
        }
    }

    #[cold]
    fn open_bucket(&mut self, shard: usize) {
        let is_final = self.layout == self.target;
        self.buckets.reserve_exact(if self.layout.is_sharded() {
            SHARDS - self.buckets.len()
        } else {
            1
        });
        self.buckets.push(Bucket {
            stack: self.layout.stack_of(shard),
            rows: Vec::with_capacity(FIRST_WORDS),
            streaks: Vec::new(),
            lent: Vec::new(),
            copied: Run::new(self.layout),
            spilled: Vec::new(),
            limit: if is_final { self.first_limit } else { SMALL_SINK_WORDS.get() },
            usage: self.batch_usage.map(|batch_usage| BucketUsage::new(batch_usage, shard)),
        });
        self.slots[shard] = self.buckets.len() as u8;
    }
}

impl<'a, W: Word> Bucket<'a, W> {
    /// Each streak of lent sets, with its key.
    fn lent_streaks(&self) -> impl Iterator<Item = (&[W], &[Set<'a, W>])> {
        let width = self.copied.layout.width;
        let (streaks, start) =
            (self.streaks.chunks_exact(width + 1), move |it: &[W]| it[width].get() as usize);
        let ends = streaks.clone().skip(1).map(start).chain([self.lent.len()]);
        streaks
            .zip(ends)
            .map(move |(streak, end)| (&streak[..width], &self.lent[start(streak)..end]))
    }

    /// Turns its sets into rows, if they have so few values that sorting those is cheaper than uniting them.
    fn flatten_small_sets(&mut self) {
        let sets = self.lent.len() + self.copied.groups();
        let mut masks = self.lent.iter().flat_map(|set| set.masks).chain(&self.copied.masks);
        let most = sets as u32 * VALUES_PER_FLAT_SET.get();
        if sets == 0
            || masks.try_fold(most, |left, mask| left.checked_sub(mask.count_ones())).is_none()
        {
            return;
        }
        let mut rows = std::mem::take(&mut self.rows);
        let lent =
            self.lent_streaks().flat_map(|(key, sets)| sets.iter().map(move |&set| (key, set)));
        for (key, set) in lent.chain(self.copied.iter()) {
            set.values().for_each(|value| rows.extend(key.iter().copied().chain([W::new(value)])));
        }
        self.rows = rows;
        self.forget_sets();
    }

    fn forget_sets(&mut self) {
        self.streaks.clear();
        self.lent.clear();
        self.copied = self.copied.blank();
    }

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
        merge_top(&mut self.spilled);
        self.rows.clear();
        self.forget_sets();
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
        if buckets[0].stack == COMMON {
            buckets.iter_mut().for_each(Self::flatten_small_sets);
        }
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
        buckets.iter().flat_map(Self::lent_streaks).for_each(|(key, streak)| add(key, streak));
        copied().zip(copied_sets.chunks(1)).for_each(|((key, _), streak)| add(key, streak));
        rows.union(united_run(layout, &keyed, &streaks, buckets[0].usage.as_ref()))
    }
}
