//! Where a run spends its time and memory.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use super::schema::{Rule, Schema};
use super::table::Table;
use crate::storage::{Index, Word};

/// Measurements of the runs so far. Its `Display` is a pair of tables, costliest first.
pub struct Profile {
    schema: &'static Schema,
    /// By place, so that the alternatives of one source rule are one line.
    rules: BTreeMap<&'static str, RuleCost>,
    pub(super) relations: Vec<RelationCost>,
}

#[derive(Default)]
struct RuleCost {
    time: Duration,
    rounds: u64,
    /// The last round counted, which several variants may share.
    last_round: Option<u64>,
    rows: usize,
}

#[derive(Clone, Default)]
pub(super) struct RelationCost {
    /// Spent merging rows in and building indexes.
    pub time: Duration,
    pub rows: usize,
    pub indexes: usize,
    pub bytes: usize,
}

impl RelationCost {
    /// An empty table leaves the cost as it is, so that a freed one keeps what it held.
    pub(super) fn measure<W: Word>(&mut self, table: &Table<W>) {
        if table.len() > 0 {
            self.bytes = table.complete_indexes().map(Index::bytes).sum();
            (self.rows, self.indexes) = (table.len(), table.complete_indexes().count());
        }
    }
}

impl Profile {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let relations = vec![RelationCost::default(); schema.relations.len()];
        Self { schema, rules: BTreeMap::new(), relations }
    }

    /// Notes that in `round`, a variant of `rule` found `rows` that its relation lacked.
    pub(super) fn record(&mut self, rule: &Rule, round: u64, time: Duration, rows: usize) {
        let cost = self.rules.entry(rule.place).or_default();
        cost.time += time;
        cost.rows += rows;
        cost.rounds += u64::from(cost.last_round.replace(round) != Some(round));
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rules: Vec<_> = self.rules.iter().collect();
        rules.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.time));
        writeln!(f, "{:>9} {:>8} {:>12}  rule", "seconds", "rounds", "new rows")?;
        for (place, RuleCost { time, rounds, rows, .. }) in rules {
            writeln!(f, "{:>9.3} {rounds:>8} {rows:>12}  {place}", time.as_secs_f64())?;
        }
        let relations = self.schema.relations.iter().zip(&self.relations);
        let mut relations: Vec<_> = relations.filter(|(_, cost)| cost.rows > 0).collect();
        relations.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.bytes));
        writeln!(f, "\n{:>9} {:>8} {:>12} {:>9}  relation", "seconds", "indexes", "rows", "MB")?;
        for (relation, RelationCost { time, rows, indexes, bytes }) in relations {
            let (seconds, megabytes) = (time.as_secs_f64(), *bytes as f64 / 1e6);
            writeln!(
                f,
                "{seconds:>9.3} {indexes:>8} {rows:>12} {megabytes:>9.2}  {}",
                relation.name
            )?;
        }
        Ok(())
    }
}
