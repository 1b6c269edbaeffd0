//! One instance of a program, as everything outside the engine sees it.

use std::sync::Arc;

use super::journal::Journal;
use super::keys::Keys;
use super::profile::Profile;
use super::release::Pace;
use super::schema::{Joins, Schema};
use super::state::State;
use crate::value::{Marks, Values, Watch};
use crate::workers::Workers;
use crate::{Error, Limits};

/// Appends the flat rows of one part of a load.
#[cfg(feature = "tsv")]
pub(crate) type Fill<'a> = &'a (dyn Fn(usize, &Values, &mut Vec<u64>) -> Result<(), Error> + Sync);

/// How a relation has changed.
#[derive(Debug, PartialEq, Eq)]
pub enum Change {
    /// Not at all.
    Unchanged,
    /// It gained these flat, unsorted rows and lost none.
    Grown(Vec<u64>),
    /// In some other way.
    Replaced,
}

/// Which state of an input or an output is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AsOf {
    LastRun,
    /// With what questions have applied and derived since.
    Now,
}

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
    pub(super) pace: Pace,
    #[cfg(all(feature = "dataflow", feature = "driver"))]
    pub(super) share: Option<super::member::Share>,
}

/// [`State`], whichever its word. Keeping the word out of [`Database`] is what compiles the
/// engine in this crate and not in each program.
pub(super) trait Store: Send + Sync {
    fn insert(&mut self, relation: usize, row: &[u64]);
    fn remove(&mut self, relation: usize, row: &[u64]);
    fn clear(&mut self, relation: usize);
    #[cfg(feature = "tsv")]
    fn load(
        &mut self,
        resources: (&Workers, &Values),
        relation: usize,
        parts: usize,
        fill: Fill<'_>,
    ) -> Result<(), Error>;
    fn run(&mut self, resources: (&Workers, &Arc<Values>), wanted: &[usize]) -> Result<(), Error>;
    /// Starts a journal for each output, and for each relation without rules.
    fn begin(&mut self);
    /// Drops the edits that wait, and returns a journal for every relation.
    fn finish(&mut self) -> Vec<Journal>;
    /// Makes inputs and outputs show what they do now, until the snapshots are dropped.
    fn keep_snapshots(&mut self);
    fn drop_snapshots(&mut self);
    fn len(&self, relation: usize, as_of: AsOf) -> usize;
    fn contains(&self, relation: usize, row: &[u64]) -> bool;
    fn rows(&self, relation: usize, as_of: AsOf) -> Vec<u64>;
    fn set_profiling(&mut self, is_on: bool) -> Option<Profile>;
    fn take_change(&mut self, relation: usize) -> Change;
    /// Marks every value that it holds, the others being about to be released.
    fn keep_values(&mut self, values: &Arc<Values>, marks: &mut Marks);
    fn stored_rows(&self) -> usize;
    #[cfg(feature = "dataflow")]
    fn computation(&mut self) -> Option<&mut crate::dataflow::Computation>;
}

impl Database {
    /// An instance without rows.
    pub fn new(schema: &'static Schema) -> Self {
        keep_freed_memory();
        let store: Box<dyn Store> = match schema.joins {
            Joins::Narrow(joins) => Box::new(State::new(schema, joins)),
            Joins::Wide(joins) => Box::new(State::new(schema, joins)),
            #[cfg(feature = "dataflow")]
            Joins::Dataflow(_) => {
                let mut columns = schema.relations.iter().flat_map(|relation| relation.columns);
                match columns.any(|column| column.ty.is_wide()) {
                    true => Box::new(State::<u64>::new(schema, &[])),
                    false => Box::new(State::<u32>::new(schema, &[])),
                }
            }
        };
        let workers = if schema.is_sequential { Workers::new(1) } else { Workers::default() };
        let keys = schema.relations.iter().map(|_| Keys::default()).collect();
        // A program that sees the words of its values may hold any of them as a number.
        let pace = if schema.is_sequential { Pace::Never } else { Pace::Unset };
        Self {
            schema,
            values: Arc::new(Values::new(schema.strings)),
            workers,
            store,
            keys,
            refusal: None,
            is_in_transaction: false,
            pace,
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
        if !self.schema.is_sequential {
            self.workers = Workers::new(threads);
        }
        #[cfg(feature = "dataflow")]
        self.store
            .computation()
            .into_iter()
            .for_each(|computation| computation.set_workers(threads.max(1)));
    }

    /// Bounds the work of later runs.
    pub fn set_limits(&mut self, limits: Limits) {
        #[cfg(feature = "dataflow")]
        if let Some(computation) = self.store.computation().filter(|_| limits.can_stop()) {
            computation.obey_limits();
        }
        self.watch().limits = limits;
    }

    /// Has a dataflow that passes a limit call `exit`, since its workers may be slow to stop.
    #[cfg(all(feature = "dataflow", feature = "driver"))]
    pub(crate) fn exit_at_limits(&mut self, exit: fn(&Error) -> !) {
        self.store.computation().into_iter().for_each(|computation| computation.exit = Some(exit));
    }

    pub(crate) fn watch(&mut self) -> &mut Watch {
        &mut self.values_mut().watch
    }

    pub(super) fn values_mut(&mut self) -> &mut Values {
        Arc::get_mut(&mut self.values).expect("workers hold it only during a round")
    }

    /// Does `work` within the limits.
    pub(crate) fn bounded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.watch().start();
        let outcome = work(self);
        self.watch().finish();
        if self.values.watch.stop().is_some() {
            self.pace.hasten();
        }
        outcome
    }

    #[cfg(feature = "tsv")]
    pub(crate) fn workers(&self) -> &Workers {
        &self.workers
    }

    /// Brings every output up to date.
    pub fn run(&mut self) -> Result<(), Error> {
        let relations = self.schema.relations;
        let outputs: Vec<_> = (0..relations.len()).filter(|&at| relations[at].is_output).collect();
        self.store.drop_snapshots();
        self.evaluate(&outputs)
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
