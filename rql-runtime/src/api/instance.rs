//! The state behind a generated program type.

use std::fmt;

use super::context::Contextual;
use super::lookup::Lookups;
use super::{Columns, Folds, Found, IoDirectives, KeyedMut, LookupSchema, Relation, RelationMut};
use crate::engine::{Database, Journal, Restored, Schema};
use crate::error::{Error, Fault};
#[cfg(feature = "tsv")]
use crate::files::FileSet;
use crate::value::{FixedDispatch, Values};

/// A type of event.
pub struct EventSchema {
    pub name: &'static str,
    /// The relation of its events, whose first column is a serial number. Files give the others
    /// by name.
    pub log: usize,
}

/// One instance of a program.
pub struct Instance {
    pub database: Database,
    pub(crate) events: &'static [EventSchema],
    /// `None` if files are found by the names of the relations.
    #[cfg(feature = "tsv")]
    pub directives: Option<&'static IoDirectives>,
    /// The files that facts and events were read from. An output replaces one only if its directive
    /// names it.
    #[cfg(feature = "tsv")]
    pub(crate) fact_files: FileSet,
    /// The other files that were read, such as the rules. No output replaces one.
    #[cfg(feature = "tsv")]
    pub source_files: FileSet,
    pub(super) folds: Folds,
    lookups: Lookups,
    pub(super) context: Option<Contextual>,
    /// How many events it has been given.
    pub(crate) appended: u64,
}

impl Instance {
    #[cfg_attr(not(feature = "tsv"), expect(unused_variables))]
    pub fn new(
        schema: &'static Schema,
        events: &'static [EventSchema],
        directives: Option<&'static IoDirectives>,
    ) -> Self {
        Self {
            database: Database::new(schema),
            events,
            #[cfg(feature = "tsv")]
            directives,
            #[cfg(feature = "tsv")]
            fact_files: FileSet::default(),
            #[cfg(feature = "tsv")]
            source_files: FileSet::default(),
            folds: Folds::default(),
            lookups: Lookups::default(),
            context: None,
            appended: 0,
        }
    }

    /// The instance of a program that has these lookups.
    pub fn with_lookups(self, schemas: &'static [LookupSchema]) -> Self {
        Self { lookups: Lookups::new(schemas), ..self }
    }

    /// The instance of a generic program without a context.
    pub fn with_host(mut self, host: FixedDispatch) -> Self {
        self.database.values_mut().hosts.fixed = Some(host);
        self
    }

    /// Whether facts, events or rules were read from `file`.
    #[cfg(feature = "driver")]
    pub fn has_read(&self, file: &std::path::Path) -> bool {
        self.fact_files.contains(file) || self.source_files.contains(file)
    }

    pub fn schema(&self) -> &'static Schema {
        self.database.schema()
    }

    pub fn values(&self) -> &Values {
        self.database.values()
    }

    pub fn run(&mut self) -> Result<(), Error> {
        self.moving(|database| database.run())
    }

    /// As [`Database::begin`]. `has_context` tells whether one is lent.
    pub(crate) fn begin(&mut self, has_context: bool) -> Result<(), Error> {
        if self.context.is_some() && !has_context {
            return Err(Error::new("the program has a context: call `transaction_with`"));
        }
        self.moving(|database| database.begin())?;
        self.lookups.has_moved = false;
        Ok(())
    }

    pub(crate) fn commit(&mut self) -> Result<Vec<Journal>, Error> {
        let journals = self.database.commit();
        self.lookups.follow(&mut self.database, &mut self.folds, journals.as_deref().ok());
        journals
    }

    pub(crate) fn roll_back(&mut self) {
        self.moving(Database::roll_back);
    }

    /// As [`Database::restore`], for a state that had been given this many events.
    pub(crate) fn restore(
        &mut self,
        relations: &[Restored<'_>],
        strata: &[usize],
        appended: u64,
    ) -> Result<(), Error> {
        self.moving(|database| database.restore(relations, strata))?;
        self.appended = appended;
        Ok(())
    }

    /// Does something after which inputs and outputs show other rows.
    fn moving<T>(&mut self, work: impl FnOnce(&mut Database) -> T) -> T {
        let outcome = work(&mut self.database);
        self.lookups.follow(&mut self.database, &mut self.folds, None);
        outcome
    }

    /// The rows that have `key` in the columns of the program's lookup with this number.
    #[inline]
    pub fn find<C>(&self, lookup: usize, key: &[u64]) -> Found<'_, C> {
        self.lookups.find(&self.database, lookup, key)
    }

    pub fn relation<C: Columns>(&self, id: usize) -> Relation<'_, C> {
        Relation::new(&self.database, id)
    }

    pub fn relation_mut<C>(&mut self, id: usize) -> RelationMut<'_, C> {
        RelationMut::new(&mut self.database, id)
    }

    pub fn keyed_mut<C, K>(&mut self, id: usize) -> KeyedMut<'_, C, K> {
        KeyedMut::new(self.relation_mut(id))
    }

    /// Adds an event to `log`, after setting the first word of `row` to its serial number.
    pub fn append(&mut self, log: usize, row: &mut [u64]) {
        row[0] = self.take_serials(1);
        self.database.insert(log, row);
    }

    /// The first of the serial numbers of `count` new events.
    pub(crate) fn take_serials(&mut self, count: usize) -> u64 {
        let first = self.appended;
        self.appended += count as u64;
        assert!(self.appended <= 1 << 32, "a program holds at most 2^32 events");
        first
    }

    /// Makes `question` the one row of `arguments`, and brings `answers` up to date.
    pub fn ask(&mut self, arguments: usize, question: &[u64], answers: usize) -> Result<(), Error> {
        self.database.clear(arguments);
        self.database.insert(arguments, question);
        self.database.run_for(&[answers])
    }

    /// Brings the `folded` relations up to date, and evaluates the report `name`, which reads them.
    pub fn report<T>(
        &mut self,
        name: &str,
        folded: &[usize],
        evaluate: impl FnOnce(&Values, &Folds) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.refresh(folded)?;
        let outcome = self.database.bounded(|database| evaluate(database.values(), &self.folds));
        let watch = &self.values().watch;
        outcome.map_err(|fault| {
            Error::in_report(name, fault, watch.stop()).naming_limit(&watch.limits)
        })
    }

    fn refresh(&mut self, folded: &[usize]) -> Result<(), Error> {
        if !folded.is_empty() {
            self.database.run_for(folded)?;
        }
        for &relation in folded {
            self.folds.refresh(&mut self.database, relation);
            self.lookups.miss(relation);
        }
        Ok(())
    }

    /// Prints the program's name, and the size of each input and output.
    pub fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut description = f.debug_struct(name);
        for (id, relation) in self.database.schema().relations.iter().enumerate() {
            if relation.is_input || relation.is_output {
                description.field(relation.name, &format_args!("{} rows", self.database.len(id)));
            }
        }
        description.finish_non_exhaustive()
    }
}

/// What reports have computed is not copied, and is computed again when it is needed.
impl Clone for Instance {
    fn clone(&self) -> Self {
        Self {
            database: self.database.duplicate(),
            #[cfg(feature = "tsv")]
            fact_files: self.fact_files.clone(),
            #[cfg(feature = "tsv")]
            source_files: self.source_files.clone(),
            folds: Folds::default(),
            lookups: self.lookups.clone(),
            ..*self
        }
    }
}
