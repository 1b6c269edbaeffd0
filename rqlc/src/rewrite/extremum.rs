//! Subsumption that only keeps the best value of a column, as a `min` or `max` column.
//!
//! ```text
//! distance(n, far) <= distance(n, near) :- near < far.     becomes     distance(n, min km)
//! ```
//!
//! Both hold the same rows after every round. But a merged column needs no join to find the rows
//! that it replaces, and its recursion can be evaluated best first.

use crate::ir::*;

/// Afterwards, no relation's only subsuming rule is a comparison of one column.
pub(super) fn merge_extremes(program: &mut Program) {
    let subsuming = || program.rules.iter().filter(|rule| rule.effect == Effect::Subsume);
    let is_sole = |rule: &&Rule| {
        program.relations[rule.head.relation].merge == Merge::Subsumption
            && subsuming().filter(|other| other.head.relation == rule.head.relation).count() == 1
    };
    let merges = subsuming().filter(is_sole).filter_map(|it| Some((it.head.relation, merge(it)?)));
    for (relation, merge) in Vec::from_iter(merges) {
        program.relations[relation].merge = merge;
        program.rules.retain(|it| it.effect != Effect::Subsume || it.head.relation != relation);
    }
}

fn merge(rule: &Rule) -> Option<Merge> {
    // The third literal rejects a row paired with itself, which makes `<=` the same as `<`.
    let [worse, better, _, Literal { kind: LiteralKind::Condition(test), .. }] = &rule.body[..]
    else {
        return None;
    };
    let (worse, better) = (distinct_variables(worse)?, distinct_variables(better)?);
    let differing = (0..worse.len()).filter(|&at| worse[at] != better[at]);
    let [column] = Vec::from_iter(differing)[..] else { return None };
    let ExprKind::Operate(Operator::Compare(comparison), sides) = &test.kind else { return None };
    let sides = [sides[0].as_variable()?, sides[1].as_variable()?];
    let [lesser, greater] = match comparison {
        Comparison::Less | Comparison::LessOrEqual => sides,
        Comparison::Greater | Comparison::GreaterOrEqual => [sides[1], sides[0]],
        Comparison::Equal | Comparison::NotEqual => return None,
    };
    let join = match [better[column], worse[column]] {
        _ if !rule.variables[lesser].ty.has_ordered_words() => return None,
        pair if pair == [lesser, greater] => Join::Min,
        pair if pair == [greater, lesser] => Join::Max,
        _ => return None,
    };
    Some(Merge::Lattice { column, join })
}

/// The arguments of an atom, if they are variables and none comes twice.
fn distinct_variables(literal: &Literal) -> Option<Vec<VarId>> {
    let arguments = literal.as_atom()?.arguments.iter().map(Expr::as_variable);
    let variables: Vec<_> = arguments.collect::<Option<_>>()?;
    (VarSet::from_iter(variables.iter().copied()).len() == variables.len()).then_some(variables)
}
