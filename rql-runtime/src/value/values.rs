//! The interned values of one program instance.

#[cfg(any(test, feature = "tsv"))]
use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};

use super::foreign::{AnyValue, RustValue};
use super::host::Hosts;
use super::pool::Pool;
use super::strings::Strings;
use super::{Marks, Notation, Watch};
use crate::error::Fault;

/// The word that a lookup gives for a value that was never interned. No row holds it.
const ABSENT: u64 = u32::MAX as u64;

/// Interns strings, constructed values and users' Rust values, from any number of threads.
pub struct Values {
    strings: Strings,
    /// How many of the first strings the program's code names.
    constants: usize,
    records: Pool<Record>,
    foreign: Pool<AnyValue>,
    serial: AtomicU64,
    pub(super) patterns: super::pattern::Patterns,
    pub(crate) watch: Watch,
    pub(crate) hosts: Hosts,
    /// How messages about these values write them and their types.
    pub notation: Notation,
}

/// A constructor applied to its fields. Its type tells how many there are, so a short record is
/// padded with zeros, and records of different types may share an id.
#[derive(Clone)]
enum Record {
    Short { tag: u32, fields: [u64; Record::SHORT] },
    Long { tag: u32, fields: Box<[u64]> },
}

impl Record {
    const SHORT: usize = 3;

    fn new(tag: u32, fields: &[u64]) -> Self {
        if fields.len() > Self::SHORT {
            return Record::Long { tag, fields: fields.into() };
        }
        Record::Short { tag, fields: std::array::from_fn(|i| fields.get(i).map_or(0, |f| *f)) }
    }

    #[inline]
    fn parts(&self) -> (u32, &[u64]) {
        match self {
            Record::Short { tag, fields } => (*tag, fields),
            Record::Long { tag, fields } => (*tag, fields),
        }
    }

    #[inline]
    fn is(&self, tag: u32, fields: &[u64]) -> bool {
        let (own_tag, own) = self.parts();
        own_tag == tag && own.len() == fields.len().max(Self::SHORT) && own.starts_with(fields)
    }
}

impl Values {
    /// The word of each of `strings`, which are distinct, is its position.
    pub fn new(strings: &[&str]) -> Self {
        let values = Self {
            strings: Strings::new(),
            constants: strings.len(),
            records: Pool::new(),
            foreign: Pool::new(),
            serial: AtomicU64::new(0),
            patterns: Default::default(),
            watch: Watch::default(),
            hosts: Hosts::default(),
            notation: Notation::JUXTAPOSED,
        };
        for (position, text) in strings.iter().enumerate() {
            assert_eq!(values.intern(text), position as u64, "{text:?} is listed twice");
        }
        values
    }

    /// The word of a string.
    #[inline]
    pub fn intern(&self, text: &str) -> u64 {
        self.string_word(text, true)
    }

    /// The word of a string, if it has one already.
    #[cfg(feature = "functors")]
    pub(crate) fn find_string(&self, text: &str) -> Option<u64> {
        self.strings.id(text, false)
    }

    /// The word of each of `texts`: faster than one at a time, if there are many.
    #[cfg(any(test, feature = "tsv"))]
    pub(crate) fn intern_all(&self, texts: &[Cow<'_, str>]) -> Vec<u64> {
        self.strings.intern_all(texts)
    }

    /// The word of each of `texts`, of which nearly all are new.
    pub(crate) fn intern_new(&self, texts: &[&str]) -> Vec<u64> {
        self.strings.intern_new(texts)
    }

    /// The string that `word` stands for.
    #[inline]
    pub fn string(&self, word: u64) -> &str {
        self.strings.get(word)
    }

    /// The string whose word is `number`, which may be any.
    pub fn numbered_string(&self, number: u64) -> Result<&str, Fault> {
        if self.strings.has(number) { Ok(self.string(number)) } else { Err(Fault::UnknownString) }
    }

    /// About what the values take.
    pub(crate) fn bytes(&self) -> usize {
        self.strings.bytes_held() + self.records.bytes() + self.foreign.bytes()
    }

    /// Releases what is neither marked nor a constant. Other values will get those words.
    pub(crate) fn release_all_but(&mut self, marks: &Marks) {
        let keeps_string = |id| id < self.constants || marks.strings.contains(id);
        self.strings.retain(keeps_string);
        self.patterns.retain(keeps_string);
        self.records.retain(|id, _| marks.records.contains(id));
        self.foreign.retain(|id, _| marks.foreign.contains(id));
    }

    /// Zero at first, and one more at each call.
    pub fn next_serial(&self) -> u64 {
        self.serial.fetch_add(1, Ordering::Relaxed)
    }

    /// The word of constructor number `tag`, of a type that has `constructors`, with `fields`.
    #[inline]
    pub fn construct(&self, constructors: u32, tag: u32, fields: &[u64]) -> u64 {
        self.record_word(constructors, tag, fields, true)
    }

    /// The fields of `word`, if constructor number `tag` made it.
    #[inline]
    pub fn fields<const N: usize>(
        &self,
        word: u64,
        constructors: u32,
        tag: u32,
    ) -> Option<[u64; N]> {
        if N == 0 {
            return (word == u64::from(tag)).then_some([0; N]);
        }
        let (actual, fields) = self.destructure(word, constructors);
        if actual == tag { fields.first_chunk().copied() } else { None }
    }

    /// The number of the constructor that made `word`, and its fields, perhaps followed by padding.
    #[inline]
    pub fn destructure(&self, word: u64, constructors: u32) -> (u32, &[u64]) {
        match word.checked_sub(constructors.into()) {
            Some(id) => self.records.get(id).parts(),
            None => (word as u32, &[]),
        }
    }

    /// The words of a list's elements.
    pub fn elements(&self, mut list: u64) -> impl Iterator<Item = u64> {
        std::iter::from_fn(move || {
            let [head, tail] = self.fields(list, 2, 1)?;
            list = tail;
            Some(head)
        })
    }

    /// The word of the list of `elements`.
    pub fn list(&self, elements: &[u64]) -> u64 {
        elements.iter().rfold(0, |tail, &head| self.construct(2, 1, &[head, tail]))
    }

    /// The word of a user's value.
    pub fn intern_foreign<T: RustValue>(&self, value: &T) -> u64 {
        self.foreign_word(value, true)
    }

    /// The user's value that `word` stands for.
    #[inline]
    pub fn foreign<T: 'static>(&self, word: u64) -> &T {
        self.foreign.get(word).downcast_ref().expect("a word is read at the type it was made at")
    }

    /// Compares two of the user's values, of one type.
    pub(super) fn compare_foreign(&self, a: u64, b: u64) -> std::cmp::Ordering {
        self.foreign.get(a).compare(self.foreign.get(b))
    }

    #[inline]
    pub(super) fn string_word(&self, text: &str, adds: bool) -> u64 {
        self.strings.id(text, adds).unwrap_or(ABSENT)
    }

    #[inline]
    pub(super) fn record_word(&self, count: u32, tag: u32, fields: &[u64], adds: bool) -> u64 {
        if fields.is_empty() {
            return tag.into();
        }
        let make = || adds.then(|| Record::new(tag, fields));
        // Padding is left out of the hash, so that records that are equal once padded are one.
        let used = fields.iter().rposition(|&field| field != 0).map_or(0, |last| last + 1);
        let id =
            self.records.find_or_add((tag, &fields[..used]), |held| held.is(tag, fields), make);
        id.map_or(ABSENT, |id| id + u64::from(count))
    }

    pub(super) fn foreign_word<T: RustValue>(&self, value: &T, adds: bool) -> u64 {
        let make = || adds.then(|| AnyValue::new(value.clone()));
        let id = self.foreign.find_or_add(value, |held| held.downcast_ref() == Some(value), make);
        id.unwrap_or(ABSENT)
    }
}

/// Every word stands for the same value in the copy.
impl Clone for Values {
    fn clone(&self) -> Self {
        let mut watch = Watch::default();
        watch.limits = self.watch.limits.clone();
        Self {
            strings: self.strings.clone(),
            constants: self.constants,
            records: self.records.clone(),
            foreign: self.foreign.clone(),
            serial: self.serial.load(Ordering::Relaxed).into(),
            patterns: Default::default(),
            watch,
            hosts: self.hosts.clone(),
            notation: self.notation,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_get_their_positions() {
        let values = Values::new(&["b", "", "a"]);
        assert_eq!(["b", "", "a", "new"].map(|text| values.intern(text)), [0, 1, 2, 3]);
        let texts = ["a", "y", "", "x", "y", "b"].map(Cow::from);
        assert_eq!(values.intern_all(&texts), [2, 4, 1, 5, 4, 0]);
    }

    #[test]
    fn threads_agree_on_words() {
        let values = Values::new(&[]);
        let intern_all = || (0..20_000).map(|n| values.intern(&n.to_string())).collect::<Vec<_>>();
        let (ours, theirs) = std::thread::scope(|scope| {
            let other = scope.spawn(intern_all);
            (intern_all(), other.join().unwrap())
        });
        assert_eq!(ours, theirs);
        assert!(ours.iter().enumerate().all(|(n, &word)| values.string(word) == n.to_string()));
    }

    #[test]
    fn constructors_are_told_apart() {
        let values = Values::new(&[]);
        let pair = values.construct(3, 1, &[7, 0]);
        let long = values.construct(3, 2, &[7, 0, 0, 0]);
        assert_eq!(values.construct(3, 0, &[]), 0);
        assert_eq!(values.construct(3, 1, &[7, 0]), pair);
        assert_eq!(values.fields(pair, 3, 1), Some([7, 0]));
        assert_eq!(values.fields(long, 3, 2), Some([7, 0, 0, 0]));
        assert_eq!(values.fields::<4>(pair, 3, 2), None);
        assert_eq!(values.fields::<0>(pair, 3, 0), None);
        assert_eq!(values.fields::<2>(0, 3, 1), None);
    }

    #[test]
    fn equal_bits_of_different_rust_types_stay_apart() {
        let values = Values::new(&[]);
        let (signed, unsigned) = (values.intern_foreign(&1_i32), values.intern_foreign(&1_u32));
        assert_eq!((values.foreign::<i32>(signed), values.foreign::<u32>(unsigned)), (&1, &1));
    }
}
