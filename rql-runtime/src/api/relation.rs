//! Typed access to one relation.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use super::{AsRow, Columns, SortedRows, Unsorted};
use crate::engine::Database;
use crate::value::{Encode, Values};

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
        Rows::new(SortedRows::of(self.database, self.id), self.database.values())
    }

    /// The rows in no particular order, which may differ between runs. They are read where they lie,
    /// and lend their strings and the values of your own types.
    pub fn unsorted(&self) -> Unsorted<'p, C> {
        Unsorted::new(self.database, self.id)
    }

    pub(crate) fn parts(self) -> (&'p Database, usize) {
        (self.database, self.id)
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

impl<'p, C> Rows<'p, C> {
    pub(crate) fn new(rows: SortedRows, values: &'p Values) -> Self {
        Self { unread: 0..rows.len(), rows, values, columns: PhantomData }
    }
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

    /// Adds `row`, unless it is there. [`Extend::extend`] adds many. If the relation has a key and
    /// some row has this one's, the row is left out, and the next run or commit fails.
    pub fn insert(&mut self, row: impl AsRow<C>) {
        let words = row.words(self.database.values().encoder());
        self.database.insert(self.id, words.as_ref());
    }

    /// Removes `row`, if it is there.
    pub fn remove(&mut self, row: impl AsRow<C>) {
        let (values, key) =
            (self.database.values(), &self.database.schema().relations[self.id].key);
        let words = row.words(if key.is_some() { values.encoder() } else { values.finder() });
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

/// Edits an input that has a primary key, of type `K`. It does all that a [`RelationMut`] does.
pub struct KeyedMut<'p, C, K> {
    rows: RelationMut<'p, C>,
    key: PhantomData<fn() -> K>,
}

impl<'p, C, K> KeyedMut<'p, C, K> {
    pub(super) fn new(rows: RelationMut<'p, C>) -> Self {
        Self { rows, key: PhantomData }
    }

    /// Adds `row`, in place of the one with its key if there is one.
    pub fn insert_or_update(&mut self, row: impl AsRow<C>) {
        let RelationMut { database, id, .. } = &mut self.rows;
        database.insert_or_update(*id, row.words(database.values().encoder()).as_ref());
    }

    /// Removes the row with `key`, and tells whether there was one.
    pub fn remove_key(&mut self, key: impl Encode<K>) -> bool {
        let RelationMut { database, id, .. } = &mut self.rows;
        database.remove_key(*id, key.encode(database.values().finder())).is_some()
    }
}

impl<'p, C, K> Deref for KeyedMut<'p, C, K> {
    type Target = RelationMut<'p, C>;

    fn deref(&self) -> &Self::Target {
        &self.rows
    }
}

impl<C, K> DerefMut for KeyedMut<'_, C, K> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rows
    }
}

impl<C, K> fmt::Debug for KeyedMut<'_, C, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("KeyedMut").field(&self.rows).finish()
    }
}
