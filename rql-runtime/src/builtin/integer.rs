//! Integers of at most 64 bits. An operation named `checked` faults where the others wrap around.

use std::fmt::LowerHex;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::number::Number;
use crate::error::Fault;
use crate::value;

/// The methods that Rust's integers have without sharing a trait for them.
pub trait Integer:
    value::Integer
    + Number
    + LowerHex
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
{
    const BITS: u32;

    fn checked_add(self, other: Self) -> Option<Self>;
    fn checked_sub(self, other: Self) -> Option<Self>;
    fn checked_mul(self, other: Self) -> Option<Self>;
    fn checked_div(self, divisor: Self) -> Option<Self>;
    fn wrapping_div(self, divisor: Self) -> Self;
    fn wrapping_rem(self, divisor: Self) -> Self;
    fn wrapping_pow(self, exponent: u32) -> Self;
    fn wrapping_shl(self, bits: u32) -> Self;
    fn wrapping_shr(self, bits: u32) -> Self;
    fn to_be(self) -> Self;
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        impl Integer for $int {
            const BITS: u32 = Self::BITS;

            integers! { @inherent
                checked_add(other: Self) -> Option<Self>;
                checked_sub(other: Self) -> Option<Self>;
                checked_mul(other: Self) -> Option<Self>;
                checked_div(divisor: Self) -> Option<Self>;
                wrapping_div(divisor: Self) -> Self;
                wrapping_rem(divisor: Self) -> Self;
                wrapping_pow(exponent: u32) -> Self;
                wrapping_shl(bits: u32) -> Self;
                wrapping_shr(bits: u32) -> Self;
                to_be() -> Self;
            }
        }
    )*};
    (@inherent $($method:ident($($name:ident: $ty:ty)?) -> $result:ty;)*) => {$(
        #[inline]
        fn $method(self $(, $name: $ty)?) -> $result {
            self.$method($($name)?)
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

#[inline]
pub fn checked_add<I: Integer>(a: I, b: I) -> Result<I, Fault> {
    a.checked_add(b).ok_or(Fault::Overflow)
}

#[inline]
pub fn checked_subtract<I: Integer>(a: I, b: I) -> Result<I, Fault> {
    a.checked_sub(b).ok_or(Fault::Overflow)
}

#[inline]
pub fn checked_multiply<I: Integer>(a: I, b: I) -> Result<I, Fault> {
    a.checked_mul(b).ok_or(Fault::Overflow)
}

#[inline]
pub fn checked_divide<I: Integer>(a: I, divisor: I) -> Result<I, Fault> {
    a.checked_div(nonzero(divisor)?).ok_or(Fault::Overflow)
}

#[inline]
pub fn checked_negate<I: Integer>(a: I) -> Result<I, Fault> {
    I::fit(-a.widen())
}

#[inline]
pub fn checked_abs<I: Integer>(a: I) -> Result<I, Fault> {
    I::fit(a.widen().abs())
}

/// Rounds towards zero.
#[inline]
pub fn divide<I: Integer>(a: I, divisor: I) -> Result<I, Fault> {
    Ok(a.wrapping_div(nonzero(divisor)?))
}

/// Has the sign of `a`, and never overflows.
#[inline]
pub fn remainder<I: Integer>(a: I, divisor: I) -> Result<I, Fault> {
    Ok(a.wrapping_rem(nonzero(divisor)?))
}

/// For a divisor that is known not to be zero.
#[inline]
pub fn divide_by_nonzero<I: Integer>(a: I, divisor: I) -> I {
    a.wrapping_div(divisor)
}

/// For a divisor that is known not to be zero.
#[inline]
pub fn remainder_by_nonzero<I: Integer>(a: I, divisor: I) -> I {
    a.wrapping_rem(divisor)
}

#[inline]
fn nonzero<I: Integer>(divisor: I) -> Result<I, Fault> {
    if divisor.widen() == 0 { Err(Fault::DivisionByZero) } else { Ok(divisor) }
}

#[inline]
pub fn power<I: Integer>(base: I, exponent: u32) -> I {
    base.wrapping_pow(exponent)
}

/// The power as `f64` computes it, converted by [`from_float`].
#[inline]
pub fn power_by_floats<I: Integer>(base: I, exponent: I) -> I {
    from_float(f64::powf(base.widen() as f64, exponent.widen() as f64))
}

#[inline]
pub fn and<I: Integer>(a: I, b: I) -> I {
    a & b
}

#[inline]
pub fn or<I: Integer>(a: I, b: I) -> I {
    a | b
}

#[inline]
pub fn xor<I: Integer>(a: I, b: I) -> I {
    a ^ b
}

#[inline]
pub fn not<I: Integer>(a: I) -> I {
    !a
}

/// The amount is taken modulo the width.
#[inline]
pub fn shift_left<I: Integer>(a: I, amount: i128) -> I {
    a.wrapping_shl(amount as u32)
}

/// The amount is taken modulo the width, and a signed integer keeps its sign.
#[inline]
pub fn shift_right<I: Integer>(a: I, amount: i128) -> I {
    a.wrapping_shr(amount as u32)
}

/// Bits that are shifted out are lost, but the amount must be less than the width.
#[inline]
pub fn checked_shift_left<I: Integer>(a: I, amount: i128) -> Result<I, Fault> {
    Ok(a.wrapping_shl(shift_amount(amount, I::BITS)?))
}

#[inline]
pub fn checked_shift_right<I: Integer>(a: I, amount: i128) -> Result<I, Fault> {
    Ok(a.wrapping_shr(shift_amount(amount, I::BITS)?))
}

#[inline]
pub(super) fn shift_amount(amount: i128, bits: u32) -> Result<u32, Fault> {
    u32::try_from(amount).ok().filter(|&amount| amount < bits).ok_or(Fault::Overflow)
}

/// Rounds towards zero, as Rust's `as` does: out of range is the nearest value, and NaN is zero.
#[inline]
pub fn saturating_from_float<I: Integer>(number: f64) -> I {
    let (least, one) = (I::from_word(0), I::wrap(1));
    I::wrap((number as i128).clamp(least.widen(), least.minus(one).widen()))
}

/// The value of a narrower type, of `bits` bits, that has the low bits of `a`.
#[inline]
pub fn narrow<I: Integer>(a: I, bits: u32) -> I {
    a.wrapping_shl(I::BITS - bits).wrapping_shr(I::BITS - bits)
}

#[inline]
pub fn to_big_endian<I: Integer>(a: I) -> I {
    a.to_be()
}

pub fn hexadecimal<I: Integer>(a: I) -> String {
    format!("{a:x}")
}

#[inline]
pub fn checked_from_integer<I: Integer>(exact: i128) -> Result<I, Fault> {
    I::fit(exact).map_err(|_| Fault::OutOfRange)
}

/// Rounds towards zero.
#[inline]
pub fn checked_from_float<I: Integer>(number: f64) -> Result<I, Fault> {
    if number.is_nan() { Err(Fault::OutOfRange) } else { checked_from_integer(number as i128) }
}

/// Rounds towards zero. Out of range, where C++ leaves the result open, it gives what Soufflé does
/// on x86-64: the least value of a signed type, and for an unsigned one the low bits of an `i64`.
pub fn from_float<I: Integer>(number: f64) -> I {
    checked_from_float(number).unwrap_or_else(|_| {
        let least = I::from_word(0);
        if least.widen() < 0 || number >= 2_f64.powi(63) {
            least
        } else {
            I::wrap(checked_from_float(number).unwrap_or(i64::MIN).into())
        }
    })
}

#[test]
fn the_edges_of_a_range_fault_or_wrap() {
    assert_eq!(checked_add(i64::MAX, 1), Err(Fault::Overflow));
    assert_eq!(checked_divide(i64::MIN, -1), Err(Fault::Overflow));
    assert_eq!(divide(i64::MIN, -1), Ok(i64::MIN));
    assert_eq!(remainder(i64::MIN, -1), Ok(0));
    assert_eq!(remainder(1_u8, 0), Err(Fault::DivisionByZero));
    assert_eq!([0_u8, 1].map(checked_negate), [Ok(0), Err(Fault::Overflow)]);
    assert_eq!(checked_from_float::<u8>(-0.9), Ok(0));
    assert_eq!(checked_from_float::<i64>(2_f64.powi(63)), Err(Fault::OutOfRange));
    assert_eq!(checked_from_float::<i64>(f64::NAN), Err(Fault::OutOfRange));
    assert_eq!([3e9, -2.9, f64::NAN].map(from_float::<i32>), [i32::MIN, -2, i32::MIN]);
    let beyond = [-1.5, 5e9, 3e38, f64::INFINITY, f64::NAN];
    assert_eq!(beyond.map(from_float::<u32>), [u32::MAX, 705_032_704, 0, 0, 0]);
    assert_eq!(beyond.map(from_float::<u64>), [u64::MAX, 5_000_000_000, 0, 0, 1 << 63]);
    assert_eq!(power_by_floats(10_u32, 1_000), 0);
    assert_eq!((narrow(0b1100_i8, 3), narrow(0b1100_u8, 3)), (-4, 4));
}
