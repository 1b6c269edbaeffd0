//! Which of a stratum's recursive rules the new rows of a round can set off.
//!
//! A large stratum has hundreds of rules, and most rounds concern a few. So its variants are filed
//! by the relation that they start from, and then by a constant that they ask of it, as in the alpha
//! network of a Rete matcher (Forgy, 1982). A new row `state(2, 7)` finds the rule that reads
//! `state(2, i)` by one lookup, and never meets the rule that reads `state(3, i)`.

use hashbrown::HashMap;

use super::schema::{Rule, Variant};
use super::table::Table;
use crate::storage::{Run, Word};
use crate::tuning::ROWS_PER_TRIGGER;

#[derive(Default)]
pub(super) struct Agenda {
    /// In the order of the rules.
    variants: Vec<(&'static Rule, &'static Variant)>,
    by_driver: HashMap<usize, Readers>,
}

/// The positions of the variants that start from one relation.
#[derive(Default)]
struct Readers {
    unconditional: Vec<usize>,
    conditional: Vec<usize>,
    /// The conditional ones again: for some columns of the primary index, those that want each word.
    by_column: Vec<(usize, HashMap<u64, Vec<usize>>)>,
}

impl Agenda {
    pub fn new<W: Word>(
        variants: Vec<(&'static Rule, &'static Variant)>,
        tables: &[Table<W>],
    ) -> Self {
        let mut by_driver: HashMap<_, Readers> = HashMap::new();
        for (position, (_, variant)) in variants.iter().enumerate() {
            let Some(driver) = variant.driver else { continue };
            let readers = by_driver.entry(driver.relation).or_default();
            let Some(trigger) = &variant.trigger else {
                readers.unconditional.push(position);
                continue;
            };
            let order = tables[driver.relation].schema.indexes[0].order;
            let column = order.iter().position(|&it| it == trigger.column).expect("it is a column");
            let known = readers.by_column.iter().position(|(other, _)| *other == column);
            let at = known.unwrap_or_else(|| {
                readers.by_column.push((column, HashMap::new()));
                readers.by_column.len() - 1
            });
            readers.by_column[at].1.entry(trigger.word).or_default().push(position);
            readers.conditional.push(position);
        }
        Self { variants, by_driver }
    }

    pub fn variant(&self, position: usize) -> (&'static Rule, &'static Variant) {
        self.variants[position]
    }

    /// Fills `due` with the positions, in order, of the variants that may find a match in the
    /// deltas of the `changed` relations.
    pub fn find_due<W: Word>(&self, changed: &[usize], tables: &[Table<W>], due: &mut Vec<usize>) {
        for relation in changed {
            if let Some(readers) = self.by_driver.get(relation) {
                readers.find(&tables[*relation], due);
            }
        }
        due.sort_unstable();
        due.dedup();
    }
}

impl Readers {
    fn find<W: Word>(&self, table: &Table<W>, found: &mut Vec<usize>) {
        found.extend(&self.unconditional);
        let index = table.primary();
        if self.conditional.is_empty() {
            return;
        } else if index.delta_len() > ROWS_PER_TRIGGER * self.conditional.len() {
            return found.extend(&self.conditional);
        }
        for (column, wanting) in &self.by_column {
            let mut last = None;
            let mut meet = |word| {
                if last.replace(word) != Some(word) {
                    found.extend(wanting.get(&word).into_iter().flatten());
                }
            };
            for (key, set) in index.delta_runs().flat_map(Run::iter) {
                match key.get(*column) {
                    Some(word) => meet(word.get()),
                    None => set.values().for_each(&mut meet),
                }
            }
        }
    }
}
