//! Renaming. The program is checked as it would become, and the rename is refused unless every name
//! would still mean what it does. So no clash or capture, in any language, needs a rule of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, TextDocumentPositionParams, TextEdit, WorkspaceEdit};

use super::analysis::{Analysis, Job};
use super::snapshot::Snapshot;
use super::workspace::Workspace;
use crate::front::index::{Progress, SymbolId};
use crate::source::Span;

/// The name at a position, if it is that of a symbol.
pub(super) fn prepare(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Range> {
    let path = workspace.path(&at.text_document.uri)?;
    let mut snapshots = workspace.snapshots(Some(&path));
    snapshots.find_map(|it| Some(it.place(it.mentions_at(&path, at.position).first()?.0)?.1))
}

pub(super) fn rename(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    new_name: &str,
) -> Result<WorkspaceEdit, String> {
    let path = workspace.path(&at.text_document.uri).unwrap_or_default();
    let mut files = BTreeMap::<_, BTreeSet<_>>::new();
    for program in workspace.programs(Some(&path)) {
        for (file, range) in places(workspace.job(&program.root), (&path, at.position), new_name)? {
            files.entry(file).or_default().insert((range.start, range.end));
        }
    }
    if files.is_empty() {
        return Err("nothing that can be renamed is here".to_owned());
    }
    let edit = |(start, end)| TextEdit::new(Range::new(start, end), new_name.to_owned());
    let edits = files
        .into_iter()
        .map(|(file, it)| (workspace.uri(&file), it.into_iter().map(edit).collect()));
    Ok(WorkspaceEdit::new(edits.collect()))
}

/// Where the name must change in one program.
fn places(
    mut job: Job,
    (path, position): (&Path, Position),
    new_name: &str,
) -> Result<Vec<(PathBuf, Range)>, String> {
    let before =
        typed(job.run()).map_err(|mistake| format!("a mistake must be mended first: {mistake}"))?;
    let symbols: Vec<_> =
        before.mentions_at(path, position).into_iter().map(|(_, id)| id).collect();
    let mentions = before.all_mentions(&symbols).into_iter().filter(|&it| before.is_spelled(it));
    let spans: BTreeSet<Span> = mentions.map(|(span, _)| span).collect();
    let places =
        spans.iter().map(|&span| before.place(span).map(|(path, range)| (path.to_owned(), range)));
    let places = places
        .collect::<Option<Vec<_>>>()
        .ok_or("this name is not declared in a file of the program")?;

    let spans = Vec::from_iter(spans);
    for own in spans.chunk_by(|a, b| a.file == b.file) {
        let mut text = before.text(own[0].file).content.to_string();
        own.iter().rev().for_each(|span| text.replace_range(span.start..span.end, new_name));
        job.unsaved.extend(before.place(own[0]).map(|(path, _)| (path.to_owned(), text.into())));
    }
    let after = typed(job.run())
        .map_err(|mistake| format!("`{new_name}` would cause a mistake: {mistake}"))?;
    if meanings(&before) != meanings(&after) {
        return Err(format!("`{new_name}` would change what some name means"));
    }
    Ok(places)
}

/// The snapshot of a program whose names and types are right, or else its first mistake.
fn typed(Analysis { snapshot, diagnostics }: Analysis) -> Result<Snapshot, String> {
    let first_line = || diagnostics.first()?.1.message.lines().next();
    let typed = snapshot.filter(|snapshot| snapshot.index.progress == Progress::Typed);
    typed.ok_or_else(|| first_line().unwrap_or_default().to_owned())
}

/// What each mention means, in the order of the text. Symbols are numbered as they are first met.
fn meanings(snapshot: &Snapshot) -> Vec<usize> {
    let mut numbers = BTreeMap::<SymbolId, usize>::new();
    let number = |&(_, id): &(Span, SymbolId)| {
        let count = numbers.len();
        *numbers.entry(id).or_insert(count)
    };
    snapshot.index.mentions.iter().map(number).collect()
}
