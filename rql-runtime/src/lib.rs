//! What Datalog programs compiled by `rqlc` link against.
//!
//! The macros of `rql-macros`, or a build script that calls `rqlc`, turn rules into a type. This
//! crate holds that type's facts, and has what its methods take and give: [`Relation`] to read,
//! [`RelationMut`] to edit, and [`Program`] for what every program can do.
//!
//! ```
//! use rql_runtime::Program;
//!
//! rql_macros::rql! {
//!     program Graph;
//!     input relation edge(from: u32, to: u32)
//!     output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
//! }
//!
//! let mut graph = Graph::new();
//! graph.edge_mut().extend([(1, 2), (2, 3)]);
//! graph.run()?;
//! assert_eq!(graph.path().len(), 3);
//!
//! let mut transaction = graph.transaction()?;
//! transaction.edge_mut().remove((1, 2));
//! assert!(transaction.commit()?.removed(Graph::path).eq([(1, 2), (1, 3)]));
//! # Ok::<(), rql_runtime::Error>(())
//! ```
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `threads`, by default | Parallel joins and loading |
//! | `tsv`, by default | Tab-separated fact files |
//! | `csv`, `jsonl` | Facts and events from CSV and from JSON Lines |
//! | `encoding` | Files in code pages and other legacy encodings |
//! | `serde` | `Serialize` and `Deserialize` for the types that generated ones hold, and your own types in saved states |
//! | `dataflow` | Programs compiled for the dataflow back end |
//! | `gzip`, `sqlite`, `regex` | Compressed files, databases and `match` in Soufflé programs |
//! | `bigint`, `patterns` | Integers of more than 64 bits, and the `regex` module, in DDlog programs |
//! | `driver` | What `rqlc` and its executables need |

#![deny(unsafe_code)]

mod api;
mod builtin;
#[cfg(feature = "dataflow")]
mod dataflow;
mod engine;
mod error;
mod extension;
#[cfg(feature = "tsv")]
mod facts;
#[cfg(feature = "tsv")]
mod files;
#[cfg(feature = "functors")]
mod functors;
mod limits;
mod outlined;
mod program;
mod saved;
mod scopes;
#[cfg(all(unix, feature = "driver"))]
mod signals;
mod storage;
mod tables;
mod tuning;
mod value;
mod version;
mod workers;

pub use api::{AsRow, Columns, Found, KeyedMut, Relation, RelationMut, Rows, Unsorted};
pub use error::{Error, ErrorKind};
#[cfg(feature = "bigint")]
pub use extension::bigint::BigInt;
#[cfg(feature = "tsv")]
pub use facts::{DateOrder, DecimalMark, ReadOptions};
pub use limits::{CancelToken, Limits};
pub use program::{Changes, Event, Persist, Program, Transaction};
pub use value::{
    DateTime, Decimal, Duration, Foreign, Lattice, List, ListIter, Ordered, ParseDateTimeError,
    ParseError, Shared,
};

/// What only generated code, `rqlc` and its driver call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "driver")]
    pub use crate::api::{Answer, Question};
    pub use crate::api::{
        Delimited, Encoding, EventSchema, Folds, Instance, IoDirective, IoDirectives, LookupSchema,
    };
    pub use crate::builtin::{collection, date, decimal, float, integer, list, number, text, wide};
    pub use crate::engine::*;
    pub use crate::error::Fault;
    #[cfg(feature = "bigint")]
    pub use crate::extension::bigint;
    #[cfg(feature = "patterns")]
    pub use crate::extension::patterns;
    #[cfg(feature = "regex")]
    pub use crate::extension::regex;
    pub use crate::extension::{Extensions, Gzip, Sqlite};
    #[cfg(feature = "encoding")]
    pub use crate::facts::NamedEncoding;
    #[cfg(feature = "csv")]
    pub use crate::facts::parse_delimiter;
    #[cfg(feature = "driver")]
    pub use crate::facts::{Contents, Survey};
    #[cfg(feature = "tsv")]
    pub use crate::files::{AtomicFiles, FileSet, file_replaced_by_writing};
    #[cfg(feature = "functors")]
    pub use crate::functors::{Functor, Functors};
    pub use crate::storage::{Chunk, End, Set, SetBuffer, Sink, View, Word};
    pub use crate::value::*;

    pub mod outlined {
        pub use crate::outlined::*;
    }

    pub mod tables {
        pub use crate::tables::*;
    }

    #[cfg(feature = "dataflow")]
    pub mod dataflow {
        pub use crate::dataflow::*;
    }

    /// What `rql-driver` needs beyond what generated code does.
    #[cfg(feature = "driver")]
    pub mod host {
        pub use crate::api::SortedRows;
        pub use crate::facts::json::{read_row, read_unchecked};
        pub use crate::facts::{
            Conventions, Destination, Format, Table, at_line, find_input, load_directory,
            load_events, store, text, unreadable, write_cell, write_directory,
        };
        #[cfg(unix)]
        pub use crate::files::abandon_all;
        pub use crate::limits::token_of_flag;
        pub use crate::saved::{load, save};
        #[cfg(unix)]
        pub use crate::signals::terminating_signals;
        pub use crate::workers::lock;
        pub use crate::workers::stack::set_size as set_stack_size;
    }

    pub mod scopes {
        pub use crate::scopes::*;
    }

    pub mod tuning {
        pub use crate::tuning::{Counts, Event, shrunk};
    }

    /// Where the `rqlc` command's build script finds the source that it embeds.
    pub const SOURCE_DIRECTORY: &str = env!("CARGO_MANIFEST_DIR");
}
