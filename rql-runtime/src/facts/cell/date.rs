//! Dates and times in their usual spellings. One that names no zone is in UTC.

use super::is_digits;
use crate::value::excerpt;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

enum Date {
    Evident {
        year: u32,
        month: u32,
        day: u32,
    },
    /// Such as `01/02/2024`.
    DayAndMonth {
        first: u32,
        second: u32,
        year: u32,
        has_points: bool,
    },
}

/// The instant as RFC 3339 spells it, if `text` has the form of one. Fails if it is either of two.
pub(super) fn rfc_3339(text: &str, is_day_first: Option<bool>) -> Result<Option<String>, String> {
    let (date, time) = split(text);
    let (Some(date), Some(time)) = (read_date(date), read_time(time)) else { return Ok(None) };
    let (year, month, day) = match date {
        Date::Evident { year, month, day } => (year, month, day),
        Date::DayAndMonth { first, second, year, has_points } => {
            // Nobody who writes points puts the month first.
            let usual = (has_points || first == second).then_some(true);
            match is_day_first.or(only_order(first, second)).or(usual) {
                Some(true) => (year, second, first),
                Some(false) => (year, first, second),
                None => {
                    return Err(format!(
                        "{} may start with its day or its month; write the year first, or give \
                         --date-order dmy or mdy",
                        excerpt(text)
                    ));
                }
            }
        }
    };
    Ok(Some(format!("{year:04}-{month:02}-{day:02}T{time}")))
}

/// Whether the day comes before the month, if only one of them can be the first number of `text`.
pub(super) fn shows_day_first(text: &str) -> Option<bool> {
    match read_date(split(text).0)? {
        Date::DayAndMonth { first, second, .. } => only_order(first, second),
        Date::Evident { .. } => None,
    }
}

fn only_order(first: u32, second: u32) -> Option<bool> {
    (first > 12 || second > 12).then_some(first > 12)
}

/// The date and the time of day, which may be empty.
fn split(text: &str) -> (&str, &str) {
    let Some((before, _)) = text.split_once(':') else { return (text, "") };
    let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
    (date.strip_suffix(['T', 't']).unwrap_or(date), &text[date.len()..])
}

fn number(text: &str, digits: std::ops::RangeInclusive<usize>) -> Option<u32> {
    text.parse().ok().filter(|_| is_digits(text) && digits.contains(&text.len()))
}

fn read_date(text: &str) -> Option<Date> {
    let (year, short) = (|text| number(text, 4..=4), |text| number(text, 1..=2));
    let named = |text: &str| {
        let name = text.to_ascii_lowercase();
        let is_named = |month: &&str| name.len() >= 3 && month.starts_with(&name);
        MONTHS.iter().position(is_named).map(|at| at as u32 + 1)
    };
    let parts = text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty());
    let [a, b, c] = parts.collect::<Vec<_>>()[..] else { return None };
    Some(match (year(a), named(a), named(b)) {
        (Some(year), _, month) => {
            Date::Evident { year, month: month.or(short(b))?, day: short(c)? }
        }
        (_, Some(month), _) => Date::Evident { year: year(c)?, month, day: short(b)? },
        (_, _, Some(month)) => Date::Evident { year: year(c)?, month, day: short(a)? },
        _ => {
            let has_points = text.contains('.');
            Date::DayAndMonth { first: short(a)?, second: short(b)?, year: year(c)?, has_points }
        }
    })
}

/// The time and its offset, as RFC 3339 spells them.
fn read_time(text: &str) -> Option<String> {
    if text.is_empty() {
        return Some("00:00:00Z".into());
    }
    let text = text.to_ascii_uppercase();
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let (hour, clock) = clock.split_once(':')?;
    let (minute, second) = clock.split_once(':').unwrap_or((clock, "00"));
    let (hour, rest) = match (number(hour, 1..=2)?, rest.trim_start().split_at_checked(2)) {
        (hour @ 1..=12, Some(("AM", rest))) => (hour % 12, rest),
        (hour @ 1..=12, Some(("PM", rest))) => (hour % 12 + 12, rest),
        (hour, _) => (hour, rest),
    };
    let zone = rest.trim_start();
    let offset = match zone.strip_prefix("UTC").or(zone.strip_prefix("GMT")).unwrap_or(zone) {
        "" | "Z" => "Z".to_owned(),
        offset => {
            let (sign, digits) = offset.split_at_checked(1).filter(|(s, _)| "+-".contains(s))?;
            let (hours, minutes) = digits.split_once(':').or(digits.split_at_checked(2))?;
            let minutes = if minutes.is_empty() { 0 } else { number(minutes, 2..=2)? };
            format!("{sign}{:02}:{minutes:02}", number(hours, 1..=2)?)
        }
    };
    Some(format!("{hour:02}:{minute}:{}{offset}", second.replace(',', ".")))
}
