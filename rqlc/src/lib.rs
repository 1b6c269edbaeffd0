//! A compiler from Datalog rules to specialized Rust.

mod backend;
mod build;
mod check;
#[cfg(feature = "cli")]
mod command;
mod diagnostic;
mod emit;
mod expand;
mod front;
mod ir;
mod pipeline;
mod plan;
mod rewrite;
mod source;
#[cfg(test)]
mod tests;

pub use backend::Backend;
pub use build::Build;
pub use diagnostic::Error;
pub use front::Dialect;

/// What only the command and the macro crate call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "cli")]
    pub use crate::command::main;
    pub use crate::expand::{expand_file, expand_text};
}
