//! Instants, and their RFC 3339 spelling.

use std::fmt;
use std::str::FromStr;

const NANOS_PER_SECOND: i64 = 1_000_000_000;
const SECONDS_PER_DAY: i64 = 86_400;

/// An instant between the years 1677 and 2262, to the nanosecond.
///
/// It is parsed from RFC 3339, with any offset, and printed in UTC. The default is the start of
/// 1970.
///
/// ```
/// let noon: rql_runtime::DateTime = "2024-02-29T13:00:00+01:00".parse()?;
/// assert_eq!(noon.to_string(), "2024-02-29T12:00:00Z");
/// # Ok::<(), rql_runtime::ParseDateTimeError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(i64);

impl DateTime {
    /// The instant this many nanoseconds after 1970-01-01T00:00:00Z.
    pub const fn from_unix_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The nanoseconds since 1970-01-01T00:00:00Z, without leap seconds.
    pub const fn unix_nanos(self) -> i64 {
        self.0
    }
}

/// The reason that a text is no [`DateTime`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseDateTimeError(&'static str);

const MALFORMED: ParseDateTimeError =
    ParseDateTimeError("an instant is written like 2024-01-31T09:30:00Z");

impl fmt::Display for ParseDateTimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for ParseDateTimeError {}

fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from the start of 1970 to the start of `year`.
fn days_before(year: i64) -> i64 {
    let leap_years_before = |year: i64| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    (year - 1970) * 365 + leap_years_before(year) - leap_years_before(1970)
}

/// The unread part of a text.
struct Cursor<'t>(&'t [u8]);

impl Cursor<'_> {
    fn one_of(&mut self, bytes: &[u8]) -> Result<u8, ParseDateTimeError> {
        let (&first, rest) = self.0.split_first().ok_or(MALFORMED)?;
        self.0 = if bytes.contains(&first) { rest } else { return Err(MALFORMED) };
        Ok(first)
    }

    fn digit(&mut self) -> Result<i64, ParseDateTimeError> {
        self.one_of(b"0123456789").map(|digit| (digit - b'0').into())
    }

    fn number(&mut self, digits: usize) -> Result<i64, ParseDateTimeError> {
        (0..digits).try_fold(0, |number, _| Ok(number * 10 + self.digit()?))
    }

    /// Two digits after one of `separators`.
    fn part(&mut self, separators: &[u8]) -> Result<i64, ParseDateTimeError> {
        self.one_of(separators)?;
        self.number(2)
    }

    fn nanos(&mut self) -> Result<i64, ParseDateTimeError> {
        if self.one_of(b".").is_err() {
            return Ok(0);
        }
        let mut unit = NANOS_PER_SECOND / 10;
        let mut nanos = self.digit()? * unit;
        while let Ok(digit) = self.digit() {
            unit /= 10;
            if unit == 0 && digit != 0 {
                return Err(ParseDateTimeError("an instant is no finer than a nanosecond"));
            }
            nanos += digit * unit;
        }
        Ok(nanos)
    }

    /// The seconds by which local time is ahead of UTC.
    fn offset(&mut self) -> Result<i64, ParseDateTimeError> {
        let sign = match self.one_of(b"Zz+-")? {
            b'+' => 1,
            b'-' => -1,
            _ => return Ok(0),
        };
        match (self.number(2)?, self.part(b":")?) {
            (hours @ 0..24, minutes @ 0..60) => Ok(sign * (hours * 60 + minutes) * 60),
            _ => Err(ParseDateTimeError("there is no such offset from UTC")),
        }
    }
}

impl FromStr for DateTime {
    type Err = ParseDateTimeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut text = Cursor(text.as_bytes());
        let (year, month, day) = (text.number(4)?, text.part(b"-")?, text.part(b"-")?);
        let (hour, minute, second) = (text.part(b"Tt ")?, text.part(b":")?, text.part(b":")?);
        let (nanos, offset) = (text.nanos()?, text.offset()?);
        if !text.0.is_empty() {
            return Err(MALFORMED);
        }
        if !(1..=12).contains(&month) || !(1..=days_in_month(year, month)).contains(&day) {
            return Err(ParseDateTimeError("there is no such date"));
        }
        // Second 60 is a leap second, which Unix time counts as the next one.
        if hour > 23 || minute > 59 || second > 60 {
            return Err(ParseDateTimeError("there is no such time of day"));
        }
        let earlier_months: i64 = (1..month).map(|month| days_in_month(year, month)).sum();
        let days = days_before(year) + earlier_months + day - 1;
        let seconds = days * SECONDS_PER_DAY + (hour * 60 + minute) * 60 + second - offset;
        let total = i128::from(seconds) * i128::from(NANOS_PER_SECOND) + i128::from(nanos);
        let out_of_range = ParseDateTimeError("an instant lies between the years 1677 and 2262");
        total.try_into().map(Self).map_err(|_| out_of_range)
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let divide = |number: i64, by| (number.div_euclid(by), number.rem_euclid(by));
        let (seconds, mut fraction) = divide(self.0, NANOS_PER_SECOND);
        let (days, seconds) = divide(seconds, SECONDS_PER_DAY);
        let mut year = 1971 + days / 365;
        while days_before(year) > days {
            year -= 1;
        }
        let (mut month, mut day) = (1, days - days_before(year) + 1);
        while day > days_in_month(year, month) {
            day -= days_in_month(year, month);
            month += 1;
        }
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        write!(f, "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        if fraction != 0 {
            let mut digits = 9;
            while fraction % 1000 == 0 {
                (fraction, digits) = (fraction / 1000, digits - 3);
            }
            write!(f, ".{fraction:0digits$}")?;
        }
        f.write_str("Z")
    }
}

impl fmt::Debug for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_instants_are_read_and_printed() {
        for (text, nanos) in [
            ("1970-01-01T00:00:00Z", 0),
            ("1969-12-31T23:59:59.500Z", -500_000_000),
            ("2001-09-09T01:46:40Z", 1_000_000_000 * NANOS_PER_SECOND),
            ("2000-02-29T00:00:00Z", 951_782_400 * NANOS_PER_SECOND),
            ("1677-09-21T00:12:43.145224192Z", i64::MIN),
            ("2262-04-11T23:47:16.854775807Z", i64::MAX),
        ] {
            assert_eq!(text.parse(), Ok(DateTime(nanos)));
            assert_eq!(DateTime(nanos).to_string(), text);
        }
        assert_eq!("1969-12-31t19:00:00-05:00".parse(), Ok(DateTime(0)));
    }

    #[test]
    fn impossible_instants_are_refused() {
        for text in [
            "",
            "2024-01-01",
            "2024-01-01T00:00:00",
            "2024-01-01T00:00:00Z ",
            "1900-02-29T00:00:00Z",
            "2024-01-01T24:00:00Z",
            "2263-01-01T00:00:00Z",
            "2024-01-01T00:00:00.0000000001Z",
        ] {
            assert!(text.parse::<DateTime>().is_err(), "{text}");
        }
    }
}
