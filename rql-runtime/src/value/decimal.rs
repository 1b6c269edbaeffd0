//! Exact decimal numbers.

use std::fmt;
use std::str::FromStr;

use super::{ParseError, Scalar, Spelled};

/// A number with six decimal places, such as an amount of money. It lies within ±9.2 × 10¹².
///
/// It is printed without trailing zeros, or with the places that a precision asks for.
///
/// ```
/// let price: rql_runtime::Decimal = "19.90".parse()?;
/// assert_eq!(price.millionths(), 19_900_000);
/// assert_eq!(format!("{price} {price:.2} {price:.0}"), "19.9 19.90 20");
/// # Ok::<(), rql_runtime::ParseError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(i64);

impl Decimal {
    pub(crate) const PLACES: u32 = 6;
    pub(crate) const ONE: i128 = 10_i128.pow(Self::PLACES);

    /// The number that is this many millionths.
    pub const fn from_millionths(millionths: i64) -> Self {
        Self(millionths)
    }

    /// How many millionths it is.
    pub const fn millionths(self) -> i64 {
        self.0
    }
}

/// Where a quotient goes that is not whole.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    Up,
    HalfAwayFromZero,
    HalfToEven,
}

impl Rounding {
    /// `divisor` is not zero.
    pub fn divide(self, dividend: i128, divisor: i128) -> i128 {
        let (dividend, divisor) = (dividend * divisor.signum(), divisor.abs());
        let (floor, rest) = (dividend.div_euclid(divisor), dividend.rem_euclid(divisor));
        let goes_up = match self {
            Self::Down => false,
            Self::Up => rest > 0,
            _ if 2 * rest != divisor => 2 * rest > divisor,
            Self::HalfAwayFromZero => dividend > 0,
            Self::HalfToEven => floor % 2 != 0,
        };
        floor + i128::from(goes_up)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let most = Self::PLACES as usize;
        let places = f.precision().map_or(most, |places| places.min(most));
        let unit = 10_i128.pow((most - places) as u32);
        let units = Rounding::HalfAwayFromZero.divide(self.0.into(), unit);
        let digits = format!("{:01$}", units.abs(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let fraction = match f.precision() {
            Some(places) => format!("{fraction:0<places$}"),
            None => fraction.trim_end_matches('0').to_owned(),
        };
        let point = if fraction.is_empty() { "" } else { "." };
        f.pad_integral(units >= 0, "", &format!("{whole}{point}{fraction}"))
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Decimal {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (number, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let malformed = ParseError("a decimal is written like -12.50");
        let exponent = i32::from(exponent.parse::<i8>().map_err(|_| malformed.clone())?);
        let magnitude =
            scaled(number, Self::PLACES as i32 + exponent).map_err(|flaw| match flaw {
                Flaw::Malformed => malformed,
                Flaw::TooFine => ParseError("a decimal has at most six places"),
                Flaw::TooLarge => OUT_OF_RANGE,
            })?;
        let millionths = if text.starts_with('-') { -magnitude } else { magnitude };
        millionths.try_into().map(Self).map_err(|_| OUT_OF_RANGE)
    }
}

const OUT_OF_RANGE: ParseError = ParseError("a decimal lies within 9.2 million millions of zero");

pub(super) enum Flaw {
    Malformed,
    TooFine,
    TooLarge,
}

/// The number that digits with an optional point spell, times ten to the power of `places`.
pub(super) fn scaled(text: &str, places: i32) -> Result<i128, Flaw> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Flaw::Malformed);
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    let power = i64::from(places) + whole.len() as i64 - significant.len() as i64;
    let scale = 10_i128.checked_pow(power.try_into().map_err(|_| Flaw::TooFine)?);
    scale.zip(significant.parse().ok()).and_then(|(a, b)| a.checked_mul(b)).ok_or(Flaw::TooLarge)
}

impl Scalar for Decimal {
    #[inline]
    fn to_word(self) -> u64 {
        self.0.to_word()
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        Self(i64::from_word(word))
    }
}

impl Spelled for Decimal {
    const NAME: &str = "Decimal";
    const IS_NUMBER: bool = true;
}

#[test]
fn a_decimal_is_read_exactly_or_not_at_all() {
    let read = |text: &str| text.parse().ok().map(Decimal::millionths);
    let texts = ["0.1", "-.000001", "+12.", "1.2300000", "15e-1", "1E3", "-9223372036854.775808"];
    let millionths = [100_000, -1, 12_000_000, 1_230_000, 1_500_000, 1_000_000_000, i64::MIN];
    assert_eq!(texts.map(read), millionths.map(Some));
    assert_eq!(["", ".", "1.0000001", "1e13", "1,5", "--1", "1e", "NaN"].map(read), [None; 8]);
    assert_eq!(
        format!("{:.2} {:>6.1} {}", Decimal(-4_000), Decimal(-250_000), Decimal(0)),
        "0.00   -0.3 0"
    );
}
