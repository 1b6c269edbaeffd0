//! Relations as sorted runs of sets.
//!
//! An [`Index`] holds a relation's rows in one column order. All columns but the last form a
//! *key*, which maps to the [`Set`] of values of the last column. A set is a sorted list of
//! 64-value *blocks*, each with a mask, so that close values are united, intersected and
//! subtracted a word at a time, and scattered ones cost an entry each and no allocation.
//!
//! Keys and their sets lie in flat sorted runs, as in a log-structured merge tree. New rows arrive as a new run, and runs of like
//! size are merged, so a round of a fixpoint costs what its new rows cost. A large index is cut into
//! a fixed number of *shards* by its first column: each is sorted and merged on its own, by any
//! thread, within the processor's cache.

mod augmentation;
mod batch;
mod cursor;
mod directory;
mod index;
mod layout;
mod merge;
mod permute;
mod range;
mod run;
mod search;
mod set;
mod sink;
mod sort;
mod stamps;
mod union;
mod usage;
mod vector;
mod view;
mod word;

pub use augmentation::End;
pub(crate) use batch::Batch;
pub(crate) use cursor::Cursor;
pub(crate) use index::Index;
pub(crate) use layout::Layout;
pub(crate) use permute::permute;
pub use run::Chunk;
pub(crate) use run::Run;
pub use set::{Set, SetBuffer};
pub use sink::Sink;
pub(crate) use stamps::Stamps;
pub(crate) use usage::BatchUsage;
pub use view::View;
pub use word::Word;

#[cfg(test)]
mod tests;
