//! The parts of instants, and arithmetic on them. All is in UTC, and a week starts on Monday.

use crate::error::Fault;
use crate::value::calendar::{Date, days_before, days_in_month};
use crate::value::{DateTime, Duration};

/// The days since 1970, and the nanoseconds since midnight.
fn split(instant: DateTime) -> (i64, i64) {
    let (nanos, day) = (instant.wide_unix_nanos(), i128::from(Duration::DAY));
    (nanos.div_euclid(day) as i64, nanos.rem_euclid(day) as i64)
}

/// Where only milliseconds are held, the instant is rounded down.
fn join(days: i64, nanos: i64) -> Result<DateTime, Fault> {
    let total = i128::from(days) * i128::from(Duration::DAY) + i128::from(nanos);
    DateTime::at_or_before(total).ok_or(Fault::NoSuchDate)
}

fn date_of(instant: DateTime) -> Date {
    Date::of(split(instant).0)
}

pub fn year(instant: DateTime) -> i64 {
    date_of(instant).year
}

pub fn quarter(instant: DateTime) -> i64 {
    (month(instant) + 2) / 3
}

pub fn month(instant: DateTime) -> i64 {
    date_of(instant).month
}

pub fn day(instant: DateTime) -> i64 {
    date_of(instant).day
}

pub fn day_of_year(instant: DateTime) -> i64 {
    split(instant).0 - days_before(year(instant)) + 1
}

/// Monday is 1, and Sunday is 7.
pub fn weekday(instant: DateTime) -> i64 {
    (split(instant).0 + 3).rem_euclid(7) + 1
}

/// As ISO 8601 numbers it: a week belongs to the year of its Thursday.
pub fn week(instant: DateTime) -> i64 {
    let thursday = split(instant).0 + 4 - weekday(instant);
    (thursday - days_before(Date::of(thursday).year)) / 7 + 1
}

pub fn hour(instant: DateTime) -> i64 {
    split(instant).1 / Duration::HOUR
}

pub fn minute(instant: DateTime) -> i64 {
    split(instant).1 / Duration::MINUTE % 60
}

pub fn second(instant: DateTime) -> i64 {
    split(instant).1 / Duration::SECOND % 60
}

/// The midnight at which a day starts.
pub fn date(year: i64, month: i64, day: i64) -> Result<DateTime, Fault> {
    let date = (0..10_000).contains(&year).then_some(Date { year, month, day });
    join(date.and_then(Date::days).ok_or(Fault::NoSuchDate)?, 0)
}

/// For a day that is known to be held.
fn midnight(days: i64) -> DateTime {
    join(days, 0).expect("the day lies in the year of an instant")
}

pub fn start_of_day(instant: DateTime) -> DateTime {
    midnight(split(instant).0)
}

pub fn start_of_week(instant: DateTime) -> Result<DateTime, Fault> {
    join(split(instant).0 + 1 - weekday(instant), 0)
}

pub fn start_of_month(instant: DateTime) -> DateTime {
    midnight(split(instant).0 + 1 - day(instant))
}

pub fn start_of_year(instant: DateTime) -> DateTime {
    midnight(days_before(year(instant)))
}

/// The same day and time in another month, or that month's last day if it is too short.
pub fn add_months(instant: DateTime, count: i64) -> Result<DateTime, Fault> {
    let Date { year, month, day } = date_of(instant);
    let months = count.saturating_add(year * 12 + month - 1);
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12) + 1);
    let start = date(year, month, day.min(days_in_month(year, month)))?;
    join(split(start).0, split(instant).1)
}

pub fn later(instant: DateTime, by: Duration) -> Result<DateTime, Fault> {
    DateTime::at_or_before(instant.wide_unix_nanos() + i128::from(by.nanos()))
        .ok_or(Fault::NoSuchDate)
}

pub fn earlier(instant: DateTime, by: Duration) -> Result<DateTime, Fault> {
    DateTime::at_or_before(instant.wide_unix_nanos() - i128::from(by.nanos()))
        .ok_or(Fault::NoSuchDate)
}

pub fn since(end: DateTime, start: DateTime) -> Result<Duration, Fault> {
    duration((end.wide_unix_nanos() - start.wide_unix_nanos()).try_into().ok())
}

fn duration(nanos: Option<i64>) -> Result<Duration, Fault> {
    nanos.map(Duration::from_nanos).ok_or(Fault::Overflow)
}

pub fn add(a: Duration, b: Duration) -> Result<Duration, Fault> {
    duration(a.nanos().checked_add(b.nanos()))
}

pub fn subtract(a: Duration, b: Duration) -> Result<Duration, Fault> {
    duration(a.nanos().checked_sub(b.nanos()))
}

pub fn negate(a: Duration) -> Result<Duration, Fault> {
    duration(a.nanos().checked_neg())
}

pub fn abs(a: Duration) -> Result<Duration, Fault> {
    duration(a.nanos().checked_abs())
}

/// For each unit, the duration of so many, and how many whole ones a duration has.
macro_rules! units {
    ($($unit:ident: $make:ident, $count:ident;)*) => {$(
        pub fn $make(count: i64) -> Result<Duration, Fault> {
            duration(count.checked_mul(Duration::$unit))
        }

        pub fn $count(length: Duration) -> i64 {
            length.nanos() / Duration::$unit
        }
    )*};
}
units! {
    WEEK: weeks, in_weeks;
    DAY: days, in_days;
    HOUR: hours, in_hours;
    MINUTE: minutes, in_minutes;
    SECOND: seconds, in_seconds;
}

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// `pattern`, with a part of the instant for each of these conversions of C's `strftime`.
pub fn format(instant: DateTime, pattern: &str) -> Result<String, Fault> {
    let month_name = MONTHS[month(instant) as usize - 1];
    let day_name = WEEKDAYS[weekday(instant) as usize - 1];
    let number = |part: fn(DateTime) -> i64, width: usize| format!("{:0width$}", part(instant));
    let (mut text, mut rest) = (String::new(), pattern.chars());
    while let Some(character) = rest.next() {
        if character != '%' {
            text.push(character);
            continue;
        }
        text += &match rest.next().ok_or(Fault::InvalidPattern)? {
            'Y' => number(year, 4),
            'm' => number(month, 2),
            'd' => number(day, 2),
            'H' => number(hour, 2),
            'M' => number(minute, 2),
            'S' => number(second, 2),
            'j' => number(day_of_year, 3),
            'V' => number(week, 2),
            'B' => month_name.into(),
            'b' => month_name[..3].into(),
            'A' => day_name.into(),
            'a' => day_name[..3].into(),
            '%' => "%".into(),
            _ => return Err(Fault::InvalidPattern),
        };
    }
    Ok(text)
}
