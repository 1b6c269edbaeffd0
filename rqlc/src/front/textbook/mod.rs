//! The front end for textbook Datalog, which has no declarations.

mod ast;
mod files;
mod index;
mod infer;
mod lower;
mod parse;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(super) use files::Surveys;

use super::Options;
use crate::diagnostic::Checked;
use crate::ir;
use crate::source::{FileId, Sources};

/// `question` holds a query that takes the place of the program's own. The fact files that `options`
/// name decide the types that the rules leave open.
pub(super) fn lower(
    sources: &Sources,
    file: FileId,
    question: Option<FileId>,
    options: &Options,
) -> Checked<ir::Program> {
    let mut diagnostics = Vec::new();
    let parsed = parse::program(sources, file).into_iter();
    let parsed = parsed.chain(question.map(|question| parse::question(sources, question)));
    let statements =
        parsed.filter_map(|parsed| parsed.map_err(|error| diagnostics.push(error)).ok());
    let statements: Vec<ast::Statement> = statements.collect();
    options.index.record(|index| index::record(&statements, index));

    let types = infer::infer(&statements, (sources, file), options, diagnostics)?;
    lower::lower(sources, &statements, &types, question)
}
