//! A borrow checker: the rules of `borrowck.rql`, run on the facts that rustc writes.

mod rustc;

use std::path::Path;

use rql_runtime::Program;
pub use rustc::Facts;

rql_macros::include_rql!("borrowck.rql");

/// Analyses the function whose facts are in `directory`. Zero `threads` means all processors.
pub fn analyse(directory: &Path, threads: usize) -> Result<Analysis, rql_runtime::Error> {
    let mut analysis = Analysis::new();
    analysis.set_threads(threads);
    analysis.load_facts(directory)?;
    analysis.run()?;
    Ok(analysis)
}

/// A value of a fact file as rustc shows it elsewhere, without quotes and escapes.
pub fn unquoted(value: &str) -> String {
    value.replace(['"', '\\'], "")
}
