//! Sizes and durations on the command line.

use std::time::Duration;

/// Reads `500M`, `1.5 GB`, `2GiB` or a number of bytes. Each unit is 1024 of the one before.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let read = split(text).and_then(|(number, unit)| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix)?;
        Some((number * 1024_f64.powi(power as i32)) as usize)
    });
    read.ok_or("expected a size such as 500M or 2G")
}

/// Reads `250ms`, `1.5s`, `10m`, `2h` or a number of seconds.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let read = split(text).and_then(|(number, unit)| {
        let seconds = match &*unit {
            "ms" => number / 1000.0,
            "" | "s" => number,
            "m" | "min" => number * 60.0,
            "h" => number * 3600.0,
            _ => return None,
        };
        Duration::try_from_secs_f64(seconds).ok()
    });
    read.ok_or("expected a time such as 500ms, 30s, 10m or 2h")
}

/// The number, and its unit in lower case.
fn split(text: &str) -> Option<(f64, String)> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    Some((text[..text.len() - unit.len()].parse().ok()?, unit.trim().to_ascii_lowercase()))
}

#[test]
fn units_are_optional_and_in_any_case() {
    let sizes = ["12", "2k", "500M", "1.5 GB", "1GiB"].map(|text| size(text).unwrap());
    assert_eq!(sizes, [12, 2048, 500 << 20, 3 << 29, 1 << 30]);
    let times = ["2", "250ms", "1.5s", "10m", "2H"].map(|text| duration(text).unwrap().as_millis());
    assert_eq!(times, [2000, 250, 1500, 600_000, 7_200_000]);
    for wrong in ["", "M", "-1", "1x", "1.2.3", "inf", "1e3"] {
        assert!(size(wrong).is_err() && duration(wrong).is_err(), "{wrong}");
    }
}
