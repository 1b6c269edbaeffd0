//! Searches in sorted data: branchless *binary search*, and *galloping*, which first doubles its step.
//!
//! ```text
//! gallop for 6 in  1 2 3 4 5 6 7 8 9      looks at 1, 3 and 7, and then bisects 4 5 6
//! ```

use std::cmp::Ordering;
use std::ops::Range;

use super::word::Word;

/// The first position in `range` that is not `before`, by bisection.
#[inline(always)]
pub(super) fn bisect(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut count) = (range.start, range.len());
    if count == 0 {
        return low;
    }
    while count > 1 {
        let half = count / 2;
        low = std::hint::select_unpredictable(before(low + half), low + half, low);
        count -= half;
    }
    low + usize::from(before(low))
}

/// As [`bisect`], in time logarithmic in the distance from the start of the range.
#[inline(always)]
pub(super) fn gallop(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut step) = (range.start, 1);
    while low + step <= range.end && before(low + step - 1) {
        low += step;
        step *= 2;
    }
    bisect(low..range.end.min(low + step - 1), before)
}

/// Compares keys as far as the shorter goes. Unlike slice comparison, it never calls `memcmp`.
#[inline(always)]
pub(super) fn compare<W: Word>(left: &[W], right: &[W]) -> Ordering {
    for (a, b) in left.iter().zip(right) {
        if a != b {
            return a.cmp(b);
        }
    }
    Ordering::Equal
}

/// Whether sorted, distinct blocks leave no gap, so that a block's position is a subtraction.
#[inline(always)]
pub(super) fn is_contiguous<W: Word>(blocks: &[W]) -> bool {
    match blocks {
        [first, .., last] => last.get() - first.get() == blocks.len() as u64 - 1,
        _ => false,
    }
}

/// Where `block` is among sorted, distinct `blocks`.
#[inline(always)]
pub(super) fn position<W: Word>(blocks: &[W], block: W) -> Option<usize> {
    let at = if is_contiguous(blocks) {
        block.get().wrapping_sub(blocks[0].get()).min(blocks.len() as u64) as usize
    } else {
        bisect(0..blocks.len(), |at| blocks[at] < block)
    };
    (blocks.get(at) == Some(&block)).then_some(at)
}

/// Whether it is quicker to look each of `few` up in `many` than to walk both: such a lookup has no
/// branch to mispredict.
#[inline(always)]
fn is_direct<W: Word>(few: &[W], many: &[W]) -> bool {
    few.len() <= 4 || is_contiguous(many)
}

/// Calls `meet` with the two positions of each block that is in both sorted lists. The cost
/// follows the shorter one.
#[inline(always)]
pub(super) fn for_each_common<W: Word>(
    left: &[W],
    right: &[W],
    mut meet: impl FnMut(usize, usize),
) {
    if left.len() <= right.len() && is_direct(left, right) {
        let found = left.iter().map(|&block| position(right, block));
        return found.enumerate().for_each(|(i, j)| j.into_iter().for_each(|j| meet(i, j)));
    } else if right.len() < left.len() && is_direct(right, left) {
        let found = right.iter().map(|&block| position(left, block));
        return found.enumerate().for_each(|(j, i)| i.into_iter().for_each(|i| meet(i, j)));
    }
    let (mut i, mut j) = (0, 0);
    while i < left.len() && j < right.len() {
        match left[i].cmp(&right[j]) {
            Ordering::Less => i = gallop(i + 1..left.len(), |at| left[at] < right[j]),
            Ordering::Greater => j = gallop(j + 1..right.len(), |at| right[at] < left[i]),
            Ordering::Equal => {
                meet(i, j);
                i += 1;
                j += 1;
            }
        }
    }
}
