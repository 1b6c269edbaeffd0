//! Whether a stratum's result is the same in whatever order its rows arrive. Only then can it
//! continue from new facts.

use super::clause::Clause;
use super::goal::GoalKind;
use super::lookup::sole_position;
use crate::ir::*;

pub(super) fn is_order_free(program: &Program, stratum: &[RelationId], clauses: &[Clause]) -> bool {
    let drops_rows = |&id: &RelationId| {
        let Relation { merge, size_limit, .. } = &program.relations[id];
        size_limit.is_some() || matches!(merge, Merge::Choice { .. } | Merge::Subsumption)
    };
    !stratum.iter().any(drops_rows)
        && clauses.iter().all(|clause| uses_lattices_monotonically(program, stratum, clause))
}

/// Whether whatever a clause derives from a value that is later improved, it derives as well or
/// better from the improved one.
fn uses_lattices_monotonically(program: &Program, stratum: &[RelationId], clause: &Clause) -> bool {
    clause.goals.iter().enumerate().all(|(position, goal)| match &goal.kind {
        GoalKind::Atom(relation, arguments) if stratum.contains(relation) => {
            match program.relations[*relation].merge {
                Merge::Lattice { column, join } => {
                    let value = arguments[column];
                    sole_position(arguments, value).is_some()
                        && only_improves(program, clause, &[position], value, join)
                }
                _ => true,
            }
        }
        _ => true,
    })
}

/// Whether `value`, which the goals at `sources` compute in turn and which only improves by
/// `join`, is used in no way that an improvement could undo.
fn only_improves(
    program: &Program,
    clause: &Clause,
    sources: &[usize],
    value: VarId,
    join: Join,
) -> bool {
    let feeds = |column: usize| match program.relations[clause.head].merge {
        Merge::Lattice { column: merged, join: head } => {
            merged == column && std::mem::discriminant(&head) == std::mem::discriminant(&join)
        }
        _ => false,
    };
    let mut in_head =
        (0..clause.arguments.len()).filter(|&column| clause.arguments[column] == value);
    let mut uses = clause
        .goals
        .iter()
        .enumerate()
        .filter(|&(at, goal)| sources.last() != Some(&at) && goal.variables.contains(&value));
    !clause.constants.contains_key(&value)
        && in_head.all(feeds)
        && uses.all(|(position, goal)| match (&goal.kind, join) {
            (GoalKind::Compare(..), Join::Min) => goal.bounds_on(value).high.is_some(),
            (GoalKind::Compare(..), Join::Max) => goal.bounds_on(value).low.is_some(),
            (GoalKind::Let(result, expr), Join::Min | Join::Max) => {
                !sources.contains(&position)
                    && rises_with(expr, value)
                    && only_improves(
                        program,
                        clause,
                        &[sources, &[position]].concat(),
                        *result,
                        join,
                    )
            }
            _ => false,
        })
}

/// Whether `expr` never falls when `value` rises.
fn rises_with(expr: &Expr, value: VarId) -> bool {
    let ignores = |expr: &Expr| !expr.free_variables().contains(&value);
    match &expr.kind {
        ExprKind::Variable(_) => true,
        ExprKind::Operate(
            Operator::Arithmetic(Arithmetic::Add, Overflow::Fault) | Operator::Min | Operator::Max,
            operands,
        ) => operands.iter().all(|operand| rises_with(operand, value)),
        ExprKind::Operate(
            Operator::Arithmetic(Arithmetic::Subtract, Overflow::Fault),
            operands,
        ) => rises_with(&operands[0], value) && ignores(&operands[1]),
        _ => ignores(expr),
    }
}
