//! The Rust files that supply a program's foreign functions and types.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::Failure;
use super::arguments::Input;
use crate::diagnostic::Diagnostic;
use crate::ir::{FunctionBody, Program};
use crate::pipeline::GENERATED;
use crate::source::Sources;

/// One of the user's files. The program sees its public items.
pub(super) struct Module {
    pub name: String,
    pub origin: PathBuf,
    pub text: String,
    /// Its absolute path, unless it had to be decoded. rustc reads it there, and so finds the files
    /// that it includes beside it.
    pub in_place: Option<String>,
}

impl Module {
    pub fn file_name(&self) -> String {
        format!("{}.rs", self.name)
    }
}

/// The files that `-l` names, or else the default ones; none if the program has no use for any.
pub(super) fn find(
    program: &Program,
    sources: &Sources,
    input: &Input,
) -> Result<Vec<Module>, Failure> {
    let functions = program.functions.iter().filter_map(|function| match &function.body {
        FunctionBody::Foreign(path, _) => Some(path),
        _ => None,
    });
    let paths = functions.chain(program.foreign_types.iter().map(|ty| &ty.rust));
    let declaring_files: BTreeSet<_> = paths.map(|path| path.span.file).collect();
    if declaring_files.is_empty() {
        return Ok(Vec::new());
    }
    let beside = input.program.parent().unwrap_or(Path::new(""));
    let folders = input.library_dir.iter().map(PathBuf::as_path).chain([beside, Path::new("")]);
    let search = |name: &str| {
        let name = name.strip_suffix(".rs").unwrap_or(name);
        let names = [format!("{name}.rs"), format!("lib{name}.rs")];
        let mut files =
            folders.clone().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        files.find(|file| file.is_file())
    };
    let named = input.libraries.iter().flat_map(|names| names.split_whitespace()).map(|name| {
        search(name).ok_or_else(|| {
            Failure::Other(format!(
                "cannot find the library `{name}`: it must be a Rust file, {name}.rs, in a folder \
                 of -L, beside the program or in the current folder"
            ))
        })
    });
    let mut files = named.collect::<Result<Vec<_>, _>>()?;
    if files.is_empty() {
        files.extend(search("functors"));
        let declaring = declaring_files.iter().filter_map(|&id| sources.files[id].path.as_ref());
        for file in [&input.program].into_iter().chain(declaring) {
            let beside = file.with_extension("rs");
            if beside.is_file() && !files.contains(&beside) {
                files.push(beside);
            }
        }
    }
    let mut modules = Vec::new();
    for origin in files {
        let text = sources.decoder.read(&origin).map_err(Failure::Other)?;
        if !text.starts_with(GENERATED) {
            let is_plain = fs::read(&origin).is_ok_and(|bytes| bytes == text.as_bytes());
            let absolute = std::path::absolute(&origin).ok().filter(|_| is_plain);
            let in_place = absolute.and_then(|path| path.into_os_string().into_string().ok());
            let name = format!("user_{}", modules.len());
            modules.push(Module { name, origin, text, in_place });
        }
    }
    match undefined(program, &modules) {
        mistakes if mistakes.is_empty() => Ok(modules),
        mistakes => Err(Failure::mistakes(sources)(mistakes)),
    }
}

/// The functions that are called by a bare name which no module so much as mentions. Any subtler
/// mistake is rustc's to report.
fn undefined(program: &Program, modules: &[Module]) -> Vec<Diagnostic> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let words = modules.iter().flat_map(|module| module.text.split(move |c| !is_word(c)));
    let undefined = program.called_functions().into_iter().filter_map(|function| {
        let FunctionBody::Foreign(path, _) = &function.body else { return None };
        let name = path.text.trim_start_matches("r#");
        (name.chars().all(is_word) && !words.clone().any(|word| word == name)).then(|| {
            Diagnostic::error(format!("no Rust function `{name}` is supplied"), path.span, "declared here")
                .hint(format!(
                    "write `pub fn {name}` in a .rs file named as this file and beside it, in functors.rs, \
                     or in a file that -l names"
                ))
        })
    });
    undefined.collect()
}
