//! Values, and the machine words that stand for them in rows.
//!
//! Every value is one `u64`, and two values of a type are equal exactly when their words are.
//! Booleans, numbers and instants are encoded so that words compare as values do. Anything else is
//! interned in the program's [`Values`], and its word is a 32-bit id whose order means nothing.

pub mod aggregate;
mod codec;
mod datetime;
mod function;
mod lattice;
mod list;
pub mod operator;
mod order;
mod pool;
mod scalar;
mod types;
mod values;

pub use codec::{Codec, Encode, Encoder, Foreign, Shared};
pub use datetime::{DateTime, ParseDateTimeError};
pub use function::{Function, function, generated};
pub use lattice::{Lattice, join_foreign};
pub use list::{List, ListIter};
pub use scalar::{Float, Integer, Scalar};
pub use types::{Adt, Constructor, Type};
pub use values::{RustValue, Values};
