//! The front end for RQL.

mod ast;
mod index;
mod infer;
mod lower;
mod parse;
#[cfg(test)]
mod tests;
mod typed;

use crate::diagnostic::Checked;
use crate::ir;
use crate::source::{FileId, Sources};

/// `question` holds a conjunction whose answers are to be printed.
pub(super) fn lower(
    sources: &mut Sources,
    file: FileId,
    question: Option<FileId>,
    options: &super::Options,
) -> Checked<ir::Program> {
    let (module, syntax_errors) =
        parse::parse(sources, (file, &options.include_directories), question);
    options.index.record(|index| index::record(&module, index));
    let typed = infer::infer(&module, syntax_errors)?;
    lower::lower(sources, &module, &typed)
}
