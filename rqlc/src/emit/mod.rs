//! Turns a planned program into Rust tokens.

mod names;
mod value;
