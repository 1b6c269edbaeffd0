//! What the driver needs to say why a row is held.

use std::collections::BTreeMap;

use super::RelationId;

/// How to prove one fact, and all the rows that it may rest on.
#[derive(Clone, Debug)]
pub(crate) struct Proofs {
    /// Holds the constants of the question. Its explanation has one step, an alias of the fact.
    pub goal: RelationId,
    pub explanations: BTreeMap<RelationId, Explanation>,
    pub citations: Vec<Citation>,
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
    /// Between them they give a match's *values*: the position of its citation, and then what the
    /// lines show. Any row of one goes with any row of another.
    pub parts: Vec<Part>,
    /// Whether the row is just its one premise, under another name.
    pub is_alias: bool,
    pub lines: Vec<Line>,
}

/// Some of the values of a step's matches.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// Its first column is the height that the part's premises give the row.
    pub answers: RelationId,
    /// Which value each other column holds.
    pub values: Vec<usize>,
}

/// One literal of a rule. Its numbers are positions among the step's values.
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
    /// The relations that the driver reads.
    pub fn answers(&self) -> impl Iterator<Item = RelationId> {
        let steps = self.explanations.values().flat_map(|each| &each.steps);
        steps.flat_map(|step| &step.parts).map(|part| part.answers)
    }
}
