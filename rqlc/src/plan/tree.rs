//! The plan of a program. Back ends read it and make no choices of their own.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::Runs;
use super::step::{Bounds, Slot, Step};
use crate::ir::{Expr, RelationId, VarId, Variables};
use crate::source::Span;

#[derive(Debug)]
pub(crate) struct Plan {
    pub runs: Runs,
    /// Present if derived rows can be saved, and loaded by a program that has the same.
    pub fingerprint: Option<u64>,
    /// The first index of each relation is its *primary* one: it always exists, and derived rows
    /// are checked against it. The others are built when first needed.
    pub indexes: Indexes,
    pub strata: Vec<Stratum<Variant>>,
    /// For each relation that can be freed once it has been read, the last stratum that reads it.
    pub last_readers: BTreeMap<RelationId, usize>,
    /// Whether some stored value needs a 64-bit word.
    pub is_wide: bool,
}

pub(crate) type Indexes = IndexVec<RelationId, Vec<Index>>;

/// An order of a relation's columns. All but the last are the *key*, under which the values of
/// the last are held as a set. The last may be padding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Index {
    pub order: Vec<usize>,
    /// Whether it is searched by ranges of its first column.
    pub ordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndexId {
    pub relation: RelationId,
    pub index: usize,
}

/// Relations that are derived together, to their fixpoint.
#[derive(Debug)]
pub(crate) struct Stratum<V> {
    pub relations: Vec<RelationId>,
    /// The other relations that it reads, and whether it can continue from new rows of each.
    pub dependencies: BTreeMap<RelationId, bool>,
    pub rules: Vec<RulePlan<V>>,
    /// The relations whose rows may wait for better ones, and which words are the better.
    pub best_first: Vec<(RelationId, End)>,
    pub upkeep: Upkeep,
}

/// How a stratum follows deletions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Upkeep {
    /// It is derived anew.
    None,
    /// A row is in doubt when it loses a derivation.
    ByRow,
    /// A lattice's row is in doubt when its key loses a derivation, of whatever value.
    ByKey,
}

/// What the rows that a rule finds are for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Derive,
    Subsume,
    /// They may have come or gone with a change to a nested atom.
    Revisit,
    /// Each is a given row of the head, and then its premises, of these relations.
    Check(Vec<RelationId>),
}

/// One end of a column's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Least,
    Greatest,
}

#[derive(Debug)]
pub(crate) struct RulePlan<V> {
    pub head: RelationId,
    pub span: Span,
    pub variables: Variables,
    /// Variables that are bound throughout.
    pub constants: BTreeMap<VarId, Expr>,
    pub role: Role,
    pub is_recursive: bool,
    /// A subsuming rule has two: from the row that is subsumed, and from the one that subsumes it.
    pub variants: Vec<V>,
}

/// What the variables in the steps of a rule stand for.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'r> {
    pub variables: &'r Variables,
    pub constants: &'r BTreeMap<VarId, Expr>,
}

impl<V> RulePlan<V> {
    pub fn frame(&self) -> Frame<'_> {
        Frame { variables: &self.variables, constants: &self.constants }
    }
}

/// The evaluation of a rule from some rows of one of its atoms, the *driver*.
#[derive(Debug)]
pub(crate) struct Variant {
    /// Variants with the same start, which stand together, are alternatives.
    pub start: usize,
    pub driver: Option<IndexId>,
    /// Whether it may be chosen to start from all the rows of its driver, not only from new ones.
    pub starts_over: bool,
    pub probes: Vec<Probe>,
    /// Each join but the last derives the rows that the next one scans.
    pub joins: Vec<Join>,
    /// The index of the head in whose order the last join writes.
    pub target: usize,
    /// A column in which new rows of the driver must hold this constant.
    pub trigger: Option<(usize, VarId)>,
    /// Whether it can intern a value or take a serial number, in a program that shows them.
    pub takes_ids: bool,
}

/// An atom that a variant looks up, as far as its cost goes.
#[derive(Debug)]
pub(crate) struct Probe {
    pub relation: RelationId,
    /// Each bound column, and the relation and column that its value was read from, if any.
    pub keys: Vec<(usize, Option<(RelationId, usize)>)>,
    /// Whether the variant goes on for each row found, and not just for the first.
    pub multiplies: bool,
}

#[derive(Debug)]
pub(crate) struct Join {
    pub steps: Vec<Step<Access>>,
    /// What is written for each match: these columns, and then `last`.
    pub key: Vec<VarId>,
    pub last: VarId,
    pub form: Form,
    /// For each column that the next join scans, its position in the rows written here.
    pub handover: Vec<usize>,
    /// Whether rows handed over in an earlier round are left out.
    pub skips_repeats: bool,
}

/// How a variable is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Value,
    /// As a set of values that lies in an index.
    StoredSet,
    /// As a set of values that the join computed.
    ComputedSet,
}

/// The rows that an access reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// What the join starts from: rows of the driver, or of the join before.
    Start,
    /// An index; if `old`, without the rows of the last round.
    Index { id: IndexId, old: bool },
}

/// An operation on stored rows. A set of values goes by the name of the variable that will range
/// over it. No operation lets an empty set through.
#[derive(Clone, Debug)]
pub(crate) enum Access {
    Scan(Scan),
    /// The row is in the source, or, if `negated`, is not.
    Contains {
        source: Source,
        key: Vec<VarId>,
        last: VarId,
        negated: bool,
    },
    /// Keeps in a set what is also in the source's set under `key`.
    Intersect {
        set: VarId,
        source: Source,
        key: Vec<VarId>,
    },
    /// Takes out of a set what is in the source's set under `key`.
    Subtract {
        set: VarId,
        source: Source,
        key: Vec<VarId>,
    },
    /// Takes one value out of a set.
    Exclude {
        set: VarId,
        value: VarId,
    },
    /// The variable, already bound, is in its set.
    Member(VarId),
    /// Binds the variable to each value of its set within the bounds.
    Each(VarId, Bounds),
    /// Binds the variable to each answer of a query about the rows that start with `prefix`, and
    /// whose next column is within `bounds`.
    Range {
        source: Source,
        prefix: Vec<VarId>,
        bounds: Bounds,
        query: RangeQuery,
        variable: VarId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RangeQuery {
    /// The number of rows, as a plain word.
    Count,
    /// The value at one end of the column at this position of the index, if there are rows.
    Extreme(usize, End),
    /// Each value in the range, in order, starting from one end.
    InOrder(End),
}

/// Visits each key that starts with `prefix`.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub source: Source,
    pub prefix: Vec<VarId>,
    /// Limits the first column after the prefix.
    pub bounds: Bounds,
    /// A later position of the index, and a value that it must reach. Keys that cannot may be left out.
    pub floor: Option<(usize, VarId)>,
    /// The key columns after the prefix, up to the last that is needed.
    pub columns: Vec<Slot>,
    /// The number of key columns.
    pub width: usize,
    /// Receives the key's set.
    pub set: Option<VarId>,
}

impl Access {
    pub fn source(&self) -> Option<Source> {
        match *self {
            Access::Scan(Scan { source, .. })
            | Access::Contains { source, .. }
            | Access::Intersect { source, .. }
            | Access::Range { source, .. }
            | Access::Subtract { source, .. } => Some(source),
            Access::Exclude { .. } | Access::Member(_) | Access::Each(..) => None,
        }
    }
}

impl Variant {
    /// Each index that is read, whether without its newest rows, and whether the variant derives
    /// nothing if it has no rows.
    pub fn reads(&self) -> BTreeMap<(IndexId, bool), bool> {
        let mut reads = BTreeMap::new();
        for step in self.joins.iter().flat_map(|join| &join.steps) {
            step.for_each_access(true, &mut |access, must_match| {
                if let Some(Source::Index { id, old }) = access.source() {
                    let negated = matches!(
                        access,
                        Access::Subtract { .. } | Access::Contains { negated: true, .. }
                    );
                    *reads.entry((id, old)).or_default() |= must_match && !negated;
                }
            });
        }
        reads
    }
}

impl RulePlan<Variant> {
    /// The variants, in groups of alternatives.
    pub fn starts(&self) -> impl Iterator<Item = &[Variant]> {
        self.variants.chunk_by(|a, b| a.start == b.start)
    }
}

impl Plan {
    /// For each stratum, the relations that can be freed after it.
    pub fn freed_by_stratum(&self) -> Vec<Vec<RelationId>> {
        let mut freed = vec![Vec::new(); self.strata.len()];
        self.last_readers.iter().for_each(|(&relation, &reader)| freed[reader].push(relation));
        freed
    }

    /// Whether a computed value that needs 64 bits is stored between two joins.
    pub(super) fn hands_over_wide_values(&self) -> bool {
        self.strata.iter().flat_map(|stratum| &stratum.rules).any(|rule| {
            let joins = rule.variants.iter().flat_map(|variant| &variant.joins);
            let mut written = joins.flat_map(|join| join.key.iter().chain([&join.last]));
            written.any(|&id| rule.variables[id].ty.is_wide())
        })
    }
}
