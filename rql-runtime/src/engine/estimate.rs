//! Cost-based join ordering: choosing among a rule's variants by what they would cost on the rows at hand.
//!
//! How many rows a lookup yields is estimated from samples, as the size of its relation times the
//! chance that a value from where the key was bound equals one from the column searched. Unlike a
//! count of distinct values, that sees both skew and keys that find nothing. The choice affects
//! only the time taken.

use std::collections::BTreeMap;

use super::schema::{ColumnId, IndexId, Probe, Variant};
use super::table::Table;
use crate::storage::Word;
use crate::tuning::{INDEXING_COST, ORDER_MARGIN, SAMPLE_ROWS, SAMPLE_SHARE};

/// Samples of relations, each kept until its relation has doubled.
#[derive(Default)]
pub(super) struct Estimator {
    samples: BTreeMap<usize, Sample>,
    /// The chance of equality of two columns, with the sizes at which they were sampled for it.
    chances: BTreeMap<[ColumnId; 2], ([usize; 2], f64)>,
}

#[derive(Default)]
struct Sample {
    /// The size of the relation when it was taken.
    rows: usize,
    /// The sorted values of each column.
    columns: Vec<Vec<u64>>,
    /// The same, row by row.
    unsorted: Vec<Vec<u64>>,
    /// For some sets of columns, the result of [`Self::group_size`].
    group_sizes: BTreeMap<Vec<usize>, f64>,
}

impl Estimator {
    /// The cheapest of `variants`, each started from all the rows of its driver.
    pub fn cheapest<W: Word>(
        &mut self,
        tables: &[Table<W>],
        variants: impl Iterator<Item = &'static Variant> + Clone,
    ) -> Option<&'static Variant> {
        let first = variants.clone().next()?;
        if variants.clone().count() == 1 {
            return Some(first);
        }
        let costs = variants.map(|variant| {
            let margin = if std::ptr::eq(variant, first) { 1.0 } else { ORDER_MARGIN.get() };
            (self.cost(tables, variant) * margin, variant)
        });
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, variant)| variant)
    }

    fn cost<W: Word>(&mut self, tables: &[Table<W>], variant: &Variant) -> f64 {
        let size = |id: IndexId| tables[id.relation].primary().len() as f64;
        let scanned = variant.driver.filter(|_| variant.starts_over);
        let used = scanned.into_iter().chain(variant.reads.iter().map(|read| read.id));
        let missing = used.filter(|id| !tables[id.relation].is_complete(id.index));
        let mut matches = 1.0;
        let mut cost =
            variant.driver.map_or(0.0, size) + INDEXING_COST.get() * missing.map(size).sum::<f64>();
        for probe in variant.probes {
            let found = self.rows_found(tables, probe);
            cost += matches;
            matches *= if probe.multiplies { found } else { found.min(1.0) };
        }
        cost + matches
    }

    fn rows_found<W: Word>(&mut self, tables: &[Table<W>], probe: &Probe) -> f64 {
        let chances = probe.keys.iter().map(|&(column, origin)| {
            let searched = ColumnId { relation: probe.relation, column };
            self.chance_of_equality(tables, searched, origin.unwrap_or(searched))
        });
        let mut chances: Vec<f64> = chances.collect();
        chances.sort_by(f64::total_cmp);
        // Columns are seldom independent, so each counts for far less than the one before.
        let chance =
            chances.iter().rev().fold(1.0, |weaker: f64, chance| chance * weaker.powf(0.25));
        let found = tables[probe.relation].primary().len() as f64 * chance;
        // Together they may yet be a key, which only whole rows show.
        match self.samples.get_mut(&probe.relation).filter(|_| probe.keys.len() > 1) {
            Some(sample) => {
                found.min(sample.group_size(probe.keys.iter().map(|key| key.0).collect()))
            }
            None => found,
        }
    }

    fn chance_of_equality<W: Word>(
        &mut self,
        tables: &[Table<W>],
        left: ColumnId,
        right: ColumnId,
    ) -> f64 {
        let sizes = [left, right].map(|ColumnId { relation, .. }| {
            let sample = self.samples.entry(relation).or_default();
            sample.refresh(&tables[relation]);
            sample.rows
        });
        match self.chances.get(&[left, right]) {
            Some(&(sampled_at, chance)) if sampled_at == sizes => chance,
            _ => {
                let chance = self.compare_samples(left, right);
                self.chances.insert([left, right], (sizes, chance));
                chance
            }
        }
    }

    fn compare_samples(&self, left: ColumnId, right: ColumnId) -> f64 {
        let [a, b] = [left, right].map(|id| {
            self.samples[&id.relation].columns.get(id.column).map_or(&[][..], Vec::as_slice)
        });
        let (equal, pairs) = (equal_pairs(a, b) as f64, (a.len() * b.len()) as f64);
        if left != right {
            return (equal + 0.5) / (pairs + 1.0);
        }
        // Each value of the sample equals itself, but is only one of the relation's rows.
        let (drawn, rows) = (a.len() as f64, self.samples[&left.relation].rows as f64);
        (equal - drawn) / (pairs + 1.0) + 1.0 / (rows + 1.0)
    }
}

impl Sample {
    fn refresh<W: Word>(&mut self, table: &Table<W>) {
        let (index, order) = (table.primary(), table.schema.indexes[0].order);
        if index.len() <= 2 * self.rows {
            return;
        }
        *self =
            Self { rows: index.len(), columns: vec![Vec::new(); order.len()], ..Self::default() };
        let count = (index.len() / SAMPLE_SHARE).clamp(SAMPLE_ROWS.get(), SAMPLE_ROWS.get() * 8);
        index.sample(count, &mut |key, value| {
            let row = key.iter().map(|word| word.get()).chain([value]);
            order.iter().zip(row).for_each(|(&column, word)| self.columns[column].push(word));
        });
        self.unsorted.clone_from(&self.columns);
        self.columns.iter_mut().for_each(|values| values.sort_unstable());
    }

    /// How many rows agree with a row in all of `columns`, on average.
    fn group_size(&mut self, columns: Vec<usize>) -> f64 {
        *self.group_sizes.entry(columns).or_insert_with_key(|columns| {
            let drawn = self.unsorted.first().map_or(0, Vec::len);
            let mix = |hash: u64, word: u64| {
                (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            };
            let hash =
                |row: usize| columns.iter().map(|&column| self.unsorted[column][row]).fold(0, mix);
            let mut hashes = Vec::from_iter((0..drawn).map(hash));
            hashes.sort_unstable();
            let others = (equal_pairs(&hashes, &hashes) - drawn) as f64;
            1.0 + others * self.rows as f64 / (drawn * drawn + 1) as f64
        })
    }
}

/// The number of ways to take equal values from two sorted lists.
fn equal_pairs(left: &[u64], mut right: &[u64]) -> usize {
    let count = |same: &[u64]| {
        right = &right[right.iter().take_while(|&&value| value < same[0]).count()..];
        same.len() * right.iter().take_while(|&&value| value == same[0]).count()
    };
    left.chunk_by(|a, b| a == b).map(count).sum()
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_pairs_multiply() {
        assert_eq!(super::equal_pairs(&[1, 2, 2, 5, 7], &[0, 2, 2, 2, 7, 9]), 2 * 3 + 1);
    }
}
