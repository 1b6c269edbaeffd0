//! The index of one check of a program, kept in step with the edits since.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use index_vec::IndexVec;
use lsp_types::{Position, Range};

use super::text::Text;
use crate::front::Dialect;
use crate::front::index::{Index, Kind, Symbol, SymbolId};
use crate::source::{FileId, SourceFile, Sources, Span, identity};

pub(super) struct Snapshot {
    /// A symbol whose declaration has been edited has an empty span, and no mentions.
    pub index: Index,
    pub dialect: Dialect,
    /// One that is built in has no path.
    files: IndexVec<FileId, (Option<PathBuf>, Text)>,
}

impl Snapshot {
    pub fn new(index: Index, dialect: Dialect, sources: &Sources) -> Self {
        let file = |it: &SourceFile| (it.path.as_deref().map(identity), Text::new(&it.text));
        Self { index, dialect, files: sources.files.iter().map(file).collect() }
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.files.position(|(own, _)| own.as_deref() == Some(path))
    }

    pub fn text(&self, file: FileId) -> &Text {
        &self.files[file].1
    }

    /// Moves what follows an edit of `path`, and forgets what was in it.
    pub fn follow(&mut self, path: &Path, new: &Text) {
        let Some(file) = self.file(path).filter(|&it| self.text(it).content != new.content) else {
            return;
        };
        let old = std::mem::replace(&mut self.files[file].1, new.clone());
        let replaced = old.difference(new);
        let moved = |offset: usize| offset + new.content.len() - old.content.len();
        let follow = |span: &mut Span| match *span {
            Span { file: other, end, .. } if other != file || end <= replaced.start => {}
            Span { start, end, .. } if start >= replaced.end => {
                (span.start, span.end) = (moved(start), moved(end))
            }
            _ => (span.start, span.end) = (0, 0),
        };
        let Index { symbols, mentions, .. } = &mut self.index;
        symbols.iter_mut().for_each(|symbol| follow(&mut symbol.span));
        mentions.iter_mut().for_each(|(span, _)| follow(span));
        mentions.retain(|&(span, id)| span.end > 0 && symbols[id].span.end > 0);
    }

    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.index.symbols.iter_enumerated().filter(|(_, symbol)| symbol.span.end > 0)
    }

    pub fn place(&self, span: Span) -> Option<(&Path, Range)> {
        let (path, text) = &self.files[span.file];
        Some((path.as_deref()?, text.range(span.start..span.end)))
    }

    /// Whether a mention is the name itself, and not a macro that writes it.
    pub fn is_spelled(&self, (span, id): (Span, SymbolId)) -> bool {
        self.text(span.file).content.get(span.start..span.end) == Some(&self.index.symbols[id].name)
    }

    /// The name at a position, and each symbol that it can mean.
    pub fn mentions_at(&self, path: &Path, position: Position) -> Vec<(Span, SymbolId)> {
        let Some(file) = self.file(path) else { return Vec::new() };
        let offset = self.text(file).offset(position);
        let word = self.text(file).word_at(offset);
        // Letters that were typed onto a name make it another.
        let holds =
            |span: Span| span.file == file && span.start <= word.start && word.end <= span.end;
        let mentions = self.index.mentions.iter().copied();
        mentions.filter(|&mention| holds(mention.0) && self.is_spelled(mention)).collect()
    }

    /// The symbols that are called as the word at a position is. That is the best guess for a name
    /// that was not there at the time of the check, or that no instance or condition reached.
    pub fn namesakes_at(&self, path: &Path, position: Position) -> Vec<SymbolId> {
        let Some(text) = self.file(path).map(|file| self.text(file)) else { return Vec::new() };
        let word = &text.content[text.word_at(text.offset(position))];
        let alike = self.symbols().filter(|(_, it)| it.kind != Kind::Variable && it.name == word);
        alike.map(|(id, _)| id).collect()
    }

    /// The mentions of `symbols`, and of all others that share one with them. Those are the same
    /// variable in another alternative of its rule, or what a name means in another instance.
    pub fn all_mentions(&self, symbols: &[SymbolId]) -> Vec<(Span, SymbolId)> {
        let name = symbols.first().map(|&id| &self.index.symbols[id].name);
        let alike = self
            .index
            .mentions
            .iter()
            .filter(|(_, id)| Some(&self.index.symbols[*id].name) == name);
        let (alike, mut reached): (Vec<_>, HashSet<_>) =
            (alike.copied().collect(), symbols.iter().copied().collect());
        loop {
            let own: Vec<_> =
                alike.iter().copied().filter(|(_, id)| reached.contains(id)).collect();
            let (spans, count): (HashSet<_>, _) =
                (own.iter().map(|&(span, _)| span).collect(), reached.len());
            reached
                .extend(alike.iter().filter(|(span, _)| spans.contains(span)).map(|&(_, id)| id));
            if reached.len() == count {
                return own;
            }
        }
    }
}
