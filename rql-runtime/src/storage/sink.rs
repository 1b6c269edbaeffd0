//! Where a join puts what it derives.

use super::layout::{Layout, SHARDS};
use super::merge::{settle, union_all};
use super::run::Run;
use super::set::Set;
use super::sort::sorted_run;
use super::union::united_run;
use super::word::{Word, specialize};

/// A bucket is sorted into a run once it holds this many words, which bounds the memory that
/// repeated derivations can take.
const SPILL_WORDS: usize = 1 << 17;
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
    /// [`Bucket::spill`]. Called through a pointer so that it is compiled here, once, and not in
    /// each program.
    spill: fn(&mut Bucket<'a, W>),
}

/// What a sink holds for one shard.
pub(super) struct Bucket<'a, W> {
    pub shard: usize,
    rows: Vec<W>,
    lent_keys: Vec<W>,
    lent: Vec<Set<'a, W>>,
    /// Computed sets, as groups in no order.
    copied: Run<W>,
    spilled: Vec<Run<W>>,
}

impl<'a, W: Word> Sink<'a, W> {
    pub(crate) fn new(layout: Layout) -> Self {
        Self { layout, slots: [0; SHARDS], buckets: Vec::new(), spill: Bucket::spill }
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

    /// Adds flat rows, taking column `i` from their column `order[i]`.
    pub(crate) fn push_rows(&mut self, rows: &[u64], order: &[usize]) {
        let arity = order.len();
        let mut arranged = vec![W::default(); arity];
        specialize!(arity in [1, 2, 3] => {
            for row in rows.chunks_exact(arity) {
                (0..arity).for_each(|column| arranged[column] = W::new(row[order[column]]));
                self.push_row(&arranged[..arity]);
            }
        });
    }

    #[inline(always)]
    pub(super) fn push_row(&mut self, row: &[W]) {
        self.fill(row, |bucket| {
            bucket.rows.extend_from_slice(row);
            bucket.rows.len()
        });
    }

    #[inline]
    pub(super) fn lend_set(&mut self, key: &[W], set: Set<'a, W>) {
        self.fill(key, |bucket| {
            bucket.lent_keys.extend_from_slice(key);
            bucket.lent.push(set);
            bucket.lent.len() * SET_WORDS
        });
    }

    #[inline]
    pub(super) fn copy_set(&mut self, key: &[W], set: Set<'_, W>) {
        self.fill(key, |bucket| {
            bucket.copied.push_entries(set);
            bucket.copied.close_group(key);
            bucket.copied.groups() * SET_WORDS + bucket.copied.entries()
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
        if push(bucket) >= SPILL_WORDS {
            (self.spill)(bucket);
        }
    }

    #[cold]
    fn open_bucket(&mut self, shard: usize) {
        self.buckets.push(Bucket {
            shard,
            rows: Vec::new(),
            lent_keys: Vec::new(),
            lent: Vec::new(),
            copied: Run::new(self.layout),
            spilled: Vec::new(),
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
        let run = Self::sort_pending(std::slice::from_ref(self));
        self.spilled.push(run);
        settle(&mut self.spilled);
        self.rows.clear();
        self.lent_keys.clear();
        self.lent.clear();
        self.copied = self.copied.blank();
    }

    /// All the rows of some buckets of one shard; there is at least one bucket.
    pub fn drain(buckets: &mut [Self]) -> Run<W> {
        let pending = Self::sort_pending(buckets);
        let mut spilled = Vec::new();
        for bucket in buckets {
            spilled.append(&mut bucket.spilled);
            (bucket.rows, bucket.lent, bucket.copied) = Default::default();
        }
        match union_all(spilled) {
            Some(spilled) => spilled.union(pending),
            None => pending,
        }
    }

    fn sort_pending(buckets: &[Self]) -> Run<W> {
        let layout = buckets[0].copied.layout;
        let rows = match buckets {
            [only] => sorted_run(layout, &[&only.rows]),
            _ => sorted_run(layout, &buckets.iter().map(|b| &b.rows[..]).collect::<Vec<_>>()),
        };
        let count = buckets.iter().map(|b| b.lent.len() + b.copied.groups()).sum();
        if count == 0 {
            return rows;
        }
        let mut keyed = Vec::with_capacity(count * layout.arity());
        let mut sets = Vec::with_capacity(count);
        for bucket in buckets {
            let key =
                |position: usize| &bucket.lent_keys[position * layout.width..][..layout.width];
            let lent = bucket.lent.iter().enumerate().map(|(position, set)| (key(position), *set));
            lent.chain(bucket.copied.iter()).for_each(|(key, set)| {
                key.iter().for_each(|&column| keyed.push(column));
                keyed.push(W::new(sets.len() as u64));
                sets.push(set);
            });
        }
        rows.union(united_run(layout, &keyed, &sets))
    }
}
