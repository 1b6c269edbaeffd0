//! Rewrites of a checked program. None changes what the user can observe of it.

mod dead;
mod demand;
mod distribute;
mod equivalence;
mod extremum;
mod factor;
mod infinite;
mod inline;
mod keys;
mod labels;
#[cfg(feature = "cli")]
mod only_facts;
mod projection;
#[cfg(feature = "cli")]
mod proof;
mod pushdown;
mod serial;
mod sharing;
mod simplify;
mod storage;
#[cfg(feature = "cli")]
mod unread;

use crate::backend::Backend;
use crate::diagnostic::Checked;
use crate::ir::{Dependencies, Join, Merge, Program, Relation, RelationId};
pub(crate) use infinite::mark_infinite;
pub(crate) use keys::Starts;
pub(crate) use labels::split_edges;
#[cfg(feature = "cli")]
pub(crate) use only_facts::only_facts;
#[cfg(feature = "cli")]
pub(crate) use proof::add_proofs;
#[cfg(feature = "cli")]
pub(crate) use unread::needed_directives;

/// Leaves only rules that the planner can take as they are, and only those that are needed.
pub(crate) fn rewrite(program: &mut Program, backend: Backend) -> Checked<()> {
    storage::separate_inputs(program);
    program.rules.iter_mut().for_each(serial::order_matches);
    inline::inline(program)?;
    drop_unobserved_rules(program);
    distribute::distribute(program)?;
    program.rules.iter_mut().for_each(simplify::simplify);
    extremum::merge_extremes(program);
    factor::factor_queries(program);
    drop_unobserved_rules(program);
    pushdown::push_selections(program);
    demand::restrict_to_demand(program);
    drop_unobserved_rules(program);
    equivalence::read_through_classes(program);
    if backend == Backend::Dataflow {
        equivalence::derive_classes(program);
        drop_unobserved_rules(program);
    }
    Ok(())
}

/// The last rewrites before planning. They only save work, and they blur which rule the user wrote
/// for which relation, so a drawing of the program is made without them.
pub(crate) fn optimise(program: &mut Program, starts: Starts) {
    dead::drop_dead_rules(program);
    drop_unobserved_rules(program);
    sharing::share_equal_relations(program);
    projection::share_projections(program);
    keys::index_computed_keys(program, starts);
}

fn observed(program: &Program) -> impl Iterator<Item = RelationId> + use<> {
    program.observed_relations().into_iter().map(|(relation, _)| relation)
}

fn drop_unobserved_rules(program: &mut Program) {
    let needed = Dependencies::of(program).closure(observed(program));
    program.rules.retain(|rule| needed.contains(&rule.head.relation));
    // Its functors need not exist either.
    for (id, Relation { merge, .. }) in program.relations.iter_mut_enumerated() {
        if matches!(merge, Merge::Lattice { join: Join::Function(_), .. }) && !needed.contains(&id)
        {
            *merge = Merge::Union;
        }
    }
}
