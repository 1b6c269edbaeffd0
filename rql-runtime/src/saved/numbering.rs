//! Numbering values by what they are, whatever words they happen to have.
//!
//! Texts are numbered in the order of their bytes. A constructed value is numbered after its parts: by
//! its *height*, and among equal heights by its type, its constructor and the numbers of its fields.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::bytes::Writer;
use super::catalog::{Catalog, Form, to_number, to_text};
use crate::value::{Type, Values};

/// How many texts make a block.
const BLOCK_TEXTS: usize = 1 << 12;

/// A type's position in the catalog, and a word of it.
type Value = (usize, u64);

pub(super) struct Numbering<'v> {
    values: &'v Values,
    pub catalog: Catalog,
    /// For each type, the number of each value that has been written.
    numbers: Vec<HashMap<u64, u64>>,
    /// The values that have been met but not written, with their heights.
    met: HashMap<Value, u32>,
}

impl<'v> Numbering<'v> {
    pub fn new(values: &'v Values) -> Self {
        Self { values, catalog: Catalog::default(), numbers: Vec::new(), met: HashMap::new() }
    }

    /// The constructor of a value, and its fields. Any other value has none.
    fn parts(&self, (ty, word): Value) -> (u32, impl Iterator<Item = Value>) {
        let (tag, types, words) = match &self.catalog.types[ty].1 {
            Form::Constructed(constructors) => {
                let (tag, words) = self.values.destructure(word, constructors.len() as u32);
                (tag, &constructors[tag as usize][..], words)
            }
            _ => (0, &[][..], &[][..]),
        };
        (tag, types.iter().copied().zip(words.iter().copied()))
    }

    fn needs_number(&self, (ty, word): Value) -> bool {
        !matches!(self.catalog.types[ty].1, Form::Number)
            && !self.met.contains_key(&(ty, word))
            && self.numbers.get(ty).is_none_or(|numbers| !numbers.contains_key(&word))
    }

    /// Notes a value and all its parts, in constant stack space.
    pub fn meet(&mut self, value: Value) {
        if !self.needs_number(value) {
            return;
        }
        let mut pending = vec![value];
        while let Some(&value) = pending.last() {
            let waiting = pending.len();
            pending.extend(self.parts(value).1.filter(|&part| self.needs_number(part)));
            if pending.len() == waiting {
                let heights = self.parts(value).1.filter_map(|part| self.met.get(&part));
                let height = heights.max().map_or(0, |highest| highest + 1);
                self.met.insert(value, height);
                pending.pop();
            }
        }
    }

    /// The number of a value that has been written, or that needs no table.
    #[inline]
    pub fn number(&self, (ty, word): Value) -> u64 {
        match self.catalog.types[ty] {
            (ty, Form::Number) => to_number(ty, word),
            _ => self.numbers[ty][&word],
        }
    }

    fn assign(&mut self, (ty, word): Value) {
        let numbers = &mut self.numbers[ty];
        numbers.insert(word, numbers.len() as u64);
    }

    /// Numbers and writes the values that have been met.
    pub fn write(&mut self, out: &mut Writer) -> Result<(), String> {
        self.numbers.resize_with(self.catalog.types.len(), HashMap::new);
        let (mut texts, mut constructed) = (vec![Vec::new(); self.numbers.len()], Vec::new());
        for ((ty, word), height) in std::mem::take(&mut self.met) {
            match self.catalog.types[ty] {
                (Type::String, _) => texts[ty].push((Cow::from(self.values.string(word)), word)),
                (own, Form::Text) => {
                    texts[ty].push((to_text(own, word, self.values)?.into(), word))
                }
                _ => constructed.push((height, (ty, word))),
            }
        }
        for (ty, mut texts) in texts.into_iter().enumerate() {
            if matches!(self.catalog.types[ty].1, Form::Text) {
                texts.sort_unstable();
                texts.iter().for_each(|&(_, word)| self.assign((ty, word)));
                out.blocks(&texts, BLOCK_TEXTS, |out, texts| {
                    texts.iter().for_each(|(text, _)| out.bytes(&**text))
                });
            }
        }
        out.count(constructed.len());
        constructed.sort_unstable_by_key(|&(height, _)| height);
        for level in constructed.chunk_by(|a, b| a.0 == b.0) {
            let spell = |&(_, value): &(u32, Value)| {
                let (tag, parts) = self.parts(value);
                let numbers = [value.0 as u64, tag.into()].into_iter();
                (Vec::from_iter(numbers.chain(parts.map(|part| self.number(part)))), value)
            };
            let mut level = Vec::from_iter(level.iter().map(spell));
            level.sort_unstable();
            for (numbers, value) in level {
                numbers.into_iter().for_each(|number| out.number(number));
                self.assign(value);
            }
        }
        Ok(())
    }
}
