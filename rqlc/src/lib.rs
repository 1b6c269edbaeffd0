//! A compiler from Datalog rules to specialized Rust.

mod diagnostic;
mod emit;
mod ir;
mod source;

pub use diagnostic::Error;
