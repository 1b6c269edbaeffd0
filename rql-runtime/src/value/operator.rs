//! The built-in operators that take more than one Rust operator.

use std::ops::RangeInclusive;

use super::{Integer, List};
use crate::error::Fault;

/// Integer arithmetic. Each operation faults on overflow, or wraps if its name says so.
pub trait Arithmetic: Integer {
    fn plus(self, other: Self) -> Result<Self, Fault>;
    fn minus(self, other: Self) -> Result<Self, Fault>;
    fn times(self, other: Self) -> Result<Self, Fault>;
    fn quotient(self, divisor: Self) -> Result<Self, Fault>;
    fn wrapping_quotient(self, divisor: Self) -> Result<Self, Fault>;
    /// Has the sign of `self`, and never overflows.
    fn remainder(self, divisor: Self) -> Result<Self, Fault>;

    #[inline]
    fn negated(self) -> Result<Self, Fault> {
        Self::fit(-self.into())
    }

    #[inline]
    fn magnitude(self) -> Result<Self, Fault> {
        Self::fit(self.into().abs())
    }

    #[inline]
    fn wrapping_magnitude(self) -> Self {
        Self::wrap(self.into().abs())
    }
}

macro_rules! arithmetic {
    ($($int:ty)*) => {$(
        impl Arithmetic for $int {
            #[inline]
            fn plus(self, other: Self) -> Result<Self, Fault> {
                self.checked_add(other).ok_or(Fault::Overflow)
            }

            #[inline]
            fn minus(self, other: Self) -> Result<Self, Fault> {
                self.checked_sub(other).ok_or(Fault::Overflow)
            }

            #[inline]
            fn times(self, other: Self) -> Result<Self, Fault> {
                self.checked_mul(other).ok_or(Fault::Overflow)
            }

            #[inline]
            fn quotient(self, divisor: Self) -> Result<Self, Fault> {
                self.checked_div(nonzero(divisor)?).ok_or(Fault::Overflow)
            }

            #[inline]
            fn wrapping_quotient(self, divisor: Self) -> Result<Self, Fault> {
                Ok(self.wrapping_div(nonzero(divisor)?))
            }

            #[inline]
            fn remainder(self, divisor: Self) -> Result<Self, Fault> {
                Ok(self.wrapping_rem(nonzero(divisor)?))
            }
        }
    )*};
}

arithmetic!(i8 i16 i32 i64 u8 u16 u32 u64);

#[inline]
fn nonzero<T: Integer>(divisor: T) -> Result<T, Fault> {
    if divisor.into() == 0 { Err(Fault::DivisionByZero) } else { Ok(divisor) }
}

/// An integer as another type of integer.
#[inline]
pub fn convert<To: Integer>(exact: i128) -> Result<To, Fault> {
    To::fit(exact).map_err(|_| Fault::OutOfRange)
}

/// A float as an integer, rounded towards zero.
#[inline]
pub fn truncate<To: Integer>(number: f64) -> Result<To, Fault> {
    if number.is_nan() { Err(Fault::OutOfRange) } else { convert(number as i128) }
}

/// As [`truncate`], but never fails: out of range, it gives the least value of a signed type, and
/// the low bits of an unsigned one.
#[inline]
pub fn force<To: Integer>(number: f64) -> To {
    let least = To::from_word(0);
    truncate(number).unwrap_or(if least.into() < 0 { least } else { To::wrap(number as i128) })
}

/// The words of the integers from `start` up to `end`.
#[inline]
pub fn range(start: u64, end: u64, includes_end: bool) -> impl Iterator<Item = u64> {
    let last = if includes_end { Some(end) } else { end.checked_sub(1) };
    last.map_or(RangeInclusive::new(1, 0), |last| start..=last)
}

/// The characters of `text` whose positions are `start` or more, and less than `start + count`.
pub fn substring(text: &str, start: i128, count: i128) -> &str {
    let offset = |text: &str, characters: i128| {
        let characters = usize::try_from(characters.max(0)).unwrap_or(usize::MAX);
        text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)
    };
    let rest = &text[offset(text, start)..];
    &rest[..offset(rest, count + start.min(0))]
}

/// The elements of `front` and then those of `back`, which is shared.
pub fn append<T: Clone>(front: &List<T>, back: &List<T>) -> List<T> {
    back.clone().after(front.iter().cloned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_edges_of_a_range_fault_or_wrap() {
        assert_eq!(i64::MAX.plus(1), Err(Fault::Overflow));
        assert_eq!(i64::MIN.quotient(-1), Err(Fault::Overflow));
        assert_eq!(i64::MIN.wrapping_quotient(-1), Ok(i64::MIN));
        assert_eq!(i64::MIN.remainder(-1), Ok(0));
        assert_eq!(1_u8.remainder(0), Err(Fault::DivisionByZero));
        assert_eq!((0_u8.negated(), 1_u8.negated()), (Ok(0), Err(Fault::Overflow)));
        assert_eq!(truncate::<u8>(-0.9), Ok(0));
        assert_eq!(truncate::<i64>(2_f64.powi(63)), Err(Fault::OutOfRange));
        assert_eq!(truncate::<i64>(f64::NAN), Err(Fault::OutOfRange));
        assert_eq!([3e9, -2.9, f64::NAN].map(force::<i32>), [i32::MIN, -2, i32::MIN]);
        assert_eq!(force::<u32>(-1.5), u32::MAX);
        assert_eq!(range(0, 0, false).count(), 0);
        assert_eq!(range(u64::MAX - 1, u64::MAX, true).count(), 2);
    }

    #[test]
    fn substrings_count_characters_and_clip() {
        assert_eq!(substring("añbc", 1, 2), "ñb");
        assert_eq!(substring("añbc", -1, 3), "añ");
        assert_eq!(substring("añbc", 3, 9), "c");
        assert_eq!(substring("añbc", 9, 1), "");
        assert_eq!(substring("añbc", 1, -1), "");
    }
}
