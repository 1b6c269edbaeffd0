//! The types whose words are their own bits, arranged to compare as the values do.

use super::DateTime;
use crate::error::Fault;

/// A value that needs no interning.
pub trait Scalar: Copy {
    fn to_word(self) -> u64;
    fn from_word(word: u64) -> Self;
}

/// An integer of at most 64 bits, so that `i128` holds any of them exactly.
pub trait Integer: Scalar + TryFrom<i128> {
    fn widen(self) -> i128;

    /// The low bits of `exact`.
    fn wrap(exact: i128) -> Self;

    /// `exact`, if the type holds it.
    #[inline]
    fn fit(exact: i128) -> Result<Self, Fault> {
        Self::try_from(exact).map_err(|_| Fault::Overflow)
    }
}

/// A floating-point number. In words, `-0.0` is `0.0`, and all NaNs are one, above infinity.
pub trait Float: Scalar + Into<f64> {
    /// The nearest value to `wide`.
    fn round_from(wide: f64) -> Self;
}

impl Scalar for bool {
    #[inline]
    fn to_word(self) -> u64 {
        self.into()
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        word != 0
    }
}

impl Scalar for DateTime {
    #[inline]
    fn to_word(self) -> u64 {
        self.0
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        Self(word)
    }
}

impl Scalar for char {
    #[inline]
    fn to_word(self) -> u64 {
        self.into()
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        Self::from_u32(word as u32).expect("a word is read at the type it was made at")
    }
}

/// An integer's word is its distance from the least value of its type. `isize` and `usize` count as
/// 64 bits wide on every machine.
macro_rules! integers {
    ($($int:ty: $fixed:ty),*) => {$(
        impl Scalar for $int {
            #[inline]
            fn to_word(self) -> u64 {
                (self as $fixed).abs_diff(<$fixed>::MIN).into()
            }

            #[inline]
            fn from_word(word: u64) -> Self {
                (word as $fixed ^ <$fixed>::MIN) as Self
            }
        }

        impl Integer for $int {
            #[inline]
            fn widen(self) -> i128 {
                self as i128
            }

            #[inline]
            fn wrap(exact: i128) -> Self {
                exact as Self
            }
        }
    )*};
}
integers!(i8: i8, i16: i16, i32: i32, i64: i64, isize: i64);
integers!(u8: u8, u16: u16, u32: u32, u64: u64, usize: u64);

macro_rules! floats {
    ($($float:ty: $bits:ty = $nan:literal),*) => {$(
        impl Scalar for $float {
            #[inline]
            fn to_word(self) -> u64 {
                const SIGN: $bits = 1 << (<$bits>::BITS - 1);
                // Adding zero turns -0.0 into 0.0 and changes nothing else.
                let bits = if self.is_nan() { $nan } else { (self + 0.0).to_bits() };
                (if bits & SIGN == 0 { bits | SIGN } else { !bits }).into()
            }

            #[inline]
            fn from_word(word: u64) -> Self {
                const SIGN: $bits = 1 << (<$bits>::BITS - 1);
                let word = word as $bits;
                Self::from_bits(if word & SIGN == 0 { !word } else { word ^ SIGN })
            }
        }

        impl Float for $float {
            #[inline]
            fn round_from(wide: f64) -> Self {
                wide as Self
            }
        }
    )*};
}

floats!(f32: u32 = 0x7FC0_0000, f64: u64 = 0x7FF8_0000_0000_0000);

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_ascending<T: Scalar + PartialEq>(values: &[T], greatest_word: u64) {
        assert!(values.windows(2).all(|pair| pair[0].to_word() < pair[1].to_word()));
        assert!(values.iter().all(|&value| T::from_word(value.to_word()) == value));
        assert!(values.iter().all(|value| value.to_word() <= greatest_word));
    }

    #[test]
    fn words_keep_the_order() {
        assert_ascending(&[i8::MIN, -1, 0, i8::MAX], 255);
        assert_ascending(&[i32::MIN, -1, 0, 1, i32::MAX], u32::MAX.into());
        assert_ascending(&[i64::MIN, -1, 0, 1, i64::MAX], u64::MAX);
        assert_ascending(&[0, 1, u64::MAX], u64::MAX);
        assert_ascending(&[f32::NEG_INFINITY, -1.5, 0.0, 1e-40, f32::INFINITY], u32::MAX.into());
        assert_ascending(&[f64::NEG_INFINITY, -1e-320, 0.0, 2.5, f64::INFINITY], u64::MAX);
    }

    #[test]
    fn zeros_and_nans_have_one_word_each() {
        assert_eq!((-0.0_f64).to_word(), 0.0_f64.to_word());
        assert_eq!((-f64::NAN).to_word(), f64::NAN.to_word());
        assert!(f32::NAN.to_word() > f32::INFINITY.to_word());
    }
}
