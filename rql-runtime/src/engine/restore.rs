//! Which derived rows a saved state can hold, and putting its rows back.

use super::database::Database;
use super::keys::Keys;
use super::pending::Restored;
use super::relation::Merge;
use super::schema::Schema;
use crate::Error;

impl Schema {
    /// Those of the `wanted` strata, which are ascending, that read only facts and each other, and that
    /// are no more than their rows. An equivalence is more, since its readers rely on its representatives.
    fn restorable(&self, wanted: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut is_missing = vec![false; self.relations.len()];
        self.strata.iter().flat_map(|it| it.relations).for_each(|&it| is_missing[it] = true);
        let is_restorable = |&position: &usize| {
            let stratum = &self.strata[position];
            let is_plain = |&it: &usize| !matches!(self.relations[it].merge, Merge::Equivalence);
            let is_restorable = stratum.relations.iter().all(is_plain)
                && stratum.dependencies.iter().all(|on| !is_missing[on.relation]);
            stratum.relations.iter().for_each(|&it| is_missing[it] = !is_restorable);
            is_restorable
        };
        wanted.filter(is_restorable).collect()
    }

    /// Whether a saved state could hold just these strata.
    pub(crate) fn can_restore(&self, strata: &[usize]) -> bool {
        strata.is_sorted_by(|a, b| a < b)
            && strata.last().is_none_or(|&last| last < self.strata.len())
            && self.restorable(strata.iter().copied()) == strata
    }
}

impl Database {
    /// The strata that the outputs need, that are up to date, and that can be restored.
    pub(crate) fn savable_strata(&self) -> Vec<usize> {
        self.schema().restorable(self.store.current_strata(&self.outputs()).into_iter())
    }

    /// Gives the `relations` these rows in place of theirs, and takes `strata`, whose relations are among
    /// them, to be up to date. If that fails, nothing changes.
    pub(crate) fn restore(
        &mut self,
        relations: &[Restored<'_>],
        strata: &[usize],
    ) -> Result<(), Error> {
        let mut all_keys = Vec::new();
        for Restored { relation, parts, fill } in relations {
            let schema = &self.schema().relations[*relation];
            if schema.key.is_none() {
                continue;
            }
            let (mut keys, mut rows) = (Keys::default(), Vec::new());
            (0..*parts).try_for_each(|part| fill(part, &self.values, &mut rows))?;
            for row in rows.chunks_exact(schema.columns.len().max(1)) {
                if let Some(key) = self.key_of(*relation, row)?
                    && keys.replace(key, Some(row.into())).is_some()
                {
                    return Err(self.duplicate_key(*relation, key));
                }
            }
            all_keys.push((*relation, keys));
        }
        self.store.restore((&self.workers, &self.values), relations, strata)?;
        all_keys.into_iter().for_each(|(relation, keys)| self.keys[relation] = keys);
        self.refusal = None;
        Ok(())
    }
}
