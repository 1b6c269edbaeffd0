//! Finding the rows of an input or an output by some of their columns, through a shared reference.
//!
//! An index is built when it is first used, and from then on follows each run. So a program pays
//! only for the lookups that are made, and the engine knows nothing of them.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::sync::OnceLock;

use super::hash_index::{Chain, HashIndex};
use super::{Columns, Folds};
use crate::engine::{Change, Database, Journal, Sign};
use crate::value::Values;

/// The columns by which a relation can be looked up.
pub struct LookupSchema {
    pub relation: usize,
    pub columns: &'static [usize],
}

#[derive(Clone, Default)]
pub(super) struct Lookups {
    /// Those of one relation are together.
    schemas: &'static [LookupSchema],
    indexes: Vec<OnceLock<HashIndex>>,
    /// The relations whose change a report has taken since the last run.
    missed: Vec<usize>,
    /// Whether a run has changed the indexes since the open transaction began.
    pub has_moved: bool,
}

impl Lookups {
    pub fn new(schemas: &'static [LookupSchema]) -> Self {
        Self { schemas, indexes: vec![OnceLock::new(); schemas.len()], ..Self::default() }
    }

    #[inline]
    pub fn find<'p, C>(
        &'p self,
        database: &'p Database,
        lookup: usize,
        key: &[u64],
    ) -> Found<'p, C> {
        let index = self.indexes[lookup].get_or_init(|| self.build(database, lookup));
        Found { rows: index.find(key), values: database.values(), columns: PhantomData }
    }

    fn build(&self, database: &Database, lookup: usize) -> HashIndex {
        let LookupSchema { relation, columns } = self.schemas[lookup];
        let arity = database.schema().relations[relation].columns.len();
        HashIndex::new(columns, arity, &database.rows(relation))
    }

    /// Notes that the next change of `relation` will not be all since the last run.
    pub fn miss(&mut self, relation: usize) {
        if !self.missed.contains(&relation) {
            self.missed.push(relation);
        }
    }

    /// Catches up with a run. `journals` are its changes, if it was a commit.
    pub fn follow(
        &mut self,
        database: &mut Database,
        folds: &mut Folds,
        journals: Option<&[Journal]>,
    ) {
        let has_moved = std::mem::replace(&mut self.has_moved, true);
        let (journals, missed) =
            (journals.filter(|_| !has_moved), std::mem::take(&mut self.missed));
        let mut indexes = self.indexes.iter_mut();
        for schemas in self.schemas.chunk_by(|a, b| a.relation == b.relation) {
            let relation = schemas[0].relation;
            let change = database.take_change(relation);
            if change != Change::Unchanged {
                folds.forget(relation);
            }
            for cell in indexes.by_ref().take(schemas.len()) {
                let is_current = cell.get_mut().is_some_and(|index| match (journals, &change) {
                    (Some(journals), _) => {
                        replay(index, &journals[relation], database.len(relation))
                    }
                    _ if missed.contains(&relation) => false,
                    (_, Change::Unchanged) => true,
                    (_, Change::Grown(rows)) => {
                        index.extend(rows);
                        true
                    }
                    _ => false,
                });
                if !is_current {
                    cell.take();
                }
            }
        }
    }
}

/// Gives up once removing has taken more steps than building anew would, for this many `rows`.
fn replay(index: &mut HashIndex, journal: &Journal, rows: usize) -> bool {
    let mut removed = journal.rows(Sign::Removed);
    let is_done = removed.try_fold(rows, |left, row| left.checked_sub(index.remove(row))).is_some();
    journal.rows(Sign::Added).filter(|_| is_done).for_each(|row| index.insert(row));
    is_done
}

/// The rows that a lookup found, in no particular order.
pub struct Found<'p, C> {
    rows: Chain<'p>,
    values: &'p Values,
    columns: PhantomData<fn() -> C>,
}

impl<'p, C: Columns> Iterator for Found<'p, C> {
    type Item = C::Lent<'p>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(C::lend(self.rows.next()?, self.values))
    }
}

impl<C: Columns> FusedIterator for Found<'_, C> {}

impl<C> Clone for Found<'_, C> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), ..*self }
    }
}

impl<'p, C: Columns<Lent<'p>: fmt::Debug>> fmt::Debug for Found<'p, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.clone()).finish()
    }
}
