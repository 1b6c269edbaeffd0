//! The built-in operations of all languages, each as one ordinary function.
//!
//! The compiler's `ir/builtin/table.rs` gives the type of each. Generated code calls them on native
//! Rust values, and the interpreter calls the same functions on its own. Nearly all are generic or
//! inline, and cost a user's build nothing until a program uses them.

pub mod collection;
pub mod date;
pub mod decimal;
pub mod float;
pub mod integer;
pub mod list;
pub mod number;
pub mod text;
pub mod wide;

/// A count as a position in memory. One too great for that is past the end of everything.
#[inline]
fn position(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}
