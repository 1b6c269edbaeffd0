//! Vectors, sets and maps. The word of one is that of the list of its elements: a set's in
//! ascending order, and a map's as pairs in the order of their keys.

use std::collections::{BTreeMap, BTreeSet};

#[cfg(feature = "tsv")]
use super::Type;
use super::codec::lend_by_decoding;
use super::{Codec, Encode, Encoder, Values};

#[cfg(feature = "tsv")]
impl Values {
    /// The word of the list, set or map `ty` of `elements`. Of pairs with one key, the last stays.
    pub fn collection(&self, ty: &Type, mut elements: Vec<u64>) -> u64 {
        match ty {
            Type::Set(element) => {
                elements.sort_by(|&a, &b| self.compare(element, a, b));
                elements.dedup();
            }
            Type::Map(Type::Tuple([key_type, _])) => {
                let key = |pair: u64| self.destructure(pair, 1).1[0];
                elements.reverse();
                elements.sort_by(|&a, &b| self.compare(key_type, key(a), key(b)));
                elements.dedup_by_key(|pair| key(*pair));
            }
            _ => {}
        }
        self.list(&elements)
    }
}

impl Encoder<'_> {
    fn list(self, elements: impl DoubleEndedIterator<Item = u64>) -> u64 {
        elements.rfold(0, |tail, head| self.construct(2, 1, &[head, tail]))
    }
}

impl<C: Codec> Codec for Vec<C> {
    type Value = Vec<C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        values.elements(word).map(|element| C::decode(element, values)).collect()
    }
}

impl<C: Codec<Value = V>, V: Encode<C>> Encode<Vec<C>> for Vec<V> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.list(self.iter().map(|element| element.encode(encoder)))
    }
}

impl<C: Codec<Value: Ord>> Codec for BTreeSet<C> {
    type Value = BTreeSet<C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        values.elements(word).map(|element| C::decode(element, values)).collect()
    }
}

impl<C: Codec<Value = V>, V: Encode<C>> Encode<BTreeSet<C>> for BTreeSet<V> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.list(self.iter().map(|element| element.encode(encoder)))
    }
}

impl<K: Codec<Value: Ord>, C: Codec> Codec for BTreeMap<K, C> {
    type Value = BTreeMap<K::Value, C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        values.elements(word).map(|pair| <(K, C)>::decode(pair, values)).collect()
    }
}

impl<K, C, L, V> Encode<BTreeMap<K, C>> for BTreeMap<L, V>
where
    K: Codec<Value = L>,
    C: Codec<Value = V>,
    L: Encode<K>,
    V: Encode<C>,
{
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.list(self.iter().map(|(key, value)| {
            encoder.construct(1, 0, &[key.encode(encoder), value.encode(encoder)])
        }))
    }
}

#[cfg(feature = "tsv")]
#[test]
fn a_map_has_one_word_however_it_is_written() {
    type Native = BTreeMap<String, BTreeSet<bool>>;
    const MAP: Type = Type::Map(&Type::Tuple(&[Type::String, Type::Set(&Type::Bool)]));
    let values = Values::new(&[]);
    let word = values.parse(&MAP, r#"[("b", []), ("a", []), ("b", [true, false, true])]"#).unwrap();
    let native = Native::from([("a".into(), [].into()), ("b".into(), [false, true].into())]);
    assert_eq!(values.encoder().word::<Native, _>(&native), word);
    assert_eq!(Native::decode(word, &values), native);
}
