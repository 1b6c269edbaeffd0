//! Dead code elimination: the rules that can never match.
//!
//! A relation that no fact and no rule can fill is empty. Configurable programs have many, one for
//! each option that is off.

use index_vec::IndexVec;

use crate::ir::*;

/// Afterwards no rule needs a row of a relation that is always empty, or tests that it has none.
pub(super) fn drop_dead_rules(program: &mut Program) {
    // The driver itself fills some relations of a proof.
    #[cfg(feature = "cli")]
    if program.proofs.is_some() {
        return;
    }
    let mut can_fill: IndexVec<RelationId, _> =
        program.relations.iter().map(|relation| relation.is_input).collect();
    program.events.iter().for_each(|event| can_fill[event.log] = true);
    program.queries.iter().for_each(|query| can_fill[query.arguments] = true);
    let can_match = |body: &[Literal], can_fill: &IndexVec<RelationId, bool>| {
        body.iter().filter_map(Literal::as_atom).all(|atom| can_fill[atom.relation])
    };
    let (rules, dependencies) = (program.rules_by_head(), Dependencies::of(program));
    for component in &dependencies.components {
        let can_derive = |id: RelationId, can_fill: &_| {
            rules[id].iter().any(|&at| can_match(&program.rules[at].body, can_fill))
        };
        while let Some(&id) =
            component.iter().find(|&&id| !can_fill[id] && can_derive(id, &can_fill))
        {
            can_fill[id] = true;
        }
    }
    // A dead rule may be what holds a stratum together, and so decides in which round rows arrive.
    let only_grows = dependencies.only_grow(program);
    program
        .rules
        .retain(|rule| !only_grows[rule.head.relation] || can_match(&rule.body, &can_fill));
    for rule in &mut program.rules {
        rule.body.retain(|literal| match &literal.kind {
            LiteralKind::Not(over) => can_match(&over.body, &can_fill),
            _ => true,
        });
    }
}
