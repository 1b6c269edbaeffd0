//! Questions about a range of an index that are answered without visiting its rows.
//!
//! Each is about the rows that start with a `prefix`, and whose next column is in the range.
//! Generated code passes the prefix as an array, and the interpreter as a slice.

use std::ops::{Bound, Range};

use super::augmentation::End;
use super::run::Run;
use super::view::{View, within};
use super::word::{BLOCK_BITS, IN_BLOCK, Word};

/// The lower and the upper limit of a range of words.
pub type Limits = (Bound<u64>, Bound<u64>);

impl<'a, W: Word> View<'a, W> {
    /// `words` as a prefix for this view.
    #[inline]
    pub fn prefix<const P: usize>(self, words: [u64; P]) -> [W; P] {
        words.map(W::new)
    }

    /// The number of rows.
    pub fn count(self, prefix: &[W], limits: Limits) -> u64 {
        let Some((low, high)) = inclusive(limits) else { return 0 };
        let count = |(run, groups): (&Run<W>, Range<usize>)| {
            if prefix.len() < run.layout.width {
                return run.rows_in(run.start(groups.start)..run.start(groups.end));
            }
            // The first and the last block may also hold values outside the range.
            let (start, set) = (run.start(groups.start), run.set(groups.start));
            let near = set.positions_near(low, high);
            let outside = |at: usize, word: u64, side: u64| {
                let is_edge = set.blocks[at].get() == word >> BLOCK_BITS;
                if is_edge { u64::from((set.masks[at] & side).count_ones()) } else { 0 }
            };
            let Some(last) = near.clone().last() else { return 0 };
            run.rows_in(start + near.start..start + near.end)
                - outside(near.start, low, !(u64::MAX << (low & IN_BLOCK)))
                - outside(last, high, u64::MAX << (high & IN_BLOCK) << 1)
        };
        self.in_range(prefix, (low, high)).map(count).sum()
    }

    /// The value at one `end` of a later `column` of the index, unless there is no row.
    pub fn extreme(self, prefix: &[W], limits: Limits, column: usize, end: End) -> Option<u64> {
        let parts = self.in_range(prefix, inclusive(limits)?).filter(|(run, groups)| {
            run.holes == 0 || run.rows_in(run.start(groups.start)..run.start(groups.end)) > 0
        });
        let best = parts.map(|(run, groups)| run.tree(column, end).greatest(groups)).max()?;
        Some(end.score(best))
    }

    /// The distinct values in the range, in order, starting from one `end`.
    pub fn in_order(
        self,
        prefix: impl AsRef<[W]>,
        limits: Limits,
        end: End,
    ) -> impl Iterator<Item = u64> {
        let mut rest = limits;
        std::iter::from_fn(move || {
            let value = self.nearest(prefix.as_ref(), inclusive(rest)?, end)?;
            *(if end == End::Least { &mut rest.0 } else { &mut rest.1 }) = Bound::Excluded(value);
            Some(value)
        })
    }

    fn nearest(self, prefix: &[W], (low, high): (u64, u64), end: End) -> Option<u64> {
        let of_run = |(run, mut groups): (&Run<W>, Range<usize>)| {
            if prefix.len() == run.layout.width {
                return run.set(groups.start).extreme(end, low, high);
            }
            let has_rows = |&group: &usize| !run.set(group).is_empty();
            let group =
                if end == End::Least { groups.find(has_rows) } else { groups.rfind(has_rows) };
            Some(run.key(group?, run.layout.width)[prefix.len()].get())
        };
        self.in_range(prefix, (low, high)).filter_map(of_run).max_by_key(|&it| end.score(it))
    }

    /// Each run that has groups in the range, with those groups. If the range is of the last column,
    /// that is the one group of the prefix.
    fn in_range(
        self,
        prefix: &[W],
        range: (u64, u64),
    ) -> impl Iterator<Item = (&'a Run<W>, Range<usize>)> {
        let mut runs = self.runs(prefix);
        let parts = std::iter::from_fn(move || runs.next()).map(move |run| {
            let groups = run.find(prefix, run.layout.width);
            let is_key = prefix.len() < run.layout.width;
            (run, if is_key { within(run, groups, prefix.len(), range) } else { groups })
        });
        parts.filter(|(_, groups)| !groups.is_empty())
    }
}

/// The least and the greatest word within `limits`, if there is any.
fn inclusive((low, high): Limits) -> Option<(u64, u64)> {
    let low = match low {
        Bound::Unbounded => 0,
        Bound::Included(word) => word,
        Bound::Excluded(word) => word.checked_add(1)?,
    };
    let high = match high {
        Bound::Unbounded => u64::MAX,
        Bound::Included(word) => word,
        Bound::Excluded(word) => word.checked_sub(1)?,
    };
    (low <= high).then_some((low, high))
}
