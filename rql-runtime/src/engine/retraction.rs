//! Deletion, by *delete and rederive* (Gupta, Mumick and Subrahmanian, 1993).
//!
//! 1. The joins run from the changed rows, on the relations as they were. What they find has lost a
//!    derivation, and is *in doubt*.
//! 2. A doubted row is checked against the relations as they are. It stays if it has a derivation that
//!    cannot rest on itself: one without premises, or whose premises have lower [ranks](super::rank).
//! 3. The others are removed, and what was derived from them is in doubt. Back to 2.
//! 4. Removed rows that have a derivation left are derived again, and the fixpoint continues.
//!
//! ```text
//! edges 1→2 2→3 3→2, and 1→2 is deleted.      reach(2) is in doubt, and has only reach(3), which came
//!                                             later. Both go, and neither can be derived again.
//! ```
//!
//! That may cost more than deriving the stratum anew. It is given up once it looks that way.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::change::Difference;
use super::context::Memo;
use super::round::{Job, Start, Wanted};
use super::schema::{Check, Rule, Upkeep, Variant};
use super::stopwatch::Stopwatch;
use super::stratum::Fixpoint;
use crate::Error;
use crate::storage::{Batch, Index, Layout, Word};
use crate::tuning::{DOUBTED_SHARE, Event, FIRST_CHECKED_ROWS};

/// Why a stratum must be derived anew after all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GiveUp {
    TooCostly,
    /// Rows that are about to go may meet new ones, and fail in a way that no fresh run would.
    Failed,
}

impl From<Error> for GiveUp {
    fn from(_: Error) -> Self {
        Self::Failed
    }
}

/// Rows of some relations, in their primary orders.
type Rows<W> = Vec<(usize, Batch<W>)>;

pub(super) struct Retraction<'f, 'a, W: 'static> {
    fixpoint: &'f mut Fixpoint<'a, W>,
    memo: Memo,
    stopwatch: Stopwatch,
    /// It grows by the time that indexes take to build, since those serve later deletions too.
    allowance: Duration,
    /// For each relation, what its rules that read nothing derive.
    facts: BTreeMap<usize, Index<W>>,
    /// For each relation, the removed rows that had a derivation when they were checked, flat.
    hopeful: BTreeMap<usize, Vec<W>>,
}

impl<'f, 'a, W: Word> Retraction<'f, 'a, W> {
    pub fn new(fixpoint: &'f mut Fixpoint<'a, W>, allowance: Duration) -> Self {
        let (memo, facts, hopeful) = Default::default();
        Self { fixpoint, memo, stopwatch: Stopwatch::start(), allowance, facts, hopeful }
    }

    /// Removes at least the rows that no longer follow. Returns the jobs that put back those that do.
    pub fn run(mut self, changes: &[Difference<W>]) -> Result<Vec<Job<W>>, GiveUp> {
        let (rows, mut removed) = (self.fixpoint.stratum.rows(self.fixpoint.tables), 0);
        let mut found = self.lost_derivations(changes)?;
        while !found.is_empty() {
            let mut unsupported = Rows::new();
            for (relation, found) in found {
                let doubted = self.held(relation, &found);
                if doubted.is_empty() {
                    continue;
                } else if (removed + doubted.len()) * DOUBTED_SHARE.get() > rows + 1 {
                    return Err(GiveUp::TooCostly);
                }
                let gone = self.unsupported(relation, doubted)?;
                removed += gone.len();
                unsupported.extend((!gone.is_empty()).then_some((relation, gone)));
            }
            // A match may use several of these rows, so none goes before all have been followed.
            found = self.consequences(&unsupported)?;
            for (relation, gone) in &unsupported {
                Event::Retraction.count();
                self.fixpoint.remove(*relation, gone);
            }
        }
        self.rederive()
    }

    fn lost_derivations(&mut self, changes: &[Difference<W>]) -> Result<Rows<W>, GiveUp> {
        let fixpoint = &mut *self.fixpoint;
        let stratum = fixpoint.stratum;
        let mut starts = Vec::new();
        for Difference { relation, added, removed } in changes {
            let own =
                [(stratum.rules, removed), (stratum.revisits, removed), (stratum.revisits, added)];
            for (rules, rows) in own.into_iter().filter(|(_, rows)| !rows.is_empty()) {
                let variants = fixpoint.cheapest_variants(rules, |_, driver| driver == *relation);
                starts.extend(variants.into_iter().map(|variant| (variant, rows)));
            }
        }
        let is_read = |change: &&Difference<W>| {
            let mut reads = starts.iter().flat_map(|((_, variant), _)| variant.reads);
            reads.any(|read| read.id.relation == change.relation)
        };
        let rewound: Vec<_> = changes.iter().filter(is_read).collect();
        for Difference { relation, added, removed } in &rewound {
            fixpoint.tables[*relation].swap_rows(fixpoint.workers, added, removed);
        }
        // The present rows must come back even if a user's function panics.
        let found = catch_unwind(AssertUnwindSafe(|| self.find(starts)));
        for Difference { relation, added, removed } in rewound {
            self.fixpoint.tables[*relation].swap_rows(self.fixpoint.workers, removed, added);
        }
        self.memo = Memo::default();
        found.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn consequences(&mut self, rows: &Rows<W>) -> Result<Rows<W>, GiveUp> {
        let (rules, mut starts) = (self.fixpoint.stratum.rules, Vec::new());
        for (relation, rows) in rows {
            let variants = self.fixpoint.cheapest_variants(rules, |_, driver| driver == *relation);
            starts.extend(variants.into_iter().map(|variant| (variant, rows)));
        }
        self.find(starts)
    }

    /// What each variant derives from its rows.
    fn find(
        &mut self,
        starts: Vec<((&'static Rule, &'static Variant), &Batch<W>)>,
    ) -> Result<Rows<W>, GiveUp> {
        let jobs = starts.into_iter().filter_map(|(variant, rows)| self.job(variant, rows));
        let (mut jobs, mut found) = (jobs.collect(), Rows::new());
        self.fixpoint.evaluate(&self.memo, 0, &mut jobs, Wanted::AllRows, &mut found)?;
        // A row that a stage hands over again stands for another lost derivation.
        self.fixpoint.history.clear();
        self.proceed().map(|()| found)
    }

    fn job(
        &mut self,
        variant: (&'static Rule, &'static Variant),
        rows: &Batch<W>,
    ) -> Option<Job<W>> {
        let stopwatch = Stopwatch::start();
        let job = self.fixpoint.job_from(variant, rows);
        self.allowance += stopwatch.elapsed();
        job
    }

    fn proceed(&self) -> Result<(), GiveUp> {
        if self.stopwatch.elapsed() > self.allowance { Err(GiveUp::TooCostly) } else { Ok(()) }
    }

    /// The rows of `relation` that losing the derivations of `found` puts in doubt.
    fn held(&self, relation: usize, found: &Batch<W>) -> Batch<W> {
        let Fixpoint { stratum, workers, .. } = *self.fixpoint;
        let table = &self.fixpoint.tables[relation];
        match stratum.upkeep {
            Some(Upkeep::ByKey) => table.rows_with_keys_of(workers, found),
            _ => found.within(workers, table.primary()),
        }
    }

    /// The `doubted` rows that have no derivation to rely on.
    fn unsupported(&mut self, relation: usize, doubted: Batch<W>) -> Result<Batch<W>, GiveUp> {
        let (workers, layout) = (self.fixpoint.workers, self.layout(relation));
        let mut doubted = doubted.without(workers, self.facts(relation)?);
        let mut possible = Vec::new();
        for check in self.checks(relation) {
            let mut supported = Vec::new();
            self.derivations(check, &doubted, |fixpoint, head, premises| {
                let is_founded = fixpoint.are_earlier((relation, head), (check.premises, premises));
                if is_founded { &mut supported } else { &mut possible }.extend_from_slice(head);
                // Another value of a lattice's key is no support, but may take its place.
                if is_founded && fixpoint.tables[relation].is_lattice() {
                    possible.extend_from_slice(head);
                }
                is_founded
            })?;
            if !supported.is_empty() {
                let supported =
                    Index::of(workers, layout, Batch::from_rows(workers, layout, &supported));
                doubted = doubted.without(workers, &supported);
            }
        }
        if !possible.is_empty() && !doubted.is_empty() {
            let possible = Batch::from_rows(workers, layout, &possible);
            let possible = self.fixpoint.tables[relation].rows_with_keys_of(workers, &possible);
            let hopeful = doubted.within(workers, &Index::of(workers, layout, possible));
            self.hopeful.entry(relation).or_default().extend(hopeful.to_rows());
        }
        Ok(doubted)
    }

    fn layout(&self, relation: usize) -> Layout {
        self.fixpoint.tables[relation].primary().layout
    }

    fn checks(&self, relation: usize) -> impl Iterator<Item = &'static Check> + use<W> {
        self.fixpoint.stratum.checks.iter().filter(move |check| check.rule.head == relation)
    }

    fn facts(&mut self, relation: usize) -> Result<&Index<W>, GiveUp> {
        if !self.facts.contains_key(&relation) {
            let (mut jobs, mut found) = (self.fixpoint.fact_jobs(relation), Rows::new());
            self.fixpoint.evaluate(&self.memo, 0, &mut jobs, Wanted::AllRows, &mut found)?;
            let rows = found.pop().map(|(_, rows)| rows).unwrap_or_default();
            self.facts
                .insert(relation, Index::of(self.fixpoint.workers, self.layout(relation), rows));
        }
        Ok(&self.facts[&relation])
    }

    /// Shows `visit` the derivations of `rows` by one rule: the head in its primary order, and the
    /// premises. Once `visit` accepts one, the others of that head may be skipped.
    ///
    /// A row may have any number of them, so the rows are taken in growing parts, with a look at the time
    /// after each.
    fn derivations(
        &mut self,
        check: &'static Check,
        rows: &Batch<W>,
        mut visit: impl FnMut(&Fixpoint<'a, W>, &mut [W], &[W]) -> bool,
    ) -> Result<(), GiveUp> {
        let Fixpoint { workers, ref tables, ref mut estimator, .. } = *self.fixpoint;
        let Some(variant) = estimator.cheapest(tables, check.rule.starts[0].iter()) else {
            return Ok(());
        };
        let order_of = |&relation: &usize| tables[relation].schema.indexes[0].order;
        let order = order_of(&check.rule.head);
        let arity = order.len() + check.premises.iter().map(|it| order_of(it).len()).sum::<usize>();
        let (rows, layout) = (rows.to_rows(), self.layout(check.rule.head));
        let (mut rest, mut count, mut head) = (&rows[..], FIRST_CHECKED_ROWS, Vec::new());
        while let Some(part) =
            rest.split_off(..rest.len().min(count * order.len())).filter(|it| !it.is_empty())
        {
            let part = Batch::from_rows(workers, layout, part);
            let Some(job) = self.job((&check.rule, variant), &part) else { break };
            let mut accepted: &[W] = &[];
            let found = self.fixpoint.evaluate_unstored(&self.memo, job, arity)?.to_rows();
            for (declared, premises) in found.chunks_exact(arity).map(|it| it.split_at(order.len()))
            {
                head.clear();
                head.extend(order.iter().map(|&column| declared[column]));
                if declared != accepted && visit(self.fixpoint, &mut head, premises) {
                    accepted = declared;
                }
            }
            self.proceed()?;
            count *= 2;
        }
        Ok(())
    }

    fn rederive(mut self) -> Result<Vec<Job<W>>, GiveUp> {
        let (workers, mut jobs) = (self.fixpoint.workers, Vec::new());
        for (relation, hopeful) in std::mem::take(&mut self.hopeful) {
            let layout = self.layout(relation);
            let hopeful = Batch::from_rows(workers, layout, &hopeful);
            for check in self.checks(relation) {
                let mut rows = Vec::new();
                self.derivations(check, &hopeful, |_, head, _| {
                    rows.extend_from_slice(head);
                    true
                })?;
                let start = Start::Finished(Batch::from_rows(workers, layout, &rows));
                jobs.push(Job { rule: &check.rule, variant: &check.rule.starts[0][0], start });
            }
        }
        // A fact may have been outdone by a value that is now gone.
        for &relation in self.facts.keys() {
            if self.fixpoint.tables[relation].is_lattice() {
                jobs.extend(self.fixpoint.fact_jobs(relation));
            }
        }
        Ok(jobs)
    }
}

impl<W: Word> Fixpoint<'_, W> {
    /// Whether the flat `premises`, of these relations, are all known to be older than `head`.
    fn are_earlier(&self, (relation, head): (usize, &mut [W]), premises: (&[usize], &[W])) -> bool {
        let (relations, mut words) = premises;
        let Some(ranks) = self.ranks.as_ref().filter(|_| !relations.is_empty()) else {
            return relations.is_empty();
        };
        let (own, mut row) = (ranks.of(relation, head), Vec::new());
        relations.iter().all(|&relation| {
            let order = self.tables[relation].schema.indexes[0].order;
            row.clear();
            row.extend(order.iter().map(|&column| words[column]));
            words = &words[order.len()..];
            ranks.of(relation, &mut row).is_some_and(|rank| Some(rank) < own)
        })
    }
}
