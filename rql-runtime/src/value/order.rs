//! Ordering words by the values that they stand for.

use std::cmp::Ordering;
use std::ops::{BitOr, Shl, Shr};

use hashbrown::HashMap;

use super::{Type, Values};

impl Values {
    /// Compares two values of type `ty`, in constant stack space.
    #[inline]
    pub fn compare(&self, ty: &Type, a: u64, b: u64) -> Ordering {
        if a == b || ty.has_ordered_words() { a.cmp(&b) } else { self.compare_distinct(ty, a, b) }
    }

    /// The lesser of two values of type `ty`.
    #[inline]
    pub fn least(&self, ty: &Type, a: u64, b: u64) -> u64 {
        if self.compare(ty, a, b).is_le() { a } else { b }
    }

    /// The greater of two values of type `ty`.
    #[inline]
    pub fn greatest(&self, ty: &Type, a: u64, b: u64) -> u64 {
        if self.compare(ty, a, b).is_ge() { a } else { b }
    }

    /// Equal values have equal words, so the first field whose words differ decides alone.
    fn compare_distinct(&self, ty: &Type, mut a: u64, mut b: u64) -> Ordering {
        let mut ty = *ty;
        loop {
            let constructors = match ty {
                Type::String => return self.string(a).cmp(self.string(b)),
                Type::Foreign { compare, .. } => return compare(self, a, b),
                Type::BigInt { digits, .. } => return (digits.compare)(self, a, b),
                _ if ty.has_ordered_words() => return a.cmp(&b),
                _ => ty.constructor_count(),
            };
            let (tag, left) = self.destructure(a, constructors);
            let (other_tag, right) = self.destructure(b, constructors);
            let differing = left.iter().zip(right).position(|(left, right)| left != right);
            let Some(field) = differing.filter(|_| tag == other_tag) else {
                return tag.cmp(&other_tag);
            };
            (a, b) = (left[field], right[field]);
            let field = ty.fields(tag).nth(field).copied();
            ty = field.expect("padding is the same in both");
        }
    }

    /// Compares two rows column by column.
    pub fn compare_rows(&self, types: &[Type], a: &[u64], b: &[u64]) -> Ordering {
        let differing = a.iter().zip(b).position(|(a, b)| a != b);
        differing.map_or(Ordering::Equal, |at| self.compare(&types[at], a[at], b[at]))
    }

    /// Sorts rows that lie end to end, each with a word for each of `types`.
    ///
    /// Interned words are replaced by their ranks meanwhile, so that values are compared once for
    /// each distinct one and rows are sorted as plain numbers.
    pub fn sort_rows(&self, types: &[Type], rows: &mut [u64]) {
        let arity = types.len();
        if rows.len() <= arity {
            return;
        }
        let interned = types.iter().enumerate().filter(|(_, ty)| !ty.has_ordered_words());
        let ranked: Vec<_> =
            interned.map(|(at, ty)| (at, self.rank(ty, &mut rows[at..], arity))).collect();
        sort_numbers(rows, arity);
        for (at, words) in ranked {
            rows[at..].iter_mut().step_by(arity).for_each(|cell| *cell = words[*cell as usize]);
        }
    }

    /// Replaces every `stride`th word by its rank, and returns the word of each rank.
    fn rank(&self, ty: &Type, cells: &mut [u64], stride: usize) -> Vec<u64> {
        let mut arrivals = HashMap::new();
        for cell in cells.iter_mut().step_by(stride) {
            let next = arrivals.len() as u32;
            *cell = (*arrivals.entry(*cell as u32).or_insert(next)).into();
        }
        let mut distinct: Vec<(u32, u32)> = arrivals.into_iter().collect();
        match ty {
            Type::String => distinct.sort_by_cached_key(|&(word, _)| self.string(word.into())),
            _ => distinct.sort_unstable_by(|a, b| self.compare(ty, a.0.into(), b.0.into())),
        }
        let mut ranks = vec![0_u32; distinct.len()];
        for (rank, &(_, arrival)) in distinct.iter().enumerate() {
            ranks[arrival as usize] = rank as u32;
        }
        cells.iter_mut().step_by(stride).for_each(|cell| *cell = ranks[*cell as usize].into());
        distinct.into_iter().map(|(word, _)| word.into()).collect()
    }
}

/// The words of one column lie within `bits` bits above `least`.
struct Extent {
    least: u64,
    bits: u32,
}

fn sort_numbers(rows: &mut [u64], arity: usize) {
    if rows.chunks_exact(arity).is_sorted() {
        return;
    }
    let extent = |at: usize| {
        let column = rows[at..].iter().step_by(arity);
        let (least, most) = column.fold((u64::MAX, 0), |(lo, hi), &w| (lo.min(w), hi.max(w)));
        Extent { least, bits: u64::BITS - (most - least).leading_zeros() }
    };
    let extents: Vec<_> = (0..arity).map(extent).collect();
    match extents.iter().map(|extent| extent.bits).sum::<u32>() {
        0..64 => sort_packed(rows, &extents, |key: u64| key),
        64..128 => sort_packed(rows, &extents, |key: u128| key as u64),
        _ => {
            let mut sorted: Vec<&[u64]> = rows.chunks_exact(arity).collect();
            sorted.sort_unstable();
            let sorted = sorted.concat();
            rows.copy_from_slice(&sorted);
        }
    }
}

/// Sorts rows that each fit in one `Key`.
fn sort_packed<Key>(rows: &mut [u64], extents: &[Extent], low_word: impl Fn(Key) -> u64)
where
    Key: Copy + Ord + From<u64> + BitOr<Output = Key>,
    Key: Shl<u32, Output = Key> + Shr<u32, Output = Key>,
{
    let pack = |row: &[u64]| {
        let cells = row.iter().zip(extents);
        cells.fold(Key::from(0), |key, (word, at)| key << at.bits | Key::from(word - at.least))
    };
    let mut keys: Vec<Key> = rows.chunks_exact(extents.len()).map(pack).collect();
    keys.sort_unstable();
    for (row, mut key) in rows.chunks_exact_mut(extents.len()).zip(keys) {
        for (word, at) in row.iter_mut().zip(extents).rev() {
            *word = at.least + (low_word(key) & u64::MAX.unbounded_shr(u64::BITS - at.bits));
            key = key >> at.bits;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const U64: Type = Type::Int { signed: false, bits: 64 };

    #[test]
    fn long_lists_compare_by_their_last_element() {
        let values = Values::new(&["z", "a"]);
        let mut elements = vec![0; 200_000];
        let ends_in_z = values.list(&elements);
        elements[199_999] = 1;
        let (ends_in_a, prefix) = (values.list(&elements), values.list(&elements[..199_999]));
        let ty = Type::List(&Type::String);
        assert_eq!(values.compare(&ty, ends_in_a, ends_in_z), Ordering::Less);
        assert_eq!(values.compare(&ty, ends_in_a, prefix), Ordering::Greater);
    }

    #[test]
    fn rows_sort_as_native_tuples_do_at_every_width() {
        let mut seed = 1_u64;
        let mut random = |bits: u32| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            seed.unbounded_shr(64 - bits)
        };
        for (first, last) in [(0, 3), (20, 30), (2, 64), (64, 64)] {
            let values = Values::new(&[]);
            let mut native: Vec<_> =
                (0..500).map(|_| (random(first), random(5).to_string(), random(last))).collect();
            let encode = |rows: &[(u64, String, u64)]| -> Vec<u64> {
                rows.iter().flat_map(|(a, b, c)| [*a, values.intern(b), *c]).collect()
            };
            let mut rows = encode(&native);
            values.sort_rows(&[U64, Type::String, U64], &mut rows);
            native.sort();
            assert_eq!(rows, encode(&native));
        }
    }
}
