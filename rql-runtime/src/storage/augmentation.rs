//! Tables beside a run that answer questions about a whole range of it in logarithmic time.
//!
//! *Prefix sums* count the rows between two places. A *segment tree* over one column finds its
//! greatest or least value between two places, or the next group whose value is large enough. The
//! last makes a run an *augmented interval tree*: with intervals sorted by their start,
//!
//! ```text
//! start   1  2  3  4  5  6  7  8
//! end     2  9  4  5  6  7  8  9
//! tree       9     5     7     9
//! ```
//!
//! the search for those that hold 7 passes over all the intervals under a node that is less than 7.
//! Each table is built when it is first asked for, so other runs pay nothing.

use std::ops::Range;
use std::sync::OnceLock;

use super::run::Run;
use super::word::Word;

/// How many nodes of a tree lie under one.
const FAN_OUT: usize = 8;

/// Which end of a column's values is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The least.
    Least,
    /// The greatest.
    Greatest,
}

impl End {
    /// A number that is greater the nearer `word` is to this end. It is its own inverse.
    #[inline(always)]
    pub(crate) fn score(self, word: u64) -> u64 {
        if self == End::Least { !word } else { word }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Augmentation(OnceLock<Box<Tables>>);

#[derive(Clone, Debug)]
struct Tables {
    /// For each entry, and for one past the last, the number of rows before it.
    prefix_sums: OnceLock<Box<[u64]>>,
    /// For each column, a tree for each [`End`].
    trees: Box<[[OnceLock<SegmentTree>; 2]]>,
}

/// The lowest level has a score for each group, and each node above has the greatest below it.
#[derive(Clone, Debug)]
pub(super) struct SegmentTree {
    levels: Vec<Vec<u64>>,
}

impl<W: Word> Run<W> {
    fn tables(&self) -> &Tables {
        self.augmentation.0.get_or_init(|| {
            let trees = (0..self.layout.arity()).map(|_| Default::default()).collect();
            Box::new(Tables { prefix_sums: OnceLock::new(), trees })
        })
    }

    /// The number of rows in some entries.
    pub(super) fn rows_in(&self, entries: Range<usize>) -> u64 {
        if entries.len() <= FAN_OUT {
            return self.slice(entries).len();
        }
        let sums = self.tables().prefix_sums.get_or_init(|| {
            let running = self.masks.iter().scan(0, |sum, mask| {
                *sum += u64::from(mask.count_ones());
                Some(*sum)
            });
            std::iter::once(0).chain(running).collect()
        });
        sums[entries.end] - sums[entries.start]
    }

    /// The tree of the scores of `column`. A group without rows scores zero.
    pub(super) fn tree(&self, column: usize, end: End) -> &SegmentTree {
        self.tables().trees[column][end as usize].get_or_init(|| {
            let scores = self.iter().map(|(key, set)| {
                let value = set.extreme(end, 0, u64::MAX);
                value.map_or(0, |value| end.score(key.get(column).map_or(value, |it| it.get())))
            });
            SegmentTree::new(scores.collect())
        })
    }
}

impl SegmentTree {
    fn new(scores: Vec<u64>) -> Self {
        let above = |level: &Vec<u64>| {
            (level.len() > FAN_OUT).then(|| level.chunks(FAN_OUT).map(greatest).collect())
        };
        Self { levels: std::iter::successors(Some(scores), above).collect() }
    }

    /// The first of `groups` whose score is at least `floor`, or else their end.
    pub fn first_reaching(&self, groups: Range<usize>, floor: u64) -> usize {
        // The node at `level` that is looked at covers `span` groups, from `group` on.
        let (mut group, mut level, mut span) = (groups.start, 0, 1);
        while group < groups.end {
            if self.levels[level][group / span] < floor {
                group += span;
                if group % (span * FAN_OUT) == 0 && level + 1 < self.levels.len() {
                    (level, span) = (level + 1, span * FAN_OUT);
                }
            } else if level > 0 {
                (level, span) = (level - 1, span / FAN_OUT);
            } else {
                return group;
            }
        }
        groups.end
    }

    /// The greatest score of `groups`.
    pub fn greatest(&self, mut groups: Range<usize>) -> u64 {
        let mut best = 0;
        for level in &self.levels {
            // The level above covers the middle. Only the ragged ends are read here.
            let above = groups.start.div_ceil(FAN_OUT)..groups.end / FAN_OUT;
            if above.is_empty() || level.len() <= FAN_OUT {
                return best.max(greatest(&level[groups]));
            }
            best = best.max(greatest(&level[groups.start..above.start * FAN_OUT]));
            best = best.max(greatest(&level[above.end * FAN_OUT..groups.end]));
            groups = above;
        }
        best
    }
}

fn greatest(scores: &[u64]) -> u64 {
    scores.iter().copied().max().unwrap_or(0)
}

#[test]
fn a_tree_agrees_with_a_scan_on_every_range() {
    let scores: Vec<u64> = (0..150_u64).map(|at| at.pow(3) % 101).collect();
    let tree = SegmentTree::new(scores.clone());
    for start in 0..=scores.len() {
        for end in start..=scores.len() {
            assert_eq!(tree.greatest(start..end), greatest(&scores[start..end]));
            for floor in [0, 50, 97, 100, 101] {
                let first = (start..end).find(|&at| scores[at] >= floor).unwrap_or(end);
                assert_eq!(tree.first_reaching(start..end, floor), first);
            }
        }
    }
}
