//! Rules, and the FTL statements that abbreviate them.

use super::expr::{self, expr, make};
use super::{Node, Parsed, Rule, unsupported};
use crate::front::ddlog::ast::{self, Atom, Clause, ExprKind, Unary};
use crate::front::names::Name;
use crate::front::nesting;

pub(super) fn rule(node: &Node) -> Parsed<ast::Rule> {
    let mut parts =
        node.children().filter(|part| !matches!(part.rule(), Rule::comma | Rule::period));
    let heads = parts.by_ref().take_while(|part| part.rule() != Rule::turnstile);
    let heads = heads.map(|head| atom(&head)).collect::<Parsed<_>>()?;
    Ok(ast::Rule { heads, body: parts.map(clause).collect::<Parsed<_>>()?, span: node.span() })
}

fn clause(node: Node) -> Parsed<Clause> {
    Ok(match node.rule() {
        Rule::atom => Clause::Atom(atom(&node)?),
        Rule::negation => Clause::Not(atom(&node.get(Rule::atom))?),
        Rule::inspect => Clause::Inspect(expr(node.get(Rule::expr))?),
        Rule::flat_map => Clause::FlatMap(expr(node.first())?, expr(node.get(Rule::expr))?),
        // The older spelling of `var x = value.group_by(key).f()`.
        Rule::aggregate => {
            let span = node.span();
            let mut operands = node.all(Rule::expr).map(expr).collect::<Parsed<Vec<_>>>()?;
            operands.reverse();
            let group_by = Name { text: "group_by".to_owned(), span };
            let group = make(ExprKind::Method(group_by, operands), span)?;
            let value =
                make(ExprKind::Method(node.get(Rule::lower_path).name(), vec![group]), span)?;
            Clause::Expr(make(ExprKind::Assign(expr(node.first())?.into(), value.into()), span)?)
        }
        _ => Clause::Expr(expr(node)?),
    })
}

pub(super) fn atom(node: &Node) -> Parsed<Atom> {
    if let Some(operator) = node.find(Rule::stream_operator) {
        return Err(unsupported("streams and their operators", operator.span()));
    }
    if let Some(location) = node.find(Rule::location) {
        return Err(unsupported("distributed rules", location.span()));
    }
    let (relation, span) = (node.get(Rule::upper_path).name(), node.span());
    let mut element = if node.has(Rule::open_square) {
        expr(node.get(Rule::expr))?
    } else if node.has(Rule::open_round) {
        make(ExprKind::Construct(relation.clone(), expr::arguments(node)?), span)?
    } else {
        make(ExprKind::Wildcard, span)?
    };
    if node.has(Rule::ampersand) {
        element = make(ExprKind::Reference(element.into()), span)?;
    }
    if let Some(variable) = node.find(Rule::lower) {
        element = make(ExprKind::Bind(variable.name(), element.into()), span)?;
    }
    Ok(Atom { relation, element })
}

/// Adds a rule for each insertion in a statement. `body` holds what the enclosing ones require.
pub(super) fn statement(
    node: &Node,
    mut body: Vec<Clause>,
    rules: &mut Vec<ast::Rule>,
) -> Parsed<()> {
    nesting::check_depth(body.len(), node.span())?;
    let last = |node: &Node<'_>, body, rules: &mut _| {
        statement(&node.children().last().expect("a statement ends it"), body, rules)
    };
    let with = |clause| [body.clone(), vec![clause]].concat();
    match node.rule() {
        Rule::atom => rules.push(ast::Rule { heads: vec![atom(node)?], body, span: node.span() }),
        Rule::for_statement | Rule::var_statement => {
            if node.rule() == Rule::for_statement {
                body.push(Clause::Atom(atom(&node.children().nth(2).expect("after `for (`"))?));
            }
            for condition in node.all(Rule::expr) {
                body.push(Clause::Expr(expr(condition)?));
            }
            last(node, body, rules)?;
        }
        Rule::if_statement => {
            let condition = expr(node.get(Rule::group))?;
            let then = node.children().nth(2).expect("after the condition");
            statement(&then, with(Clause::Expr(condition.clone())), rules)?;
            if node.has(Rule::kw_else) {
                let span = condition.span;
                let opposite = make(ExprKind::Unary(Unary::Not, condition.into()), span)?;
                last(node, with(Clause::Expr(opposite)), rules)?;
            }
        }
        Rule::match_statement => {
            let (value, mut patterns) = (expr(node.get(Rule::group))?, Vec::new());
            for case in node.all(Rule::case) {
                patterns.push(expr(case.first())?);
                last(&case, with(Clause::Case(value.clone(), patterns.clone())), rules)?;
            }
        }
        Rule::block_statement => {
            node.children().try_for_each(|child| statement(&child, body.clone(), rules))?;
        }
        // `skip`, and the punctuation of a block.
        _ => {}
    }
    Ok(())
}
