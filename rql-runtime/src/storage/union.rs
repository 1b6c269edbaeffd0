//! The union of many sets under each key, with a *sparse accumulator* (Gilbert, Moler and Schreiber, 1992).
//!
//! ```text
//! 7: {1, 2}    7: {2, 65}    7: {3}       →       7: {1, 2, 3, 65}
//! ```
//!
//! The masks are or-ed into a window of zeroed words, which is then read off in order. Sets too scattered
//! for a window are sorted instead.

use super::layout::Layout;
use super::run::Run;
use super::search::is_contiguous;
use super::set::{Set, append_sorted};
use super::sort::sorted_run;
use super::usage::BucketUsage;
use super::vector::vectorized;
use super::word::Word;
use crate::tuning::WINDOW_WORDS_PER_ENTRY;

/// Fewer masks than this do not fill the vector registers.
const MIN_VECTOR_LENGTH: usize = 8;

/// A run reports its size each time that it has grown by this many entries.
const ENTRIES_PER_REPORT: usize = 1 << 12;

/// Sets with one key, each of which has at least one entry.
pub(super) type Streak<'s, W> = &'s [Set<'s, W>];

/// The run that maps each key to the union of its sets. `keyed` has a row for each streak: its
/// key, then its position in `streaks`. The run is cut short once `usage` passes a limit.
pub(super) fn united_run<W: Word>(
    layout: Layout,
    keyed: &[W],
    streaks: &[Streak<'_, W>],
    usage: Option<&BucketUsage<'_>>,
) -> Run<W> {
    let positions = sorted_run(layout, &[keyed]);
    let mut run = Run::with_capacity(layout, positions.groups(), positions.groups());
    let mut uniter = Uniter::default();
    let mut members = Vec::new();
    let (held, mut reported, mut rows) = (usage.map_or(0, BucketUsage::bytes), 0, 0);
    vectorized(
        #[inline(always)]
        || {
            for (key, group) in positions.iter() {
                members.clear();
                group.values().for_each(|position| members.push(streaks[position as usize]));
                uniter.push_union(&members, &mut run);
                run.close_group(key);
                if let Some(usage) = usage
                    && run.entries() >= reported + ENTRIES_PER_REPORT
                {
                    rows += run.slice(reported..run.entries()).len();
                    reported = run.entries();
                    usage.report(rows, held + run.bytes());
                    if usage.has_given_up() {
                        break;
                    }
                }
            }
            run.holes = run.masks.iter().filter(|&&mask| mask == 0).count();
        },
    );
    run
}

#[derive(Default)]
struct Uniter<W> {
    /// All zero between uses.
    window: Vec<u64>,
    scattered: Vec<(W, u64)>,
}

impl<W: Word> Uniter<W> {
    /// Appends the entries of the union.
    #[inline(always)]
    fn push_union(&mut self, streaks: &[Streak<'_, W>], run: &mut Run<W>) {
        if let [[only]] = streaks {
            return run.push_entries(*only);
        }
        let (mut lowest, mut highest, mut entries) = (u64::MAX, 0, 0);
        for streak in streaks {
            for set in *streak {
                lowest = lowest.min(set.blocks[0].get());
                highest = highest.max(set.blocks[set.blocks.len() - 1].get());
                entries += set.blocks.len() as u64;
            }
        }
        if highest - lowest < entries * WINDOW_WORDS_PER_ENTRY {
            self.push_dense_union(streaks, lowest, (highest - lowest) as usize + 1, run);
        } else {
            for set in streaks.iter().copied().flatten() {
                self.scattered.extend(set.blocks.iter().copied().zip(set.masks.iter().copied()));
            }
            append_sorted(&mut self.scattered, &mut run.blocks, &mut run.masks);
        }
    }

    #[inline(always)]
    fn push_dense_union(
        &mut self,
        streaks: &[Streak<'_, W>],
        lowest: u64,
        span: usize,
        run: &mut Run<W>,
    ) {
        if self.window.len() < span {
            self.window.resize(span, 0);
        }
        let window = &mut self.window[..span];
        let place = |block: W| (block.get() - lowest) as usize;
        for streak in streaks {
            for set in *streak {
                if set.blocks.len() >= MIN_VECTOR_LENGTH && is_contiguous(set.blocks) {
                    for (word, mask) in window[place(set.blocks[0])..].iter_mut().zip(set.masks) {
                        *word |= mask;
                    }
                } else {
                    for (&block, mask) in set.blocks.iter().zip(set.masks) {
                        window[place(block)] |= mask;
                    }
                }
            }
        }
        for (block, word) in (lowest..).zip(window) {
            if *word != 0 {
                run.blocks.push(W::new(block));
                run.masks.push(std::mem::take(word));
            }
        }
    }
}
