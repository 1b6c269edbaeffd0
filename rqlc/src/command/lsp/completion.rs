//! The names that can stand at a position. The editor picks those that fit what has been typed.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, TextDocumentPositionParams};

use super::answers::kinds;
use super::describe;
use super::snapshot::Snapshot;
use super::workspace::Workspace;
use crate::front::index::{Kind, Symbol, SymbolId};
use crate::source::FileId;

/// A rule that is being typed has no known start, so the variables of this many lines are offered.
const LINES_OF_VARIABLES: u32 = 10;

pub(super) fn complete(
    workspace: &Workspace,
    TextDocumentPositionParams { text_document, position }: &TextDocumentPositionParams,
) -> Option<Vec<CompletionItem>> {
    let path = workspace.path(&text_document.uri)?;
    let mut items = BTreeMap::new();
    for snapshot in workspace.snapshots(Some(&path)) {
        let Some(file) = snapshot.file(&path) else { continue };
        let text = snapshot.text(file);
        let before = &text.content[..text.word_at(text.offset(*position)).start];
        let qualifier = before.strip_suffix('.').map(|it| &it[text.word_at(it.len()).start..]);
        let keywords = snapshot.dialect.keywords();
        let (symbols, keywords): (_, Vec<_>) = match qualifier {
            None => (
                unqualified(snapshot, file, position.line),
                keywords.filter(|it| !it.starts_with('.')).collect(),
            ),
            // After a bracket, a dot ends a rule.
            Some("") if before.ends_with(").") => Default::default(),
            Some("") => (Vec::new(), keywords.filter_map(|it| it.strip_prefix('.')).collect()),
            Some(instance) => (members(snapshot, instance), Vec::new()),
        };
        for symbol in symbols.into_iter().map(|id| &snapshot.index.symbols[id]) {
            items.entry(&*symbol.name).or_insert_with(|| item(snapshot, symbol));
        }
        for keyword in keywords {
            let (label, kind) = (keyword.to_owned(), Some(CompletionItemKind::KEYWORD));
            items.entry(keyword).or_insert(CompletionItem { label, kind, ..Default::default() });
        }
    }
    Some(items.into_values().collect())
}

fn unqualified(snapshot: &Snapshot, file: FileId, line: u32) -> Vec<SymbolId> {
    let is_offered = |Symbol { kind, span, .. }: &Symbol| {
        let lines_above = || line.checked_sub(snapshot.text(file).position(span.start).line);
        *kind != Kind::Variable
            || (span.file == file && lines_above().is_some_and(|it| it <= LINES_OF_VARIABLES))
    };
    snapshot.symbols().filter(|(_, symbol)| is_offered(symbol)).map(|(id, _)| id).collect()
}

/// The symbols directly in each instance of that name.
fn members(snapshot: &Snapshot, instance: &str) -> Vec<SymbolId> {
    let paths = snapshot.index.paths.iter();
    paths.filter(|(path, _)| path.rsplit('.').nth(1) == Some(instance)).map(|&(_, id)| id).collect()
}

fn item(snapshot: &Snapshot, symbol: &Symbol) -> CompletionItem {
    let description = describe::markdown(describe::description(snapshot, symbol));
    CompletionItem {
        label: symbol.name.clone(),
        kind: Some(kinds(symbol.kind).1),
        detail: Some(describe::signature(snapshot, symbol)),
        documentation: Some(Documentation::MarkupContent(description)),
        ..Default::default()
    }
}
