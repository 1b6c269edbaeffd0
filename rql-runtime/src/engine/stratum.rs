//! The semi-naive fixpoint of one stratum.

use super::context::{Context, Memo};
use super::round::{Job, Round, Start};
use super::schema::{IndexId, Join, Rule, Stratum, Variant};
use super::table::Table;
use crate::Error;
use crate::storage::{Batch, Index, Layout, Word};
use crate::value::Values;
use crate::workers::Workers;

/// One evaluation of one stratum.
pub(super) struct Fixpoint<'a, W: 'static> {
    pub stratum: &'static Stratum,
    pub joins: &'static [Join<W>],
    pub tables: &'a mut [Table<W>],
    pub values: &'a Values,
    pub workers: &'a Workers,
}

impl<W: Word> Fixpoint<'_, W> {
    /// Derives the stratum's relations, which are empty.
    pub fn start_over(mut self) -> Result<(), Error> {
        let mut jobs = Vec::new();
        for rule in self.stratum.rules.iter().filter(|rule| !rule.is_recursive) {
            let cheapest = rule.variants.iter().min_by_key(|variant| self.cost_from_all(variant));
            let Some(variant) = cheapest.filter(|variant| self.can_derive(variant)) else {
                continue;
            };
            let start = match variant.driver {
                Some(driver) => {
                    self.tables[driver.relation].complete(self.workers, driver.index);
                    Start::All
                }
                None => {
                    Start::Rows(Batch::from_rows(self.workers, Layout::new(1, false), &[W::new(0)]))
                }
            };
            jobs.push(self.job(rule, variant, start));
        }
        self.iterate(jobs)
    }

    /// Adds what follows from `growth`: new rows of relations that the stratum reads.
    pub fn continue_from(mut self, growth: &[(usize, Index<W>)]) -> Result<(), Error> {
        let mut jobs = Vec::new();
        for (rule, variant, driver) in self.driven_variants() {
            let grown = growth.iter().find(|(relation, _)| *relation == driver.relation);
            if let Some((_, rows)) = grown.filter(|_| self.can_derive(variant)) {
                let rows =
                    self.tables[driver.relation].reorder(self.workers, rows.runs(), driver.index);
                jobs.push(self.job(rule, variant, Start::Rows(rows)));
            }
        }
        self.iterate(jobs)
    }

    /// Runs `jobs`, and then the recursive rules until they derive nothing new.
    fn iterate(mut self, mut jobs: Vec<Job<W>>) -> Result<(), Error> {
        let memo = Memo::default();
        let is_recursive = |(.., driver): &(_, _, IndexId)| self.derives(driver.relation);
        let recursive: Vec<_> = self.driven_variants().filter(is_recursive).collect();
        let mut derived = Vec::new();
        while !jobs.is_empty() {
            let context = Context { tables: self.tables, values: self.values, memo: &memo };
            let round = Round { context, joins: self.joins, workers: self.workers };
            jobs.iter_mut().try_for_each(|job| round.advance(job))?;
            for &relation in self.stratum.relations {
                derived.push((relation, round.derive(relation, &jobs)?));
            }
            jobs.clear();
            for (relation, rows) in derived.drain(..) {
                self.tables[relation].commit(self.workers, self.values, rows);
            }
            for &(rule, variant, driver) in &recursive {
                if self.tables[driver.relation].primary().has_fresh() && self.can_derive(variant) {
                    self.tables[driver.relation].cover_fresh(self.workers, driver.index);
                    jobs.push(self.job(rule, variant, Start::Fresh));
                }
            }
        }
        self.stratum
            .relations
            .iter()
            .for_each(|&relation| self.tables[relation].retire(self.workers));
        Ok(())
    }

    fn driven_variants(
        &self,
    ) -> impl Iterator<Item = (&'static Rule, &'static Variant, IndexId)> + use<W> {
        self.stratum.rules.iter().flat_map(|rule| {
            rule.variants.iter().filter_map(move |variant| Some((rule, variant, variant.driver?)))
        })
    }

    fn derives(&self, relation: usize) -> bool {
        self.stratum.relations.binary_search(&relation).is_ok()
    }

    /// Whether every relation that must match has a row.
    fn can_derive(&self, variant: &Variant) -> bool {
        variant.reads.iter().filter(|read| read.required).all(|read| {
            let rows = self.tables[read.id.relation].primary();
            rows.len() > if read.old { rows.fresh_len() } else { 0 }
        })
    }

    /// The rows that a variant scans, and those it has to index first.
    fn cost_from_all(&self, variant: &Variant) -> usize {
        let rows = |id: &IndexId| self.tables[id.relation].primary().len();
        let used = variant.driver.into_iter().chain(variant.reads.iter().map(|read| read.id));
        let missing = used.filter(|id| !self.tables[id.relation].is_complete(id.index));
        variant.driver.into_iter().chain(missing).map(|id| rows(&id)).sum()
    }

    /// A job, with the indexes that it reads made ready.
    fn job(&mut self, rule: &'static Rule, variant: &'static Variant, start: Start<W>) -> Job<W> {
        for read in variant.reads {
            let IndexId { relation, index } = read.id;
            self.tables[relation].complete(self.workers, index);
            if !self.derives(relation) {
                self.tables[relation].compact(self.workers, index);
            }
        }
        Job { rule, variant, start }
    }
}
