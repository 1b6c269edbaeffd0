//! Values, and the machine words that stand for them in rows.
//!
//! Every value is one `u64`, and two values of a type are equal exactly when their words are.
//! Booleans, numbers and instants are encoded so that words compare as values do. Anything else is
//! interned in the program's [`Values`], and its word is a 32-bit id whose order means nothing.

pub mod adapt;
pub mod aggregate;
pub(crate) mod calendar;
mod codec;
mod collection;
pub mod convert;
mod datetime;
mod debug;
mod decimal;
mod duration;
mod foreign;
mod function;
mod host;
pub(crate) mod integer;
mod json;
mod lattice;
mod list;
mod marks;
mod notation;
mod order;
mod ordered;
#[cfg(feature = "tsv")]
mod parse;
mod pattern;
mod pool;
mod print;
mod scalar;
#[cfg(feature = "serde")]
mod serialize;
mod shared;
mod slots;
mod spelled;
mod steps;
mod strings;
mod token;
mod types;
mod values;
mod watch;

pub use codec::{Codec, Encode, Encoder, Foreign};
pub use datetime::{DateTime, ParseDateTimeError};
pub use debug::{Debuggable, IsDebug, IsOpaque};
pub use decimal::Decimal;
pub(crate) use decimal::Rounding;
pub use duration::Duration;
pub use foreign::{Opaque, RustValue};
pub use function::{Function, function, generated};
pub use host::{Dispatch, FixedDispatch, Given, Host, dispatch};
pub use json::{HasJson, Json, JsonProbe, LacksJson};
pub use lattice::{Lattice, join_foreign};
pub use list::{List, ListIter};
pub(crate) use marks::Marks;
pub use notation::{FloatFormat, Notation, Quoting, Records, Syntax, Vocabulary};
pub use ordered::{Order, Ordered};
#[cfg(feature = "tsv")]
pub use parse::excerpt;
pub use scalar::{Float, Integer, Scalar};
pub use shared::Shared;
pub use spelled::{ParseError, Spelled, Spelling};
pub use steps::{Stepped, range, steps};
#[cfg(feature = "tsv")]
pub(crate) use token::double_quotes;
pub use token::quote_json;
pub use types::{Adt, Constructor, Constructors, Digits, Type};
pub use values::Values;
pub(crate) use watch::Watch;

/// Why a value of the user's Rust type `name` can be neither printed nor parsed.
fn no_spelling(name: &str) -> String {
    format!("`{name}` is a Rust type, whose values have no spelling as text")
}
