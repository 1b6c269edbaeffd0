//! What programs compiled by `rqlc` link against.

mod engine;
mod error;
mod storage;
mod value;
mod workers;

pub use error::Error;
pub use value::{DateTime, Foreign, Lattice, List, ListIter, ParseDateTimeError};

/// What only generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::engine::*;
    pub use crate::error::Fault;
    pub use crate::storage::{Chunk, Set, SetBuffer, Sink, View};
    pub use crate::value::*;
}
