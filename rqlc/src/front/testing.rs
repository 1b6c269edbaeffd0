//! Running a front end on text, for tests.

use super::{Dialect, Options};
use crate::diagnostic::{Checked, Diagnostic, Error};
use crate::ir::Program;
use crate::source::Sources;

pub(super) fn lower(text: &str, options: &Options) -> (Sources, Checked<Program>) {
    let mut sources = Sources::default();
    let file = sources.add("test", text);
    let result = super::lower(&mut sources, file, options);
    (sources, result)
}

impl Dialect {
    fn options(self) -> Options {
        Options { dialect: Some(self), ..Options::default() }
    }

    #[track_caller]
    pub(super) fn accepts(self, text: &str) -> Program {
        let (sources, result) = lower(text, &self.options());
        result.map_err(|diagnostics| Error::new(&sources, &diagnostics)).unwrap()
    }

    /// Checks the mistakes in a program, in which `«` and `»` mark the place of each. Each of
    /// `expected` is a part of one's message, labels or hint.
    #[track_caller]
    pub(super) fn refuses(self, marked: &str, expected: &[&str]) -> Vec<Diagnostic> {
        let text = marked.replace(['«', '»'], "");
        let (sources, result) = lower(&text, &self.options());
        let diagnostics = result.err().unwrap_or_else(|| panic!("accepted: {text}"));
        let mut found = text.clone();
        for span in diagnostics.iter().rev().map(|each| each.primary.span) {
            found.insert(span.end, '»');
            found.insert(span.start, '«');
        }
        let report = Error::new(&sources, &diagnostics);
        assert!(found == marked && diagnostics.len() == expected.len(), "{marked}\n{report}");
        for (diagnostic, expected) in diagnostics.iter().zip(expected) {
            let report = Error::new(&sources, std::slice::from_ref(diagnostic)).to_string();
            assert!(report.contains(expected), "no `{expected}` in\n{report}");
        }
        diagnostics
    }

    /// Checks that a program too large to mark is refused for one cause.
    #[track_caller]
    pub(super) fn gives_up(self, text: &str, expected: &str) {
        let diagnostics = lower(text, &self.options()).1.expect_err("it is refused");
        assert!(diagnostics[0].message.contains(expected), "{}", diagnostics[0].message);
    }
}
