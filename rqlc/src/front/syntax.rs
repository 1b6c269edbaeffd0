//! Running pest over a part of a file, with errors that a person can read.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::{Parser, RuleType};

use super::names::Name;
use crate::diagnostic::Diagnostic;
use crate::ir::Docs;
use crate::source::{FileId, Sources, Span};

/// A parse may take this many steps, and [`STEPS_PER_BYTE`] more. A grammar that backtracks can
/// take exponentially many on some nested mistakes, and this turns any such into an error.
const FREE_STEPS: usize = 5_000_000;
const STEPS_PER_BYTE: usize = 2000;

/// What the messages about a grammar call its rules.
pub(super) trait Described: RuleType {
    /// What to say is expected where this rule failed; `None` if that would only be noise.
    fn description(self) -> Option<&'static str>;

    /// Whether this rule goes without saying where `other` is expected too.
    fn is_implied_by(self, _other: Self) -> bool {
        false
    }
}

/// A part of a file that is parsed by itself, so that a mistake in it spoils no other part.
#[derive(Clone, Copy)]
pub(super) struct Fragment<'s> {
    file_text: &'s str,
    pub span: Span,
    /// Where a range of the text was written, if the text is not its file's own.
    origin: Option<Origin<'s>>,
}

/// The place in the sources of the bytes of a text from one offset up to another.
pub(super) type Origin<'s> = &'s dyn Fn(usize, usize) -> Span;

impl<'s> Fragment<'s> {
    pub fn whole(sources: &'s Sources, file: FileId) -> Self {
        let file_text = sources.files[file].text.as_str();
        Self { file_text, span: Span { file, start: 0, end: file_text.len() }, origin: None }
    }

    /// The whole of a text that was made from `file`. It is not to be cut into parts.
    pub fn expanded(file: FileId, text: &'s str, origin: Origin<'s>) -> Self {
        Self {
            file_text: text,
            span: Span { file, start: 0, end: text.len() },
            origin: Some(origin),
        }
    }

    /// The part of the same file that `span` covers.
    pub fn part(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub fn text(self) -> &'s str {
        &self.file_text[self.span.start..self.span.end]
    }

    pub fn parse<P: Parser<R>, R: Described>(self, rule: R) -> Result<Node<'s, R>, Diagnostic> {
        match within_step_limit(self.text(), |text| P::parse(rule, text)) {
            Ok(mut pairs) => {
                Ok(Node { pair: pairs.next().expect("the rule is not silent"), fragment: self })
            }
            Err(error) => Err(self.explain(error)),
        }
    }

    fn explain<R: Described>(self, error: pest::error::Error<R>) -> Diagnostic {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let rest = self.text()[at..].trim_start();
        let (span, found) = match first_token(rest) {
            "" => {
                let last = self.text().trim_end().char_indices().next_back();
                let (start, last) = last.map_or((0, 0), |(at, c)| (at, c.len_utf8()));
                (self.locate(start, start + last), None)
            }
            token => {
                let start = self.text().len() - rest.len();
                (self.locate(start, start + token.len()), Some(token))
            }
        };
        let expected = match error.variant {
            ErrorVariant::ParsingError { positives, .. } => one_of(&positives),
            ErrorVariant::CustomError { .. } => {
                return Diagnostic::error("this takes too many steps to parse", span, "").hint(
                    "look for a mistake within nested brackets here, or name a part of them",
                );
            }
        };
        let (message, label) = match (expected, found) {
            (Some(expected), Some(found)) => (format!("expected {expected}, found `{found}`"), ""),
            (Some(expected), None) => (format!("expected {expected}"), "it must follow this"),
            (None, Some(found)) => (format!("unexpected `{found}`"), ""),
            (None, None) => ("the text ends too early".to_owned(), "more must follow this"),
        };
        Diagnostic::error(format!("syntax error: {message}"), span, label)
    }

    fn locate(self, start: usize, end: usize) -> Span {
        let (start, end) = (self.span.start + start, self.span.start + end);
        self.origin.map_or(Span { start, end, ..self.span }, |origin| origin(start, end))
    }
}

fn within_step_limit<'t, T>(text: &'t str, parse: impl FnOnce(&'t str) -> T) -> T {
    // The limit is a setting of the whole process.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let steps = text.len().saturating_mul(STEPS_PER_BYTE).saturating_add(FREE_STEPS);
    pest::set_call_limit(NonZeroUsize::new(steps));
    let parsed = parse(text);
    pest::set_call_limit(None);
    parsed
}

fn first_token(text: &str) -> &str {
    let word_end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    &text[..word_end.max(text.chars().next().map_or(0, char::len_utf8))]
}

fn one_of<R: Described>(rules: &[R]) -> Option<String> {
    let mut options = Vec::new();
    let worth_saying =
        rules.iter().filter(|rule| !rules.iter().any(|&other| rule.is_implied_by(other)));
    for description in worth_saying.filter_map(|rule| rule.description()) {
        if !options.contains(&description) {
            options.push(description);
        }
    }
    let last = options.pop()?;
    Some(if options.is_empty() {
        last.to_owned()
    } else {
        format!("{} or {last}", options.join(", "))
    })
}

/// A node of pest's parse tree that knows its place in the file.
#[derive(Clone)]
pub(super) struct Node<'s, R> {
    pair: Pair<'s, R>,
    fragment: Fragment<'s>,
}

impl<'s, R: RuleType> Node<'s, R> {
    pub fn rule(&self) -> R {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'s str {
        self.pair.as_str()
    }

    /// Ends with the node's last token: pest's own span takes in the blanks and comments that it
    /// passed while looking for an optional part. Every token must therefore be a named rule.
    pub fn span(&self) -> Span {
        let mut last = self.pair.clone();
        while let Some(child) = last.clone().into_inner().next_back() {
            last = child;
        }
        self.fragment.locate(self.pair.as_span().start(), last.as_span().end())
    }

    pub fn fragment(&self) -> Fragment<'s> {
        self.fragment.part(self.span())
    }

    /// The `///` lines above the node, if it starts its line.
    pub fn docs(&self) -> Docs {
        let start = self.fragment.span.start + self.pair.as_span().start();
        let mut lines = self.fragment.file_text[..start].rsplit('\n').map(str::trim);
        if lines.next() != Some("") {
            return Docs::new();
        }
        let comments = lines.take_while(|line| line.is_empty() || line.starts_with("//"));
        let texts =
            comments.filter_map(|line| line.strip_prefix("///")).filter(|t| !t.starts_with('/'));
        let mut docs: Docs =
            texts.map(|text| text.strip_prefix(' ').unwrap_or(text).into()).collect();
        docs.reverse();
        docs
    }

    pub fn name(&self) -> Name {
        Name { text: self.text().to_owned(), span: self.span() }
    }

    pub fn children(&self) -> impl Iterator<Item = Self> + use<'s, R> {
        let fragment = self.fragment;
        self.pair.clone().into_inner().map(move |pair| Self { pair, fragment })
    }

    /// The children that `rule` matched.
    pub fn all(&self, rule: R) -> impl Iterator<Item = Self> + use<'s, R> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(&self, rule: R) -> Option<Self> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: R) -> bool {
        self.find(rule).is_some()
    }

    /// A child that the grammar guarantees.
    pub fn get(&self, rule: R) -> Self {
        self.find(rule).unwrap_or_else(|| panic!("every {:?} has a {rule:?}", self.rule()))
    }

    /// The first child, which the grammar guarantees.
    pub fn first(&self) -> Self {
        self.children().next().unwrap_or_else(|| panic!("every {:?} has a child", self.rule()))
    }

    /// Groups children that alternate between operands and operators, by precedence. Operators
    /// associate to the left, and those of a higher `level` bind more tightly.
    pub fn fold_operators<T, E>(
        &self,
        level: impl Fn(&Self) -> u8,
        mut operand: impl FnMut(Self) -> Result<T, E>,
        mut combine: impl FnMut(T, Self, T) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut children = self.children();
        let mut waiting: Vec<(T, Self)> = Vec::new();
        loop {
            let mut right = operand(children.next().expect("an operand follows every operator"))?;
            let next = children.next();
            let binds_first = |(_, earlier): &mut (T, Self)| {
                next.as_ref().is_none_or(|next| level(earlier) >= level(next))
            };
            while let Some((left, operator)) = waiting.pop_if(binds_first) {
                right = combine(left, operator, right)?;
            }
            match next {
                Some(operator) => waiting.push((right, operator)),
                None => return Ok(right),
            }
        }
    }
}
