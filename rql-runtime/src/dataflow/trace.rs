//! The traces that arrangements keep: the usual ones, but for how a key is found.
//!
//! A small update looks for a few keys in each large batch, and pays for that in cache misses. So a
//! batch has a sample of its keys, which stays in the cache.

use std::rc::Rc;

use differential_dataflow::batcher::merge::MergeBatcher;
use differential_dataflow::batcher::merge::vec::VecMerger;
use differential_dataflow::trace::implementations::ord_neu::{
    OrdKeyBatch, OrdKeyBuilder, OrdValBatch, OrdValBuilder,
};
use differential_dataflow::trace::implementations::spine_fueled::Spine;
use differential_dataflow::trace::implementations::{BatchContainer, ContainerChunker, OffsetList};
use timely::container::PushInto;

type Layout<K, V, T> = (Keys<K>, Vec<V>, Vec<T>, Vec<isize>, OffsetList);
type Updates<K, V, T> = Vec<((K, V), T, isize)>;
type Batcher<K, V, T, B> =
    MergeBatcher<ContainerChunker<Updates<K, V, T>>, VecMerger<(K, V), T, isize>, B>;

pub(super) type PairTrace<R, T> = Spine<Rc<OrdValBatch<Layout<R, R, T>>>>;
pub(super) type PairBuilder<R, T> = OrdValBuilder<Layout<R, R, T>, Updates<R, R, T>>;
pub(super) type PairBatcher<R, T> = Batcher<R, R, T, PairBuilder<R, T>>;

pub(super) type KeyTrace<R, T> = Spine<Rc<OrdKeyBatch<Layout<R, (), T>>>>;
pub(super) type KeyBuilder<R, T> = OrdKeyBuilder<Layout<R, (), T>, Updates<R, (), T>>;
pub(super) type KeyBatcher<R, T> = Batcher<R, (), T, KeyBuilder<R, T>>;

const BLOCK: usize = 64;

/// The sorted keys of a batch.
pub(super) struct Keys<K> {
    all: Vec<K>,
    /// The last of each whole block.
    sample: Vec<K>,
}

impl<K: Copy> PushInto<K> for Keys<K> {
    #[inline]
    fn push_into(&mut self, key: K) {
        self.all.push(key);
        if self.all.len().is_multiple_of(BLOCK) {
            self.sample.push(key);
        }
    }
}

impl<K: Copy + Ord + 'static> BatchContainer for Keys<K> {
    type Owned = K;
    type ReadItem<'a> = &'a K;

    fn into_owned(key: Self::ReadItem<'_>) -> K {
        *key
    }

    fn reborrow<'b, 'a: 'b>(key: Self::ReadItem<'a>) -> Self::ReadItem<'b> {
        key
    }

    fn push_ref(&mut self, key: &K) {
        self.push_into(*key);
    }

    fn push_own(&mut self, key: &K) {
        self.push_into(*key);
    }

    fn clear(&mut self) {
        self.all.clear();
        self.sample.clear();
    }

    fn with_capacity(size: usize) -> Self {
        Self { all: Vec::with_capacity(size), sample: Vec::with_capacity(size / BLOCK) }
    }

    fn merge_capacity(first: &Self, second: &Self) -> Self {
        Self::with_capacity(first.len() + second.len())
    }

    fn index(&self, position: usize) -> &K {
        &self.all[position]
    }

    fn len(&self) -> usize {
        self.all.len()
    }

    fn advance<F>(&self, start: usize, end: usize, is_passed: F) -> usize
    where
        F: for<'a> Fn(Self::ReadItem<'a>) -> bool,
    {
        let first = start / BLOCK;
        match self.sample.advance(first, end / BLOCK, &is_passed) {
            0 => self.all.advance(start, end.min((first + 1) * BLOCK), is_passed),
            blocks => {
                let from = (first + blocks) * BLOCK;
                // Unlike those of a binary search, the cache misses of a count overlap.
                let block = self.all[from..end.min(from + BLOCK)].iter();
                from - start + block.filter(|&key| is_passed(key)).count()
            }
        }
    }
}

#[test]
fn a_search_passes_the_lesser_keys_of_its_range() {
    let mut keys = Keys::with_capacity(0);
    (0..3 * BLOCK + 5).for_each(|key| keys.push_into(key));
    let places = [0, 1, BLOCK - 1, BLOCK, BLOCK + 9, 2 * BLOCK, 3 * BLOCK, 3 * BLOCK + 5];
    for (start, end) in
        places.into_iter().flat_map(|start| places.map(|end| (start, end.max(start))))
    {
        for wanted in places {
            let passed = keys.advance(start, end, |&key| key < wanted);
            assert_eq!(passed, wanted.clamp(start, end) - start);
        }
    }
}
