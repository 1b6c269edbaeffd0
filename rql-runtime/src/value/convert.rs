//! Conversions between numbers and strings, by the conventions of C's library.

use super::{Float, Integer};
use crate::error::Fault;

/// `number` with six decimals.
pub fn fixed(number: f64) -> String {
    if number.is_nan() { "nan".to_owned() } else { format!("{number:.6}") }
}

/// Whether a number after any blanks is negative, and the text after its sign.
fn sign(text: &str) -> (bool, &str) {
    let text = text.trim_ascii_start();
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The digits with which `text` starts, and the rest.
fn digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()))
}

/// The digits after `prefix`, if there are any.
fn prefixed<'t>(text: &'t str, prefix: &str, radix: u32) -> Option<(&'t str, u32)> {
    let (digits, _) = digits(text.strip_prefix(prefix)?, radix);
    (!digits.is_empty()).then_some((digits, radix))
}

/// The integer with which `text` starts: in decimal, or after `0x` or `0b`.
pub fn leading_integer<T: Integer>(text: &str) -> Result<T, Fault> {
    let (is_negative, text) = sign(text);
    let (digits, radix) =
        (prefixed(text, "0x", 16).or(prefixed(text, "0b", 2))).unwrap_or((digits(text, 10).0, 10));
    let magnitude = i128::from_str_radix(digits, radix).map_err(|_| Fault::NotANumber)?;
    T::try_from(if is_negative { -magnitude } else { magnitude }).map_err(|_| Fault::NotANumber)
}

/// The float with which `text` starts: in decimal, as `inf` or `nan`, or as an integer after `0x`.
pub fn leading_float<T: Float>(text: &str) -> Result<T, Fault> {
    let (is_negative, text) = sign(text);
    let word = text.get(..3).and_then(|word| word.parse().ok()).filter(|n: &f64| !n.is_finite());
    let magnitude = match prefixed(text, "0x", 16) {
        Some((digits, radix)) => u128::from_str_radix(digits, radix).ok().map(|n| n as f64),
        None => decimal(text).parse().ok(),
    };
    let magnitude = magnitude.filter(|&number| T::round_from(number).into().is_finite()).or(word);
    let magnitude = magnitude.ok_or(Fault::NotANumber)?;
    Ok(T::round_from(if is_negative { -magnitude } else { magnitude }))
}

/// The digits, fraction and exponent with which `text` starts.
fn decimal(text: &str) -> &str {
    let (_, rest) = digits(text, 10);
    let rest = rest.strip_prefix('.').map_or(rest, |fraction| digits(fraction, 10).1);
    let exponent = rest.strip_prefix(['e', 'E']).map(|e| e.strip_prefix(['-', '+']).unwrap_or(e));
    let exponent = exponent.map(|exponent| digits(exponent, 10)).filter(|(d, _)| !d.is_empty());
    &text[..text.len() - exponent.map_or(rest, |(_, rest)| rest).len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_ends_where_its_digits_do() {
        let texts = [" 12ab", "-0xff", "0b101", "010", "0xg", "+7.9"];
        assert_eq!(texts.map(leading_integer::<i32>), [12, -255, 5, 10, 0, 7].map(Ok));
        let texts = ["1e3x", "-.5", "2e", "0x10", "-Infinity"];
        let floats = [1000.0, -0.5, 2.0, 16.0, f32::NEG_INFINITY];
        assert_eq!(texts.map(leading_float::<f32>), floats.map(Ok));
    }

    #[test]
    fn a_number_must_be_there_and_fit() {
        let texts = ["", "abc", "--1", "-3", "4294967296"];
        assert_eq!(texts.map(leading_integer::<u32>), [Err(Fault::NotANumber); 5]);
        assert_eq!(["e5", ".", "1e39"].map(leading_float::<f32>), [Err(Fault::NotANumber); 3]);
    }
}
