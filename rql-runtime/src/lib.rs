//! What programs compiled by `rqlc` link against.

#![deny(unsafe_code)]

mod api;
#[cfg(feature = "driver")]
mod commands;
#[cfg(feature = "dataflow")]
mod dataflow;
#[cfg(feature = "driver")]
mod driver;
mod engine;
mod error;
mod extension;
#[cfg(feature = "tsv")]
mod facts;
mod library;
mod limits;
mod scopes;
mod storage;
mod value;
mod workers;

pub use api::{
    AsRow, Changes, Columns, Event, KeyedMut, Program, Relation, RelationMut, Rows, Transaction,
};
pub use error::{Error, ErrorKind};
#[cfg(feature = "bigint")]
pub use extension::bigint::BigInt;
pub use limits::{CancelToken, Limits};
pub use value::{DateTime, Foreign, Lattice, List, ListIter, Ordered, ParseDateTimeError, Shared};

/// What only generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::{Delimited, Encoding, EventSchema, Folds, Instance, Port, Ports};
    #[cfg(feature = "driver")]
    pub use crate::driver::{Answer, Question, main, proof};
    pub use crate::engine::*;
    pub use crate::error::Fault;
    #[cfg(feature = "bigint")]
    pub use crate::extension::bigint;
    #[cfg(feature = "patterns")]
    pub use crate::extension::patterns;
    #[cfg(feature = "regex")]
    pub use crate::extension::regex;
    pub use crate::extension::{Extensions, Gzip, Sqlite};
    pub use crate::storage::{Chunk, Set, SetBuffer, Sink, View};
    pub use crate::value::*;

    #[cfg(feature = "dataflow")]
    pub mod dataflow {
        pub use crate::dataflow::*;
    }

    pub mod library {
        pub use crate::library::*;
    }

    pub mod scopes {
        pub use crate::scopes::*;
    }

    /// Where the `rqlc` command's build script finds the source that it embeds.
    pub const SOURCE_DIRECTORY: &str = env!("CARGO_MANIFEST_DIR");
}
