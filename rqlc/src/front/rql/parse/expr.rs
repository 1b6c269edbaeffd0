//! The parse trees of clauses, expressions and patterns.

use super::declaration::ty;
use super::resolution::resolution;
use super::{Node, Parsed, Rule};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::operator::{arithmetic, comparison};
use crate::front::rql::ast::{Arm, Expr, ExprKind, Type, TypeKind};
use crate::front::{literal, nesting};
use crate::ir::{Bitwise, Constant, Operator, Overflow};
use crate::source::Span;

pub(super) fn expr(node: Node) -> Parsed<Expr> {
    let span = node.span();
    let all = |rule| node.all(rule).map(expr).collect::<Parsed<Vec<_>>>();
    let one = |rule| expr(node.get(rule));
    let arms =
        || node.all(Rule::arm).map(|each| arm(&each, each.get(Rule::expr))).collect::<Parsed<_>>();
    let kind = match node.rule() {
        Rule::formula | Rule::inner_formula => return formula(&node),
        Rule::expr | Rule::inner_expr => {
            return node.fold_operators(|each| operator(each).1, expr, binary);
        }
        Rule::operand => return operand(&node),
        Rule::application if node.has(Rule::snippet) => super::rust::snippet(&node.first())?,
        Rule::character => ExprKind::Character(literal::character(node.text(), span)?),
        Rule::application => return application(&node),
        Rule::pattern => return pattern(&node),
        Rule::identifier | Rule::capital | Rule::word if node.text() == "_" => ExprKind::Wildcard,
        Rule::identifier | Rule::name | Rule::capital | Rule::word => ExprKind::Name(node.name()),
        Rule::group => ExprKind::Group(all(Rule::inner_formula)?),
        Rule::group_pattern => ExprKind::Group(all(Rule::pattern)?),
        Rule::list => ExprKind::List(all(Rule::expr)?),
        Rule::list_pattern => {
            let items = all(Rule::pattern)?;
            nesting::check_depth(items.len(), span)?;
            ExprKind::List(items)
        }
        Rule::record | Rule::record_pattern => {
            let entries = node.all(Rule::entry).chain(node.all(Rule::entry_pattern)).map(entry);
            ExprKind::Record(node.first().name(), entries.collect::<Parsed<_>>()?)
        }
        Rule::lambda => ExprKind::Lambda(arms()?),
        Rule::match_on => ExprKind::Match(Box::new(one(Rule::expr)?), arms()?),
        Rule::if_else => {
            let mut branches = all(Rule::expr)?;
            ExprKind::If(Box::new([one(Rule::group)?, branches.remove(0), branches.remove(0)]))
        }
        Rule::let_in => {
            let body = node.all(Rule::expr).last().expect("a `let` has a body");
            ExprKind::Match(Box::new(one(Rule::expr)?), vec![arm(&node, body)?])
        }
        Rule::for_do => ExprKind::For {
            relation: node.get(Rule::identifier).name(),
            reducer: Box::new(arm(&node, node.get(Rule::expr))?),
        },
        Rule::negative => {
            let number = expr(node.children().last().expect("a number follows the sign"))?;
            return negate(&node.first(), number);
        }
        _ => ExprKind::Literal(constant(&node)?),
    };
    build(kind, span)
}

pub(super) fn build(kind: ExprKind, span: Span) -> Parsed<Expr> {
    let in_arms = kind.arms().into_iter().flat_map(|arm| [&arm.pattern, &arm.body]);
    let parts = kind.operands().into_iter().chain(in_arms);
    let depth = parts.map(|part| part.depth + 1).max().unwrap_or(0);
    nesting::check_depth(depth, span)?;
    Ok(Expr { kind, span, depth })
}

fn constant(node: &Node) -> Parsed<Constant> {
    let (text, span) = (node.text(), node.span());
    let unquoted = |text: &str| text[1..text.len() - 1].to_owned();
    match node.rule() {
        Rule::integer => literal::wide_integer(text, span),
        Rule::float => literal::float(text, span),
        Rule::string => literal::string(&unquoted(text), span),
        Rule::raw_string => Ok(Constant::String(unquoted(text[1..].trim_matches('#')))),
        _ => Ok(Constant::Bool(text == "true")),
    }
}

fn arm(node: &Node, body: Node) -> Parsed<Arm> {
    Ok(Arm { pattern: expr(node.get(Rule::pattern))?, body: expr(body)? })
}

/// `field = value`, or `field` alone for `field = field`.
fn entry(node: Node) -> Parsed<(Name, Expr)> {
    let value = node.children().last().expect("an entry has a field");
    Ok((node.first().name(), expr(value)?))
}

/// `and` binds more tightly than `or`.
fn formula(node: &Node) -> Parsed<Expr> {
    let join = |mut parts: Vec<Expr>, kind: fn(Vec<Expr>) -> ExprKind| match &parts[..] {
        [first, .., last] => {
            let span = first.span.to(last.span);
            build(kind(parts), span)
        }
        _ => Ok(parts.remove(0)),
    };
    let children: Vec<Node> = node.children().collect();
    let alternatives = children.split(|child| child.rule() == Rule::kw_or).map(|parts| {
        join(parts.iter().step_by(2).map(clause).collect::<Parsed<_>>()?, ExprKind::And)
    });
    join(alternatives.collect::<Parsed<_>>()?, ExprKind::Or)
}

fn clause(node: &Node) -> Parsed<Expr> {
    let mut clause = match node.find(Rule::resolution) {
        Some(query) => resolution(&query)?,
        None => expr(node.find(Rule::expr).unwrap_or_else(|| node.get(Rule::inner_expr)))?,
    };
    if let Some(membership) = node.find(Rule::membership) {
        let mut collection = expr(membership.get(Rule::expr))?;
        if let Some(end) = membership.all(Rule::expr).nth(1) {
            let (span, includes_end) =
                (collection.span.to(end.span()), membership.get(Rule::range).text() == "..=");
            let ends = Box::new([collection, expr(end)?]);
            collection = build(ExprKind::Range { ends, includes_end }, span)?;
        }
        let span = clause.span.to(collection.span);
        clause = build(ExprKind::Member(Box::new([clause, collection])), span)?;
    } else if let Some(contract) = node.find(Rule::contract) {
        let span = clause.span.to(contract.span());
        clause = build(ExprKind::Event(Box::new([clause, expr(contract.get(Rule::expr))?])), span)?;
    }
    let negations: Vec<Node> = node.all(Rule::kw_not).collect();
    negations.iter().try_rfold(clause, |clause, not| {
        let span = not.span().to(clause.span);
        build(ExprKind::Not(Box::new(clause)), span)
    })
}

/// An infix operator, and how tightly it binds.
fn operator(node: &Node) -> (Operator, u8) {
    let compute = |symbol| Operator::Arithmetic(arithmetic(symbol), Overflow::Fault);
    match node.text() {
        "||" => (Operator::Or, 1),
        "&&" => (Operator::And, 2),
        "++" => (Operator::Concat, 4),
        "|" => (Operator::Bitwise(Bitwise::Or), 5),
        "^" => (Operator::Bitwise(Bitwise::Xor), 6),
        "&" => (Operator::Bitwise(Bitwise::And), 7),
        symbol @ ("<<" | ">>") => (Operator::Shift { is_left: symbol == "<<" }, 8),
        symbol @ ("+" | "-") => (compute(symbol), 9),
        symbol @ ("*" | "/" | "%") => (compute(symbol), 10),
        symbol => (Operator::Compare(comparison(symbol)), 3),
    }
}

fn binary(left: Expr, node: Node, right: Expr) -> Parsed<Expr> {
    let (operator, _) = operator(&node);
    if let (ExprKind::Operate(Operator::Compare(_), first, sides), Operator::Compare(_)) =
        (&left.kind, operator)
    {
        let hint = match sides[1].kind {
            ExprKind::Operate(Operator::Bitwise(Bitwise::Or), ..) => {
                "in brackets, join clauses with `or`"
            }
            _ => "join two comparisons with `and`, or put one in brackets",
        };
        return Err(Diagnostic::error(
            "comparisons cannot be chained",
            node.span(),
            "a second comparison",
        )
        .related(*first, "the first is here")
        .hint(hint));
    }
    let span = left.span.to(right.span);
    build(ExprKind::Operate(operator, node.span(), vec![left, right]), span)
}

fn operand(node: &Node) -> Parsed<Expr> {
    let signs: Vec<Node> = node.all(Rule::negation).collect();
    let bare = expr(node.children().nth(signs.len()).expect("something follows the signs"))?;
    let signed = signs.iter().try_rfold(bare, |inner, sign| negate(sign, inner))?;
    annotate(node.all(Rule::cast).try_fold(signed, |inner, to| cast(inner, &to))?, node)
}

/// `x as T` is a cast whose result has the type `T`.
fn cast(inner: Expr, node: &Node) -> Parsed<Expr> {
    let (name, span) = (node.get(Rule::number_type).name(), inner.span.to(node.span()));
    let cast = build(ExprKind::Operate(Operator::Cast, node.first().span(), vec![inner]), span)?;
    let ty = Type { span: name.span, kind: TypeKind::Named(name, Vec::new()) };
    build(ExprKind::Annotated(Box::new(cast), ty), span)
}

fn annotate(inner: Expr, node: &Node) -> Parsed<Expr> {
    let Some(annotation) = node.find(Rule::annotation) else { return Ok(inner) };
    build(ExprKind::Annotated(Box::new(inner), ty(annotation.get(Rule::applied_type))), node.span())
}

fn negate(sign: &Node, inner: Expr) -> Parsed<Expr> {
    let span = sign.span().to(inner.span);
    let operator = match sign.text() {
        "-" => Operator::Negate(Overflow::Fault),
        "~" => Operator::Complement,
        _ => Operator::Not,
    };
    if let (Operator::Negate(_), ExprKind::Literal(value)) = (operator, &inner.kind)
        && let Some(value) = literal::negated(value)
    {
        return build(ExprKind::Literal(value), span);
    }
    build(ExprKind::Operate(operator, sign.span(), vec![inner]), span)
}

fn pattern(node: &Node) -> Parsed<Expr> {
    let parts = node.children().filter(|part| part.rule() != Rule::annotation);
    annotate(apply(parts.map(expr).collect::<Parsed<_>>()?)?, node)
}

/// A name that touches a bracket is applied to it first: `Some f(x).y` is `Some ((f x).y)`.
fn application(node: &Node) -> Parsed<Expr> {
    let arguments = node.all(Rule::argument).map(|argument| argument.first());
    let mut parts: Vec<Expr> = Vec::new();
    for term in node.all(Rule::term).chain(arguments) {
        let mut part = expr(term.first())?;
        let touches =
            |last: &mut Expr| last.as_name().is_some() && last.span.end == part.span.start;
        if term.first().rule() == Rule::group
            && let Some(function) = parts.pop_if(touches)
        {
            part = apply(vec![function, part])?;
        }
        for field in term.all(Rule::field) {
            let name = Name { text: field.text()[1..].to_owned(), span: field.span() };
            let span = part.span.to(name.span);
            part = build(ExprKind::Field(Box::new(part), name), span)?;
        }
        parts.push(part);
    }
    let applied = apply(parts)?;
    match node.find(Rule::matches) {
        Some(matches) => aggregate(applied, node.find(Rule::grouping), &matches),
        None => Ok(applied),
    }
}

/// The first part, applied to the others if there are any.
fn apply(mut parts: Vec<Expr>) -> Parsed<Expr> {
    let first = parts.remove(0);
    let Some(span) = parts.last().map(|last| first.span.to(last.span)) else { return Ok(first) };
    nesting::check_depth(parts.len(), span)?;
    let kind = match first.kind {
        ExprKind::Apply(function, earlier) => {
            ExprKind::Apply(function, earlier.into_iter().chain(parts).collect())
        }
        _ => ExprKind::Apply(Box::new(first), parts),
    };
    build(kind, span)
}

fn aggregate(head: Expr, grouping: Option<Node>, matches: &Node) -> Parsed<Expr> {
    let span = head.span;
    let (aggregator, value) = match head.kind {
        ExprKind::Name(name) => (Some(name), None),
        ExprKind::Apply(function, mut values) if values.len() == 1 => {
            (function.as_name().cloned(), values.pop().map(Box::new))
        }
        _ => (None, None),
    };
    let aggregator = aggregator.ok_or_else(|| {
        Diagnostic::error("expected an aggregator before `{`", span, "not an aggregator")
            .hint("an aggregate looks like `count { ... }` or `sum(value) { ... }`")
    })?;
    let over = Box::new(expr(matches.get(Rule::formula))?);
    let by = grouping.iter().flat_map(|it| it.all(Rule::name)).map(expr).collect::<Parsed<_>>()?;
    build(ExprKind::Aggregate { aggregator, value, by, over }, span.to(matches.span()))
}
