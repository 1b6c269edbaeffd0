//! The languages, feature by feature, compiled by the macros and run.

#![forbid(unsafe_code)]
#![expect(deprecated, reason = "the macros warn in this way of the programs' lone variables")]

mod aggregates;
mod billing;
mod ddlog;
mod embedding;
mod events;
mod examples;
mod functions;
mod library;
mod relations;
mod scopes;
mod souffle;
mod textbook;
mod values;
mod words;

/// Checks the rows of a relation, in their sorted order. Rows are compared as they print, so that
/// a `&str` can stand for a `String`.
macro_rules! assert_rows {
    ($relation:expr, $rows:expr) => {
        assert_eq!(format!("{:?}", std::vec::Vec::from_iter($relation)), format!("{:?}", $rows))
    };
}
use assert_rows;
