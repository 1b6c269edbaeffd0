//! Lookups in an index, as generated joins make them.
//!
//! The const parameters are the lookup's shape: `P` bound columns, `L` key columns that the join
//! reads, and `K` key columns in all.

use std::ops::Range;

use super::index::Index;
use super::run::Run;
use super::search::{bisect, gallop};
use super::set::Set;
use super::word::{Bits, Word};

/// An index, with or without its fresh rows.
#[derive(Debug)]
pub struct View<'a, W> {
    index: &'a Index<W>,
    /// A bit for each shard whose top run is left out.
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
        Self { index, hidden: index.fresh }
    }

    /// Each key that starts with `prefix`, cut to `L` columns, with its set. A key may come once
    /// for each run, with another piece of its set. Of the keys in a run that agree in `L`
    /// columns, only the first is visited.
    #[inline]
    pub fn groups<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        Groups::<W, _, L, K>::new(self.runs(&prefix), Prefix(prefix.map(W::new)))
    }

    /// As [`Self::groups`], for the keys whose column after the prefix is in `low..=high`.
    #[inline]
    pub fn groups_between<const P: usize, const L: usize, const K: usize>(
        self,
        prefix: [u64; P],
        low: u64,
        high: u64,
    ) -> impl Iterator<Item = ([u64; L], Set<'a, W>)> {
        let search = Between { prefix: Prefix(prefix.map(W::new)), low, high };
        Groups::<W, _, L, K>::new(self.runs(&prefix), search)
    }

    /// The pieces of the set of `key`.
    #[inline]
    pub fn sets<const K: usize>(self, key: [u64; K]) -> impl Iterator<Item = Set<'a, W>> {
        let mut runs = self.runs_of_key(&key).iter();
        let key = Prefix(key.map(W::new));
        std::iter::from_fn(move || {
            loop {
                let run = runs.next()?;
                let set = key.find::<K>(run).next().map(|group| run.set(group));
                if set.is_some_and(|set| run.holes == 0 || !set.is_empty()) {
                    return set;
                }
            }
        })
    }

    /// Whether the row of `key` and `value` is there.
    #[inline]
    pub fn contains<const K: usize>(self, key: [u64; K], value: u64) -> bool {
        self.sets(key).any(|set| set.contains(value))
    }

    #[inline(always)]
    fn runs_of_key(self, key: &[u64]) -> &'a [Run<W>] {
        let shard = key.first().map_or(0, |&first| self.index.layout.shard(first));
        self.index.runs_of(shard, self.hidden)
    }

    #[inline(always)]
    fn runs(self, prefix: &[u64]) -> Runs<'a, W> {
        let (current, shards) = match prefix {
            [] => (&[][..], self.index.occupied),
            _ => (self.runs_of_key(prefix), 0),
        };
        Runs { view: self, current: current.iter(), shards: Bits(shards) }
    }
}

/// The runs that a lookup must search.
struct Runs<'a, W> {
    view: View<'a, W>,
    current: std::slice::Iter<'a, Run<W>>,
    shards: Bits,
}

impl<'a, W: Word> Runs<'a, W> {
    #[inline(always)]
    fn next(&mut self) -> Option<&'a Run<W>> {
        loop {
            if let Some(run) = self.current.next() {
                return Some(run);
            }
            self.current = self.view.index.runs_of(self.shards.next()?, self.view.hidden).iter();
        }
    }
}

/// Selects the groups of a run.
trait Search<W> {
    fn find<const K: usize>(&self, run: &Run<W>) -> Range<usize>;
}

struct Prefix<W, const P: usize>([W; P]);

impl<W: Word, const P: usize> Search<W> for Prefix<W, P> {
    // One copy for each shape, shared by all rules, keeps large programs quick to compile.
    #[inline(never)]
    fn find<const K: usize>(&self, run: &Run<W>) -> Range<usize> {
        run.find(&self.0, K)
    }
}

struct Between<W, const P: usize> {
    prefix: Prefix<W, P>,
    low: u64,
    high: u64,
}

impl<W: Word, const P: usize> Search<W> for Between<W, P> {
    fn find<const K: usize>(&self, run: &Run<W>) -> Range<usize> {
        let groups = self.prefix.find::<K>(run);
        let column = |group| run.key(group, K)[P].get();
        let start = bisect(groups.clone(), |group| column(group) < self.low);
        start..gallop(start..groups.end, |group| column(group) <= self.high)
    }
}

struct Groups<'a, W, S, const L: usize, const K: usize> {
    runs: Runs<'a, W>,
    search: S,
    run: Option<&'a Run<W>>,
    groups: Range<usize>,
}

impl<'a, W, S, const L: usize, const K: usize> Groups<'a, W, S, L, K> {
    #[inline(always)]
    fn new(runs: Runs<'a, W>, search: S) -> Self {
        Self { runs, search, run: None, groups: 0..0 }
    }
}

impl<'a, W: Word, S: Search<W>, const L: usize, const K: usize> Iterator
    for Groups<'a, W, S, L, K>
{
    type Item = ([u64; L], Set<'a, W>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(run) = self.run
                && let Some(found) =
                    run.next_group::<L, K>(&mut self.groups, |group| run.set(group))
            {
                return Some(found);
            }
            let run = self.runs.next()?;
            (self.run, self.groups) = (Some(run), self.search.find::<K>(run));
        }
    }
}
