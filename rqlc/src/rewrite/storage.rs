//! Rewrites that fit relations to how the runtime stores them.

use crate::ir::*;

/// Splits each input that is also derived, or that merges its rows, into the facts as given and
/// a relation derived from them. Afterwards no input has rules or merges its rows, so a fact can be
/// removed without trace of what it implied.
pub(super) fn separate_inputs(program: &mut Program) {
    let rules = program.rules_by_head();
    for id in program.relations.indices() {
        let relation = &program.relations[id];
        if relation.is_input && (!rules[id].is_empty() || relation.merge != Merge::Union) {
            program.separate_facts(id);
        }
    }
}
