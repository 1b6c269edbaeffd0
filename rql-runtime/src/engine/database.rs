//! One instance of a program, as everything outside the engine sees it.

use std::sync::Arc;

use super::keys::Keys;
use super::profile::Profile;
use super::release::ReleaseSchedule;
use super::schema::Schema;
use super::state::new_store;
use super::store::{AsOf, Change, Store};
use crate::storage::Cursor;
use crate::tuning::Event;
use crate::value::{Marks, Values, Watch};
use crate::workers::Workers;
use crate::{Error, Limits};

/// The relations of one instance of a program.
///
/// Relations are named by their position in the schema, and rows are words in declared column
/// order. Edits take effect at the next run; reads show the state as of the last.
pub struct Database {
    schema: &'static Schema,
    /// Shared only while a dataflow's workers are at a round.
    pub(super) values: Arc<Values>,
    pub(super) workers: Workers,
    pub(super) store: Box<dyn Store>,
    pub(super) keys: Vec<Keys>,
    /// Why an edit was refused, for the next run to report.
    pub(super) refusal: Option<Error>,
    pub(super) is_in_transaction: bool,
    schedule: ReleaseSchedule,
    #[cfg(all(feature = "dataflow", feature = "driver"))]
    pub(super) share: Option<super::share::Share>,
}

/// Zero `threads` asks for the default. That is one for a program that shows ids, since many of its
/// joins must take turns, and other threads may then cost more than they gain.
fn workers_for(schema: &Schema, threads: usize) -> Workers {
    Workers::new(if threads == 0 && schema.shows_ids { 1 } else { threads })
}

impl Database {
    /// An instance without rows.
    pub fn new(schema: &'static Schema) -> Self {
        keep_freed_memory();
        let mut values = Values::new(schema.strings);
        values.notation = schema.notation;
        let keys = schema.relations.iter().map(|_| Keys::default()).collect();
        // A program that sees the words of its values may hold any of them as a number.
        let schedule =
            if schema.shows_ids { ReleaseSchedule::Never } else { ReleaseSchedule::Unset };
        Self {
            schema,
            values: Arc::new(values),
            workers: workers_for(schema, 0),
            store: new_store(schema),
            keys,
            refusal: None,
            is_in_transaction: false,
            schedule,
            #[cfg(all(feature = "dataflow", feature = "driver"))]
            share: None,
        }
    }

    /// The program.
    pub fn schema(&self) -> &'static Schema {
        self.schema
    }

    /// The interned values.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Uses at most `threads` threads; zero, the default, means one for each processor.
    pub fn set_threads(&mut self, threads: usize) {
        self.workers = workers_for(self.schema, threads);
        self.store.set_threads(threads);
    }

    /// Bounds the work of later runs.
    pub fn set_limits(&mut self, limits: Limits) {
        self.store.set_limits(&limits);
        self.watch().limits = limits;
    }

    pub fn watch(&mut self) -> &mut Watch {
        &mut self.values_mut().watch
    }

    pub(crate) fn values_mut(&mut self) -> &mut Values {
        Arc::get_mut(&mut self.values).expect("workers hold it only during a round")
    }

    /// Does `work` within the limits.
    pub fn bounded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.watch().start();
        let outcome = work(self);
        self.watch().finish();
        if self.values.watch.stop().is_some() {
            self.schedule.hasten();
        }
        outcome
    }

    pub(crate) fn workers(&self) -> &Workers {
        &self.workers
    }

    /// The threads that may intern the values of a file.
    pub(crate) fn loaders(&self) -> Workers {
        if self.schema.shows_ids { Workers::new(1) } else { self.workers.clone() }
    }

    /// A copy. If a transaction is open, the copy has its edits and is outside it.
    pub(crate) fn duplicate(&self) -> Self {
        let mut copy = Self {
            schema: self.schema,
            values: Arc::new(Values::clone(&self.values)),
            workers: self.workers.clone(),
            store: self.store.duplicate(),
            keys: self.keys.clone(),
            refusal: self.refusal.clone(),
            is_in_transaction: false,
            schedule: self.schedule,
            #[cfg(all(feature = "dataflow", feature = "driver"))]
            share: None,
        };
        copy.keys.iter_mut().for_each(Keys::commit);
        copy
    }

    /// Makes the next run derive `relation` anew, since something outside the tables has changed.
    pub(crate) fn restart(&mut self, relation: usize) {
        self.store.restart(relation);
    }

    /// Brings every output up to date.
    pub fn run(&mut self) -> Result<(), Error> {
        self.store.drop_snapshots();
        self.evaluate(&self.outputs())
    }

    pub(super) fn outputs(&self) -> Vec<usize> {
        let relations = self.schema.relations;
        (0..relations.len()).filter(|&at| relations[at].is_output).collect()
    }

    /// Brings `wanted` up to date for a question. Inputs and outputs still show the last run.
    pub fn run_for(&mut self, wanted: &[usize]) -> Result<(), Error> {
        self.store.keep_snapshots();
        self.evaluate(wanted)
    }

    /// Applies the edits, and brings `wanted` and what they depend on up to date. Outside a
    /// transaction, a word that is then in no row may come to stand for another value.
    fn evaluate(&mut self, wanted: &[usize]) -> Result<(), Error> {
        let outcome = self.bounded(|own| own.store.run((&own.workers, &own.values), wanted));
        self.release_if_due();
        // Within a transaction a refusal stands, so that the commit fails too.
        let refusal =
            if self.is_in_transaction { self.refusal.clone() } else { self.refusal.take() };
        refusal.map_or(outcome, Err)
    }

    /// Makes every word valid for as long as the database is.
    #[cfg(feature = "driver")]
    pub fn keep_all_values(&mut self) {
        self.schedule = ReleaseSchedule::Never;
    }

    /// No edit may be waiting. A transaction holds rows that are in no relation, so it puts this off.
    fn release_if_due(&mut self) {
        match self.schedule {
            _ if self.is_in_transaction => return,
            ReleaseSchedule::At(bytes) if self.values.bytes() >= bytes => self.release(),
            ReleaseSchedule::At(_) | ReleaseSchedule::Never => return,
            ReleaseSchedule::Unset => {}
        }
        self.schedule = ReleaseSchedule::after(self.values.bytes(), self.store.stored_rows());
    }

    /// Releases the interned values that no row or key holds, by mark and sweep.
    pub(super) fn release(&mut self) {
        Event::Release.count();
        let mut marks = Marks::default();
        self.store.keep_values(&self.values, &mut marks);
        for (relation, keys) in self.schema.relations.iter().zip(&self.keys) {
            let Some(key) = &relation.key else { continue };
            keys.words().for_each(|word| marks.keep(&self.values, &key.ty, word));
        }
        self.values_mut().release_all_but(&marks);
    }

    /// Starts or stops measuring runs, and returns the measurements since it last started.
    pub fn set_profiling(&mut self, is_on: bool) -> Option<Profile> {
        self.store.set_profiling(is_on)
    }

    /// The number of rows.
    pub fn len(&self, relation: usize) -> usize {
        self.store.len(relation, AsOf::LastRun)
    }

    /// Whether the relation holds `row`.
    pub fn contains(&self, relation: usize, row: &[u64]) -> bool {
        self.store.contains(relation, row)
    }

    /// The rows, flat and in no order.
    pub fn rows(&self, relation: usize) -> Vec<u64> {
        self.store.rows(relation, AsOf::LastRun)
    }

    /// The start of the rows, if they can be read where they lie.
    pub(crate) fn cursor(&self, relation: usize) -> Option<Cursor> {
        self.store.shows_stored_rows(relation).then(Cursor::default)
    }

    /// Puts the next row in `row`, and tells whether there was one.
    pub(crate) fn next_row(&self, relation: usize, cursor: &mut Cursor, row: &mut [u64]) -> bool {
        self.store.next_row(relation, cursor, row)
    }

    /// The rows that [`Self::run_for`] has brought up to date, and their number.
    pub(crate) fn latest_rows(&self, relation: usize) -> (Vec<u64>, usize) {
        (self.store.rows(relation, AsOf::Now), self.store.len(relation, AsOf::Now))
    }

    /// How the relation has changed since this was last asked; the first time, `Replaced`.
    pub fn take_change(&mut self, relation: usize) -> Change {
        self.store.take_change(relation)
    }
}

/// Rounds free and allocate the same few megabytes over and over. The GNU allocator hands them back
/// to the system each time, which costs a quarter of a dense run in page faults, until it has seen
/// a larger block freed. This shows it one; the block is never touched.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(12 << 20)));
}
