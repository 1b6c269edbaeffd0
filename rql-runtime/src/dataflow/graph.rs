//! The static description of a dataflow.

use super::row::Packed;
use crate::error::Fault;
use crate::value::{Type, Values};

/// A program as operators on collections of `(key, value)` pairs, each a [`Packed`] row.
pub struct Graph {
    /// Everything else refers to a node by its position here.
    pub nodes: &'static [Node],
    /// Each phase comes after those that it reads.
    pub phases: &'static [Phase],
    /// Each derived relation that the user's code can read, and the node whose keys are its rows.
    pub results: &'static [(usize, usize)],
    /// The name of each derived relation, and the node that its rows first pass.
    pub derived: &'static [(&'static str, usize)],
    /// The node whose keys are a position in `origins` and a [`fault_code`]. A fault is a row like
    /// any other, so it goes away with the facts that caused it.
    pub faults: Option<usize>,
    /// The rules.
    pub origins: &'static [Origin],
}

/// A rule, as far as its errors go.
pub struct Origin {
    /// How errors name it.
    pub place: &'static str,
    /// The relation that it derives.
    pub head: usize,
}

/// Nodes that are built together, each after its operands.
pub struct Phase {
    /// Whether they are iterated to a fixpoint.
    pub is_loop: bool,
    pub nodes: &'static [usize],
}

/// A collection, in which a pair may occur several times.
pub struct Node {
    /// A tuple of the columns of its keys.
    pub key: Type,
    /// A tuple of the columns of its values.
    pub value: Type,
    pub operator: Operator,
    /// If it is part of a rule, the position of that rule's head in [`Graph::derived`].
    pub owner: Option<usize>,
}

/// How a node follows from others. A node that is joined or reduced is arranged by its key once,
/// however many operators read it.
pub enum Operator {
    /// The rows of a relation without rules, as keys. If it `is_shared`, no process needs them all.
    Input {
        relation: usize,
        is_shared: bool,
    },
    /// One pair of empty rows.
    Unit,
    /// What the kernel gives for each key and value.
    Map(usize, Kernel),
    /// What the kernel gives for each key and a value of it on either side.
    Join(usize, usize, Kernel),
    Union(&'static [usize]),
    /// The first less the second, which is part of it.
    Subtract(usize, usize),
    /// Each key once, without a value.
    Distinct(usize),
    /// Each key with the summary of its values, which have one column or none.
    Reduce(usize, Summary),
    /// As `Reduce`, but with the code of the summary's fault, if it has one.
    ReduceFault(usize, Summary),
    /// In a loop, what a node held in the iteration before.
    Previous(usize),
    /// After a loop, what one of its nodes held in the end. It is listed in the loop's phase.
    Final(usize),
}

/// Where a kernel puts its keys and values.
pub type Pairs = Vec<(Packed, Packed)>;

/// Adds to what a kernel gives, which a range can make any amount.
#[inline]
pub fn give(values: &Values, pairs: &mut Pairs, pair: (Packed, Packed)) {
    pairs.push(pair);
    values.check_growth::<(Packed, Packed)>(pairs.len());
}

/// The steps of a rule between two lookups, from a key and up to two values.
pub type Kernel = fn(&Values, [Packed; 3], &mut Pairs) -> Result<(), Fault>;

/// Summarises words, each with how often it occurs.
pub type Summary = fn(&Values, &[(u64, u64)]) -> Result<Option<u64>, Fault>;

/// The faults of expressions.
const FAULTS: [Fault; 10] = [
    Fault::Overflow,
    Fault::DivisionByZero,
    Fault::OutOfRange,
    Fault::NotANumber,
    Fault::UnknownString,
    Fault::UnsetFunction,
    Fault::NoSuchDate,
    Fault::InvalidPattern,
    Fault::TooDeep,
    Fault::Stopped,
];

/// The word that stands for a fault in a row.
pub fn fault_code(fault: Fault) -> u64 {
    FAULTS.iter().position(|&known| known == fault).expect("only expressions fault here") as u64
}

pub(super) fn fault_of(code: u64) -> Fault {
    FAULTS[code as usize]
}

impl Operator {
    /// The nodes that it reads.
    pub(super) fn operands(&self) -> Vec<usize> {
        match *self {
            Self::Input { .. } | Self::Unit | Self::Previous(_) => Vec::new(),
            Self::Map(input, _)
            | Self::Distinct(input)
            | Self::Reduce(input, _)
            | Self::ReduceFault(input, _)
            | Self::Final(input) => vec![input],
            Self::Join(left, right, _) | Self::Subtract(left, right) => vec![left, right],
            Self::Union(inputs) => inputs.to_vec(),
        }
    }
}

impl Graph {
    /// Whether the dataflow reads `relation`, which has no rules, and if so whether it is shared.
    pub(crate) fn input(&self, relation: usize) -> Option<bool> {
        self.nodes.iter().find_map(|node| match node.operator {
            Operator::Input { relation: read, is_shared } if read == relation => Some(is_shared),
            _ => None,
        })
    }
}
