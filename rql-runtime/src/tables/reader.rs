//! The decoding of plain values.

use std::str::FromStr;

use crate::value::{DateTime, Scalar};

/// What is left of a text, whose fields are separated by spaces.
pub(super) struct Reader(pub &'static str);

impl Reader {
    pub fn field(&mut self) -> &'static str {
        let field;
        (field, self.0) = self.0.split_once(' ').unwrap_or((self.0, ""));
        field
    }

    /// Skips the next field if it is `mark`, and tells whether it was.
    pub fn skips(&mut self, mark: &str) -> bool {
        let mut ahead = Self(self.0);
        let is_next = ahead.field() == mark;
        if is_next {
            *self = ahead;
        }
        is_next
    }

    pub fn read<T: Decode>(&mut self) -> T {
        T::decode(self)
    }
}

pub(super) trait Decode: 'static {
    fn decode(text: &mut Reader) -> Self;
}

/// Implements [`Decode`] for structs whose fields are written in this order.
macro_rules! decode_fields {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Decode for $name {
            fn decode(text: &mut Reader) -> Self {
                Self { $($field: text.read()),* }
            }
        }
    )*};
}

pub(super) use decode_fields;

fn parse<T: FromStr>(field: &str) -> T {
    field.parse().unwrap_or_else(|_| panic!("a table has {field:?} for a number"))
}

impl Decode for usize {
    fn decode(text: &mut Reader) -> Self {
        parse(text.field())
    }
}

impl Decode for bool {
    fn decode(text: &mut Reader) -> Self {
        text.field() == "1"
    }
}

/// The word of a constant.
impl Decode for u64 {
    fn decode(text: &mut Reader) -> Self {
        let field = text.field();
        match field.split_once(':') {
            None => parse(field),
            Some(("i8", value)) => parse::<i8>(value).to_word(),
            Some(("i16", value)) => parse::<i16>(value).to_word(),
            Some(("i32", value)) => parse::<i32>(value).to_word(),
            Some(("i64", value)) => parse::<i64>(value).to_word(),
            Some(("f32", value)) => parse::<f32>(value).to_word(),
            Some(("f64", value)) => parse::<f64>(value).to_word(),
            Some((_, nanos)) => DateTime::from_wide_unix_nanos(parse(nanos))
                .expect("a front end checks each instant")
                .to_word(),
        }
    }
}

impl Decode for &'static str {
    fn decode(text: &mut Reader) -> Self {
        let length = text.read();
        let (string, rest) = text.0.split_at(length);
        text.0 = rest.strip_prefix(' ').unwrap_or(rest);
        string
    }
}

impl<T: Decode> Decode for &'static [T] {
    fn decode(text: &mut Reader) -> Self {
        assert!(text.skips("["), "a table lacks a list");
        let items = std::iter::from_fn(|| (!text.skips("]")).then(|| text.read()));
        Box::leak(items.collect())
    }
}

impl<T: Decode> Decode for Option<T> {
    fn decode(text: &mut Reader) -> Self {
        (!text.skips("-")).then(|| text.read())
    }
}

impl<A: Decode, B: Decode> Decode for (A, B) {
    fn decode(text: &mut Reader) -> Self {
        (text.read(), text.read())
    }
}

#[test]
fn a_string_may_look_like_any_other_field() {
    type Sample = (&'static [Option<&'static str>], (u64, u64));
    let (strings, words): Sample = Reader("[ 3 ] - - 0  2 é ] i8:-128 f32:-0").read();
    assert_eq!(strings, [Some("] -"), None, Some(""), Some("é")]);
    assert_eq!(words, (0, 0x8000_0000));
}
