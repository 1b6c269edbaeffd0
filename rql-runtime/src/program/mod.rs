//! What every program can do. This stands above `api` and `facts`, and joins them.

mod persist;
mod transaction;

#[cfg(feature = "tsv")]
use std::path::Path;

pub use persist::Persist;
pub use transaction::{Changes, Transaction};

use crate::api::Instance;
#[cfg(feature = "tsv")]
use crate::facts::{self, ReadOptions};
use crate::{Error, Limits};

/// The methods that every generated program has. Only generated code implements it.
///
/// A program's own methods are `new`, `run` and those named after its declarations. If one of
/// those hides a method of this trait, call the latter as `Program::append(&mut program, ..)`.
pub trait Program: Sized {
    #[doc(hidden)]
    fn __instance(&self) -> &Instance;

    #[doc(hidden)]
    fn __instance_mut(&mut self) -> &mut Instance;

    /// Uses at most `threads` threads; zero, the default, means one for each processor. Results
    /// do not depend on it. Without the feature `threads`, there is only ever one.
    ///
    /// A dataflow has this many workers, and by default one, which answers a small update soonest.
    fn set_threads(&mut self, threads: usize) {
        self.__instance_mut().database.set_threads(threads);
    }

    /// Bounds the work of later runs. What is already derived stays.
    fn set_limits(&mut self, limits: Limits) {
        self.__instance_mut().database.set_limits(limits);
    }

    /// Brings the outputs up to date, and begins a transaction: edits that take effect together or
    /// not at all, and whose commit tells what they changed.
    ///
    /// # Errors
    ///
    /// If the run fails, or a transaction has already begun. Also if the program has a context,
    /// for which it has the method `transaction_with`.
    fn transaction(&mut self) -> Result<Transaction<'_, Self>, Error> {
        Transaction::begin(self, None)
    }

    /// Records that `event` happened on `contract`. Equal events are still distinct events.
    ///
    /// # Panics
    ///
    /// If the program already holds 2³² events.
    fn append(&mut self, event: impl Event<Self>, contract: impl AsRef<str>) {
        event.__append(contract.as_ref(), self.__instance_mut());
    }

    /// Adds to each input relation the rows of the first of `NAME.facts`, `NAME.tsv`, `NAME.csv`
    /// and `NAME.jsonl` in `directory`, and appends the events of each `TYPE.csv` there. A
    /// Soufflé program reads what its `.input` directives say instead.
    ///
    /// # Errors
    ///
    /// If an input has no file, nothing is added. If a file cannot be read or has a bad row,
    /// nothing of that file is added, but earlier files stay.
    #[cfg(feature = "tsv")]
    fn load_facts(&mut self, directory: impl AsRef<Path>) -> Result<(), Error> {
        Program::load_facts_with(self, directory, &ReadOptions::default())
    }

    /// As [`load_facts`](Self::load_facts), for files that leave something in doubt.
    ///
    /// # Errors
    ///
    /// Also if an option is invalid, or a Soufflé program is given any but the encoding.
    #[cfg(feature = "tsv")]
    fn load_facts_with(
        &mut self,
        directory: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let instance = self.__instance_mut();
        let conventions = if instance.directives.is_some() {
            options.encoding_only()
        } else {
            options.conventions()
        };
        facts::load_directory(instance, directory.as_ref(), &conventions?)
    }

    /// Appends the events of a JSON Lines file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or has a bad line. No event is appended then.
    #[cfg(feature = "jsonl")]
    fn load_events(&mut self, file: impl AsRef<Path>) -> Result<(), Error> {
        Program::load_events_with(self, file, &ReadOptions::default())
    }

    /// As [`load_events`](Self::load_events), for a file that leaves something in doubt.
    ///
    /// # Errors
    ///
    /// Also if an option is invalid.
    #[cfg(feature = "jsonl")]
    fn load_events_with(
        &mut self,
        file: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        facts::load_events(self.__instance_mut(), file.as_ref(), &options.conventions()?)
    }

    /// Writes each output, as of the last run, to `NAME.tsv` in `directory`, which is created if
    /// need be. Rows are sorted, and there is no header. A Soufflé program does what its `.output`
    /// and `.printsize` directives say instead.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, is read-only, or is one that this instance loaded facts from and
    /// that no directive names. Every file then stays as it was.
    #[cfg(feature = "tsv")]
    fn write_facts(&self, directory: impl AsRef<Path>) -> Result<(), Error> {
        let (instance, directory) = (self.__instance(), directory.as_ref());
        match instance.directives {
            Some(directives) => {
                facts::store(instance, directives, facts::Destination::Directory(directory))
            }
            None => facts::write_directory(instance, directory, facts::Format::Tsv, false),
        }
    }
}

/// An event of the program `P`, for [`Program::append`]. Only generated code implements it.
pub trait Event<P> {
    #[doc(hidden)]
    fn __append(&self, contract: &str, instance: &mut Instance);
}
