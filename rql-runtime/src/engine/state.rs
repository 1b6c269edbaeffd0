//! The tables of a program, their pending edits, and the back end that derives their rows.

use std::sync::Arc;

use super::backend::{Backend, Native, Update};
use super::change::Unseen;
use super::journal::Journal;
use super::pending::{Edits, Restored};
use super::policy::Policy;
use super::profile::Profile;
use super::rows::arrange;
use super::schema::{Joins, Schema};
use super::snapshot::Snapshot;
use super::store::{AsOf, Change, Store};
use super::table::Table;
use crate::storage::{Cursor, Word};
use crate::value::{Marks, Values};
use crate::workers::Workers;
use crate::{Error, Limits};

/// Empty tables for `schema`, with the words and the back end that it was compiled for.
pub(super) fn new_store(schema: &'static Schema) -> Box<dyn Store> {
    match schema.joins {
        Joins::Narrow(joins) => State::boxed(schema, |tables| Native::new(schema, joins, tables)),
        Joins::Wide(joins) => State::boxed(schema, |tables| Native::new(schema, joins, tables)),
        #[cfg(feature = "dataflow")]
        Joins::Dataflow(graph) => {
            let computation = crate::dataflow::Computation::new(graph);
            let mut columns = schema.relations.iter().flat_map(|relation| relation.columns);
            match columns.any(|column| column.ty.is_wide()) {
                true => State::<u64>::boxed(schema, |_| computation),
                false => State::<u32>::boxed(schema, |_| computation),
            }
        }
    }
}

struct State<W> {
    schema: &'static Schema,
    tables: Vec<Table<W>>,
    edits: Vec<Edits<W>>,
    /// For each relation, the reader number of the user's code.
    watchers: Vec<Option<usize>>,
    profile: Option<Profile>,
    backend: Box<dyn Backend<W>>,
}

impl<W: Word> State<W> {
    fn boxed<B: Backend<W>>(
        schema: &'static Schema,
        backend: impl FnOnce(&mut [Table<W>]) -> B,
    ) -> Box<dyn Store> {
        let mut tables: Vec<_> = schema.relations.iter().map(Table::new).collect();
        Box::new(Self {
            schema,
            backend: Box::new(backend(&mut tables)),
            edits: tables.iter().map(|_| Edits::default()).collect(),
            watchers: vec![None; tables.len()],
            tables,
            profile: None,
        })
    }

    /// The strata that `wanted` depend on, in order.
    fn strata_for(&self, wanted: &[usize]) -> Vec<usize> {
        let mut is_needed = vec![false; self.tables.len()];
        wanted.iter().for_each(|&relation| is_needed[relation] = true);
        let mut strata = Vec::new();
        for (position, stratum) in self.schema.strata.iter().enumerate().rev() {
            if stratum.relations.iter().any(|&relation| is_needed[relation]) {
                stratum.dependencies.iter().for_each(|on| is_needed[on.relation] = true);
                strata.push(position);
            }
        }
        strata.reverse();
        strata
    }

    fn snapshot(&self, relation: usize, as_of: AsOf) -> Option<&Snapshot<W>> {
        self.tables[relation].snapshot().filter(|_| as_of == AsOf::LastRun)
    }

    fn order(&self, relation: usize) -> &'static [usize] {
        self.schema.relations[relation].indexes[0].order
    }
}

impl<W: Word> Store for State<W> {
    fn insert(&mut self, relation: usize, row: &[u64]) {
        let row = arrange(row, self.order(relation));
        self.edits[relation].insert(row);
    }

    fn remove(&mut self, relation: usize, row: &[u64]) {
        let row = arrange(row, self.order(relation));
        self.edits[relation].remove(row);
    }

    fn clear(&mut self, relation: usize) {
        self.edits[relation].clear();
    }

    #[cfg(feature = "tsv")]
    fn load(
        &mut self,
        resources: (&Workers, &Values),
        relation: usize,
        parts: usize,
        fill: super::pending::Fill<'_>,
    ) -> Result<(), Error> {
        self.edits[relation].load(resources, &self.tables[relation], parts, fill)
    }

    fn run(
        &mut self,
        (workers, values): (&Workers, &Arc<Values>),
        wanted: &[usize],
    ) -> Result<(), Error> {
        let strata = self.strata_for(wanted);
        let Self { schema, tables, edits, profile, backend, .. } = self;
        let profile = profile.as_mut();
        backend.update(Update { schema, tables, edits, values, workers, profile }, &strata)
    }

    fn restart(&mut self, relation: usize) {
        let stratum = self.schema.strata.iter().position(|it| it.relations.contains(&relation));
        stratum.into_iter().for_each(|stratum| self.backend.restart(stratum));
    }

    fn current_strata(&self, wanted: &[usize]) -> Vec<usize> {
        let is_current =
            |&at: &usize| self.backend.is_current(&self.schema.strata[at], at, &self.tables);
        self.strata_for(wanted).into_iter().filter(is_current).collect()
    }

    fn restore(
        &mut self,
        (workers, values): (&Workers, &Arc<Values>),
        relations: &[Restored<'_>],
        strata: &[usize],
    ) -> Result<(), Error> {
        let read = |Restored { relation, parts, fill }: &Restored<'_>| {
            let mut edits = Edits::default();
            edits.clear();
            edits.load((workers, values), &self.tables[*relation], *parts, fill).map(|()| edits)
        };
        let all = relations.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        relations.iter().zip(all).for_each(|(it, edits)| self.edits[it.relation] = edits);
        if !strata.is_empty() {
            self.drop_snapshots();
            self.run((workers, values), &[])?;
        }
        for &position in strata {
            self.backend.adopt(&self.schema.strata[position], position, &mut self.tables);
        }
        Ok(())
    }

    fn duplicate(&self) -> Box<dyn Store> {
        Box::new(Self {
            schema: self.schema,
            tables: self.tables.iter().map(Table::duplicate).collect(),
            edits: self.edits.clone(),
            watchers: self.watchers.clone(),
            profile: None,
            backend: self.backend.duplicate(),
        })
    }

    fn set_threads(&mut self, threads: usize) {
        self.backend.set_threads(threads);
    }

    fn set_limits(&mut self, limits: &Limits) {
        self.backend.set_limits(limits);
    }

    fn begin(&mut self) {
        for (relation, table) in self.tables.iter_mut().enumerate() {
            if table.schema.is_output || !self.schema.derives(relation) {
                table.start_journal();
            }
        }
    }

    fn finish(&mut self) -> Vec<Journal> {
        self.edits.fill_with(Edits::default);
        self.tables.iter_mut().map(Table::finish_journal).collect()
    }

    fn keep_snapshots(&mut self) {
        let is_shown = |table: &&mut Table<W>| table.schema.is_input || table.schema.is_output;
        self.tables.iter_mut().filter(is_shown).for_each(Table::keep_snapshot);
    }

    fn drop_snapshots(&mut self) {
        self.tables.iter_mut().for_each(Table::drop_snapshot);
    }

    fn len(&self, relation: usize, as_of: AsOf) -> usize {
        let present = self.tables[relation].len();
        self.snapshot(relation, as_of).map_or(present, |snapshot| snapshot.len(present))
    }

    fn contains(&self, relation: usize, row: &[u64]) -> bool {
        let table = &self.tables[relation];
        let is_present = table.contains(row);
        table.snapshot().map_or(is_present, |snapshot| snapshot.contains(row, is_present))
    }

    fn rows(&self, relation: usize, as_of: AsOf) -> Vec<u64> {
        let table = &self.tables[relation];
        match self.snapshot(relation, as_of) {
            Some(snapshot) => snapshot.rows(table.schema.columns.len(), || table.rows()),
            None => table.rows(),
        }
    }

    fn shows_stored_rows(&self, relation: usize) -> bool {
        let table = &self.tables[relation];
        let is_current = |it: &Snapshot<W>| it.journal().is_some_and(Journal::is_empty);
        table.snapshot().is_none_or(is_current) && !matches!(table.policy(), Policy::Equivalence(_))
    }

    fn next_row(&self, relation: usize, cursor: &mut Cursor, row: &mut [u64]) -> bool {
        let Some((key, last)) = self.tables[relation].primary().next_row(cursor) else {
            return false;
        };
        let words = key.iter().map(|word| word.get()).chain([last]);
        for (&column, word) in self.order(relation).iter().zip(words) {
            // A padded relation stores one more column than it has.
            row.get_mut(column).into_iter().for_each(|cell| *cell = word);
        }
        true
    }

    fn set_profiling(&mut self, is_on: bool) -> Option<Profile> {
        let mut finished =
            std::mem::replace(&mut self.profile, is_on.then(|| Profile::new(self.schema)))?;
        self.tables
            .iter()
            .zip(&mut finished.relations)
            .for_each(|(table, cost)| cost.measure(table));
        Some(finished)
    }

    #[cfg(all(feature = "dataflow", feature = "driver"))]
    fn backend(&mut self) -> &mut dyn std::any::Any {
        &mut *self.backend
    }

    fn keep_values(&mut self, values: &Arc<Values>, marks: &mut Marks) {
        self.backend.keep_values(values, marks);
        for (table, watcher) in self.tables.iter_mut().zip(&self.watchers) {
            table.keep_values(values, marks);
            table.forget_removals();
            // What the user's code computed from the rows may hold other words.
            watcher.inspect(|&reader| table.invalidate(reader));
        }
    }

    fn stored_rows(&self) -> usize {
        self.tables.iter().map(|table| table.primary().len()).sum()
    }

    fn take_change(&mut self, relation: usize) -> Change {
        let table = &mut self.tables[relation];
        let reader = *self.watchers[relation].get_or_insert_with(|| table.add_reader());
        let is_listed =
            !table.schema.columns.is_empty() && !matches!(table.policy(), Policy::Equivalence(_));
        match table.catch_up(reader) {
            Unseen::Nothing => Change::Unchanged,
            Unseen::Rows(rows) => match &*rows {
                [added, removed] if added.len() + removed.len() == 0 => Change::Unchanged,
                [added, removed] if is_listed && removed.len() == 0 => {
                    Change::Grown(table.flatten(added))
                }
                _ => Change::Replaced,
            },
            Unseen::Everything => Change::Replaced,
        }
    }
}
