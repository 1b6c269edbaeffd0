//! The static description of a compiled program.

use super::context::Context;
use super::relation::RelationSchema;
use crate::error::Fault;
use crate::storage::{Chunk, End, Sink};
use crate::value::Notation;

/// A compiled program.
pub struct Schema {
    /// The program's string constants. The position of each is its word.
    pub strings: &'static [&'static str],
    /// Everything else refers to a relation by its position here.
    pub relations: &'static [RelationSchema],
    /// Each stratum comes after those that it reads.
    pub strata: &'static [Stratum],
    /// Whether its results show the ids of interned values, or serial numbers. Those must then be
    /// given out in a fixed order, and never be used again.
    pub shows_ids: bool,
    /// The same for two programs only if one can use the rows that the other derived. `None` if those
    /// depend on more than the rules, such as on the user's own code.
    pub fingerprint: Option<u64>,
    /// Whether it was compiled for one run, and gives wrong results after further edits.
    pub runs_once: bool,
    /// Whether commands are read as in DDlog, where unknown named fields are ignored and missing
    /// ones have defaults.
    pub has_lenient_commands: bool,
    /// How the program's language writes values and types.
    pub notation: Notation,
    /// The function of each [`Stage`].
    pub joins: Joins,
}

impl Schema {
    #[cfg(all(feature = "dataflow", feature = "driver"))]
    pub fn is_dataflow(&self) -> bool {
        matches!(self.joins, Joins::Dataflow(_))
    }

    /// Whether `relation` has rules.
    pub(crate) fn derives(&self, relation: usize) -> bool {
        self.strata.iter().any(|stratum| stratum.relations.contains(&relation))
    }
}

/// A program's joins, on words as wide as its widest column.
pub enum Joins {
    /// Every column fits in 32 bits.
    Narrow(&'static [Join<u32>]),
    /// Some column needs 64 bits.
    Wide(&'static [Join<u64>]),
    /// A dataflow stands in for them, and the strata have no rules.
    #[cfg(feature = "dataflow")]
    Dataflow(&'static crate::dataflow::Graph),
}

/// Joins a chunk of rows with other relations, and writes what follows to a sink.
pub type Join<W> = &'static JoinFunction<W>;

type JoinFunction<W> =
    dyn for<'a> Fn(Context<'a, W>, Chunk<'a, W>, &mut Sink<'a, W>) -> Result<(), Fault> + Sync;

/// Relations that are defined in terms of each other.
pub struct Stratum {
    /// The relations that its rules derive, in ascending order.
    pub relations: &'static [usize],
    /// The other relations that its rules read.
    pub dependencies: &'static [Dependency],
    /// The rules.
    pub rules: &'static [Rule],
    /// Rules whose head is removed. The first start of each is the row that is subsumed, the
    /// second the row that subsumes it, and any others are its other atoms of this stratum.
    pub subsumptions: &'static [Rule],
    /// Rules that start from the changed rows of a negated, aggregated or queried relation. Each gives
    /// the rows whose derivations those can concern.
    pub revisits: &'static [Rule],
    /// One for each rule that reads a relation.
    pub checks: &'static [Check],
    /// `None` if it is derived anew after a deletion, and has no revisits or checks.
    pub upkeep: Option<Upkeep>,
    /// The relations that nothing reads after it, in a program that runs only once.
    pub frees: &'static [usize],
    /// Those of its relations whose rows may wait for better ones.
    pub best_first: &'static [BestFirst],
}

impl Stratum {
    pub(super) fn derives(&self, relation: usize) -> bool {
        self.relations.binary_search(&relation).is_ok()
    }
}

/// What finds the derivations that one rule has for given rows of its head.
pub struct Check {
    /// It starts from those rows, and writes each followed by its premises, in declared column order.
    pub rule: Rule,
    /// The relation of each recursive atom.
    pub premises: &'static [usize],
}

/// When a row of a lattice is in doubt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Upkeep {
    /// When it loses a derivation, as any other row is.
    ByRow,
    /// When its key loses one, of whatever value.
    ByKey,
}

/// A recursive relation with a `min` or `max` column, whose result is the same in whatever order its
/// rows arrive.
pub struct BestFirst {
    /// The relation.
    pub relation: usize,
    /// Which words of that column are the better.
    pub end: End,
}

/// A relation that a stratum reads.
pub struct Dependency {
    /// The relation.
    pub relation: usize,
    /// Whether the stratum can continue from its changes, as opposed to starting over.
    pub continues: bool,
}

/// A rule.
pub struct Rule {
    /// How errors name it.
    pub place: &'static str,
    /// The relation that it derives.
    pub head: usize,
    /// For each atom that it can start from, some ways to do so. Any gives the whole result from all
    /// the rows of that atom, and what is new from the atom's new rows.
    pub starts: &'static [&'static [Variant]],
}

/// One way to evaluate a rule.
pub struct Variant {
    /// The index that the first stage scans; `None` if it starts from one empty row.
    pub driver: Option<IndexId>,
    /// Whether it may be chosen to start from all the rows of its driver, not only from new ones.
    pub starts_over: bool,
    /// Every lookup of every stage.
    pub reads: &'static [Read],
    /// Its atoms in order, the driver too, if there are other variants to weigh it against.
    pub probes: &'static [Probe],
    /// The stages before the last. Each derives the rows that the next one scans.
    pub stages: &'static [Stage],
    /// The position of the last stage's join.
    pub join: usize,
    /// The index of the head whose column order the last stage writes.
    pub target: usize,
    /// A constant that a row of the driver must hold, if the variant is to find anything from it.
    pub trigger: Option<Trigger>,
    /// Whether it can intern a value or take a serial number, in a program that shows them.
    pub takes_ids: bool,
}

/// A constant in one column.
pub struct Trigger {
    /// The declared position.
    pub column: usize,
    /// The word of the constant.
    pub word: u64,
}

/// A join whose distinct results feed another.
pub struct Stage {
    /// The position of the join.
    pub join: usize,
    /// For each column that the next stage scans, its position in the rows that this one writes.
    pub handover: &'static [usize],
    /// Whether a row that it handed over in an earlier round is left out.
    pub skips_repeats: bool,
}

/// One index of one relation.
#[derive(Clone, Copy)]
pub struct IndexId {
    /// The relation.
    pub relation: usize,
    /// The position among its indexes.
    pub index: usize,
}

/// An index that a variant looks rows up in.
pub struct Read {
    /// The index.
    pub id: IndexId,
    /// Whether the delta rows are left out.
    pub old: bool,
    /// Whether the variant derives nothing if there is no row to read.
    pub required: bool,
}

/// An atom that a variant looks up, as far as its cost goes.
pub struct Probe {
    /// The relation.
    pub relation: usize,
    /// Each bound column, and the column that its value was read from, if any.
    pub keys: &'static [(usize, Option<ColumnId>)],
    /// Whether the variant goes on for each row found, and not just for the first.
    pub multiplies: bool,
}

/// One column of one relation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ColumnId {
    /// The relation.
    pub relation: usize,
    /// The declared position.
    pub column: usize,
}
