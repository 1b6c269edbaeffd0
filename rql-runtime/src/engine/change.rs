//! What each reader of a relation has yet to catch up with.

use crate::storage::{Batch, Index, Word};
use crate::workers::Workers;

/// How a relation has changed since one of its readers last looked.
#[derive(Clone, Debug, Default)]
pub(super) enum Unseen<W> {
    #[default]
    Nothing,
    /// These rows were added, and none removed. They are in the primary order.
    Growth(Index<W>),
    /// The reader must start over. Nothing more is recorded for it, so a first run pays nothing.
    Everything,
}

impl<W: Word> Unseen<W> {
    pub fn is_recording(&self) -> bool {
        !matches!(self, Self::Everything)
    }

    /// Notes that `added`, which has rows, went into `primary`.
    pub fn grow(&mut self, workers: &Workers, primary: &Index<W>, added: &Batch<W>) {
        if let Self::Nothing = self {
            *self = Self::Growth(Index::new(primary.layout));
        }
        if let Self::Growth(growth) = self {
            growth.add(workers, added.copy(workers));
        }
    }
}
