//! Variable elimination, or early projection.
//!
//! Once no later step needs a variable, matches that differ only in it repeat each other's work. So the
//! join is cut into *stages* there, and only the distinct remainder is handed over:
//!
//! ```text
//! same(a, b) :- same(p, q), edge(p, a), edge(q, b).       stage(q, a) :- same(p, q), edge(p, a).
//!                                                         same(a, b)  :- stage(q, a), edge(q, b).
//! ```
//!
//! Each stage can then have a set variable of its own.

use super::clause::Clause;
use super::lookup::{Columns, Lookup, Origin, Stage, live_after};
use super::step::Step;
use crate::ir::{VarId, VarSet};

/// Wider rows seldom repeat, and are not worth sorting.
const MAX_HANDOVER_COLUMNS: usize = 3;

/// Keeping wider rows from round to round costs more than it saves.
const MAX_REMEMBERED_COLUMNS: usize = 2;

/// `repeats` says that the variant runs round after round on relations that lose no rows. A row
/// handed over once then needs no second turn: what it has yet to meet, other variants start from.
pub(super) fn split(steps: Vec<Step<Lookup>>, clause: &Clause, repeats: bool) -> Vec<Stage> {
    let live = live_after(&steps, &clause.arguments.iter().copied().collect());
    let mut stages = Vec::new();
    let mut current = Vec::new();
    // The variables of the current stage, and how many of its lookups multiply matches.
    let (mut bound, mut expansions) = (VarSet::new(), 0);
    for (step, live_after) in steps.into_iter().zip(live) {
        let mentioned = step.mentioned();
        let is_expansion = |lookup: &Lookup| {
            lookup.unbound_columns().any(|at| live_after.contains(&lookup.arguments[at]))
        };
        if step.as_lookup().is_some_and(is_expansion) {
            let is_live = |id: &&VarId| live_after.contains(id) || mentioned.contains(id);
            let output: Vec<VarId> = bound.iter().filter(is_live).copied().collect();
            if expansions >= 2
                && output.len() < bound.len()
                && (1..=MAX_HANDOVER_COLUMNS).contains(&output.len())
            {
                (bound, expansions) = (output.iter().copied().collect(), 1);
                let steps = std::mem::replace(&mut current, vec![handover(&output)]);
                let skips_repeats = repeats && output.len() <= MAX_REMEMBERED_COLUMNS;
                stages.push(Stage { steps, output, set_variable: None, skips_repeats });
            }
            expansions += 1;
        }
        bound.extend(live_after.iter().filter(|&&id| step.binds(id)));
        current.push(step);
    }
    stages.push(Stage {
        steps: current,
        output: clause.arguments.clone(),
        set_variable: None,
        skips_repeats: false,
    });
    stages
}

fn handover(columns: &[VarId]) -> Step<Lookup> {
    let (origin, arguments) = (Origin::Handover, columns.to_vec());
    Step::Access(Lookup {
        origin,
        arguments,
        bound: Columns::new(),
        range: None,
        floor: None,
        set_column: None,
    })
}
