//! Every variable of a rule takes finitely many values, or its relation is infinite alone and is
//! only used where its arguments are known.

use std::collections::{BTreeMap, BTreeSet};

use super::binding::Binder;
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::source::Span;

/// An occurrence of a variable that nothing binds.
struct Unbound<'p> {
    variable: VarId,
    span: Span,
    /// `None` in the head.
    within: Option<&'p Literal>,
}

/// The relations that are infinite alone, and the mistakes.
pub(super) fn check(
    program: &Program,
    dependencies: &Dependencies,
) -> (BTreeSet<RelationId>, Vec<Diagnostic>) {
    let observed: BTreeMap<_, _> = program.observed_relations().into_iter().collect();
    let mut binder = Binder::new(program);
    let mut errors = Vec::new();
    // An inline relation can be expanded on a cycle that also has a stored one. It is then
    // settled before the stored ones, and after the inline ones that it uses.
    let is_inline = |id: RelationId| program.relations[id].inline == Preference::Always;
    let expanded = program.rules.iter().filter(|rule| is_inline(rule.head.relation));
    let expansions = Dependencies::among(program, expanded);
    let mut order: Vec<_> = program.relations.indices().collect();
    order.sort_by_key(|&id| {
        (dependencies.component_of[id], !is_inline(id), expansions.component_of[id])
    });
    for id in order {
        let relation = &program.relations[id];
        let is_recursive = if is_inline(id) { &expansions } else { dependencies }.is_recursive(id);
        let rules = || binder.rules[id].iter().map(|&position| &program.rules[position]);
        let unsafe_rules = |with_head: bool| -> Vec<(&Rule, Vec<Unbound<'_>>)> {
            let found = rules().map(|rule| (rule, unbound(&binder, rule, with_head)));
            found.filter(|(_, unbound)| !unbound.is_empty()).collect()
        };
        let mut faulty = unsafe_rules(false);
        let mut obstacle = None;
        if !faulty.is_empty() && relation.may_be_infinite {
            let wherever_used = unsafe_rules(true);
            if wherever_used.is_empty() {
                obstacle = why_listed(relation, observed.get(&id), is_recursive);
                if obstacle.is_none() {
                    binder.infinite.insert(id);
                    continue;
                }
            } else {
                faulty = wherever_used;
            }
        }
        for (rule, unbound) in faulty {
            errors.extend(report(&binder, rule, &unbound).into_iter().map(
                |error| match &obstacle {
                    Some((span, reason)) => error.related(*span, reason),
                    None => error,
                },
            ));
        }
    }
    (binder.infinite, errors)
}

/// Why a relation's rows must be listed, so that it cannot be expanded where it is used.
fn why_listed(
    relation: &Relation,
    observer: Option<&Span>,
    is_recursive: bool,
) -> Option<(Span, String)> {
    let (span, reason) = match observer {
        Some(&span) if relation.output != Output::Yes => (span, "this lists it"),
        Some(&span) => (span, "an output is listed"),
        None if is_recursive => (relation.span, "a recursive relation is listed"),
        None if relation.inline == Preference::Never => (relation.span, "it may not be inlined"),
        None if relation.is_input || !relation.is_plain_union() => (relation.span, "it is stored"),
        None => return None,
    };
    Some((span, format!("`{}` would be infinite, but {reason}", relation.name)))
}

fn unbound<'p>(binder: &Binder<'_>, rule: &'p Rule, with_head: bool) -> Vec<Unbound<'p>> {
    let given = rule.head.arguments.iter().filter(|_| with_head).flat_map(Expr::pattern_variables);
    let mut found = Vec::new();
    let bound = unbound_in_body(binder, &rule.body, given.collect(), &mut found);
    rule.head.arguments.iter().for_each(|argument| unbound_in(argument, &bound, None, &mut found));
    found
}

/// Returns the variables bound within `body`.
fn unbound_in_body<'p>(
    binder: &Binder<'_>,
    body: &'p [Literal],
    given: VarSet,
    found: &mut Vec<Unbound<'p>>,
) -> VarSet {
    let bound = binder.closure(body, given);
    for literal in body {
        let check =
            |expr, bound: &VarSet, found: &mut _| unbound_in(expr, bound, Some(literal), found);
        match &literal.kind {
            LiteralKind::Any(alternatives) => {
                alternatives
                    .iter()
                    .for_each(|one| _ = unbound_in_body(binder, &one.body, bound.clone(), found));
            }
            LiteralKind::Not(over) | LiteralKind::Aggregate(_, Aggregate { over, .. }) => {
                // What a subquery binds is not seen outside it, so it cannot bind shared variables.
                let shared = literal.free_variables();
                let visible: VarSet = bound.iter().chain(&over.locals).copied().collect();
                let mut check_shared = |inner: &Literal| {
                    for expr in inner.expressions() {
                        let nested = &expr.free_variables() - &shared;
                        unbound_in(expr, &(&visible | &nested), Some(literal), found);
                    }
                };
                literal.walk(&mut check_shared);
                let inside = unbound_in_body(binder, &over.body, &bound | &shared, found);
                literal.expressions().into_iter().for_each(|expr| check(expr, &inside, found));
            }
            LiteralKind::Resolve(result, resolution) => {
                let captured = resolution.captured();
                let mut check_captured = |inner: &'p Literal| {
                    for expr in inner.expressions() {
                        check(expr, &(&bound | &(&expr.free_variables() - &captured)), found);
                    }
                };
                let inside = resolution.cases().flat_map(|case| &case.over.body);
                inside.for_each(|inner| inner.walk(&mut check_captured));
                for Routine { parameters, cases } in resolution.routines() {
                    let given: VarSet =
                        bound.iter().chain(&captured).chain(parameters).copied().collect();
                    for case in cases {
                        unbound_in_body(binder, &case.over.body, given.clone(), found);
                    }
                }
                [&resolution.start, result].into_iter().for_each(|expr| check(expr, &bound, found));
            }
            _ => literal.expressions().into_iter().for_each(|expr| check(expr, &bound, found)),
        }
    }
    bound
}

fn unbound_in<'p>(
    expr: &Expr,
    bound: &VarSet,
    within: Option<&'p Literal>,
    found: &mut Vec<Unbound<'p>>,
) {
    let missing = &expr.free_variables() - bound;
    expr.walk(&mut |inner| {
        if let Some(variable) = inner.as_variable().filter(|id| missing.contains(id)) {
            found.push(Unbound { variable, span: inner.span, within });
        }
    });
}

/// One error for each variable, leaving out those that only wait for another unbound one.
fn report(binder: &Binder<'_>, rule: &Rule, unbound: &[Unbound<'_>]) -> Vec<Diagnostic> {
    let mut suspects: Vec<&Unbound<'_>> = Vec::new();
    for occurrence in unbound {
        if suspects.iter().all(|earlier| earlier.variable != occurrence.variable) {
            suspects.push(occurrence);
        }
    }
    // Of those that wait for each other, one that the user named is reported.
    suspects.sort_by_key(|suspect| rule.variables[suspect.variable].name.is_none());
    for position in (0..suspects.len()).rev() {
        let variable = suspects[position].variable;
        let others = suspects.iter().map(|other| other.variable).filter(|&other| other != variable);
        if binder.closure(&rule.body, others.collect()).contains(&variable) {
            suspects.remove(position);
        }
    }
    suspects.into_iter().map(|occurrence| describe(binder, rule, occurrence)).collect()
}

fn describe(binder: &Binder<'_>, rule: &Rule, occurrence: &Unbound<'_>) -> Diagnostic {
    let name = rule.variables[occurrence.variable].name.as_deref().unwrap_or("_");
    let bind = format!("bind `{name}` with a positive atom, or set it equal to a known value");
    let (label, hint) = match occurrence.within.map(|literal| &literal.kind) {
        None => ("nothing in the body gives it a value".to_owned(), bind),
        Some(LiteralKind::Not(_)) => {
            ("a negation binds nothing".to_owned(), format!("{bind}; or write `_` for any value"))
        }
        Some(LiteralKind::Aggregate(..)) => (
            "the aggregate is grouped by it, and does not bind it".to_owned(),
            match binder.program.has_group_by {
                true => {
                    format!("{bind}, outside the aggregate; or write `by {name}` before its `{{`")
                }
                false => format!("{bind}, outside the aggregate"),
            },
        ),
        Some(LiteralKind::Resolve(..)) => (
            "a scope query needs its value, and does not bind it".to_owned(),
            format!("{bind}, outside the query"),
        ),
        Some(LiteralKind::Atom(atom)) if binder.infinite.contains(&atom.relation) => {
            let relation = &binder.program.relations[atom.relation].name;
            (format!("`{relation}` is infinite alone, so it cannot list the values"), bind)
        }
        Some(_) => ("this uses its value, and nothing gives it one".to_owned(), bind),
    };
    Diagnostic::error(format!("unbound variable `{name}`"), occurrence.span, label).hint(hint)
}
