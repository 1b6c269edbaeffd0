//! The native back end: generated joins, run stratum by stratum on the tables themselves.

use super::{Backend, Update};
use crate::Error;
use crate::engine::change::Unseen;
use crate::engine::estimate::Estimator;
use crate::engine::round::History;
use crate::engine::schema::{Join, Schema};
use crate::engine::stratum::Fixpoint;
use crate::engine::table::Table;
use crate::storage::Word;

pub(in crate::engine) struct Native<W: 'static> {
    joins: &'static [Join<W>],
    strata: Vec<Progress>,
    estimator: Estimator,
}

/// Where a stratum stands.
#[derive(Clone)]
struct Progress {
    /// Its reader number in each relation that it depends on.
    readers: Vec<usize>,
    /// Whether it reached its fixpoint when last evaluated.
    is_finished: bool,
}

impl<W: Word> Backend<W> for Native<W> {
    fn update(&mut self, mut update: Update<'_, W>, strata: &[usize]) -> Result<(), Error> {
        for (edits, table) in update.edits.iter_mut().zip(&mut *update.tables) {
            if !edits.is_empty() {
                edits.apply(update.workers, update.values, table, None);
            }
        }
        strata.iter().try_for_each(|&position| self.update_stratum(position, &mut update))
    }

    fn duplicate(&self) -> Box<dyn Backend<W>> {
        let (strata, estimator) = (self.strata.clone(), Estimator::default());
        Box::new(Self { joins: self.joins, strata, estimator })
    }

    fn restart(&mut self, stratum: usize) {
        self.strata[stratum].is_finished = false;
    }
}

impl<W: Word> Native<W> {
    /// Registers each stratum as a reader of the `tables` that it depends on.
    pub fn new(schema: &Schema, joins: &'static [Join<W>], tables: &mut [Table<W>]) -> Self {
        let strata = schema.strata.iter().map(|stratum| {
            let readers = stratum.dependencies.iter().map(|on| tables[on.relation].add_reader());
            Progress { readers: readers.collect(), is_finished: false }
        });
        Self { joins, strata: strata.collect(), estimator: Estimator::default() }
    }

    /// Skips a stratum whose inputs are unchanged, continues one whose inputs only grew in a way
    /// that it can follow, and derives any other anew.
    fn update_stratum(&mut self, position: usize, update: &mut Update<'_, W>) -> Result<(), Error> {
        let Update { schema, tables, values, workers, profile, .. } = update;
        let (stratum, progress) = (&schema.strata[position], &mut self.strata[position]);
        let mut continues = std::mem::take(&mut progress.is_finished);
        let mut growth = Vec::new();
        for (on, &reader) in stratum.dependencies.iter().zip(&progress.readers) {
            match tables[on.relation].catch_up(reader) {
                Unseen::Nothing => {}
                Unseen::Growth(rows) if on.continues => growth.push((on.relation, rows)),
                Unseen::Growth(_) | Unseen::Everything => continues = false,
            }
        }
        let restarted = if continues { &[] } else { stratum.relations };
        let previous: Vec<_> = restarted.iter().map(|&at| tables[at].set_aside()).collect();
        let fixpoint = Fixpoint {
            stratum,
            joins: self.joins,
            tables,
            values,
            workers,
            profile: profile.as_deref_mut(),
            estimator: &mut self.estimator,
            history: History::new(),
        };
        let outcome = match (continues, growth.is_empty()) {
            (false, _) => fixpoint.start_over(),
            (true, false) => fixpoint.continue_from(&growth),
            (true, true) => Ok(()),
        };
        if outcome.is_err() {
            stratum.relations.iter().for_each(|&relation| tables[relation].clear(workers));
        }
        for (&relation, previous) in restarted.iter().zip(previous) {
            tables[relation].reconcile(workers, previous);
        }
        for &relation in stratum.frees {
            if let Some(profile) = profile {
                profile.relations[relation].measure(&tables[relation]);
            }
            tables[relation].free();
        }
        progress.is_finished = outcome.is_ok();
        outcome
    }
}
