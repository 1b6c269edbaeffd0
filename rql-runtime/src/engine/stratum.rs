//! The fixpoint of one stratum, by semi-naive evaluation (Bancilhon, 1986).
//!
//! A match that uses only old rows was found in an earlier round. So each round starts its joins from
//! the *delta*, the rows that the round before added, and ends when there is none:
//!
//! ```text
//! path(a, c) :- path(a, b), edge(b, c).          edge: 1→2  2→3  3→4
//! round 0 adds 1→2 2→3 3→4      round 1 adds 1→3 2→4      round 2 adds 1→4      round 3 adds nothing
//! ```
//!
//! A round touches only the relations that have a delta or gain rows, and the rules that those set off.

use std::time::Instant;

use super::agenda::Agenda;
use super::budget::Budget;
use super::change::Difference;
use super::context::{Context, Memo};
use super::estimate::Estimator;
use super::frontier::Frontier;
use super::history::History;
use super::profile::Profile;
use super::rank::Ranks;
use super::round::{Job, Round, Start, Wanted};
use super::schema::{IndexId, Join, Rule, Stratum, Variant};
use super::table::Table;
use crate::Error;
use crate::storage::{Batch, Layout, Word};
use crate::value::Values;
use crate::workers::Workers;

/// One evaluation of one stratum.
pub(super) struct Fixpoint<'a, W: 'static> {
    pub stratum: &'static Stratum,
    pub joins: &'static [Join<W>],
    pub tables: &'a mut [Table<W>],
    pub values: &'a Values,
    pub workers: &'a Workers,
    pub profile: Option<&'a mut Profile>,
    pub estimator: &'a mut Estimator,
    pub history: History<W>,
    pub ranks: &'a mut Option<Ranks<W>>,
}

impl Stratum {
    /// The number of rows of its relations.
    pub(super) fn rows<W: Word>(&self, tables: &[Table<W>]) -> usize {
        self.relations.iter().map(|&relation| tables[relation].primary().len()).sum()
    }
}

impl<W: Word> Fixpoint<'_, W> {
    /// Derives the stratum's relations, which are empty.
    pub fn start_over(mut self) -> Result<(), Error> {
        let mut jobs = Vec::new();
        for rule in self.stratum.rules {
            let alternatives =
                rule.starts.iter().copied().flatten().filter(|variant| variant.starts_over);
            let cheapest = self.estimator.cheapest(self.tables, alternatives);
            let Some(variant) = cheapest.filter(|variant| self.can_derive(variant)) else {
                continue;
            };
            let start = match variant.driver {
                Some(IndexId { relation, index }) => {
                    self.update(relation, |table, workers| table.complete(workers, index));
                    Start::All
                }
                None => self.empty_row(),
            };
            jobs.push(self.job(rule, variant, start));
        }
        self.iterate(jobs)
    }

    fn empty_row(&self) -> Start<W> {
        Start::Rows(Batch::from_rows(self.workers, Layout::new(1, false), &[W::new(0)]))
    }

    /// The jobs of the rules of `relation` that read nothing.
    pub fn fact_jobs(&self, relation: usize) -> Vec<Job<W>> {
        let rules = self.stratum.rules.iter().filter(|rule| rule.head == relation);
        let variants = rules.filter_map(|rule| Some((rule, rule.starts.first()?.first()?)));
        let facts = variants.filter(|(_, it)| it.driver.is_none() && it.reads.is_empty());
        facts.map(|(rule, variant)| Job { rule, variant, start: self.empty_row() }).collect()
    }

    /// Adds what follows from `jobs`, and from `changes` to relations that the stratum reads.
    pub fn continue_from(
        mut self,
        changes: &[Difference<W>],
        mut jobs: Vec<Job<W>>,
    ) -> Result<(), Error> {
        let Stratum { rules, revisits, .. } = *self.stratum;
        for Difference { relation, added, removed } in changes {
            let starts = [(rules, added), (revisits, added), (revisits, removed)];
            for (rules, rows) in starts.into_iter().filter(|(_, rows)| !rows.is_empty()) {
                for variant in self.cheapest_variants(rules, |_, driver| driver == *relation) {
                    jobs.extend(self.job_from(variant, rows));
                }
            }
        }
        self.iterate(jobs)
    }

    /// Removes rows that `relation` holds.
    pub fn remove(&mut self, relation: usize, rows: &Batch<W>) {
        self.update(relation, |table, workers| table.remove(workers, rows));
        self.ranks.iter_mut().for_each(|ranks| ranks.forget(self.workers, relation, rows));
    }

    /// Runs `jobs`, and then the recursive rules until they derive nothing new.
    fn iterate(mut self, mut jobs: Vec<Job<W>>) -> Result<(), Error> {
        let (memo, values) = (Memo::default(), self.values);
        let relations = self.stratum.relations;
        let mut rows = self.stratum.rows(self.tables);
        let (mut agenda, mut rows_when_chosen) = (Agenda::default(), 0);
        let mut frontiers: Vec<_> = self.stratum.best_first.iter().map(Frontier::new).collect();
        let is_limited = |&relation: &usize| self.tables[relation].schema.size_limit.is_some();
        let limited: Vec<_> = relations.iter().copied().filter(is_limited).collect();
        // These keep their room from round to round. `changed` are the relations with a delta.
        let (mut derived, mut changed, mut due) = (Vec::new(), Vec::new(), Vec::new());
        let budget = Budget::new(self.stratum, self.tables, values);
        self.check(budget.as_ref())?;
        for round in 0.. {
            self.evaluate(&memo, round, &mut jobs, Wanted::NewRows, &mut derived)?;
            frontiers.iter_mut().for_each(|frontier| self.defer(frontier, &mut derived));
            changed.drain(..).for_each(|relation| self.update(relation, Table::retire));
            self.ranks.take_if(|ranks| !ranks.advance());
            for (relation, new) in derived.drain(..).filter(|(_, new)| !new.is_empty()) {
                if let Some(ranks) = self.ranks {
                    ranks.record(
                        self.workers,
                        relation,
                        self.tables[relation].primary().layout,
                        &new,
                    );
                }
                rows += new.len();
                self.update(relation, |table, workers| table.commit(workers, values, new));
                changed.push(relation);
            }
            self.subsume(&memo, round)?;
            self.check(budget.as_ref())?;
            // Join orders are chosen again each time that the stratum has grown by half.
            if !changed.is_empty() && rows > rows_when_chosen + rows_when_chosen / 2 {
                let variants = self.cheapest_variants(self.stratum.rules, Self::derives);
                (agenda, rows_when_chosen) = (Agenda::new(variants, self.tables), rows);
            }
            if !limited.iter().any(|&relation| self.has_reached_limit(relation)) {
                agenda.find_due(&changed, self.tables, &mut due);
                let variants = due.drain(..).map(|position| agenda.variant(position));
                jobs.extend(variants.filter_map(|(rule, variant)| self.delta_job(rule, variant)));
            }
            if jobs.is_empty() && frontiers.iter().all(Frontier::is_empty) {
                break;
            }
        }
        for &relation in self.stratum.relations {
            self.update(relation, Table::retire);
            self.tables[relation].replaced = 0;
        }
        Ok(())
    }

    /// Replaces what was `derived` for the frontier's relation by the rows whose turn it is.
    fn defer(&self, frontier: &mut Frontier<W>, derived: &mut Vec<(usize, Batch<W>)>) {
        let relation = frontier.of.relation;
        let own = derived.iter().position(|&(head, _)| head == relation);
        let rows = own.map(|at| derived.remove(at).1).unwrap_or_default();
        derived.push((relation, frontier.exchange(self.workers, &self.tables[relation], rows)));
    }

    fn check(&self, budget: Option<&Budget>) -> Result<(), Error> {
        budget.map_or(Ok(()), |budget| {
            let other_bytes = || self.history.bytes() + self.ranks.as_ref().map_or(0, Ranks::bytes);
            budget.check(self.tables, other_bytes, self.values)
        })
    }

    /// Applies the subsuming rules, in three steps. First go the new rows that any row subsumes.
    /// Then go the rows that a remaining new one subsumes, so of an old and a new row that subsume
    /// each other, the old one stays. Last go those subsumed thanks to new rows of other atoms.
    fn subsume(&mut self, memo: &Memo, round: u64) -> Result<(), Error> {
        let rules = self.stratum.subsumptions;
        for side in 0..rules.iter().map(|rule| rule.starts.len()).max().unwrap_or(0) {
            let mut jobs = rules
                .iter()
                .filter_map(|rule| self.delta_job(rule, &rule.starts.get(side)?[0]))
                .collect();
            let mut subsumed = Vec::new();
            self.evaluate(memo, round, &mut jobs, Wanted::AllRows, &mut subsumed)?;
            for (relation, rows) in subsumed {
                self.update(relation, |table, workers| table.remove(workers, &rows));
                self.tables[relation].replaced += rows.len();
            }
        }
        Ok(())
    }

    /// Drains `jobs`, and appends their rows for each of their heads to `results`.
    pub fn evaluate(
        &mut self,
        memo: &Memo,
        number: u64,
        jobs: &mut Vec<Job<W>>,
        wanted: Wanted,
        results: &mut Vec<(usize, Batch<W>)>,
    ) -> Result<(), Error> {
        let context = Context { tables: self.tables, values: self.values, memo };
        let Self { stratum, joins, workers, .. } = *self;
        let round = Round { context, stratum, joins, workers, wanted };
        for job in &mut *jobs {
            let Some(profile) = &mut self.profile else {
                round.advance(job, &mut self.history)?;
                continue;
            };
            let began = Instant::now();
            let rows = round.finish_alone(job, &mut self.history)?;
            profile.record(job.rule, number, began.elapsed(), rows);
        }
        jobs.sort_by_key(|job| job.rule.head);
        for own in jobs.chunk_by(|a, b| a.rule.head == b.rule.head) {
            let relation = own[0].rule.head;
            results.push((relation, round.derive(relation, own)?));
        }
        jobs.clear();
        Ok(())
    }

    /// The rows of a job that writes `arity` columns for no relation.
    pub fn evaluate_unstored(
        &mut self,
        memo: &Memo,
        mut job: Job<W>,
        arity: usize,
    ) -> Result<Batch<W>, Error> {
        let context = Context { tables: self.tables, values: self.values, memo };
        let Self { stratum, joins, workers, .. } = *self;
        let round = Round { context, stratum, joins, workers, wanted: Wanted::AllRows };
        round.advance(&mut job, &mut self.history)?;
        round.collect(&job, arity)
    }

    fn update(&mut self, relation: usize, change: impl FnOnce(&mut Table<W>, &Workers)) {
        let began = self.profile.is_some().then(Instant::now);
        change(&mut self.tables[relation], self.workers);
        if let Some((profile, began)) = self.profile.as_mut().zip(began) {
            profile.relations[relation].time += began.elapsed();
        }
    }

    /// The best way to start each of `rules` from each of its atoms whose relation `is_wanted`.
    pub fn cheapest_variants(
        &mut self,
        rules: &'static [Rule],
        is_wanted: impl Fn(&Self, usize) -> bool,
    ) -> Vec<(&'static Rule, &'static Variant)> {
        let starts = rules.iter().flat_map(|rule| rule.starts.iter().map(move |it| (rule, it)));
        let chosen = starts.filter_map(|(rule, start)| {
            start[0].driver.filter(|driver| is_wanted(self, driver.relation))?;
            Some((rule, self.estimator.cheapest(self.tables, start.iter())?))
        });
        chosen.collect()
    }

    fn derives(&self, relation: usize) -> bool {
        self.stratum.derives(relation)
    }

    fn has_reached_limit(&self, relation: usize) -> bool {
        let table = &self.tables[relation];
        table.schema.size_limit.is_some_and(|limit| table.len() as u64 >= limit)
    }

    /// Whether every relation that must match has a row.
    fn can_derive(&self, variant: &Variant) -> bool {
        variant.reads.iter().filter(|read| read.required).all(|read| {
            let rows = self.tables[read.id.relation].primary();
            rows.len() > if read.old { rows.delta_len() } else { 0 }
        })
    }

    /// The job that starts from the delta rows of the variant's driver, if it can derive anything.
    fn delta_job(&mut self, rule: &'static Rule, variant: &'static Variant) -> Option<Job<W>> {
        let IndexId { relation, index } = variant.driver?;
        if !self.tables[relation].primary().has_delta() || !self.can_derive(variant) {
            return None;
        }
        self.update(relation, |table, workers| table.cover_delta(workers, index));
        Some(self.job(rule, variant, Start::Delta))
    }

    /// The job that starts from `rows` of the variant's driver, if it can derive anything.
    pub fn job_from(
        &mut self,
        (rule, variant): (&'static Rule, &'static Variant),
        rows: &Batch<W>,
    ) -> Option<Job<W>> {
        let IndexId { relation, index } = variant.driver.filter(|_| self.can_derive(variant))?;
        let rows = match index {
            0 => rows.copy(self.workers),
            _ => self.tables[relation].reorder(self.workers, rows.runs(), index),
        };
        Some(self.job(rule, variant, Start::Rows(rows)))
    }

    /// A job, with the indexes that it reads made ready.
    fn job(&mut self, rule: &'static Rule, variant: &'static Variant, start: Start<W>) -> Job<W> {
        for read in variant.reads {
            let IndexId { relation, index } = read.id;
            let is_finished = !self.derives(relation);
            self.update(relation, |table, workers| {
                table.complete(workers, index);
                if is_finished {
                    table.compact(workers, index);
                }
            });
        }
        Job { rule, variant, start }
    }
}
