//! The parse trees of scope queries.

use super::expr::{build, expr};
use super::{Node, Parsed, Rule};
use crate::front::names::Name;
use crate::front::nesting;
use crate::front::rql::ast::{Arm, Expr, ExprKind, Labels, Policy, Resolution};
use crate::ir::Constant;
use crate::source::Span;

pub(super) fn resolution(node: &Node) -> Parsed<Expr> {
    let (filter, shadowing) = (node.find(Rule::filter), node.find(Rule::shadowing));
    let written = filter.as_ref().map(|filter| filter.get(Rule::labels));
    let order = shadowing.iter().flat_map(|shadowing| shadowing.all(Rule::preference));
    let order = order.map(|pair| {
        let symbols: Vec<Name> = pair.all(Rule::symbol).map(|symbol| symbol.name()).collect();
        symbols.try_into().expect("a preference has two sides")
    });
    let (target, mut ends) = (node.get(Rule::target), node.all(Rule::expr).map(expr));
    let mut end = || ends.next().expect("a query has a start and a result");
    let policy = Policy {
        span: written.as_ref().unwrap_or(&target).span(),
        labels: match written {
            Some(written) => labels(written)?.0,
            None => Labels::Not(Box::new(Labels::Nothing)),
        },
        order: order.collect(),
    };
    let query = Resolution {
        target: target.find(Rule::identifier).map(|name| name.name()),
        graph: node.find(Rule::graph).map(|graph| graph.get(Rule::identifier).name()),
        policy,
        filter: lambda(filter.and_then(|filter| filter.find(Rule::predicate)))?,
        comparison: lambda(shadowing.and_then(|shadowing| shadowing.find(Rule::comparison)))?,
        start: end()?,
        result: end()?,
    };
    build(ExprKind::Resolve(Box::new(query)), node.span())
}

/// A filter or a comparison, with its shorthand spelled out. It is `None` for `true`, and else its
/// pattern is a group of one or of two.
fn lambda(node: Option<Node>) -> Parsed<Option<Arm>> {
    let Some(node) = node.filter(|node| node.first().text() != "true") else { return Ok(None) };
    let (span, count) = (node.span(), if node.rule() == Rule::predicate { 1 } else { 2 });
    let group = |items: Parsed<Vec<Expr>>| build(ExprKind::Group(items?), span);
    let truth = |value| build(ExprKind::Literal(Constant::Bool(value)), span);
    let (pattern, body) = match node.first().rule() {
        Rule::boolean => {
            (group((0..count).map(|_| build(ExprKind::Wildcard, span)).collect())?, truth(false)?)
        }
        Rule::identifier => {
            // No name that a user can write has a space.
            let both = || {
                group(
                    ["the nearer", "the farther"]
                        .map(|text| variable(text, span))
                        .into_iter()
                        .collect(),
                )
            };
            let call = ExprKind::Apply(Box::new(expr(node.first())?), vec![both()?]);
            (both()?, build(call, span)?)
        }
        _ => (
            group(node.all(Rule::pattern).map(expr).collect())?,
            node.find(Rule::formula).map_or_else(|| truth(true), expr)?,
        ),
    };
    Ok(Some(Arm { pattern, body }))
}

fn variable(text: &str, span: Span) -> Parsed<Expr> {
    build(ExprKind::Name(Name { text: text.to_owned(), span }), span)
}

/// A label expression, and the height of its tree.
fn labels(node: Node) -> Parsed<(Labels, usize)> {
    let span = node.span();
    let above =
        |labels, depth: usize| nesting::check_depth(depth + 1, span).map(|()| (labels, depth + 1));
    let chain = |operands: Rule, join: fn(Box<[Labels; 2]>) -> Labels| {
        let mut operands = node.all(operands).map(labels);
        let first = operands.next().expect("a chain has an operand")?;
        operands.try_fold(first, |left, right| {
            let right = right?;
            above(join(Box::new([left.0, right.0])), left.1.max(right.1))
        })
    };
    match node.rule() {
        Rule::labels => chain(Rule::label_meet, Labels::Either),
        Rule::label_meet => chain(Rule::label_sequence, Labels::Both),
        Rule::label_sequence => chain(Rule::label_factor, Labels::Then),
        Rule::label_factor => {
            let mut marks = node.all(Rule::repetition).chain(node.all(Rule::tilde));
            marks.try_fold(labels(node.get(Rule::label_atom))?, |(inner, depth), mark| {
                let or_empty = |labels| Labels::Either(Box::new([labels, Labels::Empty]));
                let marked = match mark.text() {
                    "~" => Labels::Not(Box::new(inner)),
                    "+" => Labels::Repeated(Box::new(inner)),
                    "*" => or_empty(Labels::Repeated(Box::new(inner))),
                    _ => or_empty(inner),
                };
                above(marked, depth)
            })
        }
        _ => match node.first().rule() {
            Rule::capital => Ok((Labels::Label(node.first().name()), 0)),
            Rule::kw_e => Ok((Labels::Empty, 0)),
            Rule::zero => Ok((Labels::Nothing, 0)),
            _ => labels(node.get(Rule::labels)),
        },
    }
}
