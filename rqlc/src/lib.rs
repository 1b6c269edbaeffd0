//! A compiler from Datalog rules to specialized Rust. It reads RQL, Soufflé, DDlog and textbook
//! Datalog.
//!
//! This library is for build scripts. The package also has the command `rqlc`, which
//! `default-features = false` leaves out.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (rules, out_dir) = (folder.path().join("graph.datalog"), folder.path());
//! std::fs::write(&rules, "edge(1, 2). path(A, B) :- edge(A, B).")?;
//! rqlc::Build::new(&rules).out_dir(out_dir).compile()?;
//!
//! let code = std::fs::read_to_string(out_dir.join("graph.rs"))?;
//! assert!(code.contains("pub struct Graph"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The generated code needs `rql-runtime`, of the same version, and nothing of this crate.

mod backend;
mod build;
mod check;
#[cfg(feature = "cli")]
mod command;
mod diagnostic;
mod emit;
mod expand;
mod front;
mod graph;
mod harness;
#[cfg(feature = "cli")]
mod interpret;
mod ir;
mod pipeline;
mod plan;
mod rewrite;
mod source;
mod stack;
#[cfg(test)]
mod tests;

pub use backend::Backend;
pub use build::Build;
pub use diagnostic::Error;
pub use front::Dialect;

/// What only the command, the macro crate and the property tests call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::backend::backend_named;
    #[cfg(feature = "cli")]
    pub use crate::command::main;
    pub use crate::expand::{Level, MARK, Settings, expand_file, expand_text};
    pub use crate::harness::*;
}
