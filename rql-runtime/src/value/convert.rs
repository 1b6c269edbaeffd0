//! Conversions between numbers and strings. They are Soufflé's, and so in the end C's `strtol`,
//! `strtoul` and `strtod`: a number may have blanks before it, and anything after it.

use std::str::FromStr;

use super::{Float, Integer};
use crate::error::Fault;

/// `number` with six decimals.
pub fn fixed(number: f64) -> String {
    if number.is_nan() { "nan".to_owned() } else { format!("{number:.6}") }
}

/// The integer with which `text` starts. It is decimal unless `0x` or `0b` comes first, with nothing
/// but a minus before that.
pub fn leading_integer<T: Integer>(text: &str) -> Result<T, Fault> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let has_minus = unsigned.len() < text.len();
    let ((is_negative, rest), radix) = match unsigned.split_at_checked(2) {
        Some(("0x", rest)) if !split_digits(rest, 16).0.is_empty() => ((has_minus, rest), 16),
        Some(("0b", rest)) if has_minus => ((true, rest), 2),
        Some(("0b", rest)) => (split_sign(rest), 2),
        _ => (split_sign(text), 10),
    };
    let magnitude = u64::from_str_radix(split_digits(rest, radix).0, radix);
    let magnitude = i128::from(magnitude.map_err(|_| Fault::NotANumber)?);
    let exact = if is_negative { -magnitude } else { magnitude };
    if T::try_from(-1).is_ok() {
        T::try_from(exact).map_err(|_| Fault::NotANumber)
    } else if has_minus {
        Err(Fault::NotANumber)
    } else {
        // Soufflé reads 64 bits, and keeps the low ones.
        Ok(T::wrap(exact))
    }
}

/// The float with which `text` starts: in decimal, in hexadecimal after `0x`, or as `inf` or `nan`.
/// It is rounded once, and must be neither too large for its type nor too small for full precision.
pub fn leading_float<T: Float + FromStr>(text: &str) -> Result<T, Fault> {
    split_float(text).map(|(number, _)| number).ok_or(Fault::NotANumber)
}

/// As [`leading_float`], and the text after the number.
pub(crate) fn split_float<T: Float + FromStr>(text: &str) -> Option<(T, &str)> {
    let (is_negative, text) = split_sign(text);
    let after_prefix = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let (magnitude, rest) = match after_prefix.and_then(|text| Numeral::split(text, 16, ['p', 'P']))
    {
        Some((numeral, rest)) => (hexadecimal::<T>(&numeral)?, rest),
        None => match Numeral::split(text, 10, ['e', 'E']) {
            Some((numeral, rest)) => {
                let number = text[..text.len() - rest.len()].parse::<T>().ok()?.into();
                let is_zero = numeral.digits().all(|digit| digit == 0);
                (Some(number).filter(|&number| is_zero || is_normal::<T>(number))?, rest)
            }
            None => {
                let (word, rest) = text.split_at_checked(3)?;
                (word.parse().ok().filter(|number: &f64| !number.is_finite())?, rest)
            }
        },
    };
    Some((T::round_from(if is_negative { -magnitude } else { magnitude }), rest))
}

/// A float as it is written.
struct Numeral<'t> {
    whole: &'t str,
    fraction: &'t str,
    exponent: i64,
}

impl<'t> Numeral<'t> {
    /// The one that starts `text`, and the text after it. One of `marks` starts its exponent.
    fn split(text: &'t str, radix: u32, marks: [char; 2]) -> Option<(Self, &'t str)> {
        let (whole, rest) = split_digits(text, radix);
        let (fraction, rest) =
            rest.strip_prefix('.').map_or(("", rest), |rest| split_digits(rest, radix));
        let exponent = rest.strip_prefix(marks).and_then(|signed| {
            let (digits, rest) =
                split_digits(signed.strip_prefix(['-', '+']).unwrap_or(signed), 10);
            let size = i64::from(digits.parse().unwrap_or(u32::MAX));
            (!digits.is_empty())
                .then_some((if signed.starts_with('-') { -size } else { size }, rest))
        });
        let (exponent, rest) = exponent.unwrap_or((0, rest));
        (whole.len() + fraction.len() > 0).then_some((Self { whole, fraction, exponent }, rest))
    }

    fn digits(&self) -> impl Iterator<Item = u32> {
        self.whole.chars().chain(self.fraction.chars()).filter_map(|digit| digit.to_digit(16))
    }
}

/// The value of a hexadecimal numeral, rounded to a `T`.
fn hexadecimal<T: Float + FromStr>(numeral: &Numeral<'_>) -> Option<f64> {
    let (mut mantissa, mut exponent) =
        (0_u64, numeral.exponent - 4 * numeral.fraction.len() as i64);
    for digit in numeral.digits() {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Of the digits that do not fit, rounding needs to know only whether any is set.
            (mantissa, exponent) = (mantissa | u64::from(digit != 0), exponent + 4);
        }
    }
    // No `f64` holds the whole power of two, but each of its halves does.
    let scale = |number: f64, exponent: i64| {
        let exponent = exponent.clamp(-2000, 2000) as i32;
        number * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
    };
    let rounded = mantissa.to_string().parse::<T>().ok()?.into();
    let number = T::round_from(scale(rounded, exponent)).into();
    let is_exact = number.is_finite() && scale(number, -exponent) as u128 == u128::from(mantissa);
    (is_exact || is_normal::<T>(number)).then_some(number)
}

/// Whether a `T` holds this positive number with all its precision.
fn is_normal<T: Float>(number: f64) -> bool {
    if size_of::<T>() == size_of::<f32>() {
        (number as f32).is_normal()
    } else {
        number.is_normal()
    }
}

/// Whether a number after any blanks is negative, and the text after its sign.
fn split_sign(text: &str) -> (bool, &str) {
    let text = text.trim_start_matches([' ', '\t', '\n', '\x0B', '\x0C', '\r']);
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The digits with which `text` starts, and the rest.
fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()))
}

/// The values are those of Soufflé 2.5, and where it stops there is a fault.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_ends_where_its_digits_do() {
        let texts = [" 12ab", "\x0B3", "-0xff", "0b101", "-0b11", "0b -1", "010", "0xg", "+7.9"];
        assert_eq!(texts.map(leading_integer::<i32>), [12, 3, -255, 5, -3, -1, 10, 0, 7].map(Ok));
        assert_eq!([" 0x10", "+0x10", "0X10", " 0b1"].map(leading_integer::<i32>), [Ok(0); 4]);
        let texts = ["0xffffffff", " -1", "4294967298"];
        assert_eq!(texts.map(leading_integer::<u32>), [u32::MAX, u32::MAX, 2].map(Ok));
    }

    #[test]
    fn a_float_is_rounded_once() {
        for (text, bits) in [
            ("1e3x", 1000_f32.to_bits()),
            ("-.5", (-0.5_f32).to_bits()),
            ("2e", 2_f32.to_bits()),
            ("-Infinity", f32::NEG_INFINITY.to_bits()),
            ("0x1.8p1", 3_f32.to_bits()),
            (" 0X.8p", 0.5_f32.to_bits()),
            ("0xp1", 0),
            ("0e-99", 0),
            ("0x1p-149", 1),
            // These lie just above the midpoint of 1 and the next float.
            ("1.00000005960464477539062500001", 0x3F80_0001),
            ("0x1.00000100000000000000001", 0x3F80_0001),
            ("0x1.000001", 0x3F80_0000),
        ] {
            assert_eq!(leading_float(text).map(f32::to_bits), Ok(bits), "{text}");
        }
        let texts = ["0x1.fffffffffffffp1023", "0x1p-1074"];
        assert_eq!(texts.map(leading_float::<f64>), [f64::MAX, f64::from_bits(1)].map(Ok));
    }

    #[test]
    fn a_number_must_be_there_and_fit() {
        let texts = ["", "abc", "--1", "0b2", "2147483648", "0x80000000"];
        assert_eq!(texts.map(leading_integer::<i32>), [Err(Fault::NotANumber); 6]);
        let texts = ["-3", "-0", "18446744073709551616"];
        assert_eq!(texts.map(leading_integer::<u32>), [Err(Fault::NotANumber); 3]);
        let texts =
            ["e5", ".", "1e39", "1e-40", "1e-99", "0x1p128", "0x1.8p-149", "0x1p-99999999999"];
        assert_eq!(texts.map(leading_float::<f32>), [Err(Fault::NotANumber); 8]);
    }
}
