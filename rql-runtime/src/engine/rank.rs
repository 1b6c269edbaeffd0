//! The *rank* of each row of a recursive stratum: the round that added it.
//!
//! Every row has a derivation whose premises all have lower ranks. While it keeps one, it cannot be
//! resting on itself through a cycle, and a deletion need go no further.

use std::collections::BTreeMap;
use std::time::Duration;

use super::stopwatch::Stopwatch;
use crate::storage::{Batch, Layout, Stamps, Word};
use crate::workers::Workers;

#[derive(Clone)]
pub(super) struct Ranks<W> {
    stamps: BTreeMap<usize, Stamps<W>>,
    round: u32,
    /// How much longer recording may take. `None` once it has proved its worth.
    allowance: Option<Duration>,
}

impl<W: Word> Ranks<W> {
    pub fn new(allowance: Duration) -> Self {
        Self { stamps: BTreeMap::new(), round: 0, allowance: Some(allowance) }
    }

    pub fn bytes(&self) -> usize {
        self.stamps.values().map(Stamps::bytes).sum()
    }

    /// Starts a round, and tells whether the ranks are still worth keeping.
    pub fn advance(&mut self) -> bool {
        self.round += 1;
        self.round < u32::MAX && self.allowance != Some(Duration::ZERO)
    }

    /// Lifts the limit on the time that recording takes.
    pub fn keep(&mut self) {
        self.allowance = None;
    }

    /// Notes that this round added `rows`, which have `layout`, to `relation`.
    pub fn record(&mut self, workers: &Workers, relation: usize, layout: Layout, rows: &Batch<W>) {
        let stopwatch = Stopwatch::start();
        let stamps = self.stamps.entry(relation).or_insert_with(|| Stamps::new(layout));
        stamps.put(workers, rows, self.round);
        self.allowance = self.allowance.map(|left| left.saturating_sub(stopwatch.elapsed()));
    }

    pub fn forget(&mut self, workers: &Workers, relation: usize, rows: &Batch<W>) {
        self.stamps.get_mut(&relation).into_iter().for_each(|stamps| stamps.remove(workers, rows));
    }

    /// The rank of a row in the primary order.
    pub fn of(&self, relation: usize, row: &mut [W]) -> Option<u32> {
        self.stamps.get(&relation)?.get(row)
    }
}
