//! What Soufflé refuses once it sees all the rules: misplaced `inline`, `autoinc()` and `.plan`.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::ast::Order;
use crate::diagnostic::Diagnostic;
use crate::ir::*;

/// A `.plan`, with the positions of the rules that it is written for.
pub(super) type Plan<'a> = (&'a [Order], Range<usize>);

pub(super) fn check(program: &Program, plans: &[Plan<'_>]) -> Vec<Diagnostic> {
    let cycles = Cycles::among(program, |_| true);
    let mut errors = inline_cycles(program);
    let rules = program.rules_by_head();
    for rule in &program.rules {
        errors.extend(counter_in_recursion(rule, &cycles));
        errors.extend(rule.body.iter().filter_map(|each| negated_inline(program, &rules, each)));
    }
    for (orders, positions) in plans {
        // The clauses of one rule differ, and an order need only suit one of them.
        for order in *orders {
            let clauses = program.rules[positions.clone()].iter();
            let flaws: Option<Vec<_>> = clauses.map(|c| flaw(program, order, c, &cycles)).collect();
            let message = flaws.into_iter().flatten().next().map(|f| format!("invalid plan: {f}"));
            errors.extend(message.map(|message| Diagnostic::error(message, order.span, "")));
        }
    }
    errors
}

fn is_inline(program: &Program, relation: RelationId) -> bool {
    program.relations[relation].inline == Preference::Always
}

/// Every atom of a rule's body, those in subqueries too.
fn atoms(rule: &Rule) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    rule.body.iter().for_each(|each| each.walk(&mut |literal| atoms.extend(literal.as_atom())));
    atoms
}

/// A number for each relation, which those that depend on each other share.
struct Cycles(IndexVec<RelationId, usize>);

impl Cycles {
    /// The cycles through the rules that `counts`.
    fn among(program: &Program, counts: impl Fn(&Rule) -> bool) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: IndexVec<RelationId, NodeIndex> =
            program.relations.iter().map(|_| graph.add_node(())).collect();
        for rule in program.rules.iter().filter(|rule| counts(rule)) {
            let head = nodes[rule.head.relation];
            graph.extend_with_edges(atoms(rule).iter().map(|atom| (head, nodes[atom.relation])));
        }
        let mut numbers = index_vec![0; nodes.len()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|node| numbers[RelationId::new(node.index())] = number);
        }
        Self(numbers)
    }

    /// The atoms of a rule that lead back to its head.
    fn recursive_atoms<'r>(&self, rule: &'r Rule) -> Vec<&'r Atom> {
        let mut atoms = atoms(rule);
        atoms.retain(|atom| self.0[atom.relation] == self.0[rule.head.relation]);
        atoms
    }
}

fn inline_cycles(program: &Program) -> Vec<Diagnostic> {
    let is_expanded = |rule: &Rule| is_inline(program, rule.head.relation);
    let cycles = Cycles::among(program, is_expanded);
    let rules = program.rules.iter().filter(|rule| is_expanded(rule));
    let error = |atom: &Atom| {
        let name = &program.relations[atom.relation].name;
        let message = format!("cannot inline `{name}`, which is on a cycle of inline relations");
        Diagnostic::error(message, atom.span, "this would be expanded for ever")
            .hint("remove `inline` from one relation of the cycle")
    };
    rules.flat_map(|rule| cycles.recursive_atoms(rule)).map(error).collect()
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

fn counter_in_recursion(rule: &Rule, cycles: &Cycles) -> Option<Diagnostic> {
    let counter = rule.find(|expr| matches!(expr.kind, ExprKind::Operate(Operator::Serial, _)))?;
    let atom = cycles.recursive_atoms(rule).pop()?;
    let error = Diagnostic::error("`autoinc()` in a recursive rule", counter.span, "");
    Some(error.related(atom.span, "this depends on the head, so new rows would never end"))
}

/// Why `order` is no order of the atoms of `rule`.
fn flaw(program: &Program, order: &Order, rule: &Rule, cycles: &Cycles) -> Option<String> {
    let joined: Vec<_> = rule.body.iter().filter_map(Literal::as_atom).collect();
    let versions = cycles.recursive_atoms(rule).len();
    let mut listed = order.atoms.clone();
    listed.sort_unstable();
    // An order counts the atoms that are left once inline relations are expanded.
    let is_expanded = atoms(rule).iter().any(|atom| is_inline(program, atom.relation));
    let count = if is_expanded { listed.len() } else { joined.len() };
    if !listed.into_iter().eq(1..=count as i128) {
        Some(format!("the order must have each of the numbers 1 to {count} once"))
    } else if rule.effect == Effect::Subsume || is_expanded {
        None
    } else if versions == 0 {
        Some("the rule is not recursive".to_owned())
    } else {
        let is_missing = order.version >= versions as i128;
        is_missing.then(|| format!("the rule has only versions 0 to {}", versions - 1))
    }
}
