//! The native back end: generated joins, run stratum by stratum on the tables themselves.

use std::time::Duration;

use super::{Backend, Update};
use crate::Error;
use crate::engine::change::{Difference, Unseen};
use crate::engine::estimate::Estimator;
use crate::engine::history::History;
use crate::engine::rank::Ranks;
use crate::engine::retraction::{GiveUp, Retraction};
use crate::engine::schema::{Join, Schema, Stratum};
use crate::engine::stopwatch::Stopwatch;
use crate::engine::stratum::Fixpoint;
use crate::engine::table::Table;
use crate::storage::Word;
use crate::tuning::{Event, FOLLOWED_SHARE, GUESSED_ROW_TIME, MIN_UPKEEP_TIME, UPKEEP_TIME_SHARE};

pub(in crate::engine) struct Native<W: 'static> {
    joins: &'static [Join<W>],
    strata: Vec<Progress<W>>,
    estimator: Estimator,
}

/// Where a stratum stands.
#[derive(Clone, Default)]
struct Progress<W> {
    /// Its reader number in each relation that it depends on.
    readers: Vec<usize>,
    /// Whether it reached its fixpoint when last evaluated.
    is_finished: bool,
    /// About how long deriving it anew takes, and for how many rows that was found.
    cost: (Duration, usize),
    /// Kept only once a deletion has spread too far without them, so that a first run pays nothing.
    ranks: Option<Ranks<W>>,
    /// Whether ranks took too long to record.
    shuns_ranks: bool,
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

    fn is_current(&self, stratum: &Stratum, position: usize, tables: &[Table<W>]) -> bool {
        let Progress { is_finished, readers, .. } = &self.strata[position];
        let mut reads = stratum.dependencies.iter().zip(readers);
        *is_finished && reads.all(|(on, &reader)| tables[on.relation].is_seen_by(reader))
    }

    fn adopt(&mut self, stratum: &Stratum, position: usize, tables: &mut [Table<W>]) {
        let (progress, rows) = (&mut self.strata[position], stratum.rows(tables));
        for (on, &reader) in stratum.dependencies.iter().zip(&progress.readers) {
            tables[on.relation].catch_up(reader);
        }
        progress.cost =
            (GUESSED_ROW_TIME.saturating_mul(rows.try_into().unwrap_or(u32::MAX)), rows);
        (progress.is_finished, progress.ranks) = (true, None);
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
            Progress { readers: readers.collect(), ..Progress::default() }
        });
        Self { joins, strata: strata.collect(), estimator: Estimator::default() }
    }

    /// Skips a stratum whose inputs are unchanged, follows their changes if it can, and otherwise
    /// derives it anew.
    fn update_stratum(&mut self, position: usize, update: &mut Update<'_, W>) -> Result<(), Error> {
        let stratum = &update.schema.strata[position];
        let changes = self.strata[position].catch_up(stratum, update);
        let outcome = match changes {
            Some(changes) if changes.is_empty() => Ok(()),
            Some(changes) => self.follow(position, update, &changes),
            None => self.start_over(position, update, false),
        };
        let Update { tables, workers, profile, .. } = update;
        if outcome.is_err() {
            stratum.relations.iter().for_each(|&relation| tables[relation].clear(workers));
        }
        for &relation in stratum.frees {
            if let Some(profile) = profile {
                profile.relations[relation].measure(&tables[relation]);
            }
            tables[relation].free();
        }
        self.strata[position].is_finished = outcome.is_ok();
        outcome
    }

    fn follow(
        &mut self,
        position: usize,
        update: &mut Update<'_, W>,
        changes: &[Difference<W>],
    ) -> Result<(), Error> {
        let (stopwatch, allowance) = (Stopwatch::start(), self.strata[position].allowance());
        let mut fixpoint = self.fixpoint(position, update);
        let stratum = fixpoint.stratum;
        let jobs = match changes.iter().any(|change| doubts_raised(stratum, change) > 0) {
            true => Retraction::new(&mut fixpoint, allowance).run(changes),
            false => Ok(Vec::new()),
        };
        match jobs {
            Ok(jobs) => fixpoint.continue_from(changes, jobs)?,
            Err(cause) => {
                Event::Restart.count();
                return self.start_over(position, update, cause == GiveUp::TooCostly);
            }
        }
        // A stratum that grows beyond what it was would take that much longer to derive.
        let (cost, rows) = (&mut self.strata[position].cost, stratum.rows(update.tables));
        if rows > cost.1 + cost.1 / 16 {
            *cost = (cost.0 + stopwatch.elapsed(), rows);
        }
        Ok(())
    }

    fn start_over(
        &mut self,
        position: usize,
        update: &mut Update<'_, W>,
        needs_ranks: bool,
    ) -> Result<(), Error> {
        let (stratum, progress) = (&update.schema.strata[position], &mut self.strata[position]);
        let is_ranked = (needs_ranks || progress.ranks.is_some())
            && !progress.shuns_ranks
            && stratum.checks.iter().any(|check| !check.premises.is_empty())
            && !stratum.relations.iter().any(|&relation| update.tables[relation].is_lattice());
        progress.ranks = is_ranked.then(|| Ranks::new(progress.allowance()));
        let previous =
            Vec::from_iter(stratum.relations.iter().map(|&it| update.tables[it].set_aside()));
        let stopwatch = Stopwatch::start();
        let outcome = self.fixpoint(position, update).start_over();
        let progress = &mut self.strata[position];
        progress.cost = (stopwatch.elapsed(), stratum.rows(update.tables));
        progress.shuns_ranks |= is_ranked && progress.ranks.is_none();
        progress.ranks.iter_mut().for_each(Ranks::keep);
        for (&relation, previous) in stratum.relations.iter().zip(previous) {
            let table = &mut update.tables[relation];
            if outcome.is_err() {
                table.free();
            }
            table.reconcile(update.workers, previous);
        }
        outcome
    }

    fn fixpoint<'a>(
        &'a mut self,
        position: usize,
        update: &'a mut Update<'_, W>,
    ) -> Fixpoint<'a, W> {
        Fixpoint {
            stratum: &update.schema.strata[position],
            joins: self.joins,
            tables: update.tables,
            values: update.values,
            workers: update.workers,
            profile: update.profile.as_deref_mut(),
            estimator: &mut self.estimator,
            history: History::default(),
            ranks: &mut self.strata[position].ranks,
        }
    }
}

impl<W: Word> Progress<W> {
    /// The changes to what the stratum reads, unless it must start over.
    fn catch_up(
        &mut self,
        stratum: &Stratum,
        update: &mut Update<'_, W>,
    ) -> Option<Vec<Difference<W>>> {
        let mut changes = std::mem::take(&mut self.is_finished).then(Vec::new);
        for (on, &reader) in stratum.dependencies.iter().zip(&self.readers) {
            let table = &mut update.tables[on.relation];
            let change = match table.catch_up(reader) {
                Unseen::Rows(rows) if changes.is_some() => {
                    Difference::new(update.workers, on.relation, *rows)
                }
                Unseen::Nothing | Unseen::Rows(_) => continue,
                Unseen::Everything => {
                    changes = None;
                    continue;
                }
            };
            let doubts = doubts_raised(stratum, &change);
            let is_few =
                doubts * FOLLOWED_SHARE.get() <= table.primary().len() + change.removed.len();
            let can_follow = on.continues && (doubts == 0 || (stratum.upkeep.is_some() && is_few));
            if !change.is_empty() {
                match &mut changes {
                    Some(changes) if can_follow => changes.push(change),
                    _ => changes = None,
                }
            }
        }
        changes
    }

    /// How long following a deletion may take, and how long recording ranks may.
    fn allowance(&self) -> Duration {
        (self.cost.0 / UPKEEP_TIME_SHARE).max(MIN_UPKEEP_TIME.get())
    }
}

/// How many rows of `change` can cost the stratum a derivation. A new row can, where it is negated or
/// aggregated.
fn doubts_raised<W: Word>(stratum: &Stratum, change: &Difference<W>) -> usize {
    let mut drivers = stratum.revisits.iter().filter_map(|rule| rule.starts[0][0].driver);
    let is_nested = drivers.any(|driver| driver.relation == change.relation);
    change.removed.len() + if is_nested { change.added.len() } else { 0 }
}
