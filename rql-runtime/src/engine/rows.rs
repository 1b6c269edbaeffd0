//! Converting rows between declared column order and that of an index.

use super::relation::RelationSchema;
use crate::storage::{Run, Word};

/// The `count` rows of `runs`, which are in the primary order, flat and in declared column order.
pub(super) fn flatten<'a, W: Word>(
    runs: impl Iterator<Item = &'a Run<W>>,
    schema: &RelationSchema,
    count: usize,
) -> Vec<u64> {
    let (order, arity) = (schema.indexes[0].order, schema.columns.len());
    let (mut row, mut rows) = (vec![0; order.len()], Vec::with_capacity(count * arity));
    for (key, set) in runs.flat_map(Run::iter) {
        order.iter().zip(key).for_each(|(&column, word)| row[column] = word.get());
        for value in set.values() {
            row[order[key.len()]] = value;
            row[..arity].iter().for_each(|&word| rows.push(word));
        }
    }
    rows
}

/// The columns of a row given in declared order, in `order`.
pub(super) fn arrange<W: Word>(row: &[u64], order: &[usize]) -> impl Iterator<Item = W> {
    order.iter().map(|&column| W::new(row.get(column).copied().unwrap_or(0)))
}
