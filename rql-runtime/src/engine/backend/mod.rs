//! What derives rows: the one interface between the tables and the two back ends.
//!
//! Edits, keys, transactions and reads work on the tables alone, and so are the same on both.

#[cfg(feature = "dataflow")]
mod dataflow;
mod native;

use std::any::Any;
use std::sync::Arc;

pub(super) use native::Native;

use super::pending::Edits;
use super::profile::Profile;
use super::schema::{Schema, Stratum};
use super::table::Table;
use crate::value::{Marks, Values};
use crate::workers::Workers;
use crate::{Error, Limits};

/// Keeps derived tables up to date. The methods with defaults are for a back end that holds rows
/// or threads of its own.
pub(super) trait Backend<W>: Any + Send + Sync {
    /// Applies and empties the edits. Unless it fails, the tables of `strata` that can be read from
    /// outside are then up to date. The strata are ascending, and include all that they depend on.
    fn update(&mut self, update: Update<'_, W>, strata: &[usize]) -> Result<(), Error>;

    /// A back end for a copy of the tables.
    fn duplicate(&self) -> Box<dyn Backend<W>>;

    /// Makes the next update derive a stratum anew, whatever has changed in the tables.
    fn restart(&mut self, stratum: usize);

    /// Whether the tables of the stratum at `position` hold all that it knows, and are up to date with
    /// those that it reads.
    fn is_current(&self, _stratum: &Stratum, _position: usize, _tables: &[Table<W>]) -> bool {
        false
    }

    /// Takes the rows that the tables of a stratum hold to be what it derives.
    fn adopt(&mut self, _stratum: &Stratum, _position: usize, _tables: &mut [Table<W>]) {}

    /// Marks the values that it holds outside the tables.
    fn keep_values(&mut self, _values: &Arc<Values>, _marks: &mut Marks) {}

    /// Zero leaves the number to the back end.
    fn set_threads(&mut self, _threads: usize) {}

    fn set_limits(&mut self, _limits: &Limits) {}
}

/// What a back end works on during one update.
pub(super) struct Update<'a, W> {
    pub schema: &'static Schema,
    pub tables: &'a mut [Table<W>],
    /// What waits to be applied to each table.
    pub edits: &'a mut [Edits<W>],
    pub values: &'a Arc<Values>,
    pub workers: &'a Workers,
    pub profile: Option<&'a mut Profile>,
}
