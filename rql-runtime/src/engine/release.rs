//! Releasing the interned values that no row holds any more.
//!
//! Finding them takes a pass over all rows and values. It waits until as much has been interned as
//! that pass reads, so its cost for each value is constant, and a first run never pays it.

use super::database::Database;
use crate::value::Marks;

/// Less than this is not worth a pass.
const MINIMUM_BYTES: usize = 128 << 10;

/// When the next pass is made.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    /// There has been no run yet.
    Unset,
    /// Once the values take this many bytes.
    At(usize),
    Never,
}

impl Pace {
    /// Makes a pass due, since what a stopped run interned would count against the next.
    pub fn hasten(&mut self) {
        if !matches!(self, Self::Never) {
            *self = Self::At(0);
        }
    }
}

impl Database {
    /// Makes every word valid for as long as the database is.
    #[cfg(feature = "driver")]
    pub(crate) fn keep_all_values(&mut self) {
        self.pace = Pace::Never;
    }

    /// No edit may be waiting. A transaction holds rows that are in no relation, so it puts this off.
    pub(super) fn release_if_due(&mut self) {
        match self.pace {
            _ if self.is_in_transaction => return,
            Pace::At(bytes) if self.values.bytes() >= bytes => self.release(),
            Pace::At(_) | Pace::Never => return,
            Pace::Unset => {}
        }
        let bytes = self.values.bytes();
        self.pace = Pace::At(bytes + bytes.max(self.store.stored_rows()).max(MINIMUM_BYTES));
    }

    pub(super) fn release(&mut self) {
        let mut marks = Marks::default();
        self.store.keep_values(&self.values, &mut marks);
        for (relation, keys) in self.schema().relations.iter().zip(&self.keys) {
            let Some(key) = &relation.key else { continue };
            keys.words().for_each(|word| marks.keep(&self.values, &key.ty, word));
        }
        self.values_mut().release_all_but(&marks);
    }
}
