//! Cutting a text into declarations, without recursion, and refusing those that nest too deeply.

use super::{Grammar, Node, Parsed, Rule};
use crate::diagnostic::Diagnostic;
use crate::front::nesting::{self, Effect};
use crate::front::syntax::Fragment;

/// The text of one declaration.
pub(super) struct Chunk<'s> {
    pub fragment: Fragment<'s>,
    /// Its words and marks.
    tokens: Vec<Node<'s>>,
    /// The word that starts it, if an expression could go on in the same way.
    doubtful_start: Option<&'s str>,
}

pub(super) fn chunks<'s>(text: Fragment<'s>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Chunk<'s>> {
    let outline = text.parse::<Grammar, _>(Rule::outline).map_err(|error| diagnostics.push(error));
    let found: Vec<_> = outline.iter().flat_map(|it| it.all(Rule::chunk)).map(Chunk::new).collect();

    // `f context x : Int` is an expression, in a program that has such a name.
    let is_name = |word: &str| {
        let tokens = found.iter().flat_map(|chunk| &chunk.tokens);
        let starts = found.iter().filter(|chunk| chunk.doubtful_start == Some(word));
        tokens.filter(|token| token.text() == word).count() > starts.count()
    };
    let names = Vec::from_iter(["context"].into_iter().filter(|word| is_name(word)));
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
        let keyword = node.find(Rule::start).and_then(|start| start.find(Rule::kw_context));
        let (mut tokens, mut pending) = (Vec::new(), vec![node.clone()]);
        while let Some(part) = pending.pop() {
            let waiting = pending.len();
            pending.extend(part.children());
            pending[waiting..].reverse();
            tokens.extend((pending.len() == waiting).then_some(part));
        }
        Self { fragment: node.fragment(), tokens, doubtful_start: keyword.map(|it| it.text()) }
    }

    fn is_closed(&self) -> bool {
        self.tokens.last().is_some_and(|last| last.text() == ";")
    }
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
