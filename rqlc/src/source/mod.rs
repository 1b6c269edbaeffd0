//! Source files and places in them.

mod decode;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use decode::{Decoder, unify_lines};
use index_vec::IndexVec;

index_vec::define_index_type! {
    /// A file of a [`Sources`].
    pub(crate) struct FileId = u32;
}

/// A range of bytes in one file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

/// It shows no place, so that a program's fingerprint does not depend on its layout.
impl std::fmt::Debug for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Span")
    }
}

impl Span {
    /// The span that covers both. Macros can reorder text, or join that of two files; in the latter
    /// case this span stands for both.
    pub fn to(self, last: Span) -> Span {
        if last.file != self.file {
            return self;
        }
        Span { start: self.start.min(last.start), end: self.end.max(last.end), ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// The text of one file, under the name that messages give it.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    /// Has no byte-order mark, and every line ends in `\n` alone.
    pub text: String,
    /// Where it was read from, unless it came as text.
    pub path: Option<PathBuf>,
    line_starts: Vec<usize>,
    /// Where each entry starts that was typed at the prompt. They follow the file's own text.
    entry_starts: Vec<usize>,
}

/// What messages call the entries that were typed at the prompt.
const PROMPT: &str = "prompt";

/// Every file that one compilation has read.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub files: IndexVec<FileId, SourceFile>,
    pub decoder: Decoder,
    /// What an editor holds in the place of some files, by their [`identity`].
    pub unsaved: HashMap<PathBuf, Arc<str>>,
}

/// The same for every path of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Sources {
    /// Names the encoding of the files that will be read. The error is a whole message.
    #[cfg(feature = "encoding")]
    pub fn set_encoding(&mut self, label: &str) -> Result<(), String> {
        let encoding = rql_runtime::__private::NamedEncoding::for_label(label);
        self.decoder.encoding = Some(encoding.map_err(|cause| format!("`{label}`: {cause}"))?);
        Ok(())
    }

    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text = unify_lines(&text.into());
        let after_newlines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(after_newlines).collect();
        self.files.push(SourceFile {
            name: name.into(),
            text,
            path: None,
            line_starts,
            entry_starts: Vec::new(),
        })
    }

    /// Continues `file` with an entry that was typed at the prompt.
    #[cfg(feature = "cli")]
    pub fn append_entry(&mut self, file: FileId, entry: &str) {
        let SourceFile { text, line_starts, entry_starts, .. } = &mut self.files[file];
        let end = text.len();
        entry_starts.push(end + 1);
        text.extend(["\n", &unify_lines(entry)]);
        line_starts.extend(text[end..].match_indices('\n').map(|(at, _)| end + at + 1));
    }

    /// The file's own text, and then each entry that continues it.
    pub fn parts(&self, file: FileId) -> impl Iterator<Item = Span> {
        let SourceFile { text, entry_starts, .. } = &self.files[file];
        let starts = [0].into_iter().chain(entry_starts.iter().copied());
        let ends = entry_starts.iter().map(|start| start - 1).chain([text.len()]);
        starts.zip(ends).map(move |(start, end)| Span { file, start, end })
    }

    /// Whether `span` starts in an entry that was typed at the prompt.
    pub fn is_typed(&self, span: Span) -> bool {
        self.origin(span).1 > 0
    }

    /// What messages call the text that `span` starts in, and the offset of that text in its file.
    pub fn origin(&self, span: Span) -> (&str, usize) {
        let file = &self.files[span.file];
        match file.entry_starts.first() {
            Some(&start) if start <= span.start => (PROMPT, start),
            _ => (&file.name, 0),
        }
    }

    /// Adds the file at `path`, which messages will call `name`. The error is a whole message.
    pub fn read(&mut self, name: impl Into<String>, path: &Path) -> Result<FileId, String> {
        let text = match self.unsaved.get(&identity(path)) {
            Some(text) => text.to_string(),
            None => self.decoder.read(path)?,
        };
        let file = self.add(name, text);
        self.files[file].path = Some(path.to_owned());
        Ok(file)
    }

    /// The files that were read, so that a build can watch them.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start..span.end]
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.files[span.file].line_starts.partition_point(|&start| start <= span.start)
    }

    /// The character of its line at which `span` starts, counted from 1.
    #[cfg(feature = "cli")]
    pub fn column(&self, span: Span) -> usize {
        let file = &self.files[span.file];
        1 + file.text[file.line_starts[self.line(span) - 1]..span.start].chars().count()
    }

    /// Where `span` starts, as `file:line`.
    pub fn place(&self, span: Span) -> String {
        let (name, start) = self.origin(span);
        format!("{name}:{}", self.line(span) - self.line(Span { start, ..span }) + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn byte_order_marks_and_line_endings_leave_no_trace() {
        let mut sources = Sources::default();
        let file = sources.add("a.rql", "\u{feff}one\r\ntwo\rthree\n");
        assert_eq!(sources.files[file].text, "one\ntwo\nthree\n");
        let places = [0, 3, 4, 8].map(|start| sources.place(Span { file, start, end: start }));
        assert_eq!(places, ["a.rql:1", "a.rql:1", "a.rql:2", "a.rql:3"]);
    }
}
