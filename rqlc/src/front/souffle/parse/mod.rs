//! From preprocessed text to the parse tree.

mod declaration;
mod rule;

use super::ast::{Block, Formula};
use crate::diagnostic::Diagnostic;
use crate::front::nesting::{self, Effect};
use crate::front::syntax::{self, Described, Fragment};
use crate::source::Span;

#[derive(pest_derive::Parser)]
#[grammar = "front/souffle/parse/grammar.pest"]
struct Grammar;

type Node<'s> = syntax::Node<'s, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn program(text: Fragment<'_>) -> Parsed<Block> {
    declaration::block(&parse(text, Rule::program)?)
}

/// The body of a rule, alone.
pub(super) fn question(text: Fragment<'_>) -> Parsed<Formula> {
    rule::body(&parse(text, Rule::question)?.get(Rule::body))
}

fn parse(text: Fragment<'_>, start: Rule) -> Parsed<Node<'_>> {
    let tokens = text.parse::<Grammar, _>(Rule::tokens)?;
    nesting::check(tokens.children().map(|token| {
        let effect = match token.rule() {
            Rule::opening => Effect::Open,
            Rule::closing => Effect::Close,
            Rule::nests => Effect::Prefix,
            _ => Effect::Separator,
        };
        (effect, token.span())
    }))?;
    text.parse::<Grammar, _>(start)
}

fn unsupported(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{what} not supported"), span, "")
}

/// What a string literal stands for. A backslash that starts no escape stays, as patterns need.
fn unquote(literal: &str) -> String {
    let mut text = String::new();
    let mut characters = literal[1..literal.len() - 1].chars();
    while let Some(character) = characters.next() {
        match characters.clone().next().filter(|_| character == '\\').and_then(escaped) {
            Some(meant) => {
                text.push(meant);
                characters.next();
            }
            None => text.push(character),
        }
    }
    text
}

fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        '"' | '\'' | '\\' => letter,
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        _ => return None,
    })
}

impl Described for Rule {
    fn description(self) -> Option<&'static str> {
        Some(match self {
            Rule::program | Rule::rule | Rule::EOI => "a declaration or a rule",
            Rule::name | Rule::path | Rule::attribute | Rule::parameter | Rule::domain => "a name",
            Rule::component_type | Rule::functor_parameter | Rule::branch => "a name",
            Rule::atom => "an atom",
            Rule::literal | Rule::conjunction | Rule::body => "a condition",
            Rule::term | Rule::operand => "a value",
            Rule::integer | Rule::order => "a number",
            Rule::string => "a string",
            Rule::infix => "an operator",
            Rule::comparator => "a comparison",
            Rule::arrow => "`->`",
            Rule::close => "`)`",
            Rule::close_angle => "`>`",
            Rule::close_brace => "`}`",
            Rule::close_square => "`]`",
            Rule::colon => "`:`",
            Rule::comma => "`,`",
            Rule::equals => "`=`",
            Rule::implied_by => "`:-`",
            Rule::open => "`(`",
            Rule::open_brace => "`{`",
            Rule::open_square => "`[`",
            Rule::semicolon => "`;`",
            Rule::stop => "`.`",
            _ => return None,
        })
    }

    fn is_implied_by(self, other: Self) -> bool {
        matches!(
            (self, other),
            (Rule::infix, Rule::close | Rule::comma | Rule::comparator)
                | (Rule::stop, Rule::open | Rule::close)
                | (Rule::name | Rule::path, Rule::EOI)
        )
    }
}
