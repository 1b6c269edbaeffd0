//! Measuring a stratum between its rounds, for the limits and for whoever watches the run.

use super::round::History;
use super::schema::Stratum;
use super::table::Table;
use crate::storage::{Index, Word};
use crate::value::Values;
use crate::{Error, ErrorKind};

/// The measuring of one evaluation of a stratum.
pub(super) struct Budget {
    stratum: &'static Stratum,
    /// What the relations take that it neither derives nor reads.
    other_bytes: usize,
}

impl Budget {
    /// `None` if nothing asks for measurements.
    pub fn new<W: Word>(
        stratum: &'static Stratum,
        tables: &[Table<W>],
        values: &Values,
    ) -> Option<Self> {
        let watch = &values.watch;
        let mut budget = Self { stratum, other_bytes: 0 };
        if watch.limits.memory.is_some() {
            budget.other_bytes =
                tables.iter().map(Table::bytes).sum::<usize>() - budget.own_bytes(tables);
        }
        (watch.is_armed() || watch.observer.is_some()).then_some(budget)
    }

    /// Fails if the run is past a limit.
    pub fn check<W: Word>(
        &self,
        tables: &[Table<W>],
        history: &History<W>,
        values: &Values,
    ) -> Result<(), Error> {
        let growth = Growth::largest(self.stratum, tables);
        values.watch.observer.iter().for_each(|observe| observe(Some((growth.name, growth.rows))));
        if values.watch.limits.memory.is_some() {
            let stages: usize = history.values().map(Index::bytes).sum();
            values.watch.set_row_bytes(self.other_bytes + self.own_bytes(tables) + stages);
        }
        values.check(growth.rows, 0).map_or(Ok(()), |cause| Err(growth.error(cause, values)))
    }

    fn own_bytes<W: Word>(&self, tables: &[Table<W>]) -> usize {
        let read = self.stratum.dependencies.iter().map(|on| &on.relation);
        self.stratum.relations.iter().chain(read).map(|&relation| tables[relation].bytes()).sum()
    }
}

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
