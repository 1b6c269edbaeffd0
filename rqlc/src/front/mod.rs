//! The front ends, which turn source text into the core language, and what they share.

mod ddlog;
#[cfg(feature = "cli")]
pub(crate) mod entry;
mod exhaustive;
pub(crate) mod index;
mod instant;
mod literal;
mod names;
mod nesting;
mod operator;
mod question;
mod rql;
mod souffle;
mod syntax;
#[cfg(test)]
mod testing;
mod textbook;
mod unify;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Checked, Diagnostic};
use crate::ir;
use crate::source::{FileId, SourceFile, Sources};
use crate::stack::on_large_stack;

/// A language that rules can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The native language, in files named `*.rql`.
    Rql,
    /// Datalog as a database course teaches it, in files named `*.datalog`.
    Textbook,
    /// Soufflé's language, in files named `*.dl`.
    Souffle,
    /// Differential Datalog, also in files named `*.dl`.
    Ddlog,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// By default, what the file's name and content suggest.
    pub dialect: Option<Dialect>,
    /// The name of a program that states none. By default, it is named after its file.
    pub name: Option<String>,
    /// A conjunction whose answers are wanted in place of the program's own outputs.
    pub query: Option<String>,
    /// An atom whose proof is wanted in their place. It becomes a query, in a file named [`WHY`].
    pub why: Option<String>,
    /// Where fact files lie, for the languages that take column types from them.
    #[cfg(feature = "cli")]
    pub facts: Option<PathBuf>,
    /// What the user has stated about those files.
    #[cfg(feature = "cli")]
    pub reading: rql_runtime::ReadOptions,
    /// What those files have shown so far. Clones share it, so that each is looked through once.
    #[cfg(feature = "cli")]
    pub surveys: textbook::Surveys,
    /// Whether the question was typed at the prompt, and not given by a flag.
    pub is_prompt: bool,
    /// Whether a Soufflé rule may put a value into a column of a narrower type, as it once could.
    pub legacy: bool,
    /// Whether Soufflé's numeric types have 64 bits, not 32.
    pub wide: bool,
    /// Soufflé relations to treat as `magic`. In these three lists, `*` stands for all.
    pub magic_transform: Vec<String>,
    /// Soufflé relations to treat as `no_magic`.
    pub magic_transform_exclude: Vec<String>,
    /// Soufflé relations to treat as `no_inline`.
    pub inline_exclude: Vec<String>,
    /// Where included files are looked for, after the folder of the file that includes them.
    pub include_directories: Vec<PathBuf>,
    /// Where DDlog's modules are looked for, after the folder of the program.
    pub library_directories: Vec<PathBuf>,
    /// Macros of the C preprocessor, each as `NAME` or `NAME=BODY`.
    pub macros: Vec<String>,
    pub skips_preprocessor: bool,
    /// Whether a Soufflé input that has no file is just empty.
    pub allows_missing_facts: bool,
    /// The keys and values of pragmas that override the program's own.
    pub pragmas: Vec<(String, String)>,
    pub index: index::Recorder,
}

/// What messages call the text of [`Options::why`].
pub(crate) const WHY: &str = "--why";

pub(crate) fn lower(
    sources: &mut Sources,
    file: FileId,
    options: &Options,
) -> Checked<ir::Program> {
    let dialect = options.dialect.unwrap_or_else(|| detect(&sources.files[file]));
    let mut add = |flag, text| sources.add(if options.is_prompt { "question" } else { flag }, text);
    let why = options.why.as_ref().map(|text| add(WHY, text));
    let query = why.or_else(|| options.query.as_ref().map(|text| add("--query", text)));
    let mut program = on_large_stack(|| match dialect {
        Dialect::Rql => rql::lower(sources, file, query, options),
        Dialect::Souffle => souffle::lower(sources, file, query, options),
        Dialect::Ddlog => ddlog::lower(sources, file, query, options),
        Dialect::Textbook => textbook::lower(sources, file, query, options),
    })
    .map_err(in_source_order)?;

    if program.name.is_empty() {
        let named_after_file = || names::of_program(Path::new(&sources.files[file].name));
        program.name = options.name.clone().unwrap_or_else(named_after_file);
    }
    // Only DDlog tells a relation from the type of its rows.
    if matches!(dialect, Dialect::Rql | Dialect::Souffle | Dialect::Textbook) {
        for relation in &mut program.relations {
            relation.constructor = Some(relation.name.clone());
        }
    }
    if query.is_some() {
        program.relations.iter_mut().for_each(|relation| relation.output = ir::Output::No);
        program.directives.iter_mut().for_each(|directives| directives.outputs.clear());
    }
    Ok(program)
}

/// The language that the name and the content of a file suggest.
pub(crate) fn detect(source: &SourceFile) -> Dialect {
    match Path::new(&source.name).extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("datalog") => Dialect::Textbook,
        Some("dl") => {
            // Prose in a comment may start as a declaration does.
            let code = source.text.split("/*").enumerate().map(|(at, part)| match at {
                0 => part,
                _ => part.split_once("*/").map_or("", |(_, after)| after),
            });
            let lines = |text| str::lines(text).map(str::trim_start);
            // Textbook Datalog has no such comments.
            let is_commented =
                ["//", "/*"].iter().any(|mark| source.text.trim_start().starts_with(mark));
            let is_ddlog = code.flat_map(lines).find_map(|line| {
                let is_ddlog = ddlog::is_marked_by(line);
                (is_ddlog || souffle::is_marked_by(line)).then_some(is_ddlog)
            });
            if is_ddlog == Some(true) {
                Dialect::Ddlog
            } else if is_commented || lines(&source.text).any(souffle::is_marked_by) {
                Dialect::Souffle
            } else {
                Dialect::Textbook
            }
        }
        _ => Dialect::Rql,
    }
}

/// Code that is checked once for each of its instances repeats its mistakes; this drops repeats.
fn in_source_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (a.primary.span, &a.message).cmp(&(b.primary.span, &b.message)));
    diagnostics.dedup_by(|a, b| a.primary.span == b.primary.span && a.message == b.message);
    diagnostics
}
