//! Turns a planned program into Rust tokens.

mod api;
mod names;
mod value;
