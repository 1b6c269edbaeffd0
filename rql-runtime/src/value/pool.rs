//! *Hash-consing*: a concurrent set that numbers its members, so that equal values have one id.

use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::slots::Slots;

const SHARDS: usize = 64;

/// Ids stay below this, which leaves room in 32 bits for constructors' tags and for `ABSENT`.
const CAPACITY: usize = 0xFF00_0000;

/// Gives distinct items the ids 0, 1, 2 and so on, or those of items that were released. Reading
/// by id takes no lock.
pub(super) struct Pool<T> {
    items: Slots<T>,
    shards: Box<[Shard]>,
    hasher: DefaultHashBuilder,
}

/// Aligned so that two locks never share a cache line.
#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<Slot>>);

/// Keeps part of the hash, so that growing a table reads no item.
#[derive(Clone)]
struct Slot {
    id: u32,
    hash: u32,
}

/// Spreads a short hash over the high and the low bits, both of which the table uses.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<T> Pool<T> {
    pub fn new() -> Self {
        let shards = (0..SHARDS).map(|_| Shard::default()).collect();
        Self { items: Slots::new(), shards, hasher: DefaultHashBuilder::default() }
    }

    #[inline]
    pub fn get(&self, id: u64) -> &T {
        self.items.get(id as usize).expect("a word in use is not released")
    }

    pub fn has(&self, id: u64) -> bool {
        usize::try_from(id).is_ok_and(|id| self.items.get(id).is_some())
    }

    /// About what the items take, without what they point to.
    pub fn bytes(&self) -> usize {
        self.items.len() * (size_of::<T>() + 2 * size_of::<Slot>())
    }

    /// Releases the items that `keeps` refuses. It may move an item, but not change its hash.
    pub fn retain(&mut self, keeps: impl FnMut(usize, &mut T) -> bool) {
        self.items.retain(keeps);
        (0..SHARDS).for_each(|shard| self.lock(shard).retain(|slot| self.has(slot.id.into())));
    }

    /// The id of the item that hashes as `key` and `matches`. If there is none, that of the item
    /// which `make` gives, if it gives one.
    #[inline]
    pub fn find_or_add(
        &self,
        key: impl Hash,
        matches: impl Fn(&T) -> bool,
        make: impl FnOnce() -> Option<T>,
    ) -> Option<u64> {
        let (shard, hash) = self.locate(key);
        let mut table = self.lock(shard);
        let is_match = |slot: &Slot| slot.hash == hash && matches(self.get(slot.id.into()));
        if let Some(slot) = table.find(widen(hash), is_match) {
            return Some(slot.id.into());
        }
        let id = self.items.add(make()?);
        assert!(id < CAPACITY, "a program holds at most {CAPACITY} distinct values of one kind");
        table.insert_unique(widen(hash), Slot { id: id as u32, hash }, |slot| widen(slot.hash));
        Some(id as u64)
    }

    /// As [`Self::find_or_add`] for each of `items`, of which nearly all are new. One that is not leaves
    /// a place unused. Like [`Self::candidates`], this takes each lock once.
    pub fn add_all<K: Hash + Eq>(
        &self,
        items: impl Iterator<Item = T>,
        key: impl Fn(&T) -> K,
    ) -> Vec<u64> {
        let (mut ids, mut by_shard) = (Vec::new(), vec![Vec::new(); SHARDS]);
        for item in items {
            let ((shard, hash), id) = (self.locate(key(&item)), self.items.add(item));
            assert!(
                id < CAPACITY,
                "a program holds at most {CAPACITY} distinct values of one kind"
            );
            by_shard[shard].push((ids.len(), Slot { id: id as u32, hash }));
            ids.push(0);
        }
        for (shard, slots) in by_shard.into_iter().enumerate() {
            let mut table = self.lock(shard);
            for (at, own) in slots {
                let key = |slot: &Slot| key(self.get(slot.id.into()));
                let is_match = |slot: &Slot| slot.hash == own.hash && key(slot) == key(&own);
                let entry = table.entry(widen(own.hash), is_match, |slot| widen(slot.hash));
                ids[at] = entry.or_insert(own).get().id.into();
            }
        }
        ids
    }

    /// For each of `keys`, an item that probably hashes as it does, if there is one, and its id.
    ///
    /// A lookup is a chain of cache misses, and a lock keeps one lookup's misses from overlapping
    /// the next one's. So this takes each lock once, and makes a pass for each link of the chain.
    #[cfg(any(test, feature = "tsv"))]
    pub fn candidates(&self, keys: impl Iterator<Item: Hash>) -> Vec<Option<(u32, &T)>> {
        let mut searches: Vec<Vec<(usize, u32)>> = vec![Vec::new(); SHARDS];
        let mut ids = Vec::new();
        for key in keys {
            let (shard, hash) = self.locate(key);
            searches[shard].push((ids.len(), hash));
            ids.push(None);
        }
        for (shard, searches) in searches.into_iter().enumerate() {
            let table = self.lock(shard);
            for (at, hash) in searches {
                ids[at] = table.find(widen(hash), |slot| slot.hash == hash).map(|slot| slot.id);
            }
        }
        ids.into_iter().map(|id| id.map(|id| (id, self.get(id.into())))).collect()
    }

    /// The shard of `key`, and its hash there.
    #[inline]
    fn locate(&self, key: impl Hash) -> (usize, u32) {
        let hash = self.hasher.hash_one(key);
        ((hash >> 32) as usize % SHARDS, hash as u32)
    }

    #[inline]
    fn lock(&self, shard: usize) -> MutexGuard<'_, HashTable<Slot>> {
        // A user's `Eq` or `Clone` can panic under the lock, but only before the table changes.
        self.shards[shard].0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Clone> Clone for Pool<T> {
    fn clone(&self) -> Self {
        let shards = (0..SHARDS).map(|shard| Shard(self.lock(shard).clone().into())).collect();
        Self { items: self.items.clone(), shards, hasher: self.hasher.clone() }
    }
}
