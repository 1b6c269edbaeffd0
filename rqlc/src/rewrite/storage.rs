//! Rewrites that fit relations to how the runtime stores them.

use crate::ir::*;

/// Splits each input that is also derived, or that merges its rows, into the facts as given and
/// a relation derived from them. A fact can then be removed without trace of what it implied.
pub(super) fn separate_inputs(program: &mut Program) {
    let rules = program.rules_by_head();
    for id in program.relations.indices() {
        let relation = &program.relations[id];
        if relation.is_input && (!rules[id].is_empty() || relation.merge != Merge::Union) {
            program.separate_facts(id);
        }
    }
}

/// An equivalence stores each value with the representative of its class. Reading a pair becomes
/// reading two values with one representative.
pub(super) fn expand_equivalences(program: &mut Program) {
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
