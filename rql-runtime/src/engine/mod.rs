//! Evaluation: which joins run when, and on which rows.
//!
//! A compiled program is a [`Schema`]: tables that describe its relations and strata, and one
//! function for each join. Everything else is here, compiled once for all programs.
//!
//! No module imports from one that imports it. From the outside in:
//!
//! | layer | modules |
//! |---|---|
//! | [`Database`], which the rest of the crate uses | `database`, and its methods in `edit`, `restore` and `cluster` |
//! | The tables together, whatever the width of their words | `store`, implemented by `state` |
//! | What derives rows: native joins, or a dataflow | `backend` |
//! | Deletion, for the native back end | `retraction` |
//! | Semi-naive evaluation, for the native back end | `stratum`, `round`, `history`, `estimate`, `budget`, `rank` |
//! | One relation | `table`, `pending`, `policy`, `journal`, `snapshot` |

mod agenda;
mod backend;
mod budget;
mod change;
#[cfg(all(feature = "dataflow", feature = "driver"))]
mod cluster;
mod context;
mod database;
mod edit;
mod estimate;
mod frontier;
mod growth;
mod history;
mod journal;
mod keys;
mod pending;
mod policy;
mod profile;
mod rank;
mod relation;
mod release;
mod restore;
mod retraction;
mod round;
mod rows;
mod schema;
#[cfg(all(feature = "dataflow", feature = "driver"))]
mod share;
mod snapshot;
mod state;
mod stopwatch;
mod store;
mod stratum;
mod table;

pub use context::Context;
pub use database::Database;
pub use journal::{Journal, Sign};
pub(crate) use pending::Restored;
pub use relation::*;
pub use schema::*;
pub use store::Change;
