//! Typed access to one relation.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;

use super::{AsRow, Columns, SortedRows};
use crate::engine::Database;
use crate::value::Values;

/// A relation with columns `C`, as it stood after the program's last run.
pub struct Relation<'p, C> {
    database: &'p Database,
    id: usize,
    columns: PhantomData<fn() -> C>,
}

impl<'p, C: Columns> Relation<'p, C> {
    pub(super) fn new(database: &'p Database, id: usize) -> Self {
        Self { database, id, columns: PhantomData }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.database.len(self.id)
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the relation holds `row`.
    pub fn contains(&self, row: impl AsRow<C>) -> bool {
        self.database.contains(self.id, row.words(self.database.values().finder()).as_ref())
    }

    /// The rows in ascending order of their values. Each call copies and sorts them.
    pub fn iter(&self) -> Rows<'p, C> {
        let rows = SortedRows::of(self.database, self.id);
        Rows { unread: 0..rows.len(), rows, values: self.database.values(), columns: PhantomData }
    }
}

impl<C> Clone for Relation<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Relation<'_, C> {}

impl<C: Columns<Row: fmt::Debug>> fmt::Debug for Relation<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl<'p, C: Columns> IntoIterator for Relation<'p, C> {
    type Item = C::Row;
    type IntoIter = Rows<'p, C>;

    fn into_iter(self) -> Rows<'p, C> {
        self.iter()
    }
}

impl<'p, C: Columns> IntoIterator for &Relation<'p, C> {
    type Item = C::Row;
    type IntoIter = Rows<'p, C>;

    fn into_iter(self) -> Rows<'p, C> {
        self.iter()
    }
}

/// The rows of a [`Relation`], in ascending order of their values.
pub struct Rows<'p, C> {
    rows: SortedRows,
    unread: Range<usize>,
    values: &'p Values,
    columns: PhantomData<fn() -> C>,
}

impl<C: Columns> Iterator for Rows<'_, C> {
    type Item = C::Row;

    fn next(&mut self) -> Option<C::Row> {
        self.unread.next().map(|at| C::decode(self.rows.row(at), self.values))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.unread.size_hint()
    }
}

impl<C: Columns> DoubleEndedIterator for Rows<'_, C> {
    fn next_back(&mut self) -> Option<C::Row> {
        self.unread.next_back().map(|at| C::decode(self.rows.row(at), self.values))
    }
}

impl<C: Columns> ExactSizeIterator for Rows<'_, C> {}

impl<C: Columns> FusedIterator for Rows<'_, C> {}

impl<C> fmt::Debug for Rows<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("unread", &self.unread.len()).finish_non_exhaustive()
    }
}

/// Edits an input relation with columns `C`. Edits take effect, in order, at the next run.
pub struct RelationMut<'p, C> {
    database: &'p mut Database,
    id: usize,
    columns: PhantomData<fn() -> C>,
}

impl<'p, C> RelationMut<'p, C> {
    pub(super) fn new(database: &'p mut Database, id: usize) -> Self {
        Self { database, id, columns: PhantomData }
    }

    /// Adds `row`, unless it is there. [`Extend::extend`] adds many.
    pub fn insert(&mut self, row: impl AsRow<C>) {
        let words = row.words(self.database.values().encoder());
        self.database.insert(self.id, words.as_ref());
    }

    /// Removes `row`, if it is there.
    pub fn remove(&mut self, row: impl AsRow<C>) {
        let words = row.words(self.database.values().finder());
        self.database.remove(self.id, words.as_ref());
    }

    /// Removes every row that was added.
    pub fn clear(&mut self) {
        self.database.clear(self.id);
    }
}

impl<C, R: AsRow<C>> Extend<R> for RelationMut<'_, C> {
    fn extend<I: IntoIterator<Item = R>>(&mut self, rows: I) {
        rows.into_iter().for_each(|row| self.insert(row));
    }
}

impl<C> fmt::Debug for RelationMut<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RelationMut").field(&self.database.schema().relations[self.id].name).finish()
    }
}
