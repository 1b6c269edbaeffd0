//! Lengths of time, and their ISO 8601 spelling.

use std::fmt;
use std::str::FromStr;

use super::decimal::scaled;
use super::{ParseError, Scalar, Spelled};

/// A length of time in nanoseconds, which may be negative. It lies within ±292 years.
///
/// It is spelled as in ISO 8601, without months or years, whose lengths vary. A day has 24 hours.
///
/// ```
/// let wait: rql_runtime::Duration = "PT36H0.5S".parse()?;
/// assert_eq!(wait.to_string(), "P1DT12H0.5S");
/// # Ok::<(), rql_runtime::ParseError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(i64);

impl Duration {
    pub(crate) const SECOND: i64 = 1_000_000_000;
    pub(crate) const MINUTE: i64 = 60 * Self::SECOND;
    pub(crate) const HOUR: i64 = 60 * Self::MINUTE;
    pub(crate) const DAY: i64 = 24 * Self::HOUR;
    pub(crate) const WEEK: i64 = 7 * Self::DAY;

    /// The duration of this many nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// How many nanoseconds it is.
    pub const fn nanos(self) -> i64 {
        self.0
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [days, time] = [self.0 / Self::DAY, self.0 % Self::DAY].map(i64::abs);
        let (hours, minutes) = (time / Self::HOUR, time % Self::HOUR / Self::MINUTE);
        let (nanos, part) = (time % Self::MINUTE, |count, unit| match count {
            0 => String::new(),
            _ => format!("{count}{unit}"),
        });
        let mut text = format!("{}P{}", if self.0 < 0 { "-" } else { "" }, part(days, 'D'));
        if time > 0 || days == 0 {
            text += &format!("T{}{}", part(hours, 'H'), part(minutes, 'M'));
        }
        if nanos > 0 || self.0 == 0 {
            let seconds = format!("{}.{:09}", nanos / Self::SECOND, nanos % Self::SECOND);
            text.extend([seconds.trim_end_matches('0').trim_end_matches('.'), "S"]);
        }
        f.pad(&text)
    }
}

impl fmt::Debug for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Duration {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        const MALFORMED: ParseError =
            ParseError("a duration is written like P1DT2H30M, without months or years");
        let parts = text.strip_prefix('-').unwrap_or(text).strip_prefix('P');
        let parts = parts.filter(|it| !it.is_empty() && !it.ends_with('T')).ok_or(MALFORMED)?;
        let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
        let date_units = &[('W', Self::WEEK), ('D', Self::DAY)][..];
        let time_units = &[('H', Self::HOUR), ('M', Self::MINUTE), ('S', Self::SECOND)][..];
        let mut nanos = 0_i128;
        for (mut rest, units) in [(date, date_units), (time, time_units)] {
            for &(letter, unit) in units {
                let Some((count, after)) = rest.split_once(letter) else { continue };
                let billionths = scaled(count, 9).map_err(|_| MALFORMED)?;
                nanos =
                    nanos.saturating_add(billionths.saturating_mul((unit / Self::SECOND).into()));
                rest = after;
            }
            if !rest.is_empty() {
                return Err(MALFORMED);
            }
        }
        let nanos = if text.starts_with('-') { -nanos } else { nanos };
        nanos.try_into().map(Self).map_err(|_| ParseError("a duration is at most 292 years"))
    }
}

impl Scalar for Duration {
    #[inline]
    fn to_word(self) -> u64 {
        self.0.to_word()
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        Self(i64::from_word(word))
    }
}

impl Spelled for Duration {
    const NAME: &str = "Duration";
}

#[test]
fn a_duration_reads_back_as_it_is_printed() {
    for (text, nanos) in [
        ("PT0S", 0),
        ("P2D", 172_800_000_000_000),
        ("-PT1M10S", -70_000_000_000),
        ("-P106751DT23H47M16.854775808S", i64::MIN),
    ] {
        assert_eq!((text.parse(), &*Duration(nanos).to_string()), (Ok(Duration(nanos)), text));
    }
    assert_eq!("P1.5W".parse::<Duration>(), "P10DT12H".parse());
    for text in ["P", "PT", "P1M", "P1Y", "PT1S1H", "1D", "P99999W", "P1DT"] {
        assert!(text.parse::<Duration>().is_err(), "{text}");
    }
}
