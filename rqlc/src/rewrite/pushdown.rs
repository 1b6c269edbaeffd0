//! Pushing a selection into a recursion (Aho and Ullman, 1979).
//!
//! Where recursion passes a column on unchanged, the rows with one value there never help to
//! derive rows with another. If every use of the relation joins that column with some other atom,
//! only the values of those atoms need be started from. Unlike magic sets this adds no recursion
//! and no copy, so it is done without being asked for.

use std::collections::BTreeSet;

use crate::ir::*;

/// Afterwards such a recursion derives only rows whose passed-on column some use can match.
pub(super) fn push_selections(program: &mut Program) {
    let observed: BTreeSet<_> = super::observed(program).collect();
    let mut dependencies = Dependencies::of(program);
    for component in dependencies.components.clone().into_iter().rev() {
        let [id] = component[..] else { continue };
        let relation @ Relation { magic, columns, .. } = &program.relations[id];
        let is_free =
            relation.is_plain_union() && *magic != Preference::Never && !observed.contains(&id);
        if !is_free || !dependencies.is_recursive(id) {
            continue;
        }
        let mut kept = (0..columns.len()).filter(|&column| is_passed_on(program, id, column));
        if let Some((column, sources)) =
            kept.find_map(|at| Some((at, selections(program, &dependencies, id, at)?)))
        {
            restrict(program, id, column, sources);
            dependencies = Dependencies::of(program);
        }
    }
}

fn atoms_of(body: &[Literal], relation: RelationId) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    for_each_atom(body, &mut |atom, _| atoms.extend((atom.relation == relation).then_some(atom)));
    atoms
}

fn is_passed_on(program: &Program, relation: RelationId, column: usize) -> bool {
    program.rules.iter().filter(|rule| rule.head.relation == relation).all(|rule| {
        let head = rule.head.arguments[column].as_variable();
        let agrees = |atom: &&Atom| head.is_some() && atom.arguments[column].as_variable() == head;
        atoms_of(&rule.body, relation).iter().all(agrees)
    })
}

/// For each use of `relation`, a rule whose one head argument ranges over all that the use can
/// match in `column`; `None` if some use can match anything.
fn selections(
    program: &Program,
    dependencies: &Dependencies,
    relation: RelationId,
    column: usize,
) -> Option<Vec<Rule>> {
    let is_independent = |atom: &Atom| {
        program.queries.iter().all(|query| query.arguments != atom.relation)
            && !dependencies.closure([atom.relation]).contains(&relation)
    };
    let users = program.rules.iter().filter(|rule| rule.head.relation != relation);
    let uses = users
        .flat_map(|rule| atoms_of(&rule.body, relation).into_iter().map(move |atom| (rule, atom)));
    uses.map(|(rule, atom)| {
        let wanted = &atom.arguments[column];
        let mut selection = Rule::new(
            Atom { arguments: vec![wanted.clone()], ..*atom },
            Vec::new(),
            rule.variables.clone(),
            atom.span,
        );
        if wanted.is_constant(program) {
            return Some(selection);
        }
        let variable = wanted.as_variable()?;
        let has_variable =
            |atom: &&Atom| atom.arguments.iter().any(|one| one.as_variable() == Some(variable));
        for sibling in rule
            .body
            .iter()
            .filter_map(Literal::as_atom)
            .filter(has_variable)
            .filter(|&atom| is_independent(atom))
        {
            let mut sibling = sibling.clone();
            let others =
                sibling.arguments.iter_mut().filter(|one| one.as_variable() != Some(variable));
            for other in others.filter(|other| !other.is_constant(program)) {
                *other = Expr::fresh(other, &mut selection.variables);
            }
            selection.body.push(sibling.into());
        }
        (!selection.body.is_empty()).then_some(selection)
    })
    .collect()
}

/// Guards the rules that start the recursion by a new relation, which `selections` define.
fn restrict(program: &mut Program, relation: RelationId, column: usize, selections: Vec<Rule>) {
    let Relation { name, columns, span, .. } = &program.relations[relation];
    let name = format!("{name}/{}?", columns[column].name);
    let selected =
        program.relations.push(Relation::internal(name, vec![columns[column].clone()], *span));
    for rule in program.rules.iter_mut().filter(|rule| rule.head.relation == relation) {
        if atoms_of(&rule.body, relation).is_empty() {
            let arguments = vec![rule.head.arguments[column].clone()];
            rule.body.push(Atom { relation: selected, arguments, span: rule.head.span }.into());
        }
    }
    for mut selection in selections {
        selection.head.relation = selected;
        program.rules.push(selection);
    }
}
