//! From text to the parse tree. Each statement is parsed by itself, so that one pass finds the
//! syntax errors of them all.

use super::ast::*;
use crate::diagnostic::Diagnostic;
use crate::front::literal;
use crate::front::nesting::{self, Effect};
use crate::front::operator;
use crate::front::syntax::{self, Described, Fragment};
use crate::ir::{Constant, Operator, Overflow};
use crate::source::{FileId, Sources, Span};

use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/textbook/grammar.pest"]
    pub(super) struct Grammar;
}

type Node<'s> = syntax::Node<'s, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn program(sources: &Sources, file: FileId) -> Vec<Parsed<Statement>> {
    let text = Fragment::whole(sources, file);
    let tokens = match tokens(text) {
        Ok(tokens) => tokens,
        Err(error) => return vec![Err(error)],
    };
    let mut statements = Vec::new();
    let mut start = 0;
    for end in 1..=tokens.len() {
        if end == tokens.len() || starts_statement(sources, &tokens[end - 1], &tokens[end..]) {
            let span = tokens[start].span().to(tokens[end - 1].span());
            statements.push(statement(Rule::statement, text.part(span), &tokens[start..end]));
            start = end;
        }
    }
    statements
}

/// A query that is the whole of a file, with or without its `?`.
pub(super) fn question(sources: &Sources, file: FileId) -> Parsed<Statement> {
    let text = Fragment::whole(sources, file);
    statement(Rule::question, text, &tokens(text)?)
}

fn tokens(text: Fragment<'_>) -> Parsed<Vec<Node<'_>>> {
    let all = text.parse::<Grammar, _>(Rule::tokens)?.children();
    Ok(all.filter(|token| token.rule() != Rule::EOI).collect())
}

/// Without a full stop, a statement ends with its line, unless the next line carries on with it.
fn starts_statement(sources: &Sources, previous: &Node, rest: &[Node]) -> bool {
    if previous.text() == "." {
        return true;
    }
    if sources.line(previous.span()) == sources.line(rest[0].span()) {
        return false;
    }
    let ends_literal = previous.text() == ")"
        || matches!(previous.rule(), Rule::relation | Rule::integer | Rule::float | Rule::string);
    rest[0].rule() == Rule::ask
        || (rest[0].rule() == Rule::relation && (ends_literal || is_head(rest)))
}

/// Whether the tokens start with an atom that `:-` follows.
fn is_head(tokens: &[Node]) -> bool {
    let mut depth = 0_usize;
    let after_atom = tokens[1..].iter().find(|token| {
        let is_outside = depth == 0 && token.text() != "(";
        depth = (depth + usize::from(token.text() == "("))
            .saturating_sub(usize::from(token.text() == ")"));
        is_outside || depth > nesting::LIMIT
    });
    after_atom.is_some_and(|token| token.rule() == Rule::implied_by)
}

fn statement(rule: Rule, text: Fragment<'_>, tokens: &[Node]) -> Parsed<Statement> {
    nesting::check(tokens.iter().filter_map(|token| match token.text() {
        "(" => Some((Effect::Open, token.span())),
        ")" => Some((Effect::Close, token.span())),
        _ => None,
    }))?;
    let node = text.parse::<Grammar, _>(rule)?;
    let (head, body) = (node.find(Rule::atom), node.find(Rule::body));
    let spans = || head.iter().chain(&body).map(Node::span);
    let span = spans().reduce(Span::to).expect("a statement has a head or a body");
    let literals = body.iter().flat_map(|body| body.all(Rule::literal));
    let body = literals.map(|node| body_literal(&node)).collect::<Parsed<_>>()?;
    Ok(Statement { head: head.as_ref().map(atom).transpose()?, body, span })
}

fn body_literal(node: &Node) -> Parsed<Literal> {
    let kind = match node.find(Rule::comparison) {
        None => LiteralKind::Atom(atom(&node.get(Rule::atom))?),
        Some(comparison) => {
            let comparator = operator::comparison(comparison.get(Rule::comparator).text());
            let right = comparison.children().last().expect("a comparison has two sides");
            LiteralKind::Comparison(comparator, [term(comparison.first())?, term(right)?])
        }
    };
    Ok(Literal { is_negated: node.has(Rule::not), kind, span: node.span() })
}

fn atom(node: &Node) -> Parsed<Atom> {
    let arguments = node.all(Rule::term).map(term).collect::<Parsed<_>>()?;
    Ok(Atom { relation: node.first().name(), arguments, span: node.span() })
}

fn term(node: Node) -> Parsed<Term> {
    let level = |operator: &Node| u8::from(matches!(operator.text(), "*" | "/"));
    node.fold_operators(level, factor, |left, operator, right| {
        let arithmetic = operator::arithmetic(operator.text());
        let span = left.span.to(right.span);
        operate(Operator::Arithmetic(arithmetic, Overflow::Fault), vec![left, right], span)
    })
}

fn operate(operator: Operator, operands: Vec<Term>, span: Span) -> Parsed<Term> {
    let depth = operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    nesting::check_depth(depth, span)?;
    Ok(Term { kind: TermKind::Operate(operator, operands), span, depth })
}

fn factor(node: Node) -> Parsed<Term> {
    let (signs, span) = (node.all(Rule::minus).count(), node.span());
    let core = node.children().nth(signs).expect("something follows the signs");
    let text = core.text();
    let leaf = |kind| Term { kind, span: core.span(), depth: 0 };
    let term = match core.rule() {
        Rule::open => term(node.get(Rule::term))?,
        Rule::variable if text == "_" => leaf(TermKind::Wildcard),
        Rule::variable => leaf(TermKind::Variable(text.to_owned())),
        Rule::symbol => leaf(TermKind::Constant(Constant::String(text.to_owned()))),
        Rule::integer => leaf(TermKind::Constant(Constant::Int(literal::integer(text, span)?))),
        Rule::float => leaf(TermKind::Constant(literal::float(text, span)?)),
        _ => {
            let mut quoted = text.chars();
            let _quotes = (quoted.next(), quoted.next_back());
            leaf(TermKind::Constant(literal::string(quoted.as_str(), span)?))
        }
    };
    (0..signs).try_fold(term, |term, _| {
        let negated =
            if let TermKind::Constant(value) = &term.kind { literal::negated(value) } else { None };
        match negated {
            Some(value) => Ok(Term { kind: TermKind::Constant(value), span, depth: 0 }),
            None => operate(Operator::Negate(Overflow::Fault), vec![term], span),
        }
    })
}

impl Described for Rule {
    fn description(self) -> Option<&'static str> {
        Some(match self {
            Rule::statement => "a fact, a rule or a query",
            Rule::question | Rule::body | Rule::literal => "an atom or a comparison",
            Rule::atom | Rule::relation => "a relation",
            Rule::term | Rule::factor | Rule::comparison => "a variable or a constant",
            Rule::comparator => "a comparison",
            Rule::implied_by => "`:-`",
            Rule::comma => "`,`",
            Rule::stop => "`.`",
            Rule::open => "`(`",
            Rule::close => "`)`",
            _ => return None,
        })
    }
}
