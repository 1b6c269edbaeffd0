//! What the generated type of a program is made of.

mod context;
mod directive;
mod folds;
mod hash_index;
mod instance;
mod lookup;
#[cfg(feature = "driver")]
mod question;
mod relation;
mod row;
mod sorted;
#[cfg(feature = "driver")]
mod transfer;
mod unsorted;

pub use directive::{Delimited, Encoding, IoDirective, IoDirectives};
pub use folds::Folds;
pub use instance::{EventSchema, Instance};
pub use lookup::{Found, LookupSchema};
#[cfg(feature = "driver")]
pub use question::{Answer, Question};
pub use relation::{KeyedMut, Relation, RelationMut, Rows};
pub use row::{AsRow, Columns};
pub use sorted::SortedRows;
pub use unsorted::Unsorted;
