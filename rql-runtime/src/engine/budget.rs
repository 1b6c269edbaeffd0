//! Measuring a stratum between its rounds, for the limits and for whoever watches the run.

use super::growth::Growth;
use super::schema::Stratum;
use super::table::Table;
use crate::Error;
use crate::storage::Word;
use crate::value::Values;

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

    /// Fails if the run is past a limit, with what it holds beside the tables.
    pub fn check<W: Word>(
        &self,
        tables: &[Table<W>],
        working_bytes: impl Fn() -> usize,
        values: &Values,
    ) -> Result<(), Error> {
        let growth = Growth::largest(self.stratum, tables);
        values.watch.observer.iter().for_each(|observe| observe(Some((growth.name, growth.rows))));
        if values.watch.limits.memory.is_some() {
            values.watch.set_row_bytes(self.other_bytes + self.own_bytes(tables) + working_bytes());
        }
        values.check(growth.rows, 0).map_or(Ok(()), |cause| Err(growth.error(cause, values)))
    }

    fn own_bytes<W: Word>(&self, tables: &[Table<W>]) -> usize {
        let read = self.stratum.dependencies.iter().map(|on| &on.relation);
        self.stratum.relations.iter().chain(read).map(|&relation| tables[relation].bytes()).sum()
    }
}
