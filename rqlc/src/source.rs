//! Source files and places in them.

use index_vec::IndexVec;

index_vec::define_index_type! {
    /// A file of a [`Sources`].
    pub(crate) struct FileId = u32;
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

/// The text of one file, under the name that messages give it.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
}

/// Every file that one compilation has read.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub files: IndexVec<FileId, SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(SourceFile { name: name.into(), text: text.into() })
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start..span.end]
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.files[span.file].text[..span.start].matches('\n').count() + 1
    }

    /// Where `span` starts, as `file:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.files[span.file].name, self.line(span))
    }
}
