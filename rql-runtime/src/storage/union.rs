//! The union of many sets under each key.

use super::layout::Layout;
use super::run::Run;
use super::search::is_contiguous;
use super::set::{Set, append_sorted};
use super::sort::sorted_run;
use super::word::Word;

/// Sets are united in a bitmap while it has at most this many words for each of their entries.
const WINDOW_WORDS_PER_ENTRY: u64 = 12;

/// The run that maps each key to the union of its sets. `keyed` has a row for each set: its key,
/// then its position in `sets`.
pub(super) fn united_run<W: Word>(layout: Layout, keyed: &[W], sets: &[Set<'_, W>]) -> Run<W> {
    let positions = sorted_run(layout, &[keyed]);
    let mut run = Run::with_capacity(layout, positions.groups(), positions.groups());
    let mut uniter = Uniter::default();
    let mut members = Vec::new();
    for (key, group) in positions.iter() {
        members.clear();
        members.extend(group.values().map(|position| sets[position as usize]));
        uniter.push_union(&members, &mut run);
        run.close_group(key);
    }
    run.holes = run.masks.iter().filter(|&&mask| mask == 0).count();
    run
}

#[derive(Default)]
struct Uniter<W> {
    /// All zero between uses.
    window: Vec<u64>,
    scattered: Vec<(W, u64)>,
}

impl<W: Word> Uniter<W> {
    /// Appends the entries of the union of `sets`, each of which has at least one.
    fn push_union(&mut self, sets: &[Set<'_, W>], run: &mut Run<W>) {
        if let [only] = sets {
            return run.push_entries(*only);
        }
        let (mut lowest, mut highest, mut entries) = (u64::MAX, 0, 0);
        for set in sets {
            lowest = lowest.min(set.blocks[0].get());
            highest = highest.max(set.blocks[set.blocks.len() - 1].get());
            entries += set.blocks.len() as u64;
        }
        if highest - lowest < entries * WINDOW_WORDS_PER_ENTRY {
            self.push_dense_union(sets, lowest, (highest - lowest) as usize + 1, run);
        } else {
            for set in sets {
                self.scattered.extend(set.blocks.iter().copied().zip(set.masks.iter().copied()));
            }
            append_sorted(&mut self.scattered, &mut run.blocks, &mut run.masks);
        }
    }

    fn push_dense_union(
        &mut self,
        sets: &[Set<'_, W>],
        lowest: u64,
        span: usize,
        run: &mut Run<W>,
    ) {
        if self.window.len() < span {
            self.window.resize(span, 0);
        }
        let window = &mut self.window[..span];
        for set in sets {
            let place = |block: W| (block.get() - lowest) as usize;
            if is_contiguous(set.blocks) {
                let words = window[place(set.blocks[0])..].iter_mut();
                words.zip(set.masks).for_each(|(word, mask)| *word |= mask);
            } else {
                let entries = set.blocks.iter().zip(set.masks);
                entries.for_each(|(&block, mask)| window[place(block)] |= mask);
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
