//! The dataflow back end, as the tables see it. They mirror its inputs and its results.

use std::sync::Arc;

use super::{Backend, Update};
use crate::dataflow::{Computation, Delta};
use crate::engine::journal::Sign;
use crate::engine::relation::RelationSchema;
use crate::engine::rows::{arrange, flatten};
use crate::engine::table::Table;
use crate::storage::{Batch, Run, Word};
use crate::value::{Marks, Values};
use crate::{Error, Limits};

impl<W: Word> Backend<W> for Computation {
    /// A dataflow derives everything, so `strata` only say whose faults count.
    fn update(&mut self, update: Update<'_, W>, strata: &[usize]) -> Result<(), Error> {
        let schema = update.schema;
        exchange(self, update)?;
        let is_wanted = |head| strata.iter().any(|&at| schema.strata[at].relations.contains(&head));
        self.fault(is_wanted).map_or(Ok(()), Err)
    }

    fn duplicate(&self) -> Box<dyn Backend<W>> {
        Box::new(self.without_facts())
    }

    fn restart(&mut self, _stratum: usize) {
        self.reset();
    }

    fn keep_values(&mut self, values: &Arc<Values>, marks: &mut Marks) {
        self.mark_traces(values, marks);
    }

    fn set_threads(&mut self, threads: usize) {
        self.set_workers(threads.max(1));
    }

    fn set_limits(&mut self, limits: &Limits) {
        if limits.can_stop() {
            self.obey_limits();
        }
    }
}

/// Applies the edits to the inputs, gives the dataflow what they really changed, and applies its
/// answer to the derived tables.
fn exchange<W: Word>(computation: &mut Computation, update: Update<'_, W>) -> Result<(), Error> {
    let Update { tables, edits, values, workers, .. } = update;
    let (graph, continues) = (computation.graph, computation.has_facts());
    let mut changes = Vec::new();
    for (relation, (table, edits)) in tables.iter_mut().zip(edits).enumerate() {
        if edits.is_empty() && continues {
            continue;
        }
        let is_read = graph.input(relation).is_some();
        let schema = table.schema;
        let mut note = |sign, rows: &Batch<W>| {
            changes.extend(delta(relation, sign, schema, rows.runs(), rows.len()));
        };
        edits.apply(workers, values, table, (is_read && continues).then_some(&mut note));
        if is_read && !continues {
            let rows = table.primary();
            changes.extend(delta(relation, Sign::Added, schema, rows.runs(), rows.len()));
        }
    }
    if continues && changes.is_empty() && computation.announcement.is_none() {
        return Ok(());
    }
    if !continues {
        graph.results.iter().for_each(|&(relation, _)| tables[relation].clear(workers));
    }
    if values.watch.limits.memory.is_some() {
        values.watch.set_row_bytes(tables.iter().map(Table::bytes).sum());
    }
    values.watch.observer.iter().for_each(|observe| observe(Some(("the results", 0))));
    for Delta { relation, is_added, rows } in computation.round(values, changes)? {
        let table = &mut tables[relation];
        let (order, arity) = (table.schema.indexes[0].order, table.schema.columns.len());
        let words: Vec<W> =
            rows.chunks_exact(arity.max(1)).flat_map(|row| arrange(row, order)).collect();
        drop(rows);
        let batch = Batch::from_rows(workers, table.primary().layout, &words);
        if is_added {
            table.commit(workers, values, batch);
            table.retire(workers);
        } else {
            table.remove(workers, &batch);
        }
    }
    Ok(())
}

fn delta<'a, W: Word>(
    relation: usize,
    sign: Sign,
    schema: &RelationSchema,
    runs: impl Iterator<Item = &'a Run<W>>,
    count: usize,
) -> Option<Delta> {
    let rows =
        if schema.columns.is_empty() { vec![0; count] } else { flatten(runs, schema, count) };
    (count > 0).then_some(Delta { relation, is_added: sign == Sign::Added, rows })
}
