//! Cutting a text into declarations, without recursion, and refusing those that nest too deeply.

use super::{Grammar, Node, Parsed, Rule};
use crate::diagnostic::Diagnostic;
use crate::front::nesting::{self, Effect};
use crate::front::syntax::Fragment;

/// The text of one declaration.
pub(super) struct Chunk<'s> {
    pub fragment: Fragment<'s>,
    /// Its words and marks.
    pub tokens: Vec<Node<'s>>,
    /// The keyword that starts it, if an expression could go on in the same way.
    doubtful_start: Option<&'s str>,
}

pub(super) fn chunks<'s>(text: Fragment<'s>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Chunk<'s>> {
    let outline = text.parse::<Grammar, _>(Rule::outline).map_err(|error| diagnostics.push(error));
    let found: Vec<_> = outline.iter().flat_map(|it| it.all(Rule::chunk)).map(Chunk::new).collect();

    // `f context x : Int` is an expression, in a program that has such a name. That program must
    // also bind it somewhere, and there the word is a plain token.
    let is_name = |word: &str| {
        let mut tokens = found.iter().flat_map(|chunk| &chunk.tokens);
        tokens.any(|token| {
            token.text() == word
                && matches!(token.rule(), Rule::token | Rule::name | Rule::word | Rule::identifier)
        })
    };
    let names = Vec::from_iter(["context", "include"].into_iter().filter(|word| is_name(word)));
    let mut chunks: Vec<Chunk> = Vec::new();
    for chunk in found {
        match (chunks.last_mut(), chunk.doubtful_start) {
            (Some(last), Some(word)) if names.contains(&word) && !last.is_closed() => {
                last.fragment = text.part(last.fragment.span.to(chunk.fragment.span));
                last.tokens.extend(chunk.tokens);
            }
            _ => chunks.push(chunk),
        }
    }
    chunks
}

impl<'s> Chunk<'s> {
    fn new(node: Node<'s>) -> Self {
        let start = node.find(Rule::start);
        let keyword = start.and_then(|it| it.find(Rule::kw_context).or(it.find(Rule::kw_include)));
        let (mut tokens, mut pending) = (Vec::new(), vec![node.clone()]);
        while let Some(part) = pending.pop() {
            let waiting = pending.len();
            pending.extend(part.children());
            pending[waiting..].reverse();
            tokens.extend((pending.len() == waiting).then_some(part));
        }
        Self { fragment: node.fragment(), tokens, doubtful_start: keyword.map(|it| it.text()) }
    }

    /// Whether nothing that follows can be a part of it.
    fn is_closed(&self) -> bool {
        self.doubtful_start == Some("include") || self.words().next_back() == Some(";")
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = &'s str> {
        self.tokens.iter().map(Node::text)
    }
}

/// Whether `or` is a name, as it is if it stands anywhere but between two clauses.
pub(super) fn names_or(chunks: &[Chunk<'_>]) -> bool {
    const BEFORE_A_NAME: [&str; 15] = [
        "and",
        "do",
        "else",
        "fn",
        "for",
        "generator",
        "aggregator",
        "in",
        "let",
        "match",
        "not",
        "query",
        "rec",
        "relation",
        "val",
    ];
    let is_word = |token: &str| token.ends_with(|c: char| c.is_alphanumeric() || c == '_');
    let ends_clause = |token: &str| {
        (is_word(token) && !BEFORE_A_NAME.contains(&token))
            || token.ends_with([')', ']', '}', '"', '\'', '#'])
    };
    chunks.iter().any(|chunk| {
        let words: Vec<_> = chunk.words().collect();
        // After `.` it is a field or a method, and after `::` a part of a Rust path.
        let mut uses = (1..words.len())
            .filter(|&at| words[at] == "or" && ![".", ":"].contains(&words[at - 1]));
        uses.any(|at| {
            let after = &words[at + 1..];
            let is_declared = chunk.tokens[at].rule() != Rule::token;
            let is_in_pattern = after.iter().find(|token| !is_word(token)) == Some(&"->");
            let ends_operand = after.first().is_some_and(|next| {
                ["and", "in", "else"].contains(next)
                    || next.starts_with(|c| ",:)]}=<>+*/%".contains(c))
            });
            is_declared || is_in_pattern || ends_operand || !ends_clause(words[at - 1])
        })
    })
}

pub(super) fn guard(chunks: &[Chunk<'_>]) -> Parsed<()> {
    nesting::check(chunks.iter().flat_map(|chunk| &chunk.tokens).filter_map(|token| {
        let effect = match token.text() {
            "(" | "[" | "{" => Effect::Open,
            ")" | "]" | "}" => Effect::Close,
            "->" | "if" | "let" | "for" | "match" => Effect::Prefix,
            "\\" | "fn" => Effect::Alternatives,
            "|" => Effect::NextAlternative,
            "," | ";" | "and" => Effect::Separator,
            _ => return None,
        };
        Some((effect, token.span()))
    }))
}
