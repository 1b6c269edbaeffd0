//! What integers and floats have in common, and conversions between them.

use std::fmt::Display;
use std::str::FromStr;

use crate::value::Scalar;

/// A Rust integer of at most 64 bits, or a float. Integers wrap around.
pub trait Number: Scalar + Default + PartialOrd + Display + FromStr {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
    /// The low bits of `exact`, or the float nearest to it.
    fn from_integer(exact: i128) -> Self;
    /// The number whose representation is the low bits of `bits`.
    fn from_low_bits(bits: u64) -> Self;
    /// Its representation. That of a signed integer is extended by its sign.
    fn bits(self) -> u64;
}

macro_rules! numbers {
    ($($ty:ty)*: $plus:path, $minus:path, $times:path, $negated:path;
        $from_bits:path, $to_bits:path) => {$(
        impl Number for $ty {
            #[inline]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }

            #[inline]
            fn minus(self, other: Self) -> Self {
                $minus(self, other)
            }

            #[inline]
            fn times(self, other: Self) -> Self {
                $times(self, other)
            }

            #[inline]
            fn negated(self) -> Self {
                $negated(self)
            }

            #[inline]
            fn from_integer(exact: i128) -> Self {
                exact as Self
            }

            #[inline]
            fn from_low_bits(bits: u64) -> Self {
                $from_bits(bits as _)
            }

            #[inline]
            fn bits(self) -> u64 {
                $to_bits(self) as u64
            }
        }
    )*};
}

numbers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize:
    Self::wrapping_add, Self::wrapping_sub, Self::wrapping_mul, Self::wrapping_neg;
    std::convert::identity, std::convert::identity);
numbers!(f32 f64:
    std::ops::Add::add, std::ops::Sub::sub, std::ops::Mul::mul, std::ops::Neg::neg;
    Self::from_bits, Self::to_bits);

#[inline]
pub fn add<N: Number>(a: N, b: N) -> N {
    a.plus(b)
}

#[inline]
pub fn subtract<N: Number>(a: N, b: N) -> N {
    a.minus(b)
}

#[inline]
pub fn multiply<N: Number>(a: N, b: N) -> N {
    a.times(b)
}

#[inline]
pub fn negate<N: Number>(a: N) -> N {
    a.negated()
}

#[inline]
pub fn from_integer<N: Number>(exact: i128) -> N {
    N::from_integer(exact)
}

#[inline]
pub fn from_bits<N: Number>(bits: u64) -> N {
    N::from_low_bits(bits)
}

#[inline]
pub fn to_bits<N: Number>(number: N) -> u64 {
    number.bits()
}

pub fn parse<N: Number>(text: &str) -> Option<N> {
    text.parse().ok()
}

/// The number as Rust's `Display` writes it.
pub fn display<N: Number>(number: N) -> String {
    number.to_string()
}

/// `from`, `from + step` and so on, for as long as that leads towards `to` and stays short of it.
pub fn progression<N: Number>(from: N, to: N, step: N) -> Vec<N> {
    let direction = step.partial_cmp(&N::default()).filter(|order| order.is_ne());
    let is_beyond = |a: N, b: N| direction.is_some() && a.partial_cmp(&b) == direction;
    let successor = |&last: &N| Some(last.plus(step)).filter(|&next| is_beyond(next, last));
    std::iter::successors(Some(from), successor).take_while(|&next| is_beyond(to, next)).collect()
}

#[test]
fn a_progression_stops_before_it_wraps() {
    assert_eq!(progression::<u8>(100, 255, 100), [100, 200]);
    assert!(progression::<u8>(100, 255, 0).is_empty());
    assert_eq!(progression(1.0, -0.5, -0.5), [1.0, 0.5, 0.0]);
}
