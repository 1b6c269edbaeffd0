//! The tables of a program, behind an interface that does not mention the width of their words.
//!
//! Keeping that type parameter out of the database is what compiles the engine in this crate, and
//! not again in each program.

use std::sync::Arc;

use super::journal::Journal;
#[cfg(feature = "tsv")]
use super::pending::Fill;
use super::pending::Restored;
use super::profile::Profile;
use crate::storage::Cursor;
use crate::value::{Marks, Values};
use crate::workers::Workers;
use crate::{Error, Limits};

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

/// Relations are positions in the schema, and rows are words in declared column order.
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

    /// Applies the edits above, and brings `wanted` and what they depend on up to date.
    fn run(&mut self, resources: (&Workers, &Arc<Values>), wanted: &[usize]) -> Result<(), Error>;
    /// Makes the next run derive the stratum of `relation` anew.
    fn restart(&mut self, relation: usize);
    /// The strata that `wanted` depend on, and that have seen every change to what they read.
    fn current_strata(&self, wanted: &[usize]) -> Vec<usize>;
    /// Replaces the rows of `relations`, all or none, and takes `strata` to be up to date.
    fn restore(
        &mut self,
        resources: (&Workers, &Arc<Values>),
        relations: &[Restored<'_>],
        strata: &[usize],
    ) -> Result<(), Error>;
    fn duplicate(&self) -> Box<dyn Store>;
    fn set_threads(&mut self, threads: usize);
    fn set_limits(&mut self, limits: &Limits);
    fn set_profiling(&mut self, is_on: bool) -> Option<Profile>;
    /// The back end, for a caller that knows which it is.
    #[cfg(all(feature = "dataflow", feature = "driver"))]
    fn backend(&mut self) -> &mut dyn std::any::Any;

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
    /// Whether the rows of the last run are just those that are stored.
    fn shows_stored_rows(&self, relation: usize) -> bool;
    /// Puts the next stored row in `row`, and tells whether there was one.
    fn next_row(&self, relation: usize, cursor: &mut Cursor, row: &mut [u64]) -> bool;
    fn take_change(&mut self, relation: usize) -> Change;

    /// Marks every value that it holds, the others being about to be released.
    fn keep_values(&mut self, values: &Arc<Values>, marks: &mut Marks);
    fn stored_rows(&self) -> usize;
}
