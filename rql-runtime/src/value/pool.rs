//! A concurrent set that numbers its members.

use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::{DefaultHashBuilder, HashTable};

const SHARDS: usize = 64;

/// Ids stay below this, which leaves room in 32 bits for constructors' tags and for `ABSENT`.
const CAPACITY: usize = 0xFF00_0000;

/// Gives distinct items the ids 0, 1, 2 and so on. Reading by id takes no lock.
pub(super) struct Pool<T> {
    items: boxcar::Vec<T>,
    shards: Box<[Shard]>,
    hasher: DefaultHashBuilder,
}

/// Aligned so that two locks never share a cache line.
#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<Slot>>);

/// Keeps part of the hash, so that growing a table reads no item.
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
        Self { items: boxcar::Vec::new(), shards, hasher: DefaultHashBuilder::default() }
    }

    #[inline]
    pub fn get(&self, id: u64) -> &T {
        &self.items[id as usize]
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
        let (mut table, hash) = self.lock(self.hasher.hash_one(key));
        let is_match = |slot: &Slot| slot.hash == hash && matches(self.get(slot.id.into()));
        if let Some(slot) = table.find(widen(hash), is_match) {
            return Some(slot.id.into());
        }
        let id = self.items.push(make()?);
        assert!(id < CAPACITY, "a program holds at most {CAPACITY} distinct values of one kind");
        table.insert_unique(widen(hash), Slot { id: id as u32, hash }, |slot| widen(slot.hash));
        Some(id as u64)
    }

    #[inline]
    fn lock(&self, hash: u64) -> (MutexGuard<'_, HashTable<Slot>>, u32) {
        let Shard(table) = &self.shards[(hash >> 32) as usize % SHARDS];
        // A user's `Eq` or `Clone` can panic under the lock, but only before the table changes.
        (table.lock().unwrap_or_else(PoisonError::into_inner), hash as u32)
    }
}
