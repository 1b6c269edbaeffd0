//! What the generated type of a program is made of.

mod folds;
mod instance;
mod port;
mod program;
mod relation;
mod row;
mod sorted;
mod transaction;

pub use folds::Folds;
pub use instance::{EventSchema, Instance};
pub use port::{Delimited, Encoding, Port, Ports};
pub use program::{Event, Program};
pub use relation::{KeyedMut, Relation, RelationMut, Rows};
pub use row::{AsRow, Columns};
pub(crate) use sorted::SortedRows;
pub use transaction::{Changes, Transaction};
