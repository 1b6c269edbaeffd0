//! Edits that take effect together or not at all, and what they changed.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::Program;
use crate::Error;
use crate::api::{Columns, Instance, Relation, Rows, SortedRows};
use crate::engine::{Journal, Sign};
use crate::value::{Dispatch, Given, Host, dispatch};

/// A transaction on a program, from [`Program::transaction`]. It dereferences to the program, whose
/// inputs are edited as usual. Dropping it rolls it back.
#[must_use = "a transaction that is dropped is rolled back"]
pub struct Transaction<'p, P: Program> {
    /// Taken when it ends.
    program: Option<&'p mut P>,
    /// Holds the context that it began with, which rolling back needs.
    host: Option<Box<Dispatch<'p>>>,
}

impl<'p, P: Program> Transaction<'p, P> {
    pub(super) fn begin(
        program: &'p mut P,
        host: Option<Box<Dispatch<'p>>>,
    ) -> Result<Self, Error> {
        program.__instance_mut().lend(host.as_deref(), |own| own.begin(host.is_some()))?;
        Ok(Self { program: Some(program), host })
    }

    #[doc(hidden)]
    pub fn __begin_with(program: &'p mut P, host: Box<Dispatch<'p>>) -> Result<Self, Error> {
        Self::begin(program, Some(host))
    }

    /// Applies the edits, brings the outputs up to date, and returns how they changed.
    ///
    /// # Errors
    ///
    /// If a key was inserted twice, a rule faults or a limit is passed. The transaction is then rolled back.
    pub fn commit(mut self) -> Result<Changes<'p, P>, Error> {
        let program = self.program.take().expect("a transaction ends once");
        let journals = program.__instance_mut().lend(self.host.as_deref(), Instance::commit)?;
        Ok(Changes { program, journals })
    }

    /// As [`commit`](Self::commit), with another context than the transaction began with.
    ///
    /// # Errors
    ///
    /// The same. The transaction is then rolled back with the context that it began with.
    pub fn commit_with<'c, C: ?Sized>(mut self, context: &'c C) -> Result<Changes<'p, P>, Error>
    where
        Given<'c, C>: Host<P>,
    {
        self.__instance_mut().run_with(&dispatch(Given(context)))?;
        // Everything is derived, so committing reads no context.
        self.host = None;
        self.commit()
    }

    /// Leaves the program as it was when the transaction began.
    pub fn roll_back(self) {}
}

impl<P: Program> Drop for Transaction<'_, P> {
    fn drop(&mut self) {
        if let Some(program) = &mut self.program {
            program.__instance_mut().lend(self.host.as_deref(), Instance::roll_back);
        }
    }
}

impl<P: Program + fmt::Debug> fmt::Debug for Transaction<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("program", &self.program).finish_non_exhaustive()
    }
}

impl<P: Program> Deref for Transaction<'_, P> {
    type Target = P;

    fn deref(&self) -> &P {
        self.program.as_ref().expect("the transaction has not ended")
    }
}

impl<P: Program> DerefMut for Transaction<'_, P> {
    fn deref_mut(&mut self) -> &mut P {
        self.program.as_mut().expect("the transaction has not ended")
    }
}

/// What a transaction changed. A relation is named by its accessor: `changes.added(Graph::path)`.
pub struct Changes<'p, P> {
    program: &'p P,
    journals: Vec<Journal>,
}

impl<'p, P> Changes<'p, P> {
    /// The rows that `relation` has now and did not have before, sorted.
    pub fn added<C: Columns>(
        &self,
        relation: impl FnOnce(&'p P) -> Relation<'p, C>,
    ) -> Rows<'p, C> {
        self.rows(relation(self.program), Sign::Added)
    }

    /// The rows that `relation` had before and does not have now, sorted.
    pub fn removed<C: Columns>(
        &self,
        relation: impl FnOnce(&'p P) -> Relation<'p, C>,
    ) -> Rows<'p, C> {
        self.rows(relation(self.program), Sign::Removed)
    }

    fn rows<C: Columns>(&self, relation: Relation<'p, C>, sign: Sign) -> Rows<'p, C> {
        let (database, id) = relation.parts();
        Rows::new(SortedRows::among(database, id, self.journals[id].rows(sign)), database.values())
    }
}

impl<P> fmt::Debug for Changes<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Changes").finish_non_exhaustive()
    }
}
