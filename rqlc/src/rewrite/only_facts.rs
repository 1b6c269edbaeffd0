//! Reduces a program to the reading of some of its facts, which the prompt then keeps.

use crate::ir::{Output, Program, RelationId};

/// `program` without rules or questions, and with the relations that are `wanted` as its only inputs,
/// events and outputs. Every relation keeps its number.
pub(crate) fn only_facts(program: &Program, wanted: &[RelationId]) -> Program {
    let mut program = program.clone();
    program.rules.clear();
    program.queries.clear();
    program.proofs = None;
    program.functions.iter_mut().for_each(|function| function.is_exported = false);
    program.events.retain(|event| wanted.contains(&event.log));
    for (id, relation) in program.relations.iter_mut_enumerated() {
        relation.is_input &= wanted.contains(&id);
        relation.output = if wanted.contains(&id) { Output::Yes } else { Output::No };
    }
    if let Some(directives) = &mut program.directives {
        directives.inputs.retain(|directive| wanted.contains(&directive.relation));
        directives.outputs.clear();
    }
    program
}
