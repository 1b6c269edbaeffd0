//! What a generated join can reach.

use std::hash::BuildHasher;
use std::sync::Mutex;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::table::Table;
use crate::error::Fault;
use crate::storage::{View, Word};
use crate::value::Values;
use crate::workers::lock;

/// The relations and values of a program, during one round.
#[derive(Clone, Copy)]
pub struct Context<'a, W> {
    pub(super) tables: &'a [Table<W>],
    pub(super) values: &'a Values,
    pub(super) memo: &'a Memo,
}

impl<'a, W: Word> Context<'a, W> {
    /// The interned values.
    #[inline]
    pub fn values(self) -> &'a Values {
        self.values
    }

    /// The most paths that a scope query may walk.
    #[inline]
    pub fn most_paths(self) -> u64 {
        self.values.watch.limits.paths
    }

    /// All the rows of an index.
    #[inline]
    pub fn all(self, relation: usize, index: usize) -> View<'a, W> {
        View::all(self.tables[relation].index(index))
    }

    /// The rows of an index, but for those that the last round added.
    #[inline]
    pub fn old(self, relation: usize, index: usize) -> View<'a, W> {
        View::old(self.tables[relation].index(index))
    }

    /// The result of an aggregate or a search, computed on first use. `key` identifies both it
    /// and its group. What it reads is complete, so the result holds for the stratum.
    #[inline]
    pub fn remember(self, key: &[u64], aggregate: impl FnOnce() -> Summary) -> Summary {
        self.memo.get(key).unwrap_or_else(|| self.memo.put(key, aggregate(), self.values))
    }
}

/// The result of an aggregate, if it has one.
type Summary = Result<Option<u64>, Fault>;

/// The results of a stratum's aggregates, under several locks so that threads seldom meet.
#[derive(Default)]
pub(super) struct Memo {
    hasher: DefaultHashBuilder,
    shards: [Mutex<HashMap<Box<[u64]>, Summary>>; 32],
}

impl Memo {
    fn shard(&self, key: &[u64]) -> &Mutex<HashMap<Box<[u64]>, Summary>> {
        &self.shards[self.hasher.hash_one(key) as usize % self.shards.len()]
    }

    fn get(&self, key: &[u64]) -> Option<Summary> {
        lock(self.shard(key)).get(key).copied()
    }

    fn put(&self, key: &[u64], summary: Summary, values: &Values) -> Summary {
        let mut shard = lock(self.shard(key));
        shard.insert(key.into(), summary);
        if values.watch.is_armed() && shard.len().is_power_of_two() {
            let entry = size_of::<(Box<[u64]>, Summary)>() + size_of_val(key);
            values.check(0, 2 * entry * shard.len() * self.shards.len());
        }
        summary
    }
}
