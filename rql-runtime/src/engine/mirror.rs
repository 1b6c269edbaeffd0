//! Tables whose derived rows come from a dataflow, and not from joins.

use std::sync::Arc;

use super::input::Edits;
use super::journal::Sign;
use super::table::{Table, arrange, flatten};
use crate::Error;
use crate::dataflow::{Computation, Delta};
use crate::storage::{Batch, Run, Word};
use crate::value::Values;
use crate::workers::Workers;

/// Applies the edits to the inputs, gives the dataflow what they really changed, and applies its
/// answer to the derived tables.
pub(super) fn update<W: Word>(
    computation: &mut Computation,
    (workers, values): (&Workers, &Arc<Values>),
    tables: &mut [Table<W>],
    edits: &mut [Edits<W>],
) -> Result<(), Error> {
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
    schema: &super::RelationSchema,
    runs: impl Iterator<Item = &'a Run<W>>,
    count: usize,
) -> Option<Delta> {
    let rows =
        if schema.columns.is_empty() { vec![0; count] } else { flatten(runs, schema, count) };
    (count > 0).then_some(Delta { relation, is_added: sign == Sign::Added, rows })
}
