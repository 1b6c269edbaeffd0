//! One round: every join that has new rows to start from, against the state before the round.

use std::sync::Mutex;

use super::context::Context;
use super::schema::{Join, Rule, Variant};
use crate::Error;
use crate::error::Fault;
use crate::storage::{Batch, Chunk, Index, Layout, Run, Word, permute};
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
    Fresh,
    /// These rows, in the order that the join scans.
    Rows(Batch<W>),
}

/// The evaluation of jobs. It changes no relation.
#[derive(Clone, Copy)]
pub(super) struct Round<'a, W: 'static> {
    pub context: Context<'a, W>,
    pub joins: &'static [Join<W>],
    pub workers: &'a Workers,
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
    entries: usize,
}

impl<'a, W: Word> Tasks<'a, W> {
    fn add(
        &mut self,
        runs: impl Iterator<Item = &'a Run<W>> + Clone,
        task: impl Fn(Chunk<'a, W>) -> Task<'a, W>,
    ) {
        let (chunks, entries) = Chunk::cut(runs);
        chunks.for_each(|chunk| self.list.push(task(chunk)));
        self.entries += entries;
    }
}

impl<'a, W: Word> Round<'a, W> {
    /// Runs the stages of `job` before its last, which then starts from their result.
    pub fn advance(self, job: &mut Job<W>) -> Result<(), Error> {
        for stage in job.variant.stages {
            let layout = Layout::new(stage.handover.len(), false);
            let mut tasks = Tasks::default();
            self.add_job(&mut tasks, job, stage.join);
            let mut rows = self.perform(&tasks, layout, None)?;
            if !stage.handover.is_sorted() {
                rows = permute(self.workers, rows.runs(), stage.handover, layout);
            }
            job.start = Start::Rows(rows);
        }
        Ok(())
    }

    /// The rows, in its primary order, that the last stages of `jobs` derive and `relation` lacks.
    pub fn derive(self, relation: usize, jobs: &[Job<W>]) -> Result<Batch<W>, Error> {
        let table = &self.context.tables[relation];
        let tasks_for = |index: usize| {
            let mut tasks = Tasks::default();
            for job in
                jobs.iter().filter(|job| (job.rule.head, job.variant.target) == (relation, index))
            {
                self.add_job(&mut tasks, job, job.variant.join);
            }
            tasks
        };
        // Rows written in another order are united there first, so that each is moved once.
        let mut detours = Vec::new();
        for index in 1..table.schema.indexes.len() {
            let tasks = tasks_for(index);
            if !tasks.list.is_empty() {
                let known = table.is_complete(index).then(|| table.index(index));
                let rows = self.perform(&tasks, table.index(index).layout, known)?;
                detours.push((rows, table.permutation(index, 0)));
            }
        }
        let mut tasks = tasks_for(0);
        for (rows, order) in &detours {
            tasks.add(rows.runs(), |chunk| Task::Reorder(order, chunk));
        }
        self.perform(&tasks, table.primary().layout, Some(table.primary()))
    }

    fn add_job<'t>(self, tasks: &mut Tasks<'t, W>, job: &'t Job<W>, join: usize)
    where
        'a: 't,
    {
        let task = |chunk| Task::Join(job.rule, join, chunk);
        let driver = job.variant.driver.map(|id| self.context.tables[id.relation].index(id.index));
        match (&job.start, driver) {
            (Start::Rows(rows), _) => tasks.add(rows.runs(), task),
            (Start::All, Some(driver)) => tasks.add(driver.runs(), task),
            (Start::Fresh, Some(driver)) => tasks.add(driver.fresh_runs(), task),
            (_, None) => unreachable!("a variant without a driver starts from given rows"),
        }
    }

    /// Every task runs even if one faults, so that which fault is reported does not depend on
    /// the threads.
    fn perform<'t>(
        self,
        tasks: &Tasks<'t, W>,
        layout: Layout,
        known: Option<&Index<W>>,
    ) -> Result<Batch<W>, Error>
    where
        'a: 't,
    {
        if tasks.list.is_empty() {
            return Ok(Batch::default());
        }
        let faults = Mutex::new(Vec::<(usize, Fault, &'static str)>::new());
        let size = (tasks.list.len(), Effort::of(tasks.entries));
        let rows = Batch::collect(self.workers, layout, known, size, |task, sink| {
            match &tasks.list[task] {
                Task::Reorder(order, chunk) => chunk.permute(order, sink),
                Task::Join(rule, join, chunk) => {
                    if let Err(fault) = self.joins[*join](self.context, chunk.clone(), sink) {
                        lock(&faults).push((*join, fault, rule.place));
                    }
                }
            }
        });
        let first = lock(&faults).drain(..).min();
        first.map_or(Ok(rows), |(_, fault, place)| Err(Error::in_rule(place, fault)))
    }
}
