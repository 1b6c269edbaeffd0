//! Evaluation: which joins run when, and on which rows.
//!
//! A compiled program is a [`Schema`]: tables that describe its relations and strata, and one
//! function for each join. Everything else is here, compiled once for all programs.

mod budget;
mod change;
mod context;
mod database;
mod edit;
mod estimate;
mod input;
mod journal;
mod keys;
#[cfg(all(feature = "dataflow", feature = "driver"))]
mod member;
#[cfg(feature = "dataflow")]
mod mirror;
mod policy;
mod profile;
mod release;
mod round;
mod schema;
mod snapshot;
mod state;
mod stratum;
mod table;

pub use context::Context;
pub use database::{Change, Database};
pub(crate) use journal::{Journal, Sign};
pub use schema::*;
