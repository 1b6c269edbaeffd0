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

/// The whole part of a finite number.
pub fn from_float(number: f64) -> Option<BigInt> {
    BigInt::from_f64(number)
}

pub fn quotient(dividend: &BigInt, divisor: &BigInt) -> Option<BigInt> {
    (!divisor.is_zero()).then(|| dividend / divisor)
}

pub fn remainder(dividend: &BigInt, divisor: &BigInt) -> Option<BigInt> {
    (!divisor.is_zero()).then(|| dividend % divisor)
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
