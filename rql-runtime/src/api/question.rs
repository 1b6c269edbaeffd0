//! The static description of the reports and queries that an executable can be asked.

use super::Folds;
use crate::engine::Column;
use crate::error::Fault;
use crate::value::{Type, Values};

/// An exported function or a query.
pub struct Question {
    pub name: &'static str,
    pub parameters: &'static [Column],
    pub answer: Answer,
}

type Report = &'static (dyn Fn(&Values, &Folds, &[u64]) -> Result<u64, Fault> + Sync);

/// How a [`Question`] is answered.
pub enum Answer {
    /// By a function from words to a word, which folds over these relations.
    Value { ty: Type, folded: &'static [usize], evaluate: Report },
    /// By the rows of `answers`, once `arguments` holds the question. The answers of an index are
    /// among the rows of `index`.
    Rows { arguments: usize, answers: usize, index: Option<usize>, is_printed: bool },
}

impl Question {
    /// Whether a run asks it unbidden.
    pub fn is_printed(&self) -> bool {
        matches!(self.answer, Answer::Rows { is_printed: true, .. })
    }
}
