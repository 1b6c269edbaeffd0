//! The functions that DDlog's standard library declares as `extern`, under the same names.
//!
//! Each takes every argument by reference, a string as a `&str`. An element is thus any `Q` whose
//! owned form the collection holds. Nearly all are generic or inline, and cost nothing until used.

mod collections;
mod numbers;
mod strings;

pub use collections::*;
pub use numbers::*;
pub use strings::*;

/// A count as a position in memory. One too great for that is past the end of everything.
#[inline]
fn position(count: &u64) -> usize {
    usize::try_from(*count).unwrap_or(usize::MAX)
}
