//! Multiplies disjunctions out.
//!
//! A rule becomes several rules, a negation several negations, and a routine of a scope query
//! several cases. An aggregate keeps one disjunction, as its whole body, since a match found in two
//! ways still counts once.

use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::*;
use crate::source::Span;

/// The most conditions of one conjunction, at any depth. Each is a level of nesting in its join,
/// and finding their order takes time that grows with a power of their number.
const MAX_CONDITIONS: usize = 500;

/// Copying this many variables takes about the memory of one condition.
const VARIABLES_PER_CONDITION: usize = 16;

/// The rule that is being multiplied out, and what the program may still grow by.
struct Copier<'a> {
    rule: Span,
    budget: &'a mut ExpansionBudget,
}

impl Copier<'_> {
    /// Pays for having each of `conjunctions` this many `times` in all.
    fn repeat(&mut self, conjunctions: &[Subquery], times: usize) -> Checked<()> {
        if times <= 1 {
            return Ok(());
        }
        self.budget.spend(conjunctions.iter().map(size).sum::<usize>() * (times - 1), self.rule)
    }
}

fn size(conjunction: &Subquery) -> usize {
    conjunction.body.iter().map(Literal::size).sum()
}

/// Afterwards, a disjunction occurs only as the whole body of an aggregate.
pub(super) fn distribute(program: &mut Program) -> Checked<()> {
    let budget = &mut ExpansionBudget::default();
    for rule in std::mem::take(&mut program.rules) {
        program.rules.extend(copies(rule, budget)?);
    }
    Ok(())
}

/// As [`distribute`], for one rule with a budget of its own.
pub(super) fn distribute_rule(rule: Rule) -> Checked<Vec<Rule>> {
    copies(rule, &mut ExpansionBudget::default())
}

fn copies(mut rule: Rule, budget: &mut ExpansionBudget) -> Checked<Vec<Rule>> {
    let copier = &mut Copier { rule: rule.span, budget };
    let mut alternatives = conjunctions(std::mem::take(&mut rule.body), copier)?;
    if alternatives.iter().any(|one| size(one) > MAX_CONDITIONS) {
        let message = format!("this rule has more than {MAX_CONDITIONS} conditions");
        let error = Diagnostic::error(message, rule.span, "this rule");
        return Err(vec![error.hint("move some into relations of their own, not inline")]);
    }
    let further = alternatives.len().saturating_sub(1);
    budget.spend(further * rule.variables.len() / VARIABLES_PER_CONDITION, rule.span)?;
    let last = alternatives.pop();
    let mut rules: Vec<_> =
        alternatives.into_iter().map(|one| Rule { body: one.body, ..rule.clone() }).collect();
    rules.extend(last.map(|one| Rule { body: one.body, ..rule }));
    Ok(rules)
}

/// The conjunctions of which `body` is the union, each with the locals of the alternatives in it.
fn conjunctions(body: Vec<Literal>, copier: &mut Copier) -> Checked<Vec<Subquery>> {
    let mut products = vec![Subquery { locals: Vec::new(), body: Vec::new() }];
    for literal in body {
        let choices = choices(literal, copier)?;
        limit_alternatives(products.len() * choices.len(), copier.rule)?;
        copier.repeat(&products, choices.len())?;
        copier.repeat(&choices, products.len())?;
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
fn cases(subquery: Subquery, copier: &mut Copier) -> Checked<Vec<Subquery>> {
    let mut cases = conjunctions(subquery.body, copier)?;
    cases.iter_mut().for_each(|case| case.locals.extend(&subquery.locals));
    Ok(cases)
}

/// The conjunctions of which one literal is the union.
fn choices(Literal { kind, span }: Literal, copier: &mut Copier) -> Checked<Vec<Subquery>> {
    let kinds = match kind {
        LiteralKind::Any(alternatives) => {
            let each = alternatives.into_iter().map(|one| cases(one, copier));
            return Ok(each.collect::<Checked<Vec<_>>>()?.concat());
        }
        LiteralKind::Not(over) => cases(over, copier)?.into_iter().map(LiteralKind::Not).collect(),
        LiteralKind::Aggregate(result, mut aggregate) => {
            let mut cases = conjunctions(aggregate.over.body, copier)?;
            aggregate.over.body = match &mut cases[..] {
                [only] if only.locals.is_empty() => std::mem::take(&mut only.body),
                _ => vec![Literal { kind: LiteralKind::Any(cases), span }],
            };
            vec![LiteralKind::Aggregate(result, aggregate)]
        }
        LiteralKind::Resolve(result, mut resolution) => {
            for routine in resolution.routines_mut() {
                for Case { results, over } in std::mem::take(&mut routine.cases) {
                    let each = cases(over, copier)?.into_iter();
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
