//! Literals of instants, as RFC 3339 spells them.

use std::ops::Range;

const SECOND: i128 = 1_000_000_000;

/// The nanoseconds from 1970 to the instant, or why `text` is none. Finer digits are dropped.
pub(super) fn parse(text: &str) -> Result<i128, &'static str> {
    const MALFORMED: &str = "not a date, a time and an offset";
    let (main, rest) = text.split_at_checked(19).ok_or(MALFORMED)?;
    let [year, month, day, hour, minute, second] =
        numbers(&main.replace(['t', ' '], "T"), "0000-00-00T00:00:00").ok_or(MALFORMED)?;
    let (fraction, zone) = rest.split_at(rest.find(['Z', 'z', '+', '-', '−']).ok_or(MALFORMED)?);
    let nanos = match fraction.strip_prefix('.') {
        None if fraction.is_empty() => 0,
        Some(digits) if !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()) => {
            format!("{digits:0<9}")[..9].parse().map_err(|_| MALFORMED)?
        }
        _ => return Err(MALFORMED),
    };
    let [zone_hours, zone_minutes] = match zone {
        "Z" | "z" => [0, 0],
        _ => numbers(&zone.replace(['-', '−'], "+"), "+00:00").ok_or(MALFORMED)?,
    };

    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i128::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    if !(1..=12).contains(&month) || !(1..=lengths[month as usize - 1]).contains(&day) {
        return Err("there is no such date");
    } else if hour.max(zone_hours) > 23 || minute.max(zone_minutes) > 59 || second > 60 {
        return Err("there is no such time");
    }
    let days_before = |year| year * 365 + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    let in_year = lengths[..month as usize - 1].iter().sum::<i128>() + day - 1;
    let days = days_before(year) - days_before(1970) + in_year;
    let offset = (zone_hours * 60 + zone_minutes) * if zone.starts_with('+') { 1 } else { -1 };
    Ok((((days * 24 + hour) * 60 + minute - offset) * 60 + second) * SECOND + nanos)
}

/// The numbers in `text`, if it is `form` with any digits in place of the zeros.
fn numbers<const N: usize>(text: &str, form: &str) -> Option<[i128; N]> {
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
    let has_form = text.replace(|c: char| c.is_ascii_digit(), "0") == form;
    Vec::from_iter(numbers).try_into().ok().filter(|_| has_form)
}

/// Whether the runtime's `DateTime` holds the instant exactly.
pub(super) fn is_held(nanos: i128) -> bool {
    const YEARS_0_TO_9999: Range<i128> = -62_167_219_200..253_402_300_800;
    /// The first four days of October 1677.
    const COARSE_DAYS: Range<i128> = -9_222_508_800..-9_222_163_200;

    let seconds = nanos.div_euclid(SECOND);
    let may_be_fine = seconds + 1 == YEARS_0_TO_9999.end
        || (i64::try_from(nanos).is_ok() && !COARSE_DAYS.contains(&seconds));
    YEARS_0_TO_9999.contains(&seconds) && (may_be_fine || nanos % 1_000_000 == 0)
}

#[test]
fn an_instant_is_counted_from_1970_in_utc() {
    assert_eq!(parse("2001-09-09T01:46:40Z"), Ok(1_000_000_000 * SECOND));
    assert_eq!(parse("1970-01-01 05:30:00.5+05:30"), Ok(SECOND / 2));
    assert_eq!(parse("1969-12-31t16:00:00-08:00"), Ok(0));
    assert_eq!(parse("0000-01-01T00:00:00z"), Ok(-62_167_219_200 * SECOND));
    for text in ["2023-02-29T00:00:00Z", "2024-01-01T24:00:00Z", "2024-01-01T00:00:00", "é"] {
        assert!(parse(text).is_err(), "{text}");
    }
}
