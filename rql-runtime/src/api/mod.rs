//! What the generated type of a program is made of.

mod directive;
mod folds;
mod instance;
#[cfg(feature = "driver")]
mod question;
mod relation;
mod row;
mod sorted;
#[cfg(feature = "driver")]
mod transfer;

pub use directive::{Delimited, Encoding, IoDirective, IoDirectives};
pub use folds::Folds;
pub use instance::{EventSchema, Instance};
#[cfg(feature = "driver")]
pub use question::{Answer, Question};
pub use relation::{KeyedMut, Relation, RelationMut, Rows};
pub use row::{AsRow, Columns};
pub use sorted::SortedRows;
