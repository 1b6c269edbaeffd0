//! Conversions between rows of words and Rust tuples.

use crate::value::{Codec, Encode, Encoder, Values};

/// The column types of a relation, as a tuple. Only the runtime and generated code implement it.
pub trait Columns {
    /// A row: a tuple of values, or the bare value if there is one column.
    type Row;
    /// A row that borrows from the program: with `&str` for a `String`, and `&T` for an `extern type`.
    type Lent<'p>;
    #[doc(hidden)]
    type Words: AsMut<[u64]>;
    #[doc(hidden)]
    const BLANK: Self::Words;

    #[doc(hidden)]
    fn decode(words: &[u64], values: &Values) -> Self::Row;

    #[doc(hidden)]
    fn lend<'p>(words: &[u64], values: &'p Values) -> Self::Lent<'p>;
}

/// What a relation with columns `C` accepts as a row: [`Columns::Row`] or a reference to one, with
/// any `AsRef<str>` in place of a `String`. Only the runtime and generated code implement it.
#[diagnostic::on_unimplemented(message = "`{Self}` is no row of a relation with columns `{C}`")]
pub trait AsRow<C> {
    #[doc(hidden)]
    type Words: AsRef<[u64]>;

    #[doc(hidden)]
    fn words(&self, encoder: Encoder<'_>) -> Self::Words;
}

impl Columns for () {
    type Row = ();
    type Lent<'p> = ();
    type Words = [u64; 0];
    const BLANK: Self::Words = [];

    fn lend(_: &[u64], _: &Values) {}

    fn decode(_: &[u64], _: &Values) {}
}

impl AsRow<()> for () {
    type Words = [u64; 0];

    fn words(&self, _: Encoder<'_>) -> Self::Words {
        []
    }
}

impl<C: Codec> Columns for (C,) {
    type Row = C::Value;
    type Lent<'p> = C::Lent<'p>;
    type Words = [u64; 1];
    const BLANK: Self::Words = [0];

    #[inline]
    fn lend<'p>(words: &[u64], values: &'p Values) -> Self::Lent<'p> {
        C::lend(words[0], values)
    }

    fn decode(words: &[u64], values: &Values) -> Self::Row {
        C::decode(words[0], values)
    }
}

impl<C, V: Encode<C>> AsRow<(C,)> for V {
    type Words = [u64; 1];

    fn words(&self, encoder: Encoder<'_>) -> Self::Words {
        [self.encode(encoder)]
    }
}

macro_rules! rows {
    ([$($done:tt)*]) => {};
    ([$($codec:ident $value:ident $at:tt)*] $c:ident $v:ident $i:tt $($rest:tt)*) => {
        rows!(@one $i: $($codec $value $at)* $c $v $i);
        rows!([$($codec $value $at)* $c $v $i] $($rest)*);
    };
    (@one $last:tt: $($codec:ident $value:ident $at:tt)*) => {
        impl<$($codec: Codec),*> Columns for ($($codec),*) {
            type Row = ($($codec::Value),*);
            type Lent<'p> = ($($codec::Lent<'p>),*);
            type Words = [u64; $last + 1];
            const BLANK: Self::Words = [0; $last + 1];

            #[inline]
            fn lend<'p>(words: &[u64], values: &'p Values) -> Self::Lent<'p> {
                ($($codec::lend(words[$at], values)),*)
            }

            fn decode(words: &[u64], values: &Values) -> Self::Row {
                ($($codec::decode(words[$at], values)),*)
            }
        }

        impl<$($codec, $value: Encode<$codec>),*> AsRow<($($codec),*)> for ($($value),*) {
            type Words = [u64; $last + 1];

            fn words(&self, encoder: Encoder<'_>) -> Self::Words {
                [$(self.$at.encode(encoder)),*]
            }
        }

        impl<$($codec, $value: Encode<$codec>),*> AsRow<($($codec),*)> for &($($value),*) {
            type Words = [u64; $last + 1];

            fn words(&self, encoder: Encoder<'_>) -> Self::Words {
                [$(self.$at.encode(encoder)),*]
            }
        }
    };
}

// For a wider relation, the compiler generates the implementations.
rows!([C0 V0 0] C1 V1 1 C2 V2 2 C3 V3 3 C4 V4 4 C5 V5 5 C6 V6 6 C7 V7 7 C8 V8 8 C9 V9 9
    C10 V10 10 C11 V11 11);
