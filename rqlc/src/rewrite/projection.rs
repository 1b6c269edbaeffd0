//! Common projections. Rules that only test a few columns of one relation scan all its rows, each for
//! itself. If several read the same columns, those are stored once, without repeats:
//!
//! ```text
//! packed(op) :- code(_, op, _), ends(op, "PS").         ops(op)    :- code(_, op, _).
//! packed(op) :- code(_, op, _), ends(op, "PD").         packed(op) :- ops(op), ends(op, "PS").    and so on
//! ```

use std::collections::BTreeMap;

use crate::ir::*;

/// Storing a projection costs about as much as two scans.
const MIN_READERS: usize = 4;

pub(super) fn share_projections(program: &mut Program) {
    let dependencies = Dependencies::of(program);
    let mut readers: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (position, rule) in program.rules.iter().enumerate() {
        let projection = projection(rule).filter(|&(source, _)| {
            program.relations[source].is_plain_union()
                && !dependencies.are_mutual(source, rule.head.relation)
        });
        projection.into_iter().for_each(|it| readers.entry(it).or_default().push(position));
    }
    for ((source, columns), readers) in readers {
        if readers.len() < MIN_READERS {
            continue;
        }
        let helper = add_helper(program, source, &columns);
        for reader in readers {
            for literal in &mut program.rules[reader].body {
                if let LiteralKind::Atom(atom) = &mut literal.kind {
                    (atom.relation, atom.arguments) = (helper, pick(&atom.arguments, &columns));
                }
            }
        }
    }
}

/// The relation of a rule's only atom, and the columns of it that matter, if some do and some do not.
fn projection(rule: &Rule) -> Option<(RelationId, Vec<usize>)> {
    let mut atoms = rule.body.iter().filter_map(Literal::as_atom);
    let atom = atoms.next().filter(|_| atoms.next().is_none())?;
    // A constant is better served by an index.
    let variables: Vec<_> = atom.arguments.iter().map(Expr::as_variable).collect::<Option<_>>()?;
    let uses = rule.count_uses();
    let columns = Vec::from_iter((0..variables.len()).filter(|&at| uses[variables[at]] > 1));
    (1..variables.len()).contains(&columns.len()).then_some((atom.relation, columns))
}

fn add_helper(program: &mut Program, source: RelationId, columns: &[usize]) -> RelationId {
    let whole = &program.relations[source];
    let kept = pick(&whole.columns, columns);
    let names = Vec::from_iter(kept.iter().map(|column| &*column.name));
    let name = format!("{}/{}", whole.name, names.join(","));
    let mut rule = whole.copy_rule(program.relations.next_idx(), source);
    rule.head.arguments = pick(&rule.head.arguments, columns);
    let helper = program.relations.push(Relation::internal(name, kept, rule.span));
    program.rules.push(rule);
    helper
}

fn pick<T: Clone>(all: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&at| all[at].clone()).collect()
}
