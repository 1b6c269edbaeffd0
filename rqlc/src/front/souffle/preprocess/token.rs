//! Text as the preprocessor sees it.

use std::rc::Rc;

use pest::Parser;

use super::Outcome;
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::source::{FileId, Sources, Span};

pub(super) use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/souffle/preprocess/grammar.pest"]
    pub(in super::super) struct Grammar;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A word that was met within its own macro, and so is never expanded.
    SpentWord,
    String,
    Newline,
    /// Spaces or a comment.
    Blank,
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    /// Where it is written, or else the use of the macro that made it.
    pub span: Span,
    /// Whether the text at `span` is its own.
    pub is_verbatim: bool,
}

impl Token {
    pub fn made(kind: Kind, text: &str, span: Span) -> Self {
        Self { kind, text: text.into(), span, is_verbatim: false }
    }

    pub fn string(content: &str, span: Span) -> Self {
        let content = content.replace('\\', "\\\\").replace('"', "\\\"");
        Self::made(Kind::String, &format!("\"{content}\""), span)
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.kind, Kind::Blank | Kind::Newline)
    }

    pub fn name(&self) -> Name {
        Name { text: self.text.to_string(), span: self.span }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message, self.span, "")
    }
}

/// `tokens` without the blanks at either end.
pub(super) fn trim(tokens: &[Token]) -> &[Token] {
    let start = tokens.iter().position(|token| !token.is_blank()).unwrap_or(tokens.len());
    let end = tokens.iter().rposition(|token| !token.is_blank()).map_or(start, |last| last + 1);
    &tokens[start..end]
}

/// The text of `tokens`, with one space for each run of blanks within.
pub(super) fn spell(tokens: &[Token]) -> String {
    let runs = trim(tokens).chunk_by(|a, b| a.is_blank() && b.is_blank());
    runs.map(|run| if run[0].is_blank() { " " } else { &*run[0].text }).collect()
}

/// The tokens of a file. If it `splices`, a backslash at the end of a line joins it to the next.
pub(super) fn lex(sources: &Sources, file: FileId, splices: bool) -> Outcome<Vec<Token>> {
    const SPLICE: &str = "\\\n";
    let written = &sources.files[file].text;
    let pieces: Vec<_> = if splices { written.split(SPLICE).collect() } else { vec![written] };
    let text = pieces.concat();
    let ends = pieces.iter().scan(0, |end, piece| {
        *end += piece.len();
        Some(*end)
    });
    let joints: Vec<_> = ends.take(pieces.len() - 1).collect();
    let mut pairs = Grammar::parse(Rule::tokens, &text).expect("any text is made of tokens");
    let pairs = pairs.next().into_iter().flat_map(|tokens| tokens.into_inner());
    let tokens = pairs.filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| {
        let (start, end) = (pair.as_span().start(), pair.as_span().end());
        let before = joints.partition_point(|&joint| joint <= start);
        let through = joints.partition_point(|&joint| joint < end);
        let span =
            Span { file, start: start + before * SPLICE.len(), end: end + through * SPLICE.len() };
        let kind = match pair.as_rule() {
            Rule::open_comment => {
                return Err(Diagnostic::error("unterminated comment", span, "it starts here"));
            }
            Rule::word => Kind::Word,
            Rule::string => Kind::String,
            Rule::newline => Kind::Newline,
            Rule::space | Rule::comment => Kind::Blank,
            _ => Kind::Other,
        };
        Ok(Token { kind, text: pair.as_str().into(), span, is_verbatim: before == through })
    });
    tokens.collect()
}
