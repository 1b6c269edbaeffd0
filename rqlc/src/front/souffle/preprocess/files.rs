//! Finding and reading the files that a program includes.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Outcome;
use super::token::{Token, lex};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span, identity};

/// How deep files may include each other, and macros may stand in each other's arguments.
pub(super) const MOST_NESTED: usize = 200;

/// How much may be copied, by macros and by including a file again, in about bytes.
const MOST_COPIED: usize = 1 << 25;

pub(super) struct Files<'a> {
    pub sources: &'a mut Sources,
    directories: &'a [PathBuf],
    /// Each file is read once, under whatever name it is included.
    known: HashMap<PathBuf, FileId>,
    included: HashSet<FileId>,
    copied: usize,
}

impl<'a> Files<'a> {
    pub fn new(sources: &'a mut Sources, main: FileId, directories: &'a [PathBuf]) -> Self {
        let path = sources.files[main].path.as_ref().and_then(|path| path.canonicalize().ok());
        let known = path.map(|path| (path, main)).into_iter().collect();
        Self { sources, directories, known, included: HashSet::new(), copied: 0 }
    }

    /// The file that `name`, written at `span` under `depth` other inclusions, stands for.
    pub fn find(&mut self, name: &str, span: Span, depth: usize) -> Outcome<FileId> {
        let error = |message: String| Diagnostic::error(message, span, "");
        if depth >= MOST_NESTED {
            let message = format!("`{name}` is included in a cycle, or over {MOST_NESTED} deep");
            return Err(error(message).hint("`.once` or `#pragma once` reads a file only once"));
        }
        let includer = &self.sources.files[span.file];
        let shown = Path::new(&includer.name).with_file_name(name);
        let beside = includer.path.as_ref().map(|path| (path.with_file_name(name), shown));
        let elsewhere =
            self.directories.iter().map(|folder| (folder.join(name), folder.join(name)));
        let found = beside.into_iter().chain(elsewhere).find(|(path, _)| path.is_file());
        let (path, shown) = found.ok_or_else(|| {
            error(format!("cannot find the included file `{name}`"))
                .hint("it is looked for beside this file, and then in each folder of -I")
        })?;
        let identity = identity(&path);
        if let Some(&file) = self.known.get(&identity) {
            return Ok(file);
        }
        let file = self.sources.read(shown.display().to_string(), &path).map_err(error)?;
        self.known.insert(identity, file);
        Ok(file)
    }

    /// The tokens of a file that is included at `span`.
    pub fn include(&mut self, file: FileId, splices: bool, span: Span) -> Outcome<Vec<Token>> {
        let tokens = lex(self.sources, file, splices)?;
        if !self.included.insert(file) {
            self.charge(&tokens, span)?;
        }
        Ok(tokens)
    }

    /// Counts a copy of `tokens`, made at `span`.
    pub fn charge(&mut self, tokens: &[Token], span: Span) -> Outcome<()> {
        self.copied += tokens.iter().map(|token| token.text.len() + 4).sum::<usize>() + 4;
        if self.copied > MOST_COPIED {
            let message = format!("the program expands by more than {} MB", MOST_COPIED >> 20);
            return Err(Diagnostic::error(message, span, "the limit is reached here"));
        }
        Ok(())
    }
}
