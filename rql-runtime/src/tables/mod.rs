//! The tables of a program that come as text: its strata, the operands of its joins, and its facts.
//!
//! As Rust constants they would be most of a program's code, and rustc would read them all again
//! after any edit. As text they cost it nothing. They are decoded once, and kept for good.
//!
//! | value | text |
//! |---|---|
//! | a number, a Boolean | `12`, `1` |
//! | a string | its length in bytes, and then itself: `4 path` |
//! | a list | `[ 1 2 ]` |
//! | an `Option` | `-`, or else its value |
//! | a struct or a pair | its fields in order |
//! | a constant | its word, or a type and a value: `7`, `i32:-1`, `f64:0.5`, `t:1000` |
//!
//! The compiler of this very version writes the text, so any flaw in it is a bug, and panics.

mod facts;
mod joins;
mod reader;
mod strata;

pub use facts::facts;
pub use joins::{Linkage, Operands, bind};
pub use strata::strata;
