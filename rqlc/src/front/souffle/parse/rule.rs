//! Rules, and the terms in them.

use super::declaration::path;
use super::{Node, Parsed, Rule, unquote, unsupported};
use crate::diagnostic::Diagnostic;
use crate::front::literal::integer;
use crate::front::names::count;
use crate::front::nesting;
use crate::front::operator::{arithmetic, comparison};
use crate::front::souffle::ast::{self, Builtin, Constant, Formula, Primitive, Term, TermKind};
use crate::ir::Bitwise;
use crate::source::Span;

pub(super) fn rule(node: &Node<'_>) -> Parsed<ast::Rule> {
    let mut heads = node.all(Rule::atom).map(|head| atom(&head)).collect::<Parsed<Vec<_>>>()?;
    let orders = node.all(Rule::plan).flat_map(|plan| plan.all(Rule::order));
    Ok(ast::Rule {
        subsumed_by: heads.pop_if(|_| node.has(Rule::subsumed_by)),
        heads,
        body: node.find(Rule::body).map(|node| body(&node)).transpose()?,
        plan: orders.map(|node| order(&node)).collect::<Parsed<_>>()?,
        span: join(node.first().span(), node.get(Rule::stop).span()),
    })
}

fn order(node: &Node<'_>) -> Parsed<ast::Order> {
    let numbers = node.all(Rule::integer).map(|number| integer(number.text(), number.span()));
    let mut atoms = numbers.collect::<Parsed<Vec<_>>>()?;
    Ok(ast::Order { version: atoms.remove(0), atoms, span: node.span() })
}

pub(super) fn body(node: &Node<'_>) -> Parsed<Formula> {
    let conjunction = |node: Node<'_>| {
        let literals = node.all(Rule::literal).map(|literal| formula(&literal));
        literals.collect::<Parsed<_>>().map(Formula::All)
    };
    node.all(Rule::conjunction).map(conjunction).collect::<Parsed<_>>().map(Formula::Any)
}

fn formula(literal: &Node<'_>) -> Parsed<Formula> {
    let is_content = |child: &Node<'_>| !matches!(child.rule(), Rule::not | Rule::open);
    let node = literal.children().find(is_content).expect("a literal has content");
    let formula = match node.rule() {
        Rule::body => body(&node)?,
        _ => Formula::Literal(Box::new(plain_literal(&node)?)),
    };
    let is_negated = literal.all(Rule::not).count() % 2 == 1;
    Ok(if is_negated { Formula::Not(Box::new(formula)) } else { formula })
}

fn plain_literal(node: &Node<'_>) -> Parsed<ast::Literal> {
    let sides = || {
        let sides = terms(node)?.try_into();
        Ok(sides.unwrap_or_else(|_| unreachable!("a constraint has two sides")))
    };
    Ok(match node.rule() {
        Rule::atom => ast::Literal::Atom(atom(node)?),
        Rule::truth => ast::Literal::Truth(node.text() == "true", node.span()),
        Rule::test => {
            let is_match = node.first().text() == "match";
            let test = if is_match { ast::Test::Match } else { ast::Test::Contains };
            ast::Literal::Test(test, sides()?, node.span())
        }
        _ => {
            let comparison = comparison(node.get(Rule::comparator).text());
            ast::Literal::Compare(comparison, sides()?, node.span())
        }
    })
}

fn atom(node: &Node<'_>) -> Parsed<ast::Atom> {
    Ok(ast::Atom { relation: path(&node.first()), arguments: terms(node)?, span: node.span() })
}

fn terms(parent: &Node<'_>) -> Parsed<Vec<Term>> {
    parent.all(Rule::term).map(|node| term(&node)).collect()
}

pub(super) fn term(node: &Node<'_>) -> Parsed<Term> {
    node.fold_operators(
        |operator| infix(operator.text()).0,
        |node| operand(&node),
        |left, operator, right| binary(infix(operator.text()).1, left, right),
    )
}

/// How tightly an operator binds, and what it does.
fn infix(operator: &str) -> (u8, Builtin) {
    match operator {
        "lor" => (0, Builtin::Or),
        "lxor" => (1, Builtin::Xor),
        "land" => (2, Builtin::And),
        "bor" => (3, Builtin::Bitwise(Bitwise::Or)),
        "bxor" => (4, Builtin::Bitwise(Bitwise::Xor)),
        "band" => (5, Builtin::Bitwise(Bitwise::And)),
        "bshl" => (6, Builtin::Bitwise(Bitwise::ShiftLeft)),
        "bshr" => (6, Builtin::Bitwise(Bitwise::ShiftRight)),
        "bshru" => (6, Builtin::ShiftRightUnsigned),
        "+" | "-" => (7, Builtin::Arithmetic(arithmetic(operator))),
        _ => (8, Builtin::Arithmetic(arithmetic(operator))),
    }
}

fn binary(builtin: Builtin, left: Term, right: Term) -> Parsed<Term> {
    let span = join(left.span, right.span);
    build(TermKind::Builtin(builtin, vec![left, right]), span)
}

/// From one place to another, unless a macro has put them in different files or out of order.
fn join(first: Span, last: Span) -> Span {
    if first.file == last.file && first.start <= last.start { first.to(last) } else { first }
}

fn build(kind: TermKind, span: Span) -> Parsed<Term> {
    let depth = 1 + kind.children().iter().map(|child| child.depth).max().unwrap_or(0);
    nesting::check_depth(depth, span)?;
    Ok(Term { kind, span, depth })
}

fn operand(node: &Node<'_>) -> Parsed<Term> {
    let is_primary = |child: &Node<'_>| !matches!(child.rule(), Rule::prefix | Rule::open);
    let mut value = primary(&node.children().find(is_primary).expect("an operand has a value"))?;
    if let Some(close) = node.find(Rule::close) {
        value.span = join(node.get(Rule::open).span(), close.span());
    }
    if let Some(exponent) = node.find(Rule::operand) {
        value = binary(Builtin::Power, value, operand(&exponent)?)?;
    }
    let prefixes: Vec<_> = node.all(Rule::prefix).collect();
    prefixes.iter().try_rfold(value, |value, prefix| {
        let span = join(prefix.span(), value.span);
        let kind = match (prefix.text(), &value.kind) {
            // The sign is a part of the constant, or the least number could not be written.
            ("-", &TermKind::Constant(Constant::Integer(number @ 0..))) => {
                TermKind::Constant(Constant::Integer(-number))
            }
            ("-", &TermKind::Constant(Constant::Float(number))) => {
                TermKind::Constant(Constant::Float(-number))
            }
            ("-", _) => TermKind::Builtin(Builtin::Negate, vec![value]),
            ("bnot", _) => TermKind::Builtin(Builtin::BitNot, vec![value]),
            _ => TermKind::Builtin(Builtin::Not, vec![value]),
        };
        build(kind, span)
    })
}

fn primary(node: &Node<'_>) -> Parsed<Term> {
    let span = node.span();
    let kind = match node.rule() {
        Rule::term => return term(node),
        Rule::name => TermKind::Variable(node.text().to_owned()),
        Rule::wildcard => TermKind::Wildcard,
        Rule::record => TermKind::Record(terms(node)?),
        Rule::construction => TermKind::Branch(path(&node.get(Rule::path)), terms(node)?),
        Rule::dollar => TermKind::Builtin(Builtin::Autoinc, Vec::new()),
        Rule::cast => {
            TermKind::Cast(Box::new(term(&node.get(Rule::term))?), path(&node.get(Rule::path)))
        }
        Rule::call => call(node)?,
        Rule::user_call => TermKind::Call(node.get(Rule::name).name(), terms(node)?),
        Rule::aggregate => TermKind::Aggregate(Box::new(aggregate(node)?)),
        Rule::user_aggregate => user_aggregate(node)?,
        _ => TermKind::Constant(constant(node)?),
    };
    build(kind, span)
}

fn constant(node: &Node<'_>) -> Parsed<Constant> {
    let (text, span) = (node.text(), node.span());
    Ok(match node.rule() {
        Rule::nil => Constant::Nil,
        Rule::string => Constant::Symbol(unquote(text)),
        Rule::float => Constant::Float(text.parse().expect("the grammar admits only decimals")),
        Rule::unsigned => Constant::Unsigned(integer(text.trim_end_matches('u'), span)?),
        Rule::address => {
            let address = text.split('.').try_fold(0, |address, part| {
                Some(address << 8 | u32::from(part.parse::<u8>().ok()?))
            });
            let invalid = || Diagnostic::error("invalid IPv4 address", span, "a part is over 255");
            Constant::Address(address.ok_or_else(invalid)?)
        }
        _ => Constant::Integer(integer(text, span)?),
    })
}

fn call(node: &Node<'_>) -> Parsed<TermKind> {
    const ANY: usize = usize::MAX;
    let (name, arguments) = (node.first().name(), terms(node)?);
    let (builtin, least, most) = match name.text.as_str() {
        "autoinc" => (Some(Builtin::Autoinc), 0, 0),
        "cat" => (Some(Builtin::Cat), 0, ANY),
        "min" => (Some(Builtin::Min), 2, ANY),
        "max" => (Some(Builtin::Max), 2, ANY),
        "ord" => (Some(Builtin::Ord), 1, 1),
        "strlen" => (Some(Builtin::Strlen), 1, 1),
        "substr" => (Some(Builtin::Substr), 3, 3),
        "to_float" => (Some(Builtin::Convert(Primitive::Float)), 1, 1),
        "to_number" => (Some(Builtin::Convert(Primitive::Number)), 1, 1),
        "to_string" => (Some(Builtin::Convert(Primitive::Symbol)), 1, 1),
        "to_unsigned" => (Some(Builtin::Convert(Primitive::Unsigned)), 1, 1),
        "range" => (None, 2, 3),
        _ => return Err(unsupported(&format!("`{name}` is"), name.span)),
    };
    let given = arguments.len();
    if !(least..=most).contains(&given) {
        return Err(name.wrong_count("argument", given.clamp(least, most), given));
    }
    Ok(match builtin {
        Some(builtin) => TermKind::Builtin(builtin, arguments),
        None => TermKind::Range(arguments),
    })
}

fn aggregate(node: &Node<'_>) -> Parsed<ast::Aggregate> {
    let (name, target) = (node.first().name(), terms(node)?.pop());
    let aggregator = match name.text.as_str() {
        "count" => ast::Aggregator::Count,
        "sum" => ast::Aggregator::Sum,
        "min" => ast::Aggregator::Min,
        "max" => ast::Aggregator::Max,
        _ => ast::Aggregator::Mean,
    };
    let needs_target = aggregator != ast::Aggregator::Count;
    if needs_target != target.is_some() {
        let message = format!("`{name}` takes {} before `:`", count(needs_target.into(), "value"));
        return Err(Diagnostic::error(message, name.span, ""));
    }
    Ok(ast::Aggregate { aggregator, target, body: aggregated(node)?, span: node.span() })
}

fn user_aggregate(node: &Node<'_>) -> Parsed<TermKind> {
    let (name, span) = (node.get(Rule::name).name(), node.span());
    let Ok([target, start]) = <[Term; 2]>::try_from(terms(node)?) else {
        return Err(Diagnostic::error(
            format!("`@@{name}` takes 1 value before `:`"),
            name.span,
            "",
        ));
    };
    let (aggregator, body) = (ast::Aggregator::Collect, aggregated(node)?);
    let values = ast::Aggregate { aggregator, target: Some(target), body, span };
    Ok(TermKind::Fold(name, vec![start, build(TermKind::Aggregate(Box::new(values)), span)?]))
}

fn aggregated(aggregate: &Node<'_>) -> Parsed<Formula> {
    match aggregate.find(Rule::atom) {
        Some(only) => Ok(Formula::Literal(Box::new(ast::Literal::Atom(atom(&only)?)))),
        None => body(&aggregate.get(Rule::body)),
    }
}
