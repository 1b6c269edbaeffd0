//! What programs compiled by `rqlc` link against.

mod error;
mod value;

pub use error::Error;
pub use value::{DateTime, Lattice, List, ListIter, ParseDateTimeError};

/// What only generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::error::Fault;
    pub use crate::value::*;
}
