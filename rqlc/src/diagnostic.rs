//! Mistakes in a program, with their places.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet, Title};

use crate::source::{Sources, Span};

/// A remark attached to a place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub span: Span,
    pub text: String,
}

/// One mistake: its cause, where it shows, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub message: String,
    pub primary: Label,
    pub related: Vec<Label>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>, span: Span, label: impl Into<String>) -> Self {
        let primary = Label { span, text: label.into() };
        Self { message: message.into(), primary, related: Vec::new(), hint: None }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push(Label { span, text: label.into() });
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// The message with its source lines, as a terminal shows it.
    fn render(&self, sources: &Sources) -> String {
        self.render_as(Level::ERROR.primary_title(&self.message), sources)
    }

    /// As [`Self::render`], for a warning of the kind `name`.
    pub fn render_warning(&self, name: &str, sources: &Sources) -> String {
        self.render_as(Level::WARNING.primary_title(&self.message).id(name), sources)
    }

    fn render_as(&self, title: Title<'_>, sources: &Sources) -> String {
        let mut labels = vec![(AnnotationKind::Primary, &self.primary)];
        labels.extend(self.related.iter().map(|label| (AnnotationKind::Context, label)));
        let text_of = |span: Span| (span.file, sources.origin(span));
        let primary = text_of(self.primary.span);
        labels.sort_by_key(|(_, label)| (text_of(label.span) != primary, text_of(label.span)));
        let snippets =
            labels.chunk_by(|a, b| text_of(a.1.span) == text_of(b.1.span)).map(|labels| {
                let (file, (name, offset)) = text_of(labels[0].1.span);
                let annotations = labels.iter().map(|(kind, Label { span, text })| {
                    let range = span.start - offset..span.end - offset;
                    kind.span(range).label((!text.is_empty()).then_some(text.as_str()))
                });
                Snippet::source(&sources.files[file].text[offset..])
                    .path(name)
                    .annotations(annotations)
            });
        let hint = self.hint.iter().map(|hint| Level::HELP.message(hint));
        let report = title.elements(snippets).elements(hint);
        Renderer::plain().render(&[report])
    }
}

/// The result of a stage: its product, or every mistake that it found.
pub(crate) type Checked<T> = Result<T, Vec<Diagnostic>>;

impl From<Diagnostic> for Vec<Diagnostic> {
    fn from(mistake: Diagnostic) -> Self {
        vec![mistake]
    }
}

/// Why a program could not be compiled.
///
/// It prints as every mistake that was found, each with its source line. `Debug` prints the same
/// as `Display`, so that `?` and `unwrap` in a build script give a readable message.
#[derive(Clone)]
pub struct Error {
    report: String,
}

impl Error {
    /// More mistakes than this are counted, not shown.
    const MOST_SHOWN: usize = 50;

    pub(crate) fn new(sources: &Sources, diagnostics: &[Diagnostic]) -> Self {
        let shown = diagnostics.iter().take(Self::MOST_SHOWN);
        let mut reports: Vec<String> = shown.map(|each| each.render(sources)).collect();
        if diagnostics.len() > Self::MOST_SHOWN {
            reports.push(format!("error: and {} more", diagnostics.len() - Self::MOST_SHOWN));
        }
        Self { report: reports.join("\n\n") }
    }

    /// A failure with no place in the source, such as a file that cannot be read.
    pub(crate) fn message(cause: impl fmt::Display) -> Self {
        Self { report: format!("error: {cause}") }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Callers print a prefix such as `Error: `, which would misalign the first snippet.
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_shows_each_file_and_the_hint() {
        let mut sources = Sources::default();
        let program = sources.add("a.rql", "one\ntwo three\n");
        let query = sources.add("--query", "four");
        let clash = Diagnostic::error("a clash", Span { file: query, start: 0, end: 4 }, "here")
            .related(Span { file: program, start: 8, end: 13 }, "and here")
            .hint("try five");
        let expected = "\
error: a clash
 --> --query:1:1
  |
1 | four
  | ^^^^ here
  |
 ::: a.rql:2:5
  |
2 | two three
  |     ----- and here
  |
  = help: try five";
        assert_eq!(Error::new(&sources, &[clash]).to_string(), expected);
    }
}
