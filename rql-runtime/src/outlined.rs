//! The kernels of storage, *outlined*: each is one call, of one function for all shapes.
//!
//! Inlined kernels are most of the code that LLVM sees of a join. A large program spends far longer
//! compiling those than they ever save, so its joins use these. They have the same methods, but take
//! each key as a slice of stored words.

use std::mem::ManuallyDrop;
use std::ops::Deref;

use crate::storage::{Chunk, Set, SetBuffer, Sink, View, Word};

/// A view, a chunk, a sink, a set or an iterator, whose work is done out of line.
#[derive(Clone, Copy)]
pub struct Outlined<T>(pub T);

type Values<'a, W> = Outlined<Set<'a, W>>;

/// For the lookups that are too rare to matter.
impl<T> Deref for Outlined<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<I: Iterator> Iterator for Outlined<I> {
    type Item = I::Item;

    #[inline(never)]
    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }
}

/// The groups of a scan, with `L` columns of each key.
pub struct Groups<I, const L: usize>(I);

/// What a scan of storage gives.
pub trait Scan<'a, W: 'a>: Iterator<Item = (&'a [W], Set<'a, W>)> {}

impl<'a, W: 'a, I: Iterator<Item = (&'a [W], Set<'a, W>)>> Scan<'a, W> for I {}

impl<'a, W: Word, I, const L: usize> Iterator for Groups<I, L>
where
    I: Iterator<Item = (&'a [W], Set<'a, W>)>,
{
    type Item = ([u64; L], Values<'a, W>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let mut key = [0; L];
        let set = next_group(&mut self.0, &mut key)?;
        Some((key, Outlined(set)))
    }
}

#[inline(never)]
fn next_group<'a, W: Word>(scan: &mut impl Scan<'a, W>, key: &mut [u64]) -> Option<Set<'a, W>> {
    let (stored, set) = scan.next()?;
    // An unrolled or vectorized loop would be slower for so few words.
    match (key, stored) {
        ([], _) => {}
        ([a], [x]) => *a = x.get(),
        ([a, b], [x, y]) => (*a, *b) = (x.get(), y.get()),
        (key, _) => key.iter_mut().zip(stored).for_each(|(word, stored)| *word = stored.get()),
    }
    Some(set)
}

/// Evaluates `$body` with `$key` of a length that is known, if it is short. Loops over it then unroll.
macro_rules! unrolled {
    ($key:ident => $body:expr) => {
        match *$key {
            [a] => {
                let $key = &[a];
                $body
            }
            [a, b] => {
                let $key = &[a, b];
                $body
            }
            [a, b, c] => {
                let $key = &[a, b, c];
                $body
            }
            _ => $body,
        }
    };
}

impl<'a, W: Word> Outlined<View<'a, W>> {
    #[inline(always)]
    pub fn groups<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: &[W],
    ) -> Groups<impl Scan<'a, W>, L> {
        Groups(self.scan(prefix, L))
    }

    #[inline(always)]
    pub fn groups_between<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: &[W],
        low: u64,
        high: u64,
    ) -> Groups<impl Scan<'a, W>, L> {
        Groups(self.scan_between(prefix, (low, high), L))
    }

    #[inline(always)]
    pub fn groups_reaching<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: &[W],
        low: u64,
        high: u64,
        floor: (usize, u64),
    ) -> Groups<impl Scan<'a, W>, L> {
        Groups(self.scan_reaching(prefix, (low, high), L, floor))
    }

    #[inline(never)]
    pub fn sets(self, key: &[W]) -> Outlined<impl Iterator<Item = Values<'a, W>>> {
        Outlined(self.0.pieces(key).map(Outlined))
    }

    #[inline(never)]
    pub fn contains(self, key: &[W], value: u64) -> bool {
        unrolled!(key => self.0.pieces(key).any(|set| set.contains(value)))
    }

    #[inline(never)]
    fn scan(self, prefix: &[W], used: usize) -> impl Scan<'a, W> {
        self.0.scan(prefix, None, used)
    }

    #[inline(never)]
    fn scan_between(self, prefix: &[W], range: (u64, u64), used: usize) -> impl Scan<'a, W> {
        self.0.scan(prefix, Some(range), used)
    }

    #[inline(never)]
    fn scan_reaching(
        self,
        prefix: &[W],
        range: (u64, u64),
        used: usize,
        floor: (usize, u64),
    ) -> impl Scan<'a, W> {
        self.0.scan_reaching(prefix, range, used, floor)
    }
}

impl<'a, W: Word> Outlined<&Chunk<'a, W>> {
    #[inline(always)]
    pub fn groups<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: &[W],
    ) -> Groups<impl Scan<'a, W>, L> {
        Groups(self.scan(prefix, L, K))
    }

    #[inline(never)]
    fn scan(self, prefix: &[W], used: usize, width: usize) -> impl Scan<'a, W> {
        self.0.clone().scan(prefix, used, width)
    }
}

impl<W: Word> Values<'_, W> {
    #[inline(never)]
    pub fn values(self) -> Outlined<impl Iterator<Item = u64>> {
        Outlined(self.0.values())
    }

    #[inline(never)]
    pub fn values_between(self, low: u64, high: u64) -> Outlined<impl Iterator<Item = u64>> {
        Outlined(self.0.values_between(low, high))
    }

    #[inline(never)]
    pub fn contains(self, value: u64) -> bool {
        self.0.contains(value)
    }
}

impl<'a, W: Word> Outlined<&mut Sink<'a, W>> {
    #[inline(never)]
    pub fn row(&mut self, row: &[W]) {
        unrolled!(row => self.0.push_row(row));
    }

    #[inline(never)]
    pub fn stored_set(&mut self, key: &[W], set: Values<'a, W>) {
        unrolled!(key => self.0.lend_set(key, set.0));
    }

    #[inline(never)]
    pub fn computed_set(&mut self, key: &[W], set: Values<'_, W>) {
        self.0.copy_set(key, set.0);
    }
}

/// A [`SetBuffer`], which is also freed out of line.
pub struct Buffer<W: Word>(ManuallyDrop<SetBuffer<W>>);

impl<W: Word> Default for Buffer<W> {
    #[inline(never)]
    fn default() -> Self {
        Self(ManuallyDrop::default())
    }
}

impl<W: Word> Drop for Buffer<W> {
    #[inline(never)]
    fn drop(&mut self) {
        std::mem::take(&mut *self.0);
    }
}

impl<W: Word> Buffer<W> {
    #[inline(never)]
    pub fn intersect<'p>(
        &mut self,
        set: Values<'_, W>,
        pieces: Outlined<impl Iterator<Item = Values<'p, W>>>,
    ) -> Option<Values<'_, W>> {
        self.0.intersect(set.0, pieces.0.map(|piece| piece.0)).map(Outlined)
    }

    #[inline(never)]
    pub fn subtract<'p>(
        &mut self,
        set: Values<'_, W>,
        pieces: Outlined<impl Iterator<Item = Values<'p, W>>>,
    ) -> Option<Values<'_, W>> {
        self.0.subtract(set.0, pieces.0.map(|piece| piece.0)).map(Outlined)
    }

    #[inline(never)]
    pub fn exclude(&mut self, set: Values<'_, W>, value: u64) -> Option<Values<'_, W>> {
        self.0.exclude(set.0, value).map(Outlined)
    }
}

/// Nothing calls these. They have each kernel compiled here, where rustc finds it for every piece
/// of an executable.
#[cfg(feature = "driver")]
pub mod instances {
    use super::*;

    pub static NARROW: for<'a> fn(View<'a, u32>, &Chunk<'a, u32>, &mut Sink<'a, u32>) = use_all;
    pub static WIDE: for<'a> fn(View<'a, u64>, &Chunk<'a, u64>, &mut Sink<'a, u64>) = use_all;

    fn use_all<'a, W: Word>(view: View<'a, W>, start: &Chunk<'a, W>, sink: &mut Sink<'a, W>) {
        let (view, mut sink, mut buffer) = (Outlined(view), Outlined(sink), Buffer::default());
        let groups = (Outlined(start).groups::<0, 0, 0>(&[]).chain(view.groups::<0, 0, 0>(&[])))
            .chain(view.groups_between::<0, 0, 0>(&[], 0, 0))
            .chain(view.groups_reaching::<0, 0, 0>(&[], 0, 0, (0, 0)));
        for set in groups.map(|(_, set)| set).chain(view.sets(&[])) {
            sink.stored_set(&[], set);
            buffer.intersect(set, view.sets(&[]));
            buffer.subtract(set, view.sets(&[]));
            for value in set.values().chain(set.values_between(0, 0)) {
                if view.contains(&[], value) && set.contains(value) {
                    sink.row(&[]);
                }
                buffer.exclude(set, value).into_iter().for_each(|it| sink.computed_set(&[], it));
            }
        }
    }
}
