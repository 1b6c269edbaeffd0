//! The reports and queries that a command line can ask for.

use crate::api::{Folds, Instance};
use crate::engine::Column;
use crate::error::Fault;
use crate::value::{Type, Values};

/// An exported function or a query.
pub struct Question {
    pub name: &'static str,
    pub parameters: &'static [Column],
    pub answer: Answer,
}

/// How a [`Question`] is answered.
pub enum Answer {
    /// By a function from words to a word, which folds over these relations.
    Value {
        ty: Type,
        folded: &'static [usize],
        evaluate: fn(&Values, &Folds, &[u64]) -> Result<u64, Fault>,
    },
    /// By the rows of `answers`, once `arguments` holds the question. The answers of an index are
    /// among the rows of `index`.
    Rows { arguments: usize, answers: usize, index: Option<usize>, is_printed: bool },
}

impl Question {
    /// Whether a run asks it unbidden.
    pub(super) fn is_printed(&self) -> bool {
        matches!(self.answer, Answer::Rows { is_printed: true, .. })
    }
}

/// A name with its columns or parameters, as RQL declares it.
pub(super) fn signature(name: &str, columns: &[Column]) -> String {
    let columns: Vec<_> =
        columns.iter().map(|Column { name, ty }| format!("{name}: {ty}")).collect();
    format!("{name}({})", columns.join(", "))
}

/// The question `name`, and the words of its arguments.
pub(super) fn pose<'q>(
    instance: &Instance,
    questions: &'q [Question],
    name: &str,
    arguments: &[String],
) -> Result<(&'q Question, Vec<u64>), String> {
    let reports = questions.iter().filter(|question| !question.is_printed());
    let Some(question) = reports.clone().find(|question| question.name == name) else {
        let known: Vec<_> = reports.map(|question| question.name).collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("unknown report `{name}`; the program has {known}"));
    };
    let (wanted, given) = (question.parameters.len(), arguments.len());
    if wanted != given {
        let plural = if wanted == 1 { "" } else { "s" };
        let signature = signature(name, question.parameters);
        return Err(format!("`{signature}` takes {wanted} argument{plural}, not {given}"));
    }
    let words = question.parameters.iter().zip(arguments).map(|(parameter, argument)| {
        let word = instance.values().parse(&parameter.ty, argument);
        word.map_err(|cause| format!("argument `{}` of `{name}`: {cause}", parameter.name))
    });
    Ok((question, words.collect::<Result<_, _>>()?))
}
