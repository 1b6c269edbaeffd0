//! Integers of more than 64 bits.

pub use num_bigint::BigInt;
use num_traits::{FromPrimitive, Num, One, Signed, ToPrimitive, Zero};

/// The value of a type of `bits` bits that has the low bits of `exact`.
pub fn wrap(exact: BigInt, signed: bool, bits: u32) -> BigInt {
    let modulus = BigInt::one() << bits;
    let low = exact & (&modulus - 1_u8);
    if signed && low.bit(u64::from(bits) - 1) { low - modulus } else { low }
}

/// The integer that `text` spells in decimal, or after `0x` in hexadecimal, if it fits `width`.
pub fn parse(text: &str, width: Option<(bool, u32)>) -> Option<BigInt> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    let exact = BigInt::from_str_radix(digits, radix).ok()?;
    width.is_none_or(|(signed, bits)| wrap(exact.clone(), signed, bits) == exact).then_some(exact)
}

/// The low 64 bits, in two's complement.
pub fn low_bits(number: &BigInt) -> u64 {
    let magnitude = number.iter_u64_digits().next().unwrap_or(0);
    if number.is_negative() { magnitude.wrapping_neg() } else { magnitude }
}

pub fn to_float(number: &BigInt) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

pub fn from_integer(exact: i128) -> BigInt {
    exact.into()
}

/// The whole part of a finite number.
pub fn checked_from_float(number: f64) -> Option<BigInt> {
    BigInt::from_f64(number)
}

/// The whole part of a finite number, and otherwise zero.
pub fn from_float(number: f64) -> BigInt {
    checked_from_float(number).unwrap_or_default()
}

macro_rules! operators {
    ($($name:ident: $symbol:tt,)*) => {$(
        pub fn $name(a: &BigInt, b: &BigInt) -> BigInt {
            a $symbol b
        }
    )*};
}

operators! {
    add: +,
    subtract: -,
    multiply: *,
    and: &,
    or: |,
    xor: ^,
}

/// `None` if the divisor is zero.
pub fn divide(dividend: &BigInt, divisor: &BigInt) -> Option<BigInt> {
    (!divisor.is_zero()).then(|| dividend / divisor)
}

/// `None` if the divisor is zero.
pub fn remainder(dividend: &BigInt, divisor: &BigInt) -> Option<BigInt> {
    (!divisor.is_zero()).then(|| dividend % divisor)
}

pub fn negate(number: &BigInt) -> BigInt {
    -number
}

pub fn not(number: &BigInt) -> BigInt {
    !number
}

pub fn power(base: &BigInt, exponent: u32) -> BigInt {
    base.pow(exponent)
}

/// `width` is the number of bits of the type, if it has one.
pub fn shift_left(number: &BigInt, amount: i128, width: Option<u32>) -> BigInt {
    number << shift_amount(amount, width)
}

pub fn shift_right(number: &BigInt, amount: i128, width: Option<u32>) -> BigInt {
    number >> shift_amount(amount, width)
}

/// Up to 128 bits, a type shifts as Rust's `u128` does.
fn shift_amount(amount: i128, width: Option<u32>) -> u32 {
    match width {
        Some(..=128) => amount as u32 % 128,
        Some(bits) => (amount as u32).min(bits),
        None => amount as u32,
    }
}

pub fn hexadecimal(number: &BigInt) -> String {
    format!("{number:x}")
}

/// `from`, `from + step` and so on, for as long as that leads towards `to` and stays short of it.
pub fn progression(from: &BigInt, to: &BigInt, step: &BigInt) -> Vec<BigInt> {
    let is_short = |next: &BigInt| !step.is_zero() && to.cmp(next) == step.cmp(&BigInt::ZERO);
    std::iter::successors(Some(from.clone()), |last| Some(last + step))
        .take_while(is_short)
        .collect()
}

#[test]
fn a_width_wraps_as_a_native_one_does() {
    for exact in [0, 1, -1, 1 << 63, -(1 << 63), (1 << 64) + 5, i128::MIN] {
        assert_eq!(wrap(exact.into(), true, 64), (exact as i64).into());
        assert_eq!(wrap(exact.into(), false, 64), (exact as u64).into());
        assert_eq!(low_bits(&exact.into()), exact as u64);
    }
    assert_eq!(parse("0xff", Some((false, 8))), Some(255.into()));
    assert_eq!(parse("128", Some((true, 8))), None);
}
