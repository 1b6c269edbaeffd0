//! The proleptic Gregorian calendar. A day is known by its distance from 1 January 1970.

/// A day of the years 0 to 9999, or of one next to them.
#[derive(Clone, Copy)]
pub struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

impl Date {
    pub fn of(days: i64) -> Self {
        // This estimate, from the days in 400 years, is never too early.
        let mut year = 1971 + days * 400 / 146_097;
        while days_before(year) > days {
            year -= 1;
        }
        let (mut month, mut day) = (1, days - days_before(year) + 1);
        while day > days_in_month(year, month) {
            day -= days_in_month(year, month);
            month += 1;
        }
        Self { year, month, day }
    }

    /// `None` if there is no such day.
    pub fn days(self) -> Option<i64> {
        let Self { year, month, day } = self;
        ((1..=12).contains(&month) && (1..=days_in_month(year, month)).contains(&day)).then(|| {
            let earlier_months: i64 = (1..month).map(|month| days_in_month(year, month)).sum();
            days_before(year) + earlier_months + day - 1
        })
    }
}

pub fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from the start of 1970 to the start of `year`.
pub const fn days_before(year: i64) -> i64 {
    const fn leap_years_before(year: i64) -> i64 {
        (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
    }
    (year - 1970) * 365 + leap_years_before(year) - leap_years_before(1970)
}
