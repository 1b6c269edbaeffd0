//! A total order for values that hold floats, which lets them be in sets and be keys of maps.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::codec::lend_by_decoding;
use super::{Codec, DateTime, Decimal, Duration, Encode, Encoder, Foreign, Scalar, Values};

/// Compares the values of a column type as rows are sorted.
pub trait Order: Codec {
    fn compare(a: &Self::Value, b: &Self::Value) -> Ordering;
}

/// An element of a set, or a key of a map, whose type `C` holds floats.
///
/// It is ordered as rows are: `-0.0` equals `0.0`, and all NaNs are one value, above infinity.
///
/// ```
/// use rql_runtime::Ordered;
///
/// assert!(Ordered::<(f64, u8)>((f64::NAN, 1)) < Ordered((f64::NAN, 2)));
/// ```
pub struct Ordered<C: Codec>(pub C::Value);

impl<C: Codec<Value: Clone>> Clone for Ordered<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<C: Codec<Value: fmt::Debug>> fmt::Debug for Ordered<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<C: Order> Ord for Ordered<C> {
    fn cmp(&self, other: &Self) -> Ordering {
        C::compare(&self.0, &other.0)
    }
}

impl<C: Order> PartialOrd for Ordered<C> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<C: Order> PartialEq for Ordered<C> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<C: Order> Eq for Ordered<C> {}

impl<C: Codec> Codec for Ordered<C> {
    type Value = Self;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self {
        Self(C::decode(word, values))
    }
}

impl<C: Codec<Value: Encode<C>>> Encode<Ordered<C>> for Ordered<C> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        self.0.encode(encoder)
    }
}

/// The first of `orderings` that is not `Equal`, or else `otherwise`.
fn first(mut orderings: impl Iterator<Item = Ordering>, otherwise: Ordering) -> Ordering {
    orderings.find(|ordering| ordering.is_ne()).unwrap_or(otherwise)
}

macro_rules! orders {
    ($([$($parameters:tt)*] $codec:ty, |$a:ident, $b:ident| $ordering:expr;)*) => {$(
        impl<$($parameters)*> Order for $codec {
            #[inline]
            fn compare($a: &Self::Value, $b: &Self::Value) -> Ordering {
                $ordering
            }
        }
    )*};
}

orders! {
    [] String, |a, b| a.cmp(b);
    [] (), |a, b| a.cmp(b);
    [T: Clone + Ord + 'static] Foreign<T>, |a, b| a.cmp(b);
    [C: Codec<Value: Ord>] BTreeSet<C>, |a, b| a.cmp(b);
    [C: Order] Option<C>, |a, b| match (a, b) {
        (Some(a), Some(b)) => C::compare(a, b),
        _ => a.is_some().cmp(&b.is_some()),
    };
    [C: Order] Vec<C>, |a, b| {
        first(a.iter().zip(b).map(|(a, b)| C::compare(a, b)), a.len().cmp(&b.len()))
    };
    [K: Codec<Value: Ord>, C: Order] BTreeMap<K, C>, |a, b| {
        let pairs = a.iter().zip(b).map(|(a, b)| a.0.cmp(b.0).then_with(|| C::compare(a.1, b.1)));
        first(pairs, a.len().cmp(&b.len()))
    };
}

macro_rules! scalars {
    ($($scalar:ty)*) => { orders! { $([] $scalar, |a, b| a.to_word().cmp(&b.to_word());)* } };
}

scalars!(bool i8 i16 i32 i64 isize u8 u16 u32 u64 usize f32 f64 char DateTime Decimal Duration);

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($codec:ident $at:tt)*] $c:ident $i:tt $($rest:tt)*) => {
        orders! {
            [$($codec: Order,)* $c: Order] ($($codec,)* $c,), |a, b| {
                Ordering::Equal
                    $(.then_with(|| $codec::compare(&a.$at, &b.$at)))*
                    .then_with(|| $c::compare(&a.$i, &b.$i))
            };
        }
        tuples!([$($codec $at)* $c $i] $($rest)*);
    };
}

tuples!([] C0 0 C1 1 C2 2 C3 3 C4 4 C5 5 C6 6 C7 7 C8 8 C9 9 C10 10 C11 11);
