//! One round: every join that has new rows to start from, against the state before the round.

use std::sync::Mutex;

use super::context::Context;
use super::growth::Growth;
use super::history::History;
use super::schema::{IndexId, Join, Rule, Stratum, Variant};
use crate::Error;
use crate::error::Fault;
use crate::storage::{Batch, BatchUsage, Chunk, Index, Layout, Run, Word, permute};
use crate::tuning::{DELTA_GRAIN, JOIN_GRAIN, PERMUTATION_GRAIN};
use crate::workers::{Effort, Workers, lock};

/// A variant of a rule, and the rows that it starts from.
pub(super) struct Job<W> {
    pub rule: &'static Rule,
    pub variant: &'static Variant,
    pub start: Start<W>,
}

pub(super) enum Start<W> {
    /// Every row of the driver.
    All,
    /// The rows that the last round added to the driver.
    Delta,
    /// These rows, in the order that the join scans.
    Rows(Batch<W>),
    /// None: the job has been evaluated, and gave these rows, in the primary order of its head.
    Finished(Batch<W>),
}

/// Which derived rows a round is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// Those that their relation lacks.
    NewRows,
    AllRows,
}

impl<W> Job<W> {
    fn result(&self) -> Option<&Batch<W>> {
        match &self.start {
            Start::Finished(rows) => Some(rows),
            _ => None,
        }
    }
}

/// The evaluation of jobs. It changes no relation.
#[derive(Clone, Copy)]
pub(super) struct Round<'a, W: 'static> {
    pub context: Context<'a, W>,
    pub stratum: &'static Stratum,
    pub joins: &'static [Join<W>],
    pub workers: &'a Workers,
    pub wanted: Wanted,
}

/// A chunk, and what to do with it.
enum Task<'a, W> {
    Join(&'static Rule, usize, Chunk<'a, W>),
    Reorder(&'a [usize], Chunk<'a, W>),
}

/// The tasks that write to one sink.
#[derive(Default)]
struct Tasks<'a, W> {
    list: Vec<Task<'a, W>>,
    /// Those that take ids. One thread does them all, in order, while the others do the rest.
    in_turn: Vec<Task<'a, W>>,
    entries: usize,
}

impl<'a, W: Word> Tasks<'a, W> {
    fn is_empty(&self) -> bool {
        self.list.is_empty() && self.in_turn.is_empty()
    }

    /// The number of pieces into which threads can divide them.
    fn pieces(&self) -> usize {
        self.list.len() + usize::from(!self.in_turn.is_empty())
    }

    fn piece(&self, number: usize) -> &[Task<'a, W>] {
        match number.checked_sub(usize::from(!self.in_turn.is_empty())) {
            Some(position) => &self.list[position..=position],
            None => &self.in_turn,
        }
    }

    fn add(
        &mut self,
        runs: impl Iterator<Item = &'a Run<W>> + Clone,
        grain: usize,
        task: impl Fn(Chunk<'a, W>) -> Task<'a, W>,
    ) {
        let (chunks, entries) = Chunk::cut(runs, grain);
        chunks.for_each(|chunk| self.list.push(task(chunk)));
        self.entries += entries;
    }
}

impl<'a, W: Word> Round<'a, W> {
    /// Runs the stages of `job` before its last, which then starts from their result.
    pub fn advance(self, job: &mut Job<W>, history: &mut History<W>) -> Result<(), Error> {
        let stages = if job.result().is_some() { &[] } else { job.variant.stages };
        for stage in stages {
            let layout = Layout::new(stage.handover.len(), false);
            let mut tasks = Tasks::default();
            self.add_job(&mut tasks, job, stage.join);
            let mut rows = self.perform(job.rule.head, &tasks, layout, None)?;
            if stage.skips_repeats {
                rows = history.filter(self.workers, stage.join, layout, rows);
            }
            if !stage.handover.is_sorted() {
                rows = permute(self.workers, rows.runs(), stage.handover, layout);
            }
            job.start = Start::Rows(rows);
        }
        Ok(())
    }

    /// Evaluates `job` apart from the others, so that it can be measured, and counts its rows.
    pub fn finish_alone(self, job: &mut Job<W>, history: &mut History<W>) -> Result<usize, Error> {
        self.advance(job, history)?;
        let rows = self.derive(job.rule.head, std::slice::from_ref(job))?;
        let count = rows.len();
        job.start = Start::Finished(rows);
        Ok(count)
    }

    /// The rows of `arity` columns that the last stage of `job` writes for no relation.
    pub fn collect(self, job: &Job<W>, arity: usize) -> Result<Batch<W>, Error> {
        let mut tasks = Tasks::default();
        self.add_job(&mut tasks, job, job.variant.join);
        self.perform(job.rule.head, &tasks, Layout::new(arity, false), None)
    }

    /// The wanted rows, in primary order, that the last stages of `jobs` derive for their `relation`.
    pub fn derive(self, relation: usize, jobs: &[Job<W>]) -> Result<Batch<W>, Error> {
        let table = &self.context.tables[relation];
        let tasks_for = |index: usize| {
            let mut tasks = Tasks::default();
            let own =
                jobs.iter().filter(|job| job.variant.target == index && job.result().is_none());
            own.for_each(|job| self.add_job(&mut tasks, job, job.variant.join));
            tasks
        };
        let perform = |tasks: &Tasks<'_, W>, index: usize| {
            let is_subtracted = self.wanted == Wanted::NewRows && table.is_complete(index);
            self.perform(
                relation,
                tasks,
                table.index(index).layout,
                is_subtracted.then(|| table.index(index)),
            )
        };
        // Rows written in another order are united there first, so that each is moved once.
        let mut detours = Vec::new();
        for index in 1..table.schema.indexes.len() {
            let tasks = tasks_for(index);
            if !tasks.is_empty() {
                detours.push((perform(&tasks, index)?, table.permutation(index, 0)));
            }
        }
        let finished: Vec<_> =
            jobs.iter().filter_map(|job| Some((job.result()?, table.permutation(0, 0)))).collect();
        let mut tasks = tasks_for(0);
        let detours = detours.iter().map(|(rows, order)| (rows, order));
        for (rows, order) in detours.chain(finished.iter().map(|(rows, order)| (*rows, order))) {
            tasks.add(rows.runs(), PERMUTATION_GRAIN.get(), |chunk| Task::Reorder(order, chunk));
        }
        perform(&tasks, 0)
    }

    fn add_job<'t>(self, tasks: &mut Tasks<'t, W>, job: &'t Job<W>, join: usize)
    where
        'a: 't,
    {
        let task = |chunk| Task::Join(job.rule, join, chunk);
        let driver = job.variant.driver.map(|id| self.context.tables[id.relation].index(id.index));
        let first = tasks.list.len();
        let is_recursive = |id: IndexId| self.stratum.derives(id.relation);
        let grain =
            if job.variant.driver.is_some_and(is_recursive) { DELTA_GRAIN } else { JOIN_GRAIN }
                .get();
        match (&job.start, driver) {
            (Start::Rows(rows), _) => tasks.add(rows.runs(), grain, task),
            (Start::All, Some(driver)) => tasks.add(driver.runs(), grain, task),
            (Start::Delta, Some(driver)) => tasks.add(driver.delta_runs(), grain, task),
            (Start::Finished(_), _) | (_, None) => unreachable!("the job has no rows to scan"),
        }
        if job.variant.takes_ids {
            tasks.in_turn.extend(tasks.list.drain(first..));
        }
    }

    /// Every task runs even if one faults, so that which fault is reported does not depend on
    /// the threads. The rows are for `head`, or on their way to it.
    fn perform<'t>(
        self,
        head: usize,
        tasks: &Tasks<'t, W>,
        layout: Layout,
        known: Option<&Index<W>>,
    ) -> Result<Batch<W>, Error>
    where
        'a: 't,
    {
        if tasks.is_empty() {
            return Ok(Batch::default());
        }
        let faults = Mutex::new(Vec::<(usize, Fault, &'static str)>::new());
        let size = (tasks.pieces(), Effort::of(tasks.entries));
        let Context { tables, values, .. } = self.context;
        let is_too_much = |rows, bytes| values.check(rows, bytes).is_some();
        let batch_usage = values.watch.is_armed().then(|| BatchUsage::new(&is_too_much));
        let rows = Batch::collect(self.workers, layout, known, size, |piece, sink| {
            sink.batch_usage = batch_usage.as_ref();
            for task in tasks.piece(piece) {
                match task {
                    _ if batch_usage.is_some() && values.watch.stop().is_some() => {}
                    Task::Reorder(order, chunk) => chunk.permute(order, sink),
                    Task::Join(rule, join, chunk) => {
                        if let Err(fault) = self.joins[*join](self.context, chunk.clone(), sink) {
                            lock(&faults).push((*join, fault, rule.place));
                        }
                    }
                }
            }
        });
        if let Some(batch_usage) = &batch_usage {
            let derived = batch_usage.rows().max(rows.len() as u64);
            if let Some(cause) = values.check(derived, rows.runs().map(Run::bytes).sum()) {
                let own = Growth::of(&tables[head]);
                let own = own.or_larger(Growth { rows: derived, ..own });
                return Err(own
                    .or_larger(Growth::largest(self.stratum, tables))
                    .error(cause, values));
            }
        }
        let first = lock(&faults).drain(..).min();
        first.map_or(Ok(rows), |(_, fault, place)| {
            Err(Error::in_rule(place, fault).naming_limit(&values.watch.limits))
        })
    }
}
