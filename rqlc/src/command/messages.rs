//! Mistakes and warnings as JSON, for editors.

use std::process::ExitCode;

use serde_json::{Value, json};

use super::accept::{examine, read};
use super::arguments::Input;
use crate::check::Warning;
use crate::diagnostic::{Diagnostic, Label};
use crate::pipeline::Accepted;
use crate::source::{Sources, Span};

/// Checks a program. Returns an object a line, and the exit status.
pub(super) fn check(sources: &mut Sources, input: &Input) -> (String, ExitCode) {
    let file = match read(sources, input) {
        Ok(file) => file,
        Err(cause) => return (format!("{}\n", unplaced(&cause)), ExitCode::FAILURE),
    };
    let checked = examine(sources, file, input, |it, _| Accepted::new(it, input.backend()));
    let (objects, status): (Vec<_>, _) = match checked {
        Ok((_, all)) => (all.iter().map(|it| warning(it, sources)).collect(), ExitCode::SUCCESS),
        Err(all) => (all.iter().map(|it| describe(it, sources)).collect(), ExitCode::FAILURE),
    };
    (objects.iter().map(|object| format!("{object}\n")).collect(), status)
}

fn warning(Warning { lint, diagnostic }: &Warning, sources: &Sources) -> Value {
    let mut object = describe(diagnostic, sources);
    (object["severity"], object["code"]) = ("warning".into(), lint.name().into());
    object
}

fn unplaced(message: &str) -> Value {
    json!({
        "severity": "error", "code": null, "message": message,
        "file": null, "start": null, "end": null, "labels": [], "hint": null,
    })
}

fn describe(
    Diagnostic { message, primary, related, hint }: &Diagnostic,
    sources: &Sources,
) -> Value {
    let labels = [primary].into_iter().chain(related).filter(|label| !label.text.is_empty());
    let labels =
        labels.map(|Label { span, text }| placed(json!({"message": text}), *span, sources));
    let mut object = placed(unplaced(message), primary.span, sources);
    (object["labels"], object["hint"]) = (labels.collect(), hint.clone().into());
    object
}

fn placed(mut object: Value, span: Span, sources: &Sources) -> Value {
    let position = |start| {
        let point = Span { start, ..span };
        json!({"line": sources.line(point), "column": sources.column(point)})
    };
    object["file"] = sources.files[span.file].name.clone().into();
    (object["start"], object["end"]) = (position(span.start), position(span.end));
    object
}
