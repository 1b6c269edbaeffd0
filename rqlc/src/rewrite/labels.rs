//! Stratification by label.
//!
//! A derived relation of edges is split into a relation for each label, and whatever reads it with
//! a known label reads just that part. A query then depends only on the labels that it can follow.
//!
//! This is the one rewrite that comes before the checks, since it decides which programs are
//! stratified. After it, a derived relation of edges is only the union of its parts.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::*;

/// The position of the label, between an edge's two scopes.
const LABEL: usize = 1;

pub(crate) fn split_edges(program: &mut Program) {
    let mut graphs = BTreeSet::new();
    for literal in program.rules.iter().flat_map(|rule| &rule.body) {
        literal.walk(&mut |literal| {
            if let LiteralKind::Resolve(_, resolution) = &literal.kind {
                let cases = resolution.edges.values().flat_map(|routine| &routine.cases);
                let atoms = cases.flat_map(|case| &case.over.body).filter_map(Literal::as_atom);
                graphs.extend(atoms.map(|atom| atom.relation));
            }
        });
    }
    let rules = program.rules_by_head();
    // Rows that are merged can displace those of another label.
    graphs.retain(|&id| !rules[id].is_empty() && program.relations[id].is_plain_union());
    graphs.into_iter().for_each(|graph| split(program, graph));
}

fn split(program: &mut Program, graph: RelationId) {
    if program.relations[graph].is_input {
        program.separate_facts(graph);
    }
    let whole = program.relations[graph].clone();
    let parts = declare_parts(program, &whole);
    let label = |tag: usize, span| {
        let ty = whole.columns[LABEL].ty.clone();
        Expr { kind: ExprKind::Construct(tag, Vec::new()), ty, span }
    };
    let own: Vec<Rule> = program.rules.extract_if(.., |rule| rule.head.relation == graph).collect();
    for rule in own {
        let derived = &rule.head.arguments[LABEL];
        if label_of(derived, &fixed_labels(&rule.body)).is_some() {
            program.rules.push(rule);
            continue;
        }
        for tag in 0..parts.len() {
            let kind = LiteralKind::Equal(derived.clone(), label(tag, derived.span));
            let mut copy = rule.clone();
            copy.body.push(Literal { kind, span: rule.span });
            program.rules.push(copy);
        }
    }
    for rule in &mut program.rules {
        let fixed = fixed_labels(&rule.body);
        let redirect = |atom: &mut Atom| {
            if atom.relation == graph
                && let Some(tag) = label_of(&atom.arguments[LABEL], &fixed)
            {
                atom.relation = parts[tag];
                atom.arguments.remove(LABEL);
            }
        };
        redirect(&mut rule.head);
        for literal in &mut rule.body {
            literal.walk_mut(&mut |literal| {
                if let LiteralKind::Atom(atom) = &mut literal.kind {
                    redirect(atom);
                }
            });
        }
    }
    for (tag, &part) in parts.iter().enumerate() {
        let (variables, span) = (program.relations[part].column_variables(), whole.span);
        let ends: Vec<_> = variables.indices().map(|id| Expr::variable(id, &variables)).collect();
        let mut head = Atom { relation: graph, arguments: ends.clone(), span };
        head.arguments.insert(LABEL, label(tag, span));
        let body = vec![Atom { relation: part, arguments: ends, span }.into()];
        program.rules.push(Rule::new(head, body, variables, span));
    }
}

/// A relation for each label of `whole`, without the label's column.
fn declare_parts(program: &mut Program, whole: &Relation) -> Vec<RelationId> {
    let mut columns = whole.columns.clone();
    let Type::Adt(labels) = columns.remove(LABEL).ty else {
        unreachable!("labels are constructors")
    };
    let Relation { may_be_infinite, representation, inline, magic, span, .. } = *whole;
    let parts = program.adts[labels].constructors.iter().map(|label| {
        let name = format!("{}[{}]", whole.name, label.name);
        let part = Relation::internal(name, columns.clone(), span);
        program.relations.push(Relation { may_be_infinite, representation, inline, magic, ..part })
    });
    parts.collect()
}

/// The variables that a body sets equal to a constructor, and its number.
fn fixed_labels(body: &[Literal]) -> BTreeMap<VarId, usize> {
    let sides = body.iter().filter_map(|literal| match &literal.kind {
        LiteralKind::Equal(left, right) => Some([(left, right), (right, left)]),
        _ => None,
    });
    let fixed = |(name, value): (&Expr, &Expr)| {
        Some((name.as_variable()?, label_of(value, &BTreeMap::new())?))
    };
    sides.flatten().filter_map(fixed).collect()
}

fn label_of(expr: &Expr, fixed: &BTreeMap<VarId, usize>) -> Option<usize> {
    match expr.kind {
        ExprKind::Construct(tag, _) => Some(tag),
        ExprKind::Variable(id) => fixed.get(&id).copied(),
        _ => None,
    }
}
