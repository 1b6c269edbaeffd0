//! Lookups in an index, as an *index nested-loop join* makes them.
//!
//! ```text
//! index (a, b, {c}), prefix a = 1       gives       (1, 5) {2, 3},   (1, 8) {0}
//! ```
//!
//! Generated code gives the shape of a lookup as const parameters: `P` bound columns, `L` key
//! columns that the join reads, and `K` key columns in all. The interpreter gives the same at run
//! time, to [`View::scan`] and [`View::pieces`].

use std::ops::Range;

use super::augmentation::End;
use super::index::Index;
use super::run::{Run, widen};
use super::search::{bisect, gallop};
use super::set::Set;
use super::word::{Bits, Word, specialize};
use crate::tuning::MIN_TREE_GROUPS;

/// An index, with or without its delta rows.
#[derive(Debug)]
pub struct View<'a, W> {
    index: &'a Index<W>,
    /// A bit for each stack whose top run is left out.
    hidden: u64,
}

impl<W> Clone for View<'_, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W> Copy for View<'_, W> {}

impl<'a, W: Word> View<'a, W> {
    #[inline]
    pub(crate) fn all(index: &'a Index<W>) -> Self {
        Self { index, hidden: 0 }
    }

    #[inline]
    pub(crate) fn old(index: &'a Index<W>) -> Self {
        Self { index, hidden: index.delta }
    }

    /// Each key that starts with `prefix`, cut to `L` columns, with its set. A key may come once
    /// for each run, with another piece of its set. Of the keys in a run that agree in `L`
    /// columns, only the first is visited.
    #[inline]
    pub fn groups<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        let prefix = prefix.map(W::new);
        let search = Shaped::<W, P, L, K> { prefix, range: None };
        Groups::new(self, search).map(|(key, set)| (widen(key), set))
    }

    /// As [`Self::groups`], for the keys whose column after the prefix is in `low..=high`.
    #[inline]
    pub fn groups_between<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
        low: u64,
        high: u64,
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        let prefix = prefix.map(W::new);
        let search = Shaped::<W, P, L, K> { prefix, range: Some((low, high)) };
        Groups::new(self, search).map(|(key, set)| (widen(key), set))
    }

    /// As [`Self::groups_between`], without the keys whose rows are all below `floor` in a later
    /// `column`. That finds the intervals that hold a point, or that overlap another.
    #[inline]
    pub fn groups_reaching<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
        low: u64,
        high: u64,
        (column, floor): (usize, u64),
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        let groups = self.scan_reaching(prefix.map(W::new), (low, high), L, (column, floor));
        groups.map(|(key, set)| (widen(key), set))
    }

    /// As [`Self::groups_reaching`]. Keys are cut to `used`.
    #[inline]
    pub fn scan_reaching(
        self,
        prefix: impl AsRef<[W]>,
        range: (u64, u64),
        used: usize,
        (column, floor): (usize, u64),
    ) -> impl Iterator<Item = (&'a [W], Set<'a, W>)> {
        let among = Unshaped { prefix, range: Some(range), used, width: self.index.layout.width };
        Groups::new(self, Reaching { among, column, floor })
    }

    /// As [`Self::groups`] or, with a `range`, as [`Self::groups_between`]. Keys are cut to `used`.
    #[inline(always)]
    pub fn scan(
        self,
        prefix: impl AsRef<[W]>,
        range: Option<(u64, u64)>,
        used: usize,
    ) -> impl Iterator<Item = (&'a [W], Set<'a, W>)> {
        Groups::new(self, Unshaped { prefix, range, used, width: self.index.layout.width })
    }

    /// The pieces of the set of `key`.
    #[inline]
    pub fn sets<const K: usize>(self, key: [u64; K]) -> impl Iterator<Item = Set<'a, W>> {
        self.find_pieces(u64::MAX, key.map(W::new), find::<W, K, K>)
    }

    /// As [`Self::sets`].
    #[inline(always)]
    pub fn pieces(self, key: impl AsRef<[W]>) -> impl Iterator<Item = Set<'a, W>> {
        self.pieces_in(u64::MAX, key)
    }

    /// As [`Self::pieces`], in the stacks whose bit is set.
    #[inline(always)]
    pub(super) fn pieces_in(
        self,
        stacks: u64,
        key: impl AsRef<[W]>,
    ) -> impl Iterator<Item = Set<'a, W>> {
        self.find_pieces(stacks, key, |run, key| {
            find_unrolled(run, key.as_ref(), key.as_ref().len())
        })
    }

    /// Whether the row of `key` and `value` is there.
    #[inline]
    pub fn contains<const K: usize>(self, key: [u64; K], value: u64) -> bool {
        self.sets(key).any(|set| set.contains(value))
    }

    /// The set of the group that `find` gives in each run, if it has rows.
    #[inline(always)]
    fn find_pieces<Key: AsRef<[W]>>(
        self,
        stacks: u64,
        key: Key,
        find: impl Fn(&Run<W>, &Key) -> Range<usize>,
    ) -> impl Iterator<Item = Set<'a, W>> {
        let mut runs = self.runs_in(self.index.stacks_for(key.as_ref()) & stacks);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                loop {
                    let run = runs.next()?;
                    let set = find(run, &key).next().map(|group| run.set(group));
                    if set.is_some_and(|set| run.holes == 0 || !set.is_empty()) {
                        return set;
                    }
                }
            },
        )
    }

    #[inline(always)]
    pub(super) fn runs(self, prefix: &[W]) -> Runs<'a, W> {
        self.runs_in(self.index.stacks_for(prefix))
    }

    #[inline(always)]
    fn runs_in(self, stacks: u64) -> Runs<'a, W> {
        let mut stacks = Bits(stacks);
        let first = stacks.next().map_or(&[][..], |stack| self.index.runs_of(stack, self.hidden));
        Runs { view: self, current: first.iter(), stacks }
    }
}

/// The runs that a lookup must search.
pub(super) struct Runs<'a, W> {
    view: View<'a, W>,
    current: std::slice::Iter<'a, Run<W>>,
    stacks: Bits,
}

impl<'a, W: Word> Runs<'a, W> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<&'a Run<W>> {
        loop {
            if let Some(run) = self.current.next() {
                return Some(run);
            }
            self.current = self.view.index.runs_of(self.stacks.next()?, self.view.hidden).iter();
        }
    }
}

/// Selects the groups of a run.
trait Search<W> {
    /// How many key columns are read, and how many there are.
    fn shape(&self) -> (usize, usize);

    /// The columns that are given.
    fn prefix(&self) -> &[W];

    fn find(&self, run: &Run<W>) -> Range<usize>;

    /// Takes off the front of `groups` those that are known to be unwanted.
    #[inline(always)]
    fn skip(&self, _run: &Run<W>, _groups: &mut Range<usize>) {}
}

struct Reaching<S> {
    among: S,
    column: usize,
    floor: u64,
}

impl<W: Word, S: Search<W>> Search<W> for Reaching<S> {
    fn shape(&self) -> (usize, usize) {
        self.among.shape()
    }

    fn prefix(&self) -> &[W] {
        self.among.prefix()
    }

    fn find(&self, run: &Run<W>) -> Range<usize> {
        self.among.find(run)
    }

    fn skip(&self, run: &Run<W>, groups: &mut Range<usize>) {
        if groups.len() >= MIN_TREE_GROUPS.get() {
            let tree = run.tree(self.column, End::Greatest);
            groups.start = tree.first_reaching(groups.clone(), self.floor);
        }
    }
}

struct Shaped<W, const P: usize, const L: usize, const K: usize> {
    prefix: [W; P],
    range: Option<(u64, u64)>,
}

impl<W: Word, const P: usize, const L: usize, const K: usize> Search<W> for Shaped<W, P, L, K> {
    #[inline(always)]
    fn shape(&self) -> (usize, usize) {
        (L, K)
    }

    #[inline(always)]
    fn prefix(&self) -> &[W] {
        &self.prefix
    }

    #[inline(always)]
    fn find(&self, run: &Run<W>) -> Range<usize> {
        let groups = find::<W, P, K>(run, &self.prefix);
        self.range.map_or(groups.clone(), |range| within(run, groups, P, range))
    }
}

struct Unshaped<Prefix> {
    prefix: Prefix,
    range: Option<(u64, u64)>,
    used: usize,
    width: usize,
}

impl<W: Word, Prefix: AsRef<[W]>> Search<W> for Unshaped<Prefix> {
    #[inline(always)]
    fn shape(&self) -> (usize, usize) {
        (self.used, self.width)
    }

    #[inline(always)]
    fn prefix(&self) -> &[W] {
        self.prefix.as_ref()
    }

    #[inline(always)]
    fn find(&self, run: &Run<W>) -> Range<usize> {
        let prefix = self.prefix.as_ref();
        let groups = find_unrolled(run, prefix, self.width);
        self.range.map_or(groups.clone(), |range| within(run, groups, prefix.len(), range))
    }
}

/// One copy for each shape, shared by all rules, keeps large programs quick to compile.
#[inline(never)]
fn find<W: Word, const P: usize, const K: usize>(run: &Run<W>, prefix: &[W; P]) -> Range<usize> {
    run.find(prefix, K)
}

/// The same for a shape that is known only at run time.
#[inline(always)]
fn find_unrolled<W: Word>(run: &Run<W>, prefix: &[W], width: usize) -> Range<usize> {
    let length = prefix.len();
    specialize!(length in [1, 2, 3] => run.find(&prefix[..length], width))
}

/// Those of `groups` whose `column`, by which they are sorted, is in `low..=high`.
#[inline(never)]
pub(super) fn within<W: Word>(
    run: &Run<W>,
    groups: Range<usize>,
    column: usize,
    (low, high): (u64, u64),
) -> Range<usize> {
    let value = |group| run.key(group, run.layout.width)[column].get();
    let start = bisect(groups.clone(), |group| value(group) < low);
    start..gallop(start..groups.end, |group| value(group) <= high)
}

struct Groups<'a, W, S> {
    runs: Runs<'a, W>,
    search: S,
    run: Option<&'a Run<W>>,
    groups: Range<usize>,
}

impl<'a, W: Word, S: Search<W>> Groups<'a, W, S> {
    #[inline(always)]
    fn new(view: View<'a, W>, search: S) -> Self {
        Self { runs: view.runs(search.prefix()), search, run: None, groups: 0..0 }
    }
}

impl<'a, W: Word, S: Search<W>> Iterator for Groups<'a, W, S> {
    type Item = (&'a [W], Set<'a, W>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(run) = self.run {
                self.search.skip(run, &mut self.groups);
                let found = run.next_group(&mut self.groups, self.search.shape(), |at| run.set(at));
                if found.is_some() {
                    return found;
                }
            }
            let run = self.runs.next()?;
            (self.run, self.groups) = (Some(run), self.search.find(run));
        }
    }
}
