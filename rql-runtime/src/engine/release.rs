//! When to release the interned values that no row holds any more.
//!
//! Finding them takes a pass over all rows and values. It waits until as much has been interned as
//! that pass reads, so its cost for each value is constant, and a first run never pays it.

use crate::tuning::{RELEASE_BYTES, RELEASE_GROWTH};

/// When the next pass is made.
#[derive(Clone, Copy)]
pub(super) enum ReleaseSchedule {
    /// There has been no run yet.
    Unset,
    /// Once the values take this many bytes.
    At(usize),
    Never,
}

impl ReleaseSchedule {
    /// The schedule that follows a pass which kept this many `bytes` of values, and read these `rows`.
    pub fn after(bytes: usize, rows: usize) -> Self {
        Self::At(bytes + (bytes.max(rows) * RELEASE_GROWTH.get()).max(RELEASE_BYTES.get()))
    }

    /// Makes a pass due, since what a stopped run interned would count against the next.
    pub fn hasten(&mut self) {
        if !matches!(self, Self::Never) {
            *self = Self::At(0);
        }
    }
}
