//! Expressions, and the patterns that are written like them.

use super::declaration::{parameter_type, ty};
use super::{Node, Parsed, Rule, literal};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{Binary, ClosureParameter, Expr, ExprKind, Unary};
use crate::front::names::Name;
use crate::front::nesting;
use crate::front::operator::{arithmetic, comparison};
use crate::ir::Bitwise;
use crate::source::Span;

pub(super) fn make(kind: ExprKind, span: Span) -> Parsed<Expr> {
    let depth = 1 + kind.children().iter().map(|child| child.depth).max().unwrap_or(0);
    nesting::check_depth(depth, span)?;
    Ok(Expr { kind, span, depth })
}

pub(super) fn expr(node: Node) -> Parsed<Expr> {
    let span = node.span();
    let unit = || make(ExprKind::Tuple(Vec::new()), span);
    let child = |rule| expr(node.get(rule)).map(Box::new);
    let nth = |at| expr(node.children().nth(at).expect("the grammar has it")).map(Box::new);
    let kind = match node.rule() {
        Rule::expr => return node.fold_operators(|operator| meaning(operator).0, expr, binary),
        Rule::operand | Rule::branch => return operand(&node),
        Rule::block => return node.find(Rule::sequence).map_or_else(unit, expr),
        Rule::number => return literal::number(&node),
        Rule::strings => return literal::strings(&node),
        Rule::sequence => {
            let mut steps = all(&node, Rule::expr)?;
            if node.all(Rule::semicolon).count() == steps.len() {
                steps.push(unit()?);
            }
            match <[Expr; 1]>::try_from(steps) {
                Ok([only]) => return Ok(only),
                Err(steps) => ExprKind::Sequence(steps),
            }
        }
        Rule::group => match <[Expr; 1]>::try_from(all(&node, Rule::sequence)?) {
            Ok([only]) => return Ok(only),
            Err(elements) => ExprKind::Tuple(elements),
        },
        Rule::collection => collection(&node)?,
        Rule::boolean => ExprKind::Bool(node.text() == "true"),
        Rule::wildcard => ExprKind::Wildcard,
        Rule::kw_break => ExprKind::Break,
        Rule::kw_continue => ExprKind::Continue,
        Rule::declare => ExprKind::Declare(node.get(Rule::lower).name()),
        Rule::reference => ExprKind::Reference(nth(1)?),
        Rule::binding => ExprKind::Bind(node.first().name(), nth(1)?),
        Rule::construct => ExprKind::Construct(node.first().name(), arguments(&node)?),
        Rule::conditional => {
            let otherwise = if node.has(Rule::kw_else) { nth(4)? } else { unit()?.into() };
            ExprKind::If(nth(1)?, nth(2)?, otherwise)
        }
        Rule::matching => {
            let arm = |arm: Node| Ok((expr(arm.first())?, expr(arm.get(Rule::sequence))?));
            ExprKind::Match(
                child(Rule::group)?,
                node.all(Rule::arm).map(arm).collect::<Parsed<_>>()?,
            )
        }
        Rule::iteration => {
            ExprKind::For(child(Rule::operand)?, child(Rule::expr)?, child(Rule::branch)?)
        }
        Rule::returning => ExprKind::Return(node.find(Rule::expr).map_or_else(unit, expr)?.into()),
        Rule::closure => {
            let parameter = |node: Node| {
                let annotation = node.find(Rule::parameter_type).map(parameter_type).transpose()?;
                Ok(ClosureParameter { name: node.first().name(), annotation })
            };
            ExprKind::Closure(
                node.all(Rule::closure_parameter).map(parameter).collect::<Parsed<_>>()?,
                node.find(Rule::type_spec).map(ty).transpose()?,
                child(Rule::expr)?,
            )
        }
        _ => ExprKind::Name(node.name()),
    };
    make(kind, span)
}

fn all(node: &Node, rule: Rule) -> Parsed<Vec<Expr>> {
    node.all(rule).map(expr).collect()
}

/// The arguments of a constructor or an atom.
pub(super) fn arguments(node: &Node) -> Parsed<Vec<(Option<Name>, Expr)>> {
    let positional = node.all(Rule::expr).map(|value| (None, value));
    let named = node.all(Rule::named).map(|each| (Some(each.first().name()), each.get(Rule::expr)));
    positional.chain(named).map(|(name, value)| Ok((name, expr(value)?))).collect()
}

fn collection(node: &Node) -> Parsed<ExprKind> {
    let is_map = node.find(Rule::entry).is_some_and(|first| first.has(Rule::arrow));
    let mut parts = Vec::new();
    for entry in node.all(Rule::entry) {
        if entry.has(Rule::arrow) != is_map {
            let message = "either every entry has the form `key -> value`, or none has";
            return Err(Diagnostic::error(message, entry.span(), "unlike the first"));
        }
        parts.extend(all(&entry, Rule::expr)?);
    }
    Ok(if is_map { ExprKind::Map(parts) } else { ExprKind::Vector(parts) })
}

fn operand(node: &Node) -> Parsed<Expr> {
    let mut parts = node.children().skip_while(|part| part.rule() == Rule::prefix);
    let term = parts.next().expect("an operand has a term");
    let start = term.span();
    let mut value = expr(term)?;
    for suffix in parts {
        value = make(postfix(value, &suffix)?, start.to(suffix.span()))?;
    }
    for prefix in node.all(Rule::prefix).collect::<Vec<_>>().into_iter().rev() {
        let span = prefix.span().to(node.span());
        let kind = match (prefix.text(), &value.kind) {
            // A sign is a part of a literal, or the least value of a type could not be written.
            ("-", ExprKind::Int(number)) => ExprKind::Int(-number),
            ("-", _) => ExprKind::Unary(Unary::Negate, value.into()),
            ("~", _) => ExprKind::Unary(Unary::Complement, value.into()),
            _ => ExprKind::Unary(Unary::Not, value.into()),
        };
        value = make(kind, span)?;
    }
    Ok(value)
}

fn postfix(value: Expr, suffix: &Node) -> Parsed<ExprKind> {
    Ok(match suffix.rule() {
        Rule::call => match value.kind {
            ExprKind::Name(name) if name.text == "group_by" => {
                ExprKind::Method(name, all(suffix, Rule::expr)?)
            }
            _ => ExprKind::Call(value.into(), all(suffix, Rule::expr)?),
        },
        Rule::method => {
            let mut arguments = all(&suffix.get(Rule::call), Rule::expr)?;
            arguments.insert(0, value);
            ExprKind::Method(suffix.first().name(), arguments)
        }
        Rule::member => ExprKind::Field(value.into(), suffix.first().name()),
        Rule::slice => {
            let bit = |bound: Node| bound.text().replace('_', "").parse().unwrap_or(u32::MAX);
            match suffix.all(Rule::decimal).map(bit).collect::<Vec<u32>>()[..] {
                [high, low] if high >= low => ExprKind::Slice(value.into(), high, low),
                _ => {
                    let message = "a slice names its highest bit first";
                    return Err(Diagnostic::error(message, suffix.span(), ""));
                }
            }
        }
        Rule::annotation => ExprKind::Annotate(value.into(), ty(suffix.get(Rule::type_spec))?),
        Rule::cast => ExprKind::Cast(value.into(), ty(suffix.get(Rule::type_spec))?),
        _ => ExprKind::Try(value.into()),
    })
}

fn binary(left: Expr, operator: Node, right: Expr) -> Parsed<Expr> {
    let span = left.span.to(right.span);
    let kind = match meaning(&operator).1 {
        Some(operator) => ExprKind::Binary(operator, left.into(), right.into()),
        None => ExprKind::Assign(left.into(), right.into()),
    };
    make(kind, span)
}

/// How tightly an operator binds, and which it is unless it assigns.
fn meaning(operator: &Node) -> (u8, Option<Binary>) {
    let (level, operator) = match operator.text() {
        symbol @ ("*" | "/" | "%") => (11, Binary::Arithmetic(arithmetic(symbol))),
        symbol @ ("+" | "-") => (10, Binary::Arithmetic(arithmetic(symbol))),
        "<<" => (9, Binary::Bitwise(Bitwise::ShiftLeft)),
        ">>" => (9, Binary::Bitwise(Bitwise::ShiftRight)),
        "++" => (8, Binary::Concat),
        symbol @ ("==" | "!=" | "<" | "<=" | ">" | ">=") => {
            (7, Binary::Compare(comparison(symbol)))
        }
        "&" => (6, Binary::Bitwise(Bitwise::And)),
        "^" => (5, Binary::Bitwise(Bitwise::Xor)),
        "|" => (4, Binary::Bitwise(Bitwise::Or)),
        "and" => (3, Binary::And),
        "or" => (2, Binary::Or),
        "=>" => (1, Binary::Implies),
        _ => return (0, None),
    };
    (level, Some(operator))
}
