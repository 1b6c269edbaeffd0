//! What the runtime needs to say why a row is held.

use std::collections::BTreeMap;

use super::RelationId;

/// How to prove one fact, and all the rows that it may rest on.
#[derive(Clone, Debug)]
pub(crate) struct Proofs {
    pub notation: Notation,
    /// Holds the constants of the question. Its explanation has one step, an alias of the fact.
    pub goal: RelationId,
    pub explanations: BTreeMap<RelationId, Explanation>,
    pub citations: Vec<Citation>,
}

/// How a language spells constructed values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `Leaf 1`
    Juxtaposed,
    /// `$Leaf(1)`, and `[1, nil]`
    Marked,
    /// `Leaf{1}`
    Braced,
}

/// How to show and prove the rows of one relation.
#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    /// What stands before and after the values of a row.
    pub brackets: [String; 2],
    /// What else decided that a row is held, or nothing.
    pub note: String,
    /// Holds the row to be proved. It has no rules.
    pub arguments: RelationId,
    /// An input has none.
    pub steps: Vec<Step>,
}

/// One way to derive a row.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// A row for each match: its height in the recursion, the position of its citation, and then
    /// the values that the lines show.
    pub answers: RelationId,
    /// Whether the row is just its one premise, under another name.
    pub is_alias: bool,
    pub lines: Vec<Line>,
}

/// One literal of a rule. Its numbers are columns of the step's answers.
#[derive(Clone, Debug)]
pub(crate) enum Line {
    /// A row that has a proof in turn.
    Premise(RelationId, Vec<usize>),
    /// Anything else that holds.
    Remark(Vec<Piece>),
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Text(String),
    Value(usize),
}

/// What a step appeals to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Citation {
    /// A place in the source, or the name of a law.
    pub label: String,
    /// The rule as it is written, or nothing.
    pub text: String,
}

impl Proofs {
    /// The relations that the runtime reads.
    pub fn answers(&self) -> impl Iterator<Item = RelationId> {
        self.explanations.values().flat_map(|each| &each.steps).map(|step| step.answers)
    }
}
