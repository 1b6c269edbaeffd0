//! Equivalence relations, which are stored as each value with the representative of its class.

use crate::ir::*;

/// Afterwards every atom of an equivalence is a stored row: `eq(a, b)` has become `eq(a, r), eq(b, r)`.
pub(super) fn read_through_classes(program: &mut Program) {
    let is_equivalence = |atom: &Atom| program.relations[atom.relation].merge == Merge::Equivalence;
    for rule in &mut program.rules {
        expand(&mut rule.body, &mut rule.variables, &is_equivalence);
    }
}

/// Returns the variables that `body` now needs for representatives.
fn expand(
    body: &mut Vec<Literal>,
    variables: &mut Variables,
    applies: &impl Fn(&Atom) -> bool,
) -> Vec<VarId> {
    let mut representatives = Vec::new();
    for mut literal in std::mem::take(body) {
        for subquery in literal.subqueries_mut() {
            subquery.locals.extend(expand(&mut subquery.body, variables, applies));
        }
        let Some(atom) = literal.as_atom().filter(|atom| applies(atom)) else {
            body.push(literal);
            continue;
        };
        let ty = atom.arguments[0].ty.clone();
        let class = variables.push(Variable { name: None, ty, span: atom.span });
        representatives.push(class);
        body.extend(atom.arguments.iter().map(|value| {
            let arguments = vec![value.clone(), Expr::variable(class, variables)];
            Literal::from(Atom { arguments, ..*atom })
        }));
    }
    representatives
}

/// Finds the classes by rules, since a union-find cannot take a pair back: the representative of a
/// value is the least that it reaches along the derived pairs. Reads must already go through classes.
pub(super) fn derive_classes(program: &mut Program) {
    for id in program.relations.indices() {
        let relation = &mut program.relations[id];
        if relation.merge != Merge::Equivalence {
            continue;
        }
        relation.merge = Merge::Union;
        let (span, mut variables) = (relation.span, relation.column_variables());
        let part = |what| {
            Relation::internal(format!("{}.{what}", relation.name), relation.columns.clone(), span)
        };
        let least = Merge::Lattice { column: 1, join: Join::Min };
        let parts = [part("pairs"), Relation { merge: least, ..part("classes") }];
        let [pairs, classes] = parts.map(|part| program.relations.push(part));
        for rule in &mut program.rules {
            if rule.head.relation == id {
                rule.head.relation = pairs;
            }
            for literal in &mut rule.body {
                literal.walk_mut(&mut |literal| match &mut literal.kind {
                    LiteralKind::Atom(atom) if atom.relation == id => atom.relation = classes,
                    _ => {}
                });
            }
        }
        let [a, b] = [0, 1].map(VarId::from_usize);
        let class = variables.push(Variable { name: None, ..variables[a].clone() });
        let atom = |relation, arguments: [VarId; 2]| {
            let arguments = arguments.map(|id| Expr::variable(id, &variables)).into();
            Atom { relation, arguments, span }
        };
        let rule = |head, body: &[Atom]| {
            Rule::new(
                head,
                body.iter().cloned().map(Literal::from).collect(),
                variables.clone(),
                span,
            )
        };
        for (own, other) in [(a, b), (b, a)] {
            let (pair, reached) = (atom(pairs, [a, b]), atom(classes, [other, class]));
            program.rules.push(rule(atom(classes, [own, own]), std::slice::from_ref(&pair)));
            program.rules.push(rule(atom(classes, [own, class]), &[reached, pair]));
        }
        program.rules.push(rule(atom(id, [a, b]), &[a, b].map(|own| atom(classes, [own, class]))));
    }
}
