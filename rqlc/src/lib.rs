//! A compiler from Datalog rules to specialized Rust.

mod check;
mod diagnostic;
mod emit;
mod front;
mod ir;
mod pipeline;
mod plan;
mod rewrite;
mod source;

pub use diagnostic::Error;
pub use front::Dialect;
