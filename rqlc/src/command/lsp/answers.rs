//! Definitions, references, hovers and outlines.

use std::collections::BTreeMap;
use std::path::Path;

use lsp_types::*;

use super::describe;
use super::snapshot::Snapshot;
use super::workspace::Workspace;
use crate::front::index::{Kind, Symbol, SymbolId};
use crate::source::Span;

/// What the name at a position means, in each snapshot that knows it.
fn meanings<'w>(
    workspace: &'w Workspace,
    TextDocumentPositionParams { text_document, position }: &TextDocumentPositionParams,
) -> Vec<(&'w Snapshot, Vec<SymbolId>)> {
    let Some(path) = workspace.path(&text_document.uri) else { return Vec::new() };
    let found_by = |find: &dyn Fn(&Snapshot) -> Vec<SymbolId>| {
        let all = workspace.snapshots(Some(&path)).map(|snapshot| (snapshot, find(snapshot)));
        Vec::from_iter(all.filter(|(_, symbols)| !symbols.is_empty()))
    };
    match found_by(&|it| it.mentions_at(&path, *position).into_iter().map(|(_, id)| id).collect()) {
        none if none.is_empty() => found_by(&|it| it.namesakes_at(&path, *position)),
        known => known,
    }
}

/// The items that are in some file, in the order of their places, and each key once at a place.
fn located<'s, K: Ord, T>(
    workspace: &Workspace,
    items: impl Iterator<Item = (&'s Snapshot, Span, K, T)>,
) -> impl Iterator<Item = (Location, T)> {
    let mut sorted = BTreeMap::new();
    for (snapshot, span, key, item) in items {
        if let Some((path, range)) = snapshot.place(span) {
            sorted.entry((path, range.start, key)).or_insert((range, item));
        }
    }
    sorted
        .into_iter()
        .map(|((path, ..), (range, item))| (Location::new(workspace.uri(path), range), item))
}

pub(super) fn definition(workspace: &Workspace, at: &TextDocumentPositionParams) -> Vec<Location> {
    let declarations = meanings(workspace, at).into_iter().flat_map(|(snapshot, symbols)| {
        symbols.into_iter().map(move |id| (snapshot, snapshot.index.symbols[id].span, (), ()))
    });
    located(workspace, declarations).map(|(location, ())| location).collect()
}

pub(super) fn references(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    includes_declaration: bool,
) -> Vec<Location> {
    let mentions = meanings(workspace, at).into_iter().flat_map(|(snapshot, symbols)| {
        let is_wanted = move |&(span, id): &(Span, SymbolId)| {
            includes_declaration || span != snapshot.index.symbols[id].span
        };
        let wanted = snapshot.all_mentions(&symbols).into_iter().filter(is_wanted);
        wanted.map(move |(span, _)| (snapshot, span, (), ()))
    });
    located(workspace, mentions).map(|(location, ())| location).collect()
}

pub(super) fn hover(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Hover> {
    let (snapshot, symbols) = meanings(workspace, at).into_iter().next()?;
    let describe = |id: SymbolId| describe::description(snapshot, &snapshot.index.symbols[id]);
    let mut descriptions: Vec<_> = symbols.into_iter().map(describe).collect();
    descriptions.dedup();
    let contents = HoverContents::Markup(describe::markdown(descriptions.join("\n\n---\n\n")));
    Some(Hover { contents, range: None })
}

pub(super) fn outline(workspace: &Workspace, uri: &Uri) -> Vec<SymbolInformation> {
    let Some(path) = workspace.path(uri) else { return Vec::new() };
    symbols(workspace, Some(&path), "")
}

/// The symbols of all open programs whose names hold `query`, in any case.
pub(super) fn search(workspace: &Workspace, query: &str) -> Vec<SymbolInformation> {
    symbols(workspace, None, &query.to_lowercase())
}

fn symbols(workspace: &Workspace, path: Option<&Path>, query: &str) -> Vec<SymbolInformation> {
    let found = workspace.snapshots(path).flat_map(|snapshot| {
        let file = path.map(|path| snapshot.file(path));
        let wanted = snapshot.symbols().map(|(_, symbol)| symbol).filter(move |symbol| {
            symbol.kind != Kind::Variable
                && file.is_none_or(|file| file == Some(symbol.span.file))
                && symbol.name.to_lowercase().contains(query)
        });
        wanted.map(move |symbol| (snapshot, symbol.span, &symbol.name, (snapshot, symbol)))
    });
    let information = |(location, (snapshot, symbol)): (Location, (&Snapshot, &Symbol))| {
        #[expect(deprecated, reason = "the struct has no default for the field")]
        SymbolInformation {
            name: symbol.name.clone(),
            kind: kinds(symbol.kind).0,
            location,
            container_name: symbol.container.map(|id| snapshot.index.symbols[id].name.clone()),
            tags: None,
            deprecated: None,
        }
    };
    located(workspace, found).map(information).collect()
}

/// What the protocol calls a kind, in an outline and in a completion.
pub(super) fn kinds(kind: Kind) -> (SymbolKind, CompletionItemKind) {
    match kind {
        Kind::Relation => (SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Kind::Type => (SymbolKind::CLASS, CompletionItemKind::CLASS),
        Kind::Constructor => (SymbolKind::CONSTRUCTOR, CompletionItemKind::CONSTRUCTOR),
        Kind::Function => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Kind::Component => (SymbolKind::MODULE, CompletionItemKind::MODULE),
        Kind::Instance => (SymbolKind::OBJECT, CompletionItemKind::MODULE),
        Kind::Macro => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Kind::Variable => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
    }
}
