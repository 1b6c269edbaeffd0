//! Why a fact holds.
//!
//! For `--why` the compiler adds relations that give, for one row, the matches of each rule that
//! derives it. This module asks them, from the fact downwards, and prints what it finds.

mod print;
mod search;

use std::io::{self, BufWriter, Write};

use rql_runtime::__private::Instance;

use super::Stop;

/// How to prove the rows of a program.
pub struct Proofs {
    /// The relation whose one row is the constants of the question, and stands for the fact.
    pub goal: usize,
    /// In ascending order of their relations.
    pub explanations: &'static [Explanation],
    pub citations: &'static [Citation],
}

/// How to show and prove the rows of one relation.
pub struct Explanation {
    pub relation: usize,
    /// What stands before and after the values of a row.
    pub brackets: [&'static str; 2],
    /// What else decided that a row is held, or nothing.
    pub note: &'static str,
    /// Holds the row to be proved.
    pub arguments: usize,
    /// An input has none.
    pub steps: &'static [Step],
}

/// One way to derive a row.
pub struct Step {
    /// Between them they give a match's *values*: the position of its citation, and then what the
    /// lines show. Any row of one goes with any row of another.
    pub parts: &'static [Part],
    /// Whether the row is just its one premise, under another name.
    pub is_alias: bool,
    pub lines: &'static [Line],
}

/// Some of the values of a step's matches.
pub struct Part {
    /// Its first column is the height that the part's premises give the row.
    pub answers: usize,
    /// Which value each other column holds.
    pub values: &'static [usize],
}

/// One literal of a rule. Its numbers are positions among the step's values.
pub enum Line {
    /// A row of this relation, which has a proof in turn.
    Premise(usize, &'static [usize]),
    /// Anything else that holds.
    Remark(&'static [Piece]),
}

/// A part of a remark.
pub enum Piece {
    Text(&'static str),
    Value(usize),
}

/// What a step appeals to.
pub struct Citation {
    /// A place in the source, or the name of a law.
    pub label: &'static str,
    /// The rule as it is written, or nothing.
    pub text: &'static str,
}

/// What a command line asks to have proved.
pub(super) struct Why {
    /// The fact as the user wrote it.
    pub text: String,
    /// Its constants, which are not compiled in, so that one executable serves like questions.
    pub constants: Vec<String>,
}

/// The most rules that a proof applies, unless the user says otherwise.
pub(super) const STEPS: usize = 20;

/// Prints a proof that applies at most `steps` rules.
pub(super) fn prove(
    instance: &mut Instance,
    proofs: &'static Proofs,
    why: &Why,
    steps: usize,
) -> Result<(), Stop> {
    let columns = instance.database.schema().relations[proofs.goal].columns;
    if columns.len() != why.constants.len() {
        return Err(Stop::Usage("this program was compiled for another question".into()));
    }
    let constants = columns.iter().zip(&why.constants);
    let words = constants.map(|(column, text)| instance.values().parse(&column.ty, text));
    let row = words.collect::<Result<_, _>>().map_err(Stop::Usage)?;
    let Some(nodes) = search::search(instance, proofs, row, steps)? else {
        return Err(Stop::Failure(format!("`{}` does not hold", why.text)));
    };
    let mut out = BufWriter::new(io::stdout().lock());
    print::print(&instance.database, proofs, &nodes, &mut out)?;
    Ok(out.flush()?)
}
