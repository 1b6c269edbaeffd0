//! A compiler from Datalog rules to specialized Rust.

mod diagnostic;
mod ir;
mod source;

pub use diagnostic::Error;
