//! Ranges of integers, as a lattice of finite height.

use std::fmt;

/// A bound beyond this size becomes infinite, which is what makes a loop's analysis end.
const PRECISION: i64 = 1000;

/// The integers from `low` to `high`. The ends of `i64` stand for infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    pub fn between(low: i64, high: i64) -> Self {
        Self {
            low: if low < -PRECISION { i64::MIN } else { low.min(PRECISION) },
            high: if high > PRECISION { i64::MAX } else { high.max(-PRECISION) },
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::between(self.low.saturating_add(other.low), self.high.saturating_add(other.high))
    }

    pub fn holds(&self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

impl rql_runtime::Lattice for Interval {
    fn join(&self, other: &Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |bound: i64| {
            if bound.unsigned_abs() > PRECISION as u64 { String::new() } else { bound.to_string() }
        };
        write!(f, "{}..{}", end(self.low), end(self.high))
    }
}
