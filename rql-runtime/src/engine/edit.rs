//! Editing a database's inputs, alone or in transactions.

use super::database::Database;
use super::journal::{Journal, Sign};
use crate::Error;

impl Database {
    /// Adds a row to a relation that has no rules. If its key is taken, the row is left out and
    /// the next run fails.
    pub fn insert(&mut self, relation: usize, row: &[u64]) {
        if let Err(error) = self.try_insert(relation, row) {
            self.refusal.get_or_insert(error);
        }
    }

    /// As [`Self::insert`], but a key that is taken is an error at once.
    pub fn try_insert(&mut self, relation: usize, row: &[u64]) -> Result<(), Error> {
        if let Some(key) = self.key_of(relation, row)? {
            if self.keys[relation].get(key).is_some() {
                return Err(self.duplicate_key(relation, key));
            }
            self.keys[relation].replace(key, Some(row.into()));
        }
        self.store.insert(relation, row);
        Ok(())
    }

    /// Adds a row in place of the one with its key, if there is one.
    pub fn insert_or_update(&mut self, relation: usize, row: &[u64]) {
        if let Ok(Some(key)) = self.key_of(relation, row) {
            self.remove_key(relation, key);
        }
        self.insert(relation, row);
    }

    /// Removes a row, if it is there, from a relation that has no rules. If the relation has a
    /// key, the row's values must be interned.
    pub fn remove(&mut self, relation: usize, row: &[u64]) {
        if let Ok(Some(key)) = self.key_of(relation, row)
            && self.keys[relation].get(key) == Some(row)
        {
            self.keys[relation].replace(key, None);
        }
        self.store.remove(relation, row);
    }

    #[cfg(feature = "driver")]
    pub fn row_with_key(&self, relation: usize, key: u64) -> Option<&[u64]> {
        self.keys[relation].get(key)
    }

    pub fn is_in_transaction(&self) -> bool {
        self.is_in_transaction
    }

    /// Removes the row with `key`, and returns it.
    pub fn remove_key(&mut self, relation: usize, key: u64) -> Option<Box<[u64]>> {
        self.keys[relation].replace(key, None).inspect(|row| self.store.remove(relation, row))
    }

    /// Removes every row of a relation that has no rules.
    pub fn clear(&mut self, relation: usize) {
        self.keys[relation].clear();
        self.store.clear(relation);
    }

    /// Adds the rows that `fill` gives for each of `0..parts` of `file`, in parallel, to a relation that
    /// has columns and no rules. If a part fails, adds none and returns the first part's error.
    #[cfg(feature = "tsv")]
    pub(crate) fn load(
        &mut self,
        relation: usize,
        file: Option<&std::path::Path>,
        parts: usize,
        fill: super::pending::Fill<'_>,
    ) -> Result<(), Error> {
        let schema = &self.schema().relations[relation];
        #[cfg(all(feature = "dataflow", feature = "driver"))]
        let is_own = self.share.as_mut().map(|share| share.own_parts(relation, file, parts));
        #[cfg(all(feature = "dataflow", feature = "driver"))]
        let fill: super::pending::Fill<'_> = &|part, values, rows| match &is_own {
            Some(is_own) if !is_own(part) => Ok(()),
            _ => fill(part, values, rows),
        };
        if schema.key.is_none() {
            return self.store.load((&self.loaders(), &self.values), relation, parts, fill);
        }
        let mut rows = Vec::new();
        (0..parts).try_for_each(|part| fill(part, &self.values, &mut rows))?;
        let rows = || rows.chunks_exact(schema.columns.len());
        for (added, row) in rows().enumerate() {
            if let Err(error) = self.try_insert(relation, row) {
                rows().take(added).for_each(|row| self.remove(relation, row));
                let in_file = file.map(|file| Error::new(format!("{}: {error}", file.display())));
                return Err(in_file.unwrap_or(error));
            }
        }
        Ok(())
    }

    /// Whether other processes load some parts of the files.
    #[cfg(feature = "tsv")]
    pub(crate) fn shares_facts(&self) -> bool {
        std::cfg_select! {
            all(feature = "dataflow", feature = "driver") => self.share.is_some(),
            _ => false,
        }
    }

    /// Brings the outputs up to date, and from then on keeps what it takes to come back.
    pub fn begin(&mut self) -> Result<(), Error> {
        if self.is_in_transaction {
            return Err(Error::new("a transaction has already begun"));
        }
        self.run()?;
        self.is_in_transaction = true;
        self.keys.iter_mut().for_each(|keys| keys.begin());
        self.store.begin();
        Ok(())
    }

    /// Ends the transaction. Returns the change to each input and output, or, having rolled back,
    /// the first error since it began.
    pub fn commit(&mut self) -> Result<Vec<Journal>, Error> {
        if let Err(error) = self.run() {
            self.roll_back();
            return Err(error);
        }
        self.is_in_transaction = false;
        self.keys.iter_mut().for_each(|keys| keys.commit());
        Ok(self.store.finish())
    }

    /// Ends the transaction, if there is one, with everything as it was before.
    pub fn roll_back(&mut self) {
        if !std::mem::take(&mut self.is_in_transaction) {
            return;
        }
        self.refusal = None;
        self.keys.iter_mut().for_each(|keys| keys.roll_back());
        for (relation, journal) in self.store.finish().iter().enumerate() {
            if !self.schema().derives(relation) {
                journal.rows(Sign::Added).for_each(|row| self.store.remove(relation, row));
                journal.rows(Sign::Removed).for_each(|row| self.store.insert(relation, row));
            }
        }
        // A user's function may be what is unwinding. The edits then wait for the next run.
        if !std::thread::panicking() {
            let limits = self.values.watch.limits.clone();
            self.set_limits(limits.lifted());
            // These facts gave a result before. If they do not now, the next run says why.
            _ = self.run();
            self.set_limits(limits);
        }
    }

    pub(super) fn key_of(&self, relation: usize, row: &[u64]) -> Result<Option<u64>, Error> {
        let schema = &self.schema().relations[relation];
        let key = schema.key.as_ref().map(|key| (key.of)(row, &self.values)).transpose();
        key.map_err(|fault| Error::new(format!("{fault} in the key of `{}`", schema.name)))
    }

    pub(super) fn duplicate_key(&self, relation: usize, word: u64) -> Error {
        let schema = &self.schema().relations[relation];
        let shown = schema.key.as_ref().map(|key| self.values.show(&key.ty, word));
        Error::new(format!(
            "`{}` already has a row with the key {}",
            schema.name,
            shown.unwrap_or_default()
        ))
    }
}
