//! Decimals. A product, a quotient or a mean with more than six places is rounded half to even.

use super::integer::{Integer, checked_from_integer};
use super::wide::{self, Exact};
use crate::error::Fault;
use crate::value::{Decimal, Float, Rounding};

fn exact(number: Decimal) -> i128 {
    number.millionths().into()
}

fn fit(millionths: i128) -> Result<Decimal, Fault> {
    millionths.try_into().map(Decimal::from_millionths).map_err(|_| Fault::Overflow)
}

fn nonzero(divisor: Decimal) -> Result<i128, Fault> {
    Some(exact(divisor)).filter(|&it| it != 0).ok_or(Fault::DivisionByZero)
}

pub fn add(a: Decimal, b: Decimal) -> Result<Decimal, Fault> {
    fit(exact(a) + exact(b))
}

pub fn subtract(a: Decimal, b: Decimal) -> Result<Decimal, Fault> {
    fit(exact(a) - exact(b))
}

pub fn multiply(a: Decimal, b: Decimal) -> Result<Decimal, Fault> {
    fit(Rounding::HalfToEven.divide(exact(a) * exact(b), Decimal::ONE))
}

pub fn divide(a: Decimal, divisor: Decimal) -> Result<Decimal, Fault> {
    fit(Rounding::HalfToEven.divide(exact(a) * Decimal::ONE, nonzero(divisor)?))
}

/// Has the sign of `a`.
pub fn remainder(a: Decimal, divisor: Decimal) -> Result<Decimal, Fault> {
    fit(exact(a) % nonzero(divisor)?)
}

pub fn negate(a: Decimal) -> Result<Decimal, Fault> {
    fit(-exact(a))
}

pub fn abs(a: Decimal) -> Result<Decimal, Fault> {
    fit(exact(a).abs())
}

/// To negative `places`, it rounds to tens, hundreds and so on.
fn rounded(number: Decimal, places: i64, rounding: Rounding) -> Result<Decimal, Fault> {
    // Beyond that, every multiple but zero overflows.
    let dropped = i64::from(Decimal::PLACES).saturating_sub(places).clamp(0, 20);
    let unit = 10_i128.pow(dropped as u32);
    fit(rounding.divide(exact(number), unit) * unit)
}

pub fn round(number: Decimal, places: i64) -> Result<Decimal, Fault> {
    rounded(number, places, Rounding::HalfAwayFromZero)
}

pub fn round_even(number: Decimal, places: i64) -> Result<Decimal, Fault> {
    rounded(number, places, Rounding::HalfToEven)
}

pub fn floor(number: Decimal, places: i64) -> Result<Decimal, Fault> {
    rounded(number, places, Rounding::Down)
}

pub fn ceil(number: Decimal, places: i64) -> Result<Decimal, Fault> {
    rounded(number, places, Rounding::Up)
}

/// With just these `places`, rounded as by [`round`].
pub fn format(number: Decimal, places: i64) -> Result<String, Fault> {
    let places = u8::try_from(places).map_err(|_| Fault::OutOfRange)?;
    Ok(format!("{number:.0$}", places.into()))
}

/// As [`format`], with a mark between the thousands, and another for the point.
pub fn format_grouped(
    number: Decimal,
    places: i64,
    mark: &str,
    point: &str,
) -> Result<String, Fault> {
    let plain = format(number, places)?;
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let mut text = String::new();
    for (at, character) in whole.char_indices() {
        text.push(character);
        let digits_left = whole.len() - at - 1;
        text += if character != '-' && digits_left > 0 && digits_left % 3 == 0 { mark } else { "" };
    }
    text.extend([if fraction.is_empty() { "" } else { point }, fraction]);
    Ok(text)
}

pub fn parse(text: &str) -> Option<Decimal> {
    text.parse().ok()
}

pub fn from_integer(whole: Exact) -> Result<Decimal, Fault> {
    let whole = wide::checked_to_integer::<i64>(whole)?;
    fit(i128::from(whole) * Decimal::ONE).map_err(|_| Fault::OutOfRange)
}

/// The nearest decimal.
pub fn from_float(number: f64) -> Result<Decimal, Fault> {
    parse(&format!("{number:.6}")).ok_or(Fault::OutOfRange)
}

/// Rounds towards zero.
pub fn to_integer<I: Integer>(number: Decimal) -> Result<I, Fault> {
    checked_from_integer(exact(number) / Decimal::ONE)
}

/// Rounds towards zero.
pub fn to_wide<W: wide::Wide>(number: Decimal) -> Result<W, Fault> {
    wide::checked_from_integer((exact(number) / Decimal::ONE).into())
}

pub fn to_float<F: Float>(number: Decimal) -> F {
    F::round_from(number.millionths() as f64 / Decimal::ONE as f64)
}
