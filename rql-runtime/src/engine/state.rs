//! A program's relations, and the bringing up to date of those that a change reaches.

use std::sync::Arc;

use super::change::Unseen;
use super::database::{AsOf, Change, Store};
use super::estimate::Estimator;
use super::input::Edits;
use super::journal::Journal;
use super::policy::Policy;
use super::profile::Profile;
use super::round::History;
use super::schema::{Join, Schema};
use super::snapshot::Snapshot;
use super::stratum::Fixpoint;
use super::table::{Table, arrange};
use crate::Error;
#[cfg(feature = "dataflow")]
use crate::dataflow::Computation;
use crate::storage::Word;
use crate::value::{Marks, Values};
use crate::workers::Workers;

pub(super) struct State<W: 'static> {
    schema: &'static Schema,
    joins: &'static [Join<W>],
    tables: Vec<Table<W>>,
    edits: Vec<Edits<W>>,
    strata: Vec<Progress>,
    /// For each relation, the reader number of the user's code.
    watchers: Vec<Option<usize>>,
    estimator: Estimator,
    profile: Option<Profile>,
    /// What derives the rows, if the joins do not.
    #[cfg(feature = "dataflow")]
    computation: Option<Computation>,
}

/// Where a stratum stands.
struct Progress {
    /// Its reader number in each relation that it depends on.
    readers: Vec<usize>,
    /// Whether it reached its fixpoint when last evaluated.
    is_finished: bool,
}

impl<W: Word> State<W> {
    pub fn new(schema: &'static Schema, joins: &'static [Join<W>]) -> Self {
        let mut tables: Vec<_> = schema.relations.iter().map(Table::new).collect();
        let strata = schema.strata.iter().map(|stratum| {
            let readers = stratum.dependencies.iter().map(|on| tables[on.relation].add_reader());
            Progress { readers: readers.collect(), is_finished: false }
        });
        let strata = strata.collect();
        let edits = tables.iter().map(|_| Edits::default()).collect();
        Self {
            schema,
            joins,
            watchers: vec![None; tables.len()],
            tables,
            edits,
            strata,
            estimator: Estimator::default(),
            profile: None,
            #[cfg(feature = "dataflow")]
            computation: match schema.joins {
                super::Joins::Dataflow(graph) => Some(Computation::new(graph)),
                _ => None,
            },
        }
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

    fn update(&mut self, position: usize, workers: &Workers, values: &Values) -> Result<(), Error> {
        let (stratum, progress) = (&self.schema.strata[position], &mut self.strata[position]);
        let mut continues = std::mem::take(&mut progress.is_finished);
        let mut growth = Vec::new();
        for (on, &reader) in stratum.dependencies.iter().zip(&progress.readers) {
            match self.tables[on.relation].catch_up(reader) {
                Unseen::Nothing => {}
                Unseen::Growth(rows) if on.continues => growth.push((on.relation, rows)),
                Unseen::Growth(_) | Unseen::Everything => continues = false,
            }
        }
        let restarted = if continues { &[] } else { stratum.relations };
        let previous: Vec<_> = restarted.iter().map(|&at| self.tables[at].set_aside()).collect();
        let fixpoint = Fixpoint {
            stratum,
            joins: self.joins,
            tables: &mut self.tables,
            values,
            workers,
            profile: self.profile.as_mut(),
            estimator: &mut self.estimator,
            history: History::new(),
        };
        let outcome = match (continues, growth.is_empty()) {
            (false, _) => fixpoint.start_over(),
            (true, false) => fixpoint.continue_from(&growth),
            (true, true) => Ok(()),
        };
        if outcome.is_err() {
            stratum.relations.iter().for_each(|&relation| self.tables[relation].clear(workers));
        }
        for (&relation, previous) in restarted.iter().zip(previous) {
            self.tables[relation].reconcile(workers, previous);
        }
        for &relation in stratum.frees {
            if let Some(profile) = &mut self.profile {
                self.tables[relation].measure(&mut profile.relations[relation]);
            }
            self.tables[relation].free();
        }
        progress.is_finished = outcome.is_ok();
        outcome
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
        fill: super::database::Fill<'_>,
    ) -> Result<(), Error> {
        self.edits[relation].load(resources, &self.tables[relation], parts, fill)
    }

    fn run(
        &mut self,
        (workers, values): (&Workers, &Arc<Values>),
        wanted: &[usize],
    ) -> Result<(), Error> {
        let strata = self.strata_for(wanted);
        #[cfg(feature = "dataflow")]
        if let Some(computation) = &mut self.computation {
            super::mirror::update(
                computation,
                (workers, values),
                &mut self.tables,
                &mut self.edits,
            )?;
            let derives = |head, &at: &usize| self.schema.strata[at].relations.contains(&head);
            let fault = computation.fault(|head| strata.iter().any(|at| derives(head, at)));
            return fault.map_or(Ok(()), Err);
        }
        let edited =
            self.edits.iter_mut().zip(&mut self.tables).filter(|(edits, _)| !edits.is_empty());
        edited.for_each(|(edits, table)| edits.apply(workers, values, table, None));
        strata.into_iter().try_for_each(|at| self.update(at, workers, values))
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

    fn set_profiling(&mut self, is_on: bool) -> Option<Profile> {
        let mut finished =
            std::mem::replace(&mut self.profile, is_on.then(|| Profile::new(self.schema)))?;
        self.tables
            .iter()
            .zip(&mut finished.relations)
            .for_each(|(table, cost)| table.measure(cost));
        Some(finished)
    }

    #[cfg(feature = "dataflow")]
    fn computation(&mut self) -> Option<&mut Computation> {
        self.computation.as_mut()
    }

    fn keep_values(&mut self, values: &Arc<Values>, marks: &mut Marks) {
        #[cfg(feature = "dataflow")]
        self.computation.iter_mut().for_each(|computation| computation.keep_values(values, marks));
        for (table, watcher) in self.tables.iter_mut().zip(&self.watchers) {
            table.keep_values(values, marks);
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
            Unseen::Growth(growth) if is_listed => Change::Grown(table.flatten(&growth)),
            Unseen::Growth(_) | Unseen::Everything => Change::Replaced,
        }
    }
}
