//! The order in which a query tries its labels, and whether it may stop early.

use super::Move;
use crate::ir::{Case, Expr, LiteralKind, Resolution, State, Symbol};

/// The moves of each state of the query's automaton.
pub(in crate::plan) fn moves(resolution: &Resolution) -> Vec<Vec<Move>> {
    let Resolution { automaton, order, .. } = resolution;
    let of_state = |State { accepts, next }: &State| {
        let steps =
            next.iter().map(|(&label, &state)| (Symbol::Label(label), Some((label, state))));
        let mut all: Vec<_> =
            accepts.then_some((Symbol::End, None)).into_iter().chain(steps).collect();
        // The order is transitive, so a symbol has more below it than any that is below it.
        all.sort_by_key(|(symbol, _)| order.iter().filter(|(_, above)| above == symbol).count());
        let moves = all.iter().map(|&(symbol, step)| {
            let preferred = (0..all.len()).filter(|&at| order.contains(&(all[at].0, symbol)));
            Move { step, preferred: preferred.collect() }
        });
        moves.collect()
    };
    automaton.iter().map(of_state).collect()
}

/// Whether the comparison reads only columns to which the filter leaves one value.
pub(in crate::plan) fn is_uniform(resolution: &Resolution) -> bool {
    let Some(comparison) = &resolution.comparison else { return true };
    let captured = resolution.captured();
    let is_given = |expr: &Expr| expr.free_variables().is_subset(&captured);
    let is_fixed = |column: usize| {
        let [Case { results, over }] = &resolution.data.cases[..] else { return false };
        let id = results[column].as_variable();
        let fixes =
            |name: &Expr, value| id.is_some() && name.as_variable() == id && is_given(value);
        is_given(&results[column])
            || over.body.iter().any(|literal| {
                matches!(&literal.kind, LiteralKind::Equal(a, b) if fixes(a, b) || fixes(b, a))
            })
    };
    let (parameters, width) = (&comparison.parameters, comparison.parameters.len() / 2);
    let read = comparison.cases.iter().flat_map(Case::free_variables);
    read.filter_map(|id| parameters.iter().position(|&parameter| parameter == id))
        .all(|position| is_fixed(position % width))
}
