//! The front end for Differential Datalog.

mod ast;
mod index;
mod infer;
mod lower;
mod modules;
mod parse;
mod schema;
mod scope;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use super::Options;
use crate::diagnostic::{Checked, Diagnostic};
use crate::ir;
use crate::source::{FileId, Sources, Span};

pub(super) fn lower(
    sources: &mut Sources,
    file: FileId,
    question: Option<FileId>,
    options: &Options,
) -> Checked<ir::Program> {
    if let Some(file) = question.filter(|_| options.why.is_none() && !options.is_prompt) {
        let span = Span { file, start: 0, end: sources.files[file].text.len() };
        let error = Diagnostic::error("--query is not supported for DDlog programs", span, "");
        return Err(vec![error.hint("declare an `index`, and use the command `query_index`")]);
    }
    let mut modules = modules::load(sources, file, &options.library_directories)?;
    if let Some(file) = question {
        let binds_variables = options.why.is_none();
        modules[0]
            .tree
            .indexes
            .push(ast::Index { binds_variables, ..parse::question(sources, file)? });
    }
    options.index.record(|index| index::record(&modules, index));
    let schema = schema::Schema::new(&modules)?;
    lower::lower(sources, &schema, &infer::infer(&schema)?)
}

/// Whether a line that starts with `code` can only be DDlog's.
pub(super) fn is_marked_by(code: &str) -> bool {
    let mut words = code.split_whitespace();
    let is_name = |word: &str| word.starts_with(|c: char| c.is_alphabetic() || "_&".contains(c));
    match (words.next(), words.next()) {
        (Some("input" | "output"), Some("relation" | "stream" | "multiset"))
        | (Some("extern"), Some("function" | "type" | "transformer")) => true,
        (Some("relation" | "typedef" | "function" | "import"), Some(name)) => is_name(name),
        _ => code.starts_with("#["),
    }
}
