//! Instants, and their RFC 3339 spelling.

use std::fmt;
use std::str::FromStr;

use super::calendar::{Date, days_before};

const NANOS_PER_SECOND: i64 = 1_000_000_000;
const SECONDS_PER_DAY: i64 = 86_400;

/// An instant in the years 0 to 9999.
///
/// It is exact to the nanosecond from 5 October 1677 to 11 April 2262, and in the last second of
/// 9999. Any other has at least milliseconds.
///
/// It is parsed from RFC 3339, with any offset, and printed in UTC. The default is the start of
/// 1970.
///
/// ```
/// let noon: rql_runtime::DateTime = "2024-02-29T13:00:00+01:00".parse()?;
/// assert_eq!(noon.to_string(), "2024-02-29T12:00:00Z");
/// # Ok::<(), rql_runtime::ParseDateTimeError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(
    /// How many instants of the [`ERAS`] come before it. That is its word.
    pub(super) u64,
);

/// A stretch of time whose instants are equally far apart. All is in nanoseconds since 1970.
struct Era {
    start: i128,
    end: i128,
    step: i128,
}

/// The instants that there are, in order.
///
/// The nanoseconds that an `i64` counts would take every word. The words for the years outside
/// their range come from four days just inside it, which have only milliseconds. Both ends of the
/// range stay exact, as does the end of 9999, since programs use them for "always" and "never".
const ERAS: [Era; 6] = {
    const MILLISECOND: i128 = 1_000_000;
    const DAY: i128 = (SECONDS_PER_DAY * NANOS_PER_SECOND) as i128;
    let (year_0, year_10000) = (days_before(0) as i128 * DAY, days_before(10_000) as i128 * DAY);
    let october_1677 = (days_before(1677) + 273) as i128 * DAY;
    // The range of an `i64`, widened to whole milliseconds.
    let edge = (i64::MAX as i128 / MILLISECOND + 1) * MILLISECOND;
    let last_second = year_10000 - NANOS_PER_SECOND as i128;
    [
        Era { start: year_0, end: -edge, step: MILLISECOND },
        Era { start: -edge, end: october_1677, step: 1 },
        Era { start: october_1677, end: october_1677 + 4 * DAY, step: MILLISECOND },
        Era { start: october_1677 + 4 * DAY, end: edge, step: 1 },
        Era { start: edge, end: last_second, step: MILLISECOND },
        Era { start: last_second, end: year_10000, step: 1 },
    ]
};

/// For each era, and then for the end of the last, how many instants come before it.
const FIRST_WORDS: [u64; ERAS.len() + 1] = {
    let (mut words, mut at) = ([0; ERAS.len() + 1], 0);
    while at < ERAS.len() {
        words[at + 1] = words[at] + ((ERAS[at].end - ERAS[at].start) / ERAS[at].step) as u64;
        at += 1;
    }
    words
};

impl DateTime {
    /// The instant this many nanoseconds after 1970-01-01T00:00:00Z. From 1 to 4 October 1677,
    /// they are rounded down to milliseconds.
    pub const fn from_unix_nanos(nanos: i64) -> Self {
        Self::at_or_before(nanos as i128).expect("the eras cover the range of an i64")
    }

    /// The nanoseconds since 1970-01-01T00:00:00Z, without leap seconds. For an instant before 21
    /// September 1677 or after 11 April 2262, that is `i64::MIN` or `i64::MAX`;
    /// [`wide_unix_nanos`](Self::wide_unix_nanos) is exact for all.
    pub const fn unix_nanos(self) -> i64 {
        match self.wide_unix_nanos() {
            nanos if nanos < i64::MIN as i128 => i64::MIN,
            nanos if nanos > i64::MAX as i128 => i64::MAX,
            nanos => nanos as i64,
        }
    }

    /// The instant this many nanoseconds after 1970-01-01T00:00:00Z, if there is exactly that one.
    pub const fn from_wide_unix_nanos(nanos: i128) -> Option<Self> {
        match Self::at_or_before(nanos) {
            Some(instant) if instant.wide_unix_nanos() == nanos => Some(instant),
            _ => None,
        }
    }

    /// The nanoseconds since 1970-01-01T00:00:00Z, without leap seconds.
    pub const fn wide_unix_nanos(self) -> i128 {
        let mut at = ERAS.len() - 1;
        while self.0 < FIRST_WORDS[at] {
            at -= 1;
        }
        ERAS[at].start + (self.0 - FIRST_WORDS[at]) as i128 * ERAS[at].step
    }

    /// `None` outside the years 0 to 9999.
    pub(crate) const fn at_or_before(nanos: i128) -> Option<Self> {
        let mut at = 0;
        while at < ERAS.len() {
            let Era { start, end, step } = ERAS[at];
            if start <= nanos && nanos < end {
                // Division is slow at this width, and most instants need none.
                let steps = if step == 1 { nanos - start } else { (nanos - start) / step };
                return Some(Self(FIRST_WORDS[at] + steps as u64));
            }
            at += 1;
        }
        None
    }
}

impl Default for DateTime {
    fn default() -> Self {
        Self::from_unix_nanos(0)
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
        let days =
            Date { year, month, day }.days().ok_or(ParseDateTimeError("there is no such date"))?;
        // Second 60 is a leap second, which Unix time counts as the next one.
        if hour > 23 || minute > 59 || second > 60 {
            return Err(ParseDateTimeError("there is no such time of day"));
        }
        let seconds = days * SECONDS_PER_DAY + (hour * 60 + minute) * 60 + second - offset;
        let total = i128::from(seconds) * i128::from(NANOS_PER_SECOND) + i128::from(nanos);
        Self::from_wide_unix_nanos(total).ok_or_else(|| match Self::at_or_before(total) {
            Some(_) => ParseDateTimeError("an instant of that date is no finer than a millisecond"),
            None => ParseDateTimeError("an instant lies in the years 0 to 9999, in UTC"),
        })
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nanos, second) = (self.wide_unix_nanos(), i128::from(NANOS_PER_SECOND));
        let (seconds, mut fraction) =
            (nanos.div_euclid(second) as i64, nanos.rem_euclid(second) as u32);
        let (days, seconds) =
            (seconds.div_euclid(SECONDS_PER_DAY), seconds.rem_euclid(SECONDS_PER_DAY));
        let Date { year, month, day } = Date::of(days);
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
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
            assert_eq!(text.parse(), Ok(DateTime::from_unix_nanos(nanos)));
            assert_eq!(DateTime::from_unix_nanos(nanos).to_string(), text);
            assert_eq!(DateTime::from_unix_nanos(nanos).unix_nanos(), nanos);
        }
        assert_eq!("1969-12-31t19:00:00-05:00".parse(), Ok(DateTime::default()));
    }

    /// The seconds are those that GNU `date` gives.
    #[test]
    fn words_keep_the_order_of_all_years() {
        let instants = [
            ("0000-01-01T00:00:00Z", -62_167_219_200, 0),
            ("0001-01-01T00:00:00Z", -62_135_596_800, 0),
            ("1500-01-01T00:00:00.001Z", -14_831_769_600, 1_000_000),
            ("1677-09-21T00:12:43.145Z", -9_223_372_037, 145_000_000),
            ("1677-09-30T23:59:59.999999999Z", -9_222_508_801, 999_999_999),
            ("1677-10-04T23:59:59.999Z", -9_222_163_201, 999_000_000),
            ("1677-10-05T00:00:00.000000001Z", -9_222_163_200, 1),
            ("2262-04-11T23:47:16.855Z", 9_223_372_036, 855_000_000),
            ("9999-12-31T00:00:00Z", 253_402_214_400, 0),
            ("9999-12-31T23:59:59.999999999Z", 253_402_300_799, 999_999_999_i128),
        ];
        let words = instants.map(|(text, seconds, nanos): (_, i128, _)| {
            let instant: DateTime = text.parse().unwrap();
            assert_eq!(instant.wide_unix_nanos(), seconds * 1_000_000_000 + nanos, "{text}");
            assert_eq!(instant.to_string(), text);
            instant.0
        });
        assert!(words.is_sorted_by(|earlier, later| earlier < later));
        let ends = [words[0], words[9]].map(|word| DateTime(word).unix_nanos());
        assert_eq!(ends, [i64::MIN, i64::MAX]);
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
            "2263-01-01T00:00:00.0001Z",
            "9999-12-31T23:00:00-01:00",
            "0000-01-01T00:00:00+00:01",
            "2024-01-01T00:00:00.0000000001Z",
        ] {
            assert!(text.parse::<DateTime>().is_err(), "{text}");
        }
    }
}
