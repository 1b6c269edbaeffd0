//! Conversions between words and native Rust values.

use std::marker::PhantomData;

use super::{DateTime, Decimal, Duration, List, RustValue, Scalar, Values};

/// Names a column type, and reads its words. Most types name themselves.
pub trait Codec {
    /// The Rust type of a value.
    type Value;
    /// The same, or a reference if the program holds the value in that form.
    type Lent<'v>;

    #[doc(hidden)]
    fn decode(word: u64, values: &Values) -> Self::Value;

    #[doc(hidden)]
    fn lend(word: u64, values: &Values) -> Self::Lent<'_>;
}

/// The rest of a [`Codec`] whose values must be built to be read.
macro_rules! lend_by_decoding {
    () => {
        type Lent<'v> = Self::Value;

        #[inline]
        fn lend(word: u64, values: &Values) -> Self::Value {
            Self::decode(word, values)
        }
    };
}
pub(super) use lend_by_decoding;

/// A Rust value that a column of type `C` accepts.
#[diagnostic::on_unimplemented(message = "a column of type `{C}` cannot hold `{Self}`")]
pub trait Encode<C> {
    #[doc(hidden)]
    fn encode(&self, encoder: Encoder<'_>) -> u64;
}

/// Gives values their words.
#[derive(Clone, Copy)]
pub struct Encoder<'v> {
    values: &'v Values,
    adds: bool,
}

impl Values {
    /// Interns what it encodes.
    #[inline]
    pub fn encoder(&self) -> Encoder<'_> {
        Encoder { values: self, adds: true }
    }

    /// Interns nothing: a value that is new gets a word that is in no row.
    #[inline]
    pub fn finder(&self) -> Encoder<'_> {
        Encoder { values: self, adds: false }
    }
}

impl Encoder<'_> {
    #[inline]
    pub fn word<C, V: Encode<C> + ?Sized>(self, value: &V) -> u64 {
        value.encode(self)
    }

    #[inline]
    pub fn construct(self, constructors: u32, tag: u32, fields: &[u64]) -> u64 {
        self.values.record_word(constructors, tag, fields, self.adds)
    }
}

macro_rules! scalars {
    ($($scalar:ty)*) => {$(
        impl Codec for $scalar {
            type Value = Self;
            lend_by_decoding!();

            #[inline]
            fn decode(word: u64, _: &Values) -> Self {
                Self::from_word(word)
            }
        }

        impl Encode<$scalar> for $scalar {
            #[inline]
            fn encode(&self, _: Encoder<'_>) -> u64 {
                self.to_word()
            }
        }

        impl Encode<$scalar> for &$scalar {
            #[inline]
            fn encode(&self, _: Encoder<'_>) -> u64 {
                self.to_word()
            }
        }
    )*};
}

scalars!(bool i8 i16 i32 i64 isize u8 u16 u32 u64 usize f32 f64 char DateTime Decimal Duration);

impl Codec for String {
    type Value = Self;
    type Lent<'v> = &'v str;

    #[inline]
    fn lend(word: u64, values: &Values) -> &str {
        values.string(word)
    }

    #[inline]
    fn decode(word: u64, values: &Values) -> Self {
        values.string(word).to_owned()
    }
}

impl<S: AsRef<str> + ?Sized> Encode<String> for S {
    #[inline]
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.values.string_word(self.as_ref(), encoder.adds)
    }
}

macro_rules! wide_integers {
    ($($int:ty)*) => {$(
        impl Codec for $int {
            type Value = Self;
            lend_by_decoding!();

            fn decode(word: u64, values: &Values) -> Self {
                *values.foreign(word)
            }
        }

        impl Encode<$int> for $int {
            fn encode(&self, encoder: Encoder<'_>) -> u64 {
                encoder.values.foreign_word(self, encoder.adds)
            }
        }

        impl Encode<$int> for &$int {
            fn encode(&self, encoder: Encoder<'_>) -> u64 {
                encoder.values.foreign_word(*self, encoder.adds)
            }
        }
    )*};
}
wide_integers!(i128 u128);

/// In the type of a relation, marks a column that holds the user's Rust type `T`.
///
/// Rows hold plain `T`s; no value of this type exists.
pub struct Foreign<T>(PhantomData<fn() -> T>);

impl<T: Clone + 'static> Codec for Foreign<T> {
    type Value = T;
    type Lent<'v> = &'v T;

    #[inline]
    fn lend(word: u64, values: &Values) -> &T {
        values.foreign(word)
    }

    fn decode(word: u64, values: &Values) -> T {
        values.foreign::<T>(word).clone()
    }
}

impl<T: RustValue> Encode<Foreign<T>> for T {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.values.foreign_word(self, encoder.adds)
    }
}

impl<T: RustValue> Encode<Foreign<T>> for &T {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        encoder.values.foreign_word(*self, encoder.adds)
    }
}

impl<C: Codec> Codec for Option<C> {
    type Value = Option<C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        values.fields(word, 2, 1).map(|[inner]| C::decode(inner, values))
    }
}

/// Only the exact type is accepted, so that a bare `None` needs no annotation.
impl<C: Codec<Value = V>, V: Encode<C>> Encode<Option<C>> for Option<V> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        self.as_ref().map_or(0, |inner| encoder.construct(2, 1, &[inner.encode(encoder)]))
    }
}

impl<C: Codec> Codec for List<C> {
    type Value = List<C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        values.elements(word).map(|element| C::decode(element, values)).collect()
    }
}

impl<C: Codec<Value = V>, V: Encode<C>> Encode<List<C>> for List<V> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        let elements: Vec<u64> = self.iter().map(|element| element.encode(encoder)).collect();
        elements.into_iter().rfold(0, |tail, head| encoder.construct(2, 1, &[head, tail]))
    }
}

impl Codec for () {
    type Value = ();
    lend_by_decoding!();

    fn decode(_: u64, _: &Values) {}
}

impl Encode<()> for () {
    fn encode(&self, _: Encoder<'_>) -> u64 {
        0
    }
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($codec:ident $value:ident $at:tt)*] $c:ident $v:ident $i:tt $($rest:tt)*) => {
        tuples!(@one $($codec $value $at)* $c $v $i);
        tuples!([$($codec $value $at)* $c $v $i] $($rest)*);
    };
    (@one $($codec:ident $value:ident $at:tt)*) => {
        impl<$($codec: Codec),*> Codec for ($($codec,)*) {
            type Value = ($($codec::Value,)*);
            lend_by_decoding!();

            fn decode(word: u64, values: &Values) -> Self::Value {
                let (_, fields) = values.destructure(word, 1);
                ($($codec::decode(fields[$at], values),)*)
            }
        }

        impl<$($codec, $value: Encode<$codec>),*> Encode<($($codec,)*)> for ($($value,)*) {
            fn encode(&self, encoder: Encoder<'_>) -> u64 {
                encoder.construct(1, 0, &[$(self.$at.encode(encoder)),*])
            }
        }
    };
}

// As far as the standard library compares and prints tuples.
tuples!([] C0 V0 0 C1 V1 1 C2 V2 2 C3 V3 3 C4 V4 4 C5 V5 5 C6 V6 6 C7 V7 7 C8 V8 8 C9 V9 9
    C10 V10 10 C11 V11 11);

#[cfg(test)]
mod tests {
    use super::*;

    type Column = (String, List<Option<i8>>, Foreign<char>);

    #[test]
    fn a_value_survives_and_a_lookup_interns_nothing() {
        let values = Values::new(&[]);
        let value = ("a".to_owned(), List::from([Some(-1), None]), 'x');
        let absent = values.finder().word::<Column, _>(&value);
        assert_eq!(values.intern("first"), 0);
        let word = values.encoder().word::<Column, _>(&value);
        assert_ne!(word, absent);
        assert_eq!(values.finder().word::<Column, _>(&value), word);
        assert_eq!(Column::decode(word, &values), value);
    }
}
