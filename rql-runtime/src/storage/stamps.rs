//! A number for each row of a relation, stored for a block of rows at a time.
//!
//! ```text
//! rows (7, 64) (7, 66) with stamp 3        are held as        (7, block 1, 3): {0, 2}
//! ```

use super::batch::Batch;
use super::index::Index;
use super::layout::Layout;
use super::run::Run;
use super::view::View;
use super::word::{BLOCK_BITS, IN_BLOCK, Word};
use crate::workers::Workers;

#[derive(Clone)]
pub(crate) struct Stamps<W> {
    index: Index<W>,
}

impl<W: Word> Stamps<W> {
    /// For rows that have this layout.
    pub fn new(layout: Layout) -> Self {
        Self { index: Index::new(layout.widened(2)) }
    }

    pub fn bytes(&self) -> usize {
        self.index.bytes()
    }

    /// Gives `stamp` to `rows`, which have none.
    pub fn put(&mut self, workers: &Workers, rows: &Batch<W>, stamp: u32) {
        let runs = workers.map(&rows.runs, rows.effort(), |(stack, run)| {
            let mut stamped =
                Run::with_capacity(run.layout.widened(2), run.entries(), run.entries());
            for (key, set) in run.iter() {
                for (&block, &mask) in set.blocks.iter().zip(set.masks) {
                    stamped.keys.extend_from_slice(key);
                    stamped.blocks.push(W::default());
                    stamped.masks.push(mask);
                    stamped.close_group(&[block, W::new(stamp.into())]);
                }
            }
            stamped.seal();
            (*stack, stamped)
        });
        self.index.add(workers, Batch { runs });
    }

    /// The stamp of `row`, which is borrowed as room for the search.
    pub fn get(&self, row: &mut [W]) -> Option<u32> {
        let last = row.len() - 1;
        let value = row[last];
        row[last] = W::new(value.get() >> BLOCK_BITS);
        let mut stamped = View::all(&self.index).scan(&*row, None, last + 2);
        let found = stamped.find(|(_, set)| set.contains(value.get() & IN_BLOCK));
        let stamp = found.map(|(key, _)| key[last + 1].get() as u32);
        drop(stamped);
        row[last] = value;
        stamp
    }

    /// Takes the stamps of `rows` away.
    pub fn remove(&mut self, workers: &Workers, rows: &Batch<W>) {
        let (layout, mut stamped) = (self.index.layout, Vec::new());
        for row in rows.to_rows().chunks_exact_mut(layout.width - 1) {
            let Some(stamp) = self.get(row) else { continue };
            let (key, value) = (&row[..row.len() - 1], row[row.len() - 1].get());
            stamped.extend_from_slice(key);
            stamped.extend([value >> BLOCK_BITS, stamp.into(), value & IN_BLOCK].map(W::new));
        }
        self.index.remove(workers, &Batch::from_rows(workers, layout, &stamped));
    }
}
