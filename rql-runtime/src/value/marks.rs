//! Finding the interned values that are still in use.

use hashbrown::HashSet;

use super::{Type, Values};

/// A set of ids.
#[derive(Default)]
pub(super) struct Ids(Vec<u64>);

impl Ids {
    pub fn insert(&mut self, id: u64) {
        let block = (id / 64) as usize;
        if block >= self.0.len() {
            self.0.resize(block + 1, 0);
        }
        self.0[block] |= 1 << (id % 64);
    }

    pub fn contains(&self, id: usize) -> bool {
        self.0.get(id / 64).is_some_and(|block| block >> (id % 64) & 1 != 0)
    }
}

/// The values that [`Values::release_all_but`] is to keep.
#[derive(Default)]
pub(crate) struct Marks {
    pub(super) strings: Ids,
    pub(super) records: Ids,
    pub(super) foreign: Ids,
    /// Each record and the address of a type that it was followed at. Records of different types
    /// may share an id, and their fields then stand for different values.
    followed: HashSet<(u32, usize)>,
    pending: Vec<(&'static Type, u64)>,
}

impl Marks {
    /// Keeps a value and all its parts, in constant stack space.
    #[inline]
    pub fn keep(&mut self, values: &Values, ty: &'static Type, word: u64) {
        let mut next = Some((ty, word));
        while let Some((ty, word)) = next {
            match ty {
                Type::String => self.strings.insert(word),
                Type::Foreign { .. } | Type::BigInt { .. } => self.foreign.insert(word),
                _ if ty.has_ordered_words() => {}
                _ => self.follow(values, ty, word),
            }
            next = self.pending.pop();
        }
    }

    fn follow(&mut self, values: &Values, ty: &'static Type, word: u64) {
        let Some(id) = word.checked_sub(ty.constructor_count().into()) else { return };
        if self.followed.insert((id as u32, std::ptr::from_ref(ty).addr())) {
            self.records.insert(id);
            let (tag, fields) = values.destructure(word, ty.constructor_count());
            self.pending.extend(ty.fields(tag).zip(fields.iter().copied()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_shared_by_two_types_keeps_the_parts_of_both() {
        static NUMBERS: Type = Type::Tuple(&[Type::Int { signed: false, bits: 32 }]);
        static STRINGS: Type = Type::Tuple(&[Type::String]);
        let mut values = Values::new(&["constant"]);
        let [lost, kept] = ["lost", "kept"].map(|text| values.intern(text));
        let (record, mut marks) = (values.construct(1, 0, &[kept]), Marks::default());
        marks.keep(&values, &NUMBERS, record);
        marks.keep(&values, &STRINGS, record);
        values.release_all_but(&marks);
        assert_eq!([0, kept].map(|word| values.string(word)), ["constant", "kept"]);
        assert_eq!((values.intern("new"), values.intern("kept")), (lost, kept));
        assert_eq!(values.construct(1, 0, &[kept]), record);
    }

    #[test]
    fn a_long_list_is_kept_whole() {
        static LIST: Type = Type::List(&Type::String);
        let mut values = Values::new(&[]);
        let words: Vec<_> = (0..100_000).map(|n| values.intern(&n.to_string())).collect();
        let (list, mut marks) = (values.list(&words[1..]), Marks::default());
        marks.keep(&values, &LIST, list);
        let before = values.bytes();
        values.release_all_but(&marks);
        assert!(values.bytes() < before);
        let texts = values.elements(list).map(|word| values.string(word));
        assert!(texts.eq((1..100_000).map(|n| n.to_string())));
    }
}
