//! Columns that merge their values.

use super::{RustValue, Values};

/// A type whose values can be merged, so that a relation keeps one for each key.
///
/// `join` must be associative, commutative and idempotent, or results depend on the order of
/// evaluation. A recursive relation is finished only once no join gives a new value.
///
/// ```
/// #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// struct Flags(u8);
///
/// impl rql_runtime::Lattice for Flags {
///     fn join(&self, other: &Self) -> Self {
///         Flags(self.0 | other.0)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "a column cannot be merged by `{Self}`, which does not implement `Lattice`"
)]
pub trait Lattice {
    /// The least value that is at or above both `self` and `other`.
    #[must_use]
    fn join(&self, other: &Self) -> Self;
}

/// The word of the join of two words of type `T`.
pub fn join_foreign<T: Lattice + RustValue>(values: &Values, a: u64, b: u64) -> u64 {
    if a == b { a } else { values.intern_foreign(&T::join(values.foreign(a), values.foreign(b))) }
}
