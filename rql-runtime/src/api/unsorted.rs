//! A relation's rows, read where they lie.

use std::fmt;
use std::iter::FusedIterator;

use super::Columns;
use crate::engine::Database;
use crate::storage::Cursor;

/// The rows of a [`Relation`](super::Relation), in no particular order.
pub struct Unsorted<'p, C: Columns> {
    database: &'p Database,
    relation: usize,
    source: Source,
    unread: usize,
    row: C::Words,
}

enum Source {
    Stored(Cursor),
    /// What an equivalence stores are not its rows, and a question may have moved on from them.
    Copied(Vec<u64>),
}

impl<'p, C: Columns> Unsorted<'p, C> {
    pub(super) fn new(database: &'p Database, relation: usize) -> Self {
        let copy = || Source::Copied(database.rows(relation));
        let source = database.cursor(relation).map_or_else(copy, Source::Stored);
        Self { database, relation, source, unread: database.len(relation), row: C::BLANK }
    }
}

impl<'p, C: Columns> Iterator for Unsorted<'p, C> {
    type Item = C::Lent<'p>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.unread = self.unread.checked_sub(1)?;
        let row = self.row.as_mut();
        let row: &[u64] = match &mut self.source {
            Source::Stored(cursor) => {
                self.database.next_row(self.relation, cursor, row).then_some(row)?
            }
            Source::Copied(rows) => &rows[self.unread * row.len()..],
        };
        Some(C::lend(row, self.database.values()))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.unread, Some(self.unread))
    }
}

impl<C: Columns> ExactSizeIterator for Unsorted<'_, C> {}

impl<C: Columns> FusedIterator for Unsorted<'_, C> {}

impl<C: Columns> fmt::Debug for Unsorted<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unsorted").field("unread", &self.unread).finish_non_exhaustive()
    }
}
