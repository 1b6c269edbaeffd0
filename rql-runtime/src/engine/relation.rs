//! The static description of one relation.

use crate::error::Fault;
use crate::value::{Type, Values};

/// A relation. Its indexes may end in one more column than it has, which holds zero.
pub struct RelationSchema {
    /// The name in the source.
    pub name: &'static str,
    /// The constructor as whose fields commands spell a row; `None` if its one column is the row.
    pub constructor: Option<&'static str>,
    /// In declared order.
    pub columns: &'static [Column],
    /// Whether fact files supply it.
    pub is_input: bool,
    /// Whether a run brings it up to date and reports it.
    pub is_output: bool,
    /// The first is the *primary* index, which always exists. The others are built on first use.
    pub indexes: &'static [IndexSchema],
    /// What becomes of a derived row.
    pub merge: Merge,
    /// Its stratum stops after the round in which it reaches this many rows.
    pub size_limit: Option<u64>,
    /// Of a relation without rules.
    pub key: Option<Key>,
}

/// A value that no two rows of a relation share.
pub struct Key {
    /// Its type.
    pub ty: Type,
    /// Computes it from a row in declared column order.
    pub of: KeyOf,
}

/// A column of a relation.
pub struct Column {
    /// The name in the source.
    pub name: &'static str,
    /// The type of its values.
    pub ty: Type,
}

/// One column order of a relation.
pub struct IndexSchema {
    /// The declared position of each column.
    pub order: &'static [usize],
    /// Whether it is searched by ranges of its first column.
    pub ordered: bool,
}

/// What becomes of a derived row.
pub enum Merge {
    /// It joins the others.
    Union,
    /// Each key of the primary index keeps one value: the join of all derived for it.
    Lattice(LatticeJoin),
    /// The same on one thread, for a join that can intern a value in a program that shows ids.
    SerialLattice(LatticeJoin),
    /// Its two values become equivalent. The stored rows pair each value, in the first column,
    /// with the representative of its class.
    Equivalence,
    /// It is dropped if a row agrees with it in all the columns of one of these domains.
    Choice(&'static [&'static [usize]]),
    /// The same in a program that shows ids, where an older record is preferred to a lesser one.
    OldestChoice(&'static [&'static [usize]]),
}

/// Computes the word of a key from a row in declared column order.
pub type KeyOf = &'static (dyn Fn(&[u64], &Values) -> Result<u64, Fault> + Sync);

/// Computes the word of the join of two values of a lattice.
pub type LatticeJoin = &'static (dyn Fn(&Values, u64, u64) -> u64 + Sync);
