//! Which relation to blame when a run passes a limit.

use super::schema::Stratum;
use super::table::Table;
use crate::storage::Word;
use crate::value::Values;
use crate::{Error, ErrorKind};

/// A relation, and how many rows it has had.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    pub name: &'static str,
    pub rows: u64,
}

impl Growth {
    pub fn of<W: Word>(table: &Table<W>) -> Self {
        Self { name: table.schema.name, rows: (table.primary().len() + table.replaced) as u64 }
    }

    pub fn largest<W: Word>(stratum: &Stratum, tables: &[Table<W>]) -> Self {
        let each = stratum.relations.iter().map(|&relation| Self::of(&tables[relation]));
        each.reduce(Self::or_larger).expect("a stratum has a relation")
    }

    pub fn or_larger(self, other: Self) -> Self {
        if other.rows > self.rows { other } else { self }
    }

    /// The error of a run that stopped for `cause`, with this relation to blame.
    pub fn error(self, cause: ErrorKind, values: &Values) -> Error {
        Error::while_deriving(self.name, self.rows, cause).naming_limit(&values.watch.limits)
    }
}
