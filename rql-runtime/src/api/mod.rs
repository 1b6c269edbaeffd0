//! What the generated type of a program is made of.

mod folds;
mod instance;
mod port;
#[cfg(feature = "driver")]
mod question;
mod relation;
mod row;
mod sorted;

pub use folds::Folds;
pub use instance::{EventSchema, Instance};
pub use port::{Delimited, Encoding, Port, Ports};
#[cfg(feature = "driver")]
pub use question::{Answer, Question};
pub use relation::{KeyedMut, Relation, RelationMut, Rows};
pub use row::{AsRow, Columns};
pub(crate) use sorted::SortedRows;
