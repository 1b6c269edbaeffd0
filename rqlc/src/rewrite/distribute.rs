//! Multiplies disjunctions out.
//!
//! A rule becomes several rules, a negation several negations, and a routine of a scope query
//! several cases. An aggregate keeps one disjunction, as its whole body, since a match found in two
//! ways still counts once.

use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::*;
use crate::source::Span;

/// The most conjunctions that one body may become.
const MAX_ALTERNATIVES: usize = 4096;

pub(super) fn distribute(program: &mut Program) -> Checked<()> {
    for mut rule in std::mem::take(&mut program.rules) {
        let mut alternatives = conjunctions(std::mem::take(&mut rule.body), rule.span)?;
        let last = alternatives.pop();
        program
            .rules
            .extend(alternatives.into_iter().map(|one| Rule { body: one.body, ..rule.clone() }));
        program.rules.extend(last.map(|one| Rule { body: one.body, ..rule }));
    }
    Ok(())
}

/// The conjunctions of which `body` is the union, each with the locals of the alternatives in it.
fn conjunctions(body: Vec<Literal>, rule: Span) -> Checked<Vec<Subquery>> {
    let mut products = vec![Subquery { locals: Vec::new(), body: Vec::new() }];
    for literal in body {
        let choices = choices(literal, rule)?;
        if products.len() * choices.len() > MAX_ALTERNATIVES {
            let message =
                format!("this rule has more than {MAX_ALTERNATIVES} combinations of alternatives");
            let error = Diagnostic::error(message, rule, "this rule");
            return Err(vec![
                error.hint("move some disjunctions into relations of their own, not inline"),
            ]);
        }
        products = match &choices[..] {
            [only] => products.into_iter().map(|product| join(product, only)).collect(),
            _ => products
                .iter()
                .flat_map(|product| choices.iter().map(|one| join(product.clone(), one)))
                .collect(),
        };
    }
    Ok(products)
}

fn join(mut left: Subquery, right: &Subquery) -> Subquery {
    left.locals.extend(&right.locals);
    left.body.extend_from_slice(&right.body);
    left
}

/// As [`conjunctions`], with the subquery's own locals in each.
fn cases(subquery: Subquery, rule: Span) -> Checked<Vec<Subquery>> {
    let mut cases = conjunctions(subquery.body, rule)?;
    cases.iter_mut().for_each(|case| case.locals.extend(&subquery.locals));
    Ok(cases)
}

/// The conjunctions of which one literal is the union.
fn choices(Literal { kind, span }: Literal, rule: Span) -> Checked<Vec<Subquery>> {
    let kinds = match kind {
        LiteralKind::Any(alternatives) => {
            let each = alternatives.into_iter().map(|one| cases(one, rule));
            return Ok(each.collect::<Checked<Vec<_>>>()?.concat());
        }
        LiteralKind::Not(over) => cases(over, rule)?.into_iter().map(LiteralKind::Not).collect(),
        LiteralKind::Aggregate(result, mut aggregate) => {
            let mut cases = conjunctions(aggregate.over.body, rule)?;
            aggregate.over.body = match &mut cases[..] {
                [only] if only.locals.is_empty() => std::mem::take(&mut only.body),
                _ => vec![Literal { kind: LiteralKind::Any(cases), span }],
            };
            vec![LiteralKind::Aggregate(result, aggregate)]
        }
        LiteralKind::Resolve(result, mut resolution) => {
            for routine in resolution.routines_mut() {
                for Case { results, over } in std::mem::take(&mut routine.cases) {
                    let each = cases(over, rule)?.into_iter();
                    routine.cases.extend(each.map(|over| Case { results: results.clone(), over }));
                }
            }
            vec![LiteralKind::Resolve(result, resolution)]
        }
        other => vec![other],
    };
    let body = kinds.into_iter().map(|kind| Literal { kind, span }).collect();
    Ok(vec![Subquery { locals: Vec::new(), body }])
}
