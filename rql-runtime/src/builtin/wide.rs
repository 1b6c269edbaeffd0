//! Integers of 128 bits, whose operations are named as those of narrower ones are.

use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};
use std::str::FromStr;

use super::integer::Integer;
use crate::error::Fault;
use crate::value::{self, Float};

/// An integer of any type. Between them, `i128` and `u128` need 129 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exact {
    pub is_negative: bool,
    /// In two's complement.
    pub bits: u128,
}

impl<I: value::Integer> From<I> for Exact {
    fn from(narrow: I) -> Self {
        narrow.widen().into()
    }
}

impl From<i128> for Exact {
    fn from(signed: i128) -> Self {
        Self { is_negative: signed < 0, bits: signed as u128 }
    }
}

impl From<u128> for Exact {
    fn from(bits: u128) -> Self {
        Self { is_negative: false, bits }
    }
}

/// `i128` or `u128`.
pub trait Wide:
    Copy
    + Default
    + Ord
    + FromStr
    + Into<Exact>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const CHECKED: [fn(Self, Self) -> Option<Self>; 4];
    const WRAPPING_REM: fn(Self, Self) -> Self;
    const FROM_BITS: fn(u128) -> Self;
    const SATURATING: fn(f64) -> Self;
}

macro_rules! wide {
    ($($int:ty)*) => {$(
        impl Wide for $int {
            const CHECKED: [fn(Self, Self) -> Option<Self>; 4] =
                [Self::checked_add, Self::checked_sub, Self::checked_mul, Self::checked_div];
            const WRAPPING_REM: fn(Self, Self) -> Self = Self::wrapping_rem;
            const FROM_BITS: fn(u128) -> Self = |bits| bits as Self;
            const SATURATING: fn(f64) -> Self = |number| number as Self;
        }
    )*};
}
wide!(i128 u128);

pub fn add<W: Wide>(a: W, b: W) -> Result<W, Fault> {
    let [add, ..] = W::CHECKED;
    add(a, b).ok_or(Fault::Overflow)
}

pub fn subtract<W: Wide>(a: W, b: W) -> Result<W, Fault> {
    let [_, subtract, ..] = W::CHECKED;
    subtract(a, b).ok_or(Fault::Overflow)
}

pub fn multiply<W: Wide>(a: W, b: W) -> Result<W, Fault> {
    let [.., multiply, _] = W::CHECKED;
    multiply(a, b).ok_or(Fault::Overflow)
}

pub fn divide<W: Wide>(a: W, divisor: W) -> Result<W, Fault> {
    let [.., divide] = W::CHECKED;
    divide(a, nonzero(divisor)?).ok_or(Fault::Overflow)
}

pub fn remainder<W: Wide>(a: W, divisor: W) -> Result<W, Fault> {
    Ok(W::WRAPPING_REM(a, nonzero(divisor)?))
}

fn nonzero<W: Wide>(divisor: W) -> Result<W, Fault> {
    if divisor == W::default() { Err(Fault::DivisionByZero) } else { Ok(divisor) }
}

pub fn negate<W: Wide>(a: W) -> Result<W, Fault> {
    subtract(W::default(), a)
}

pub fn abs<W: Wide>(a: W) -> Result<W, Fault> {
    if a < W::default() { negate(a) } else { Ok(a) }
}

pub fn and<W: Wide>(a: W, b: W) -> W {
    a & b
}

pub fn or<W: Wide>(a: W, b: W) -> W {
    a | b
}

pub fn xor<W: Wide>(a: W, b: W) -> W {
    a ^ b
}

pub fn not<W: Wide>(a: W) -> W {
    !a
}

pub fn shift_left<W: Wide>(a: W, amount: i128) -> Result<W, Fault> {
    Ok(a << super::integer::shift_amount(amount, 128)?)
}

pub fn shift_right<W: Wide>(a: W, amount: i128) -> Result<W, Fault> {
    Ok(a >> super::integer::shift_amount(amount, 128)?)
}

pub fn parse<W: Wide>(text: &str) -> Option<W> {
    text.parse().ok()
}

pub fn from_integer<W: Wide>(exact: Exact) -> W {
    W::FROM_BITS(exact.bits)
}

pub fn checked_from_integer<W: Wide>(exact: Exact) -> Result<W, Fault> {
    Some(from_integer::<W>(exact)).filter(|&it| it.into() == exact).ok_or(Fault::OutOfRange)
}

/// Rounds towards zero, and saturates.
pub fn from_float<W: Wide>(number: f64) -> W {
    W::SATURATING(number)
}

pub fn checked_from_float<W: Wide>(number: f64) -> Result<W, Fault> {
    let exact = if number < 0.0 { Exact::from(number as i128) } else { (number as u128).into() };
    let fits = (i128::MIN as f64..u128::MAX as f64).contains(&number);
    if fits { checked_from_integer(exact) } else { Err(Fault::OutOfRange) }
}

pub fn to_integer<I: Integer>(exact: Exact) -> I {
    I::wrap(exact.bits as i128)
}

pub fn checked_to_integer<I: Integer>(exact: Exact) -> Result<I, Fault> {
    super::integer::checked_from_integer(checked_from_integer(exact)?)
}

pub fn to_float<F: Float>(exact: Exact) -> F {
    F::round_from(if exact.is_negative { exact.bits as i128 as f64 } else { exact.bits as f64 })
}

#[test]
fn a_conversion_keeps_the_value_or_faults() {
    assert_eq!(checked_from_integer::<i128>(u128::MAX.into()), Err(Fault::OutOfRange));
    assert_eq!(checked_from_integer::<u128>((-1_i8).into()), Err(Fault::OutOfRange));
    assert_eq!(checked_to_integer::<i8>(Exact::from(-128_i128)), Ok(-128));
    assert_eq!(checked_from_float::<u128>(2_f64.powi(127)), Ok(1 << 127));
    assert_eq!(checked_from_float::<u128>(2_f64.powi(128)), Err(Fault::OutOfRange));
    assert_eq!((abs(i128::MIN), negate(1_u128)), (Err(Fault::Overflow), Err(Fault::Overflow)));
}
