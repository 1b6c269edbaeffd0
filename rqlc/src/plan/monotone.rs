//! Monotonicity: whether a stratum's result is the same in whatever order its rows arrive. Only then
//! can it continue from new facts, or be evaluated best first.
//!
//! ```text
//! far(b, min d + km) :- far(a, d), road(a, b, km).      a better d gives a better head: monotone
//! seen(a, d) :- far(a, d).                              shows every d that was ever held: not
//! ```

use super::clause::Clause;
use super::goal::{Goal, GoalKind};
use super::lookup::sole_position;
use super::tree::End;
use crate::ir::*;

pub(super) fn is_order_free(program: &Program, stratum: &[RelationId], clauses: &[Clause]) -> bool {
    let drops_rows = |&id: &RelationId| {
        let Relation { merge, size_limit, .. } = &program.relations[id];
        size_limit.is_some() || matches!(merge, Merge::Choice { .. } | Merge::Subsumption)
    };
    !stratum.iter().any(drops_rows)
        && clauses.iter().all(|clause| uses_lattices_monotonically(program, stratum, clause))
}

/// The recursive relations whose rows may wait for better ones, and which words are the better.
pub(super) fn best_first(
    program: &Program,
    stratum: &[RelationId],
    clauses: &[Clause],
) -> Vec<(RelationId, End)> {
    let ends = stratum.iter().filter_map(|&id| {
        let Relation { merge: Merge::Lattice { column, join }, columns, .. } =
            &program.relations[id]
        else {
            return None;
        };
        match join {
            _ if !columns[*column].ty.has_ordered_words() => None,
            Join::Min => Some((id, End::Least)),
            Join::Max => Some((id, End::Greatest)),
            Join::Foreign(_) | Join::Function(_) => None,
        }
    });
    let ends = Vec::from_iter(ends);
    let applies = !ends.is_empty()
        && clauses.iter().any(|clause| clause.is_recursive_in(stratum))
        && is_order_free(program, stratum, clauses);
    if applies { ends } else { Vec::new() }
}

/// Whether no value of a lattice can rest on a worse one that it has replaced. The row that a key
/// holds then has a derivation from rows that are still there, and no other derivation matters to it.
///
/// That is so if recursion only adds to the value: a cycle that improved it once would do so for ever.
pub(super) fn is_strict(program: &Program, stratum: &[RelationId], clauses: &[Clause]) -> bool {
    stratum.iter().all(|&id| match program.relations[id].merge {
        Merge::Lattice { join: Join::Foreign(_) | Join::Function(_), .. } => false,
        Merge::Lattice { column, .. } => {
            stratum.len() == 1 && clauses.iter().all(|clause| only_adds(clause, column))
        }
        _ => true,
    })
}

/// Whether the head's `column` is a sum of integers, with that column of each recursive atom in it.
fn only_adds(clause: &Clause, column: usize) -> bool {
    fn is_term(expr: &Expr, value: VarId) -> bool {
        match &expr.kind {
            ExprKind::Operate(Operator::Arithmetic(Arithmetic::Add, _), terms) => {
                !matches!(expr.ty, Type::Float(_)) && terms.iter().any(|term| is_term(term, value))
            }
            _ => expr.as_variable() == Some(value),
        }
    }
    let result = clause.arguments[column];
    let feeds_result = |value| {
        let sums = |goal: &Goal| matches!(&goal.kind, GoalKind::Let(id, sum) if *id == result && is_term(sum, value));
        value == result || clause.goals.iter().any(sums)
    };
    clause.goals.iter().all(|goal| match &goal.kind {
        GoalKind::Atom(id, arguments) if *id == clause.head => feeds_result(arguments[column]),
        _ => true,
    })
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
            merged == column
                && (head == join || matches!([head, join], [Join::Foreign(_), Join::Foreign(_)]))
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

/// Whether `expr` never falls when `value` rises. A sum that wraps round does fall, but what a
/// recursion makes of that depends on the order of rows in any engine, so no program can rely on it.
fn rises_with(expr: &Expr, value: VarId) -> bool {
    let ignores = |expr: &Expr| !expr.free_variables().contains(&value);
    match &expr.kind {
        ExprKind::Variable(_) => true,
        ExprKind::Operate(
            Operator::Arithmetic(Arithmetic::Add, _) | Operator::Min | Operator::Max,
            operands,
        ) => operands.iter().all(|operand| rises_with(operand, value)),
        ExprKind::Operate(Operator::Arithmetic(Arithmetic::Subtract, _), operands) => {
            rises_with(&operands[0], value) && ignores(&operands[1])
        }
        _ => ignores(expr),
    }
}
