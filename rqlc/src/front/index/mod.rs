//! The *cross-reference index*, for editors: what a program declares, and where it mentions each.
//!
//! Each front end fills it in from its syntax tree, as soon as that is whole, so a program with a
//! type error still has one. Variables and inferred types are [added from the core](typed) later.

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command serves editors"))]

mod spelling;
mod typed;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use index_vec::IndexVec;

use super::Dialect;
use super::names::Name;
use crate::ir::Program;
use crate::source::{Sources, Span};

index_vec::define_index_type! { pub(crate) struct SymbolId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Relation,
    Type,
    Constructor,
    Function,
    Component,
    Instance,
    Macro,
    Variable,
}

/// Something that is declared. All the instances of a component share the symbols in it.
#[derive(Debug)]
pub(crate) struct Symbol {
    pub name: String,
    /// Its name where it is declared, or the use of a macro that declares it.
    pub span: Span,
    pub kind: Kind,
    /// `None` if the text of its declaration says it all.
    pub signature: Option<String>,
    /// The component or the type that it is declared in.
    pub container: Option<SymbolId>,
}

/// How far a front end got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Progress {
    #[default]
    Started,
    Resolved,
    Typed,
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    pub progress: Progress,
    pub symbols: IndexVec<SymbolId, Symbol>,
    /// The declarations are among them. Where a macro writes the name, the span is that macro's use.
    pub mentions: Vec<(Span, SymbolId)>,
    /// The full name of each symbol in each instance, as in `outer.inner.edge`.
    pub paths: Vec<(String, SymbolId)>,
    /// The words in the bodies of macros and in conditions, which mean nothing where they stand.
    pub(super) macro_words: HashMap<String, Vec<Span>>,
    declared_at: HashMap<Span, Vec<SymbolId>>,
}

/// Where a front end leaves its index. By default nobody wants one, and none is made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recorder(Option<Arc<Mutex<Index>>>);

impl Recorder {
    pub fn enabled() -> Self {
        Self(Some(Arc::default()))
    }

    pub(super) fn record(&self, add: impl FnOnce(&mut Index)) {
        if let Some(index) = &self.0 {
            add(&mut index.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// The index, given what the front end made of the program if it had no mistake.
    pub fn finish(self, program: Option<&Program>, dialect: Dialect, sources: &Sources) -> Index {
        let mut index = Index::default();
        self.record(|recorded| index = std::mem::take(recorded));
        if let Some(program) = program {
            typed::add(&mut index, program, dialect, sources);
        }
        index.resolve_macro_words(sources);
        index.mentions.sort_unstable();
        index.mentions.dedup();
        index
    }
}

impl Index {
    /// The symbol that `name` declares, which is new unless this very name was declared before.
    pub(super) fn declare(&mut self, name: &Name, kind: Kind) -> SymbolId {
        self.declare_text(&name.text, name.span, kind)
    }

    fn declare_text(&mut self, name: &str, span: Span, kind: Kind) -> SymbolId {
        let here = self.declared_at.entry(span).or_default();
        if let Some(&known) = here.iter().find(|&&id| self.symbols[id].name == name) {
            return known;
        }
        let symbol = Symbol { name: name.to_owned(), span, kind, signature: None, container: None };
        let id = self.symbols.push(symbol);
        here.push(id);
        self.mentions.push((span, id));
        id
    }

    pub(super) fn declare_in(&mut self, container: SymbolId, name: &Name, kind: Kind) -> SymbolId {
        let id = self.declare(name, kind);
        self.symbols[id].container = Some(container).filter(|&container| container != id);
        id
    }

    /// Notes that `name`, or its last part if it is qualified, means `symbol`.
    pub(super) fn mention(&mut self, Name { text, span }: &Name, symbol: SymbolId) {
        let own = &self.symbols[symbol].name;
        let qualifier =
            text.strip_suffix(own).filter(|it| it.is_empty() || it.ends_with(['.', ':']));
        // Anything else stands for the symbol without naming it, as a parameter does.
        let Some(qualifier) = qualifier else { return };
        let skipped = if span.end - span.start == text.len() { qualifier.len() } else { 0 };
        self.mentions.push((Span { start: span.start + skipped, ..*span }, symbol));
    }

    /// A word in a directive means the macro of its name, or else what its expansions mean by it.
    fn resolve_macro_words(&mut self, sources: &Sources) {
        let is_expanded = |&&(span, id): &&(Span, SymbolId)| {
            let Symbol { name, kind, .. } = &self.symbols[id];
            *kind == Kind::Macro
                || sources.files[span.file].text.get(span.start..span.end) != Some(name)
        };
        let meant: HashSet<_> =
            self.mentions.iter().filter(is_expanded).map(|&(_, id)| id).collect();
        for id in meant {
            let words = self.macro_words.get(&self.symbols[id].name).into_iter().flatten();
            self.mentions.extend(words.map(|&span| (span, id)));
        }
    }
}

impl Dialect {
    /// The words that are worth completing. A directive has its dot.
    pub(crate) fn keywords(self) -> impl Iterator<Item = &'static str> {
        let words = match self {
            Self::Rql => {
                "aggregator and as by collect context count do else extend extern false filter fn \
                 for generator if in include input let match max mean merge min not or output over \
                 program pub query rec relation rust sum true type val with Bool DateTime Decimal \
                 Duration Float Int List Option String"
            }
            Self::Souffle => {
                ".comp .decl .functor .include .init .input .lattice .limitsize .output .override \
                 .plan .pragma .printsize .type as autoinc brie btree cat choice-domain contains \
                 count eqrel false float inline magic match max mean min nil number ord overridable \
                 range stateful strlen substr sum symbol to_float to_number to_string to_unsigned \
                 true unsigned"
            }
            Self::Ddlog => {
                "and as bigint bit bool break continue double else extern false FlatMap float for \
                 function if import in index input Inspect match mut not on or output primary \
                 relation return signed string true typedef var"
            }
            Self::Textbook => "not",
        };
        words.split_whitespace()
    }
}

#[test]
fn the_textmate_grammar_knows_each_keyword() {
    let grammar = include_str!("../../../editors/vscode/rql.tmLanguage.json");
    let words: HashSet<_> =
        grammar.split("\\\\b").flat_map(|it| it.split(|c: char| !c.is_alphabetic())).collect();
    assert_eq!(Vec::from_iter(Dialect::Rql.keywords().filter(|it| !words.contains(it))), [""; 0]);
}
