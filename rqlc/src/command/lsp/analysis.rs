//! One check of a program, and the thread that makes them.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, unbounded};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::document::uri_of;
use super::roots::Root;
use super::snapshot::Snapshot;
use crate::check::{Lint, Warning};
use crate::diagnostic::{Diagnostic, Label};
use crate::front::index::Recorder;
use crate::pipeline::{self, Accepted};
use crate::source::Sources;
use crate::{front, ir};

#[derive(Clone)]
pub(super) struct Job {
    pub root: Root,
    /// It grows with each job.
    pub number: u64,
    pub unsaved: HashMap<PathBuf, Arc<str>>,
}

/// The diagnostics of a program, each with its file.
pub(super) type Diagnostics = Vec<(PathBuf, lsp_types::Diagnostic)>;

pub(super) struct Analysis {
    /// `None` if not even the root could be read.
    pub snapshot: Option<Snapshot>,
    pub diagnostics: Diagnostics,
}

/// Starts a thread that does each job, unless a later one for the same program is waiting.
pub(super) fn spawn() -> (Sender<Job>, Receiver<(Job, Analysis)>) {
    let ((jobs, inbox), (outbox, results)) = (unbounded::<Job>(), unbounded());
    std::thread::spawn(move || {
        let mut waiting: Vec<Job> = Vec::new();
        while let Some(job) = waiting.pop().or_else(|| inbox.recv().ok()) {
            waiting.extend(inbox.try_iter());
            if !waiting.iter().any(|it| it.root.path == job.root.path && it.number > job.number) {
                waiting.retain(|it| it.root.path != job.root.path);
                let analysis = job.run();
                _ = outbox.send((job, analysis));
            }
        }
    });
    (jobs, results)
}

impl Job {
    pub fn run(&self) -> Analysis {
        // The editor must not lose its server to one text that the compiler trips over.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.analyse()));
        outcome
            .unwrap_or_else(|_| Err("rqlc failed on this program, which is a bug".to_owned()))
            .unwrap_or_else(|cause| {
                let diagnostic = lsp_types::Diagnostic::new_simple(Default::default(), cause);
                Analysis { snapshot: None, diagnostics: vec![(self.root.path.clone(), diagnostic)] }
            })
    }

    fn analyse(&self) -> Result<Analysis, String> {
        let Root { path, flags, .. } = &self.root;
        let mut sources = Sources { unsaved: self.unsaved.clone(), ..Sources::default() };
        sources.decoder.encoding = flags.encoding;
        let file = sources.read(path.display().to_string(), path)?;
        let options = front::Options { index: Recorder::enabled(), ..self.root.options() };
        let dialect = options.dialect.unwrap_or_else(|| front::detect(&sources.files[file]));

        let lowered = front::lower(&mut sources, file, &options);
        let index = options.index.finish(lowered.as_ref().ok(), dialect, &sources);
        let check = |program: ir::Program| {
            let warnings = pipeline::warnings(&program, &sources, file);
            Accepted::new(program, flags.backend()).map(|_| warnings)
        };
        let found: Vec<_> = match lowered.and_then(check) {
            Ok(warnings) => (warnings.into_iter().filter(|it| flags.warns_of(it.lint)))
                .map(|Warning { lint, diagnostic }| (diagnostic, Some(lint)))
                .collect(),
            Err(mistakes) => mistakes.into_iter().map(|mistake| (mistake, None)).collect(),
        };
        let snapshot = Snapshot::new(index, dialect, &sources);
        let diagnostics =
            found.into_iter().map(|(it, lint)| self.convert(it, lint, &snapshot)).collect();
        Ok(Analysis { snapshot: Some(snapshot), diagnostics })
    }

    /// A warning has a `lint`. What is in no file, as a flag is not, shows at the start of the root.
    fn convert(
        &self,
        Diagnostic { message, primary, related, hint }: Diagnostic,
        lint: Option<Lint>,
        snapshot: &Snapshot,
    ) -> (PathBuf, lsp_types::Diagnostic) {
        let (path, range) =
            snapshot.place(primary.span).unwrap_or((&self.root.path, Default::default()));
        let related = related.into_iter().filter_map(|Label { span, text }| {
            let (path, range) = snapshot.place(span).filter(|(path, _)| path.is_absolute())?;
            let location = lsp_types::Location::new(uri_of(path), range);
            Some(DiagnosticRelatedInformation { location, message: text })
        });
        let lines = [message, primary.text].into_iter().chain(hint.map(|it| format!("help: {it}")));
        let diagnostic = lsp_types::Diagnostic {
            range,
            severity: Some(lint.map_or(DiagnosticSeverity::ERROR, |_| DiagnosticSeverity::WARNING)),
            code: lint.map(|lint| NumberOrString::String(lint.name().to_owned())),
            source: Some("rqlc".to_owned()),
            message: Vec::from_iter(lines.filter(|line| !line.is_empty())).join("\n"),
            related_information: Some(related.collect()),
            ..Default::default()
        };
        (path.to_owned(), diagnostic)
    }
}
