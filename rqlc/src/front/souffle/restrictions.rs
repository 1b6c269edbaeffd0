//! What Soufflé refuses once it sees all the rules: misplaced `inline`, `autoinc()` and `.plan`.

use std::ops::Range;

use index_vec::IndexVec;

use super::ast::Order;
use crate::diagnostic::Diagnostic;
use crate::ir::*;

/// A `.plan`, with the positions of the rules that it is written for.
pub(super) type Plan<'a> = (&'a [Order], Range<usize>);

pub(super) fn check(program: &Program, plans: &[Plan<'_>]) -> Vec<Diagnostic> {
    let dependencies = Dependencies::of(program);
    let mut errors = inline_cycles(program);
    let rules = program.rules_by_head();
    for rule in &program.rules {
        errors.extend(counter_in_recursion(rule, &dependencies));
        errors.extend(rule.body.iter().filter_map(|each| negated_inline(program, &rules, each)));
    }
    for (orders, positions) in plans {
        let clauses = &program.rules[positions.clone()];
        errors.extend(orders.iter().filter_map(|order| invalid_order(program, order, clauses)));
    }
    errors
}

fn is_inline(program: &Program, relation: RelationId) -> bool {
    program.relations[relation].inline == Preference::Always
}

/// Every atom of a rule's body, those in subqueries too.
fn atoms(rule: &Rule) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    for_each_atom(&rule.body, &mut |atom, _| atoms.push(atom));
    atoms
}

/// The atoms of a rule that lead back to its head.
fn recursive_atoms<'r>(rule: &'r Rule, dependencies: &Dependencies) -> Vec<&'r Atom> {
    let mut atoms = atoms(rule);
    atoms.retain(|atom| dependencies.are_mutual(atom.relation, rule.head.relation));
    atoms
}

fn inline_cycles(program: &Program) -> Vec<Diagnostic> {
    let rules = program.rules.iter().filter(|rule| is_inline(program, rule.head.relation));
    let dependencies = Dependencies::among(program, rules.clone());
    let error = |atom: &Atom| {
        let name = &program.relations[atom.relation].name;
        let message = format!("cannot inline `{name}`, which is on a cycle of inline relations");
        Diagnostic::error(message, atom.span, "this would be expanded for ever")
            .hint("remove `inline` from one relation of the cycle")
    };
    rules.flat_map(|rule| recursive_atoms(rule, &dependencies)).map(error).collect()
}

fn negated_inline(
    program: &Program,
    rules: &IndexVec<RelationId, Vec<usize>>,
    literal: &Literal,
) -> Option<Diagnostic> {
    let LiteralKind::Not(Subquery { locals, body }) = &literal.kind else { return None };
    let atom = body[0].as_atom().filter(|atom| is_inline(program, atom.relation))?;
    let adds_variables = |&position: &usize| {
        let Rule { head, body, variables, .. } = &program.rules[position];
        let given: VarSet = head.arguments.iter().flat_map(Expr::free_variables).collect();
        let mut used = body.iter().flat_map(Literal::free_variables);
        used.any(|id| variables[id].name.is_some() && !given.contains(&id))
    };
    let cause = if rules[atom.relation].iter().any(adds_variables) {
        "one of its rules has a variable that is not in the head"
    } else if !locals.is_empty() {
        "this has a `_`"
    } else {
        return None;
    };
    let name = &program.relations[atom.relation].name;
    let message = format!("cannot inline `{name}` where it is negated");
    Some(Diagnostic::error(message, atom.span, cause))
}

fn counter_in_recursion(rule: &Rule, dependencies: &Dependencies) -> Option<Diagnostic> {
    let counter = rule.find(Expr::is_serial)?;
    let atom = recursive_atoms(rule, dependencies).pop()?;
    let error = Diagnostic::error("`autoinc()` in a recursive rule", counter.span, "");
    Some(error.related(atom.span, "this depends on the head, so new rows would never end"))
}

/// Soufflé holds a plan against what its optimiser leaves of a rule, which may have other atoms than
/// were written. So only what is wrong in any case is refused.
fn invalid_order(program: &Program, order: &Order, clauses: &[Rule]) -> Option<Diagnostic> {
    let may_have_version = |clause: &Rule| {
        let atoms = atoms(clause);
        order.version < atoms.len() as i128 || atoms.iter().any(|a| is_inline(program, a.relation))
    };
    let mut listed = order.atoms.clone();
    listed.sort_unstable();
    let flaw = if !listed.into_iter().eq(1..=order.atoms.len() as i128) {
        format!("the order must have each of the numbers 1 to {} once", order.atoms.len())
    } else if !clauses.is_empty() && !clauses.iter().any(may_have_version) {
        format!("the rule has too few atoms for a version {}", order.version)
    } else {
        return None;
    };
    Some(Diagnostic::error(format!("invalid plan: {flaw}"), order.span, ""))
}
