//! Best-first evaluation of a `min` or `max` column: ρ-stepping (Dong, Gu, Sun and Zhang, 2021).
//!
//! Plain semi-naive evaluation of shortest paths is Bellman and Ford's algorithm, which may improve
//! each row many times, and derives all that follows each time. Dijkstra's algorithm takes the best
//! row first, and so takes each once, but it would need a round for every row. Here derived rows
//! wait in a frontier, and each round admits the best part of it:
//!
//! ```text
//! waiting    (a, 3) (b, 9) (c, 4) (d, 20)
//! admitted   (a, 3) (c, 4)                  b and d may be improved before their turn
//! ```
//!
//! The planner asks for this only where the order in which rows arrive cannot change the result.

use super::schema::BestFirst;
use super::table::Table;
use crate::storage::{Batch, Run, Word};
use crate::tuning::{FRONTIER_PARTS, MIN_ADMITTED_ROWS, REPLACEMENTS_PER_ROW};
use crate::workers::Workers;

pub(super) struct Frontier<W> {
    pub of: &'static BestFirst,
    /// Flat, in the primary order, so that each row ends in its value.
    waiting: Vec<W>,
}

impl<W: Word> Frontier<W> {
    pub fn new(of: &'static BestFirst) -> Self {
        Self { of, waiting: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Takes in what a round has `derived` for `table`, and gives the rows to merge into it now.
    pub fn exchange(&mut self, workers: &Workers, table: &Table<W>, derived: Batch<W>) -> Batch<W> {
        let (index, end) = (table.primary(), self.of.end);
        // Where steps can make a value better, as in longest paths, the best row is the worst start.
        let is_futile = table.replaced > REPLACEMENTS_PER_ROW * index.len();
        if self.is_empty() && (is_futile || derived.len() <= MIN_ADMITTED_ROWS.get()) {
            return derived;
        }
        for (key, offered) in derived.runs().flat_map(Run::iter) {
            let held = index.sets(key).find_map(|set| set.values().next());
            let best = offered.extreme(end, 0, u64::MAX);
            if let Some(best) =
                best.filter(|&it| held.map(|it| end.score(it)) < Some(end.score(it)))
            {
                self.waiting.extend(key.iter().copied().chain([W::new(best)]));
            }
        }
        let arity = index.layout.arity();
        let score = |row: &[W]| end.score(row[arity - 1].get());
        let mut scores: Vec<u64> = self.waiting.chunks_exact(arity).map(score).collect();
        let count = (scores.len() / FRONTIER_PARTS).max(MIN_ADMITTED_ROWS.get());
        let threshold = match scores.len().checked_sub(count) {
            Some(place) if !is_futile => *scores.select_nth_unstable(place).1,
            _ => 0,
        };
        let (mut admitted, mut kept) = (Vec::with_capacity(count * arity), 0);
        for start in (0..self.waiting.len()).step_by(arity) {
            let row = &self.waiting[start..start + arity];
            if score(row) >= threshold {
                admitted.extend_from_slice(row);
            } else {
                self.waiting.copy_within(start..start + arity, kept);
                kept += arity;
            }
        }
        self.waiting.truncate(kept);
        Batch::from_rows(workers, index.layout, &admitted)
    }
}
