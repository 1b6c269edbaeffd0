//! Changes to an input relation that wait for the next run.

use std::sync::Mutex;

use super::journal::Sign;
use super::table::Table;
use crate::Error;
use crate::storage::{Batch, Word};
use crate::value::Values;
use crate::workers::Workers;
use crate::workers::{Effort, lock};

/// Appends the flat rows of one part of a load.
type Filler<'a> = dyn Fn(usize, &Values, &mut Vec<u64>) -> Result<(), Error> + Sync + 'a;

pub(crate) type Fill<'a> = &'a Filler<'a>;

/// The rows of one relation in a saved state. If it has no columns, each part stands for its one row.
pub(crate) struct Restored<'a> {
    pub relation: usize,
    pub parts: usize,
    pub fill: Box<Filler<'a>>,
}

/// Edits in the order they were made. Rows are in the primary order.
#[derive(Clone, Default)]
pub(super) struct Edits<W> {
    clears: bool,
    edits: Vec<Edit<W>>,
}

type Observer<'o, W> = &'o mut dyn FnMut(Sign, &Batch<W>);

#[derive(Clone)]
enum Edit<W> {
    Insert(Vec<W>),
    Remove(Vec<W>),
    Load(Batch<W>),
}

impl<W: Word> Edits<W> {
    pub fn insert(&mut self, row: impl Iterator<Item = W>) {
        match self.edits.last_mut() {
            Some(Edit::Insert(rows)) => rows.extend(row),
            _ => self.edits.push(Edit::Insert(row.collect())),
        }
    }

    pub fn remove(&mut self, row: impl Iterator<Item = W>) {
        match self.edits.last_mut() {
            Some(Edit::Remove(rows)) => rows.extend(row),
            _ => self.edits.push(Edit::Remove(row.collect())),
        }
    }

    pub fn clear(&mut self) {
        *self = Self { clears: true, edits: Vec::new() };
    }

    /// Inserts the rows of every part, or, if one fails, none.
    pub fn load(
        &mut self,
        (workers, values): (&Workers, &Values),
        table: &Table<W>,
        parts: usize,
        fill: Fill<'_>,
    ) -> Result<(), Error> {
        let (order, layout) = (table.schema.indexes[0].order, table.primary().layout);
        if table.schema.columns.is_empty() {
            (0..parts).for_each(|_| self.insert([W::default()].into_iter()));
            return Ok(());
        }
        let failure = Mutex::new(None::<(usize, Error)>);
        let spare = Mutex::new(Vec::new());
        let batch = Batch::collect(workers, layout, None, (parts, Effort::Heavy), |part, sink| {
            let failed_earlier =
                || lock(&failure).as_ref().is_some_and(|(failed, _)| *failed < part);
            if failed_earlier() {
                return;
            }
            let mut rows: Vec<u64> = lock(&spare).pop().unwrap_or_default();
            rows.clear();
            match fill(part, values, &mut rows) {
                Ok(()) => sink.push_rows(&rows, table.schema.columns.len(), order),
                Err(error) => {
                    let mut first = lock(&failure);
                    first.take_if(|(failed, _)| *failed > part);
                    first.get_or_insert((part, error));
                }
            }
            lock(&spare).push(rows);
        });
        if let Some((_, error)) = lock(&failure).take() {
            return Err(error);
        }
        self.edits.push(Edit::Load(batch));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        !self.clears && self.edits.is_empty()
    }

    /// Tells `observer` of the rows that are really added and removed.
    pub fn apply(
        &mut self,
        workers: &Workers,
        values: &Values,
        table: &mut Table<W>,
        mut observer: Option<Observer<'_, W>>,
    ) {
        if std::mem::take(&mut self.clears) {
            if let Some(observe) = &mut observer {
                observe(Sign::Removed, &Batch::of(table.primary()));
            }
            table.clear(workers);
        }
        let layout = table.primary().layout;
        for edit in self.edits.drain(..) {
            let inserted = match edit {
                Edit::Remove(rows) => {
                    let removed = Batch::from_rows(workers, layout, &rows);
                    if let Some(observe) = &mut observer {
                        observe(Sign::Removed, &removed.within(workers, table.primary()));
                    }
                    table.remove(workers, &removed);
                    continue;
                }
                Edit::Insert(rows) => Batch::from_rows(workers, layout, &rows),
                Edit::Load(batch) => batch,
            };
            let added = inserted.without(workers, table.primary());
            if let Some(observe) = &mut observer {
                observe(Sign::Added, &added);
            }
            table.commit(workers, values, added);
            table.retire(workers);
        }
    }
}
