//! Makes variables that are set equal into one, so that the planner sees the joins on them.

use crate::ir::*;

/// Afterwards, no equation has a local variable on one side and a variable on the other, and no
/// condition tests two computed values for equality: that is an equation too.
pub(super) fn simplify(rule: &mut Rule) {
    rule.body.iter_mut().for_each(|literal| literal.walk_mut(&mut test_as_equation));
    let is_local = |_| true;
    unify(&mut rule.body, &mut rule.head.arguments, &is_local, &rule.variables);
    for literal in &mut rule.body {
        simplify_subqueries(literal, &rule.variables);
    }
}

/// An equation can bind one side from the other, which a test cannot.
fn test_as_equation(literal: &mut Literal) {
    if let LiteralKind::Condition(test) = &literal.kind
        && let ExprKind::Operate(Operator::Compare(Comparison::Equal), sides) = &test.kind
        && sides.iter().all(|side| !side.free_variables().is_empty())
    {
        literal.kind = LiteralKind::Equal(sides[0].clone(), sides[1].clone());
    }
}

fn simplify_subqueries(literal: &mut Literal, variables: &Variables) {
    let subqueries: Vec<(&mut Subquery, &mut [Expr])> = match &mut literal.kind {
        LiteralKind::Aggregate(_, Aggregate { over, value, .. }) => {
            vec![(over, value.as_mut_slice())]
        }
        LiteralKind::Resolve(_, resolution) => {
            resolution.cases_mut().map(|Case { results, over }| (over, &mut results[..])).collect()
        }
        LiteralKind::Not(over) => vec![(over, &mut [])],
        LiteralKind::Any(cases) => cases.iter_mut().map(|over| (over, &mut [][..])).collect(),
        _ => Vec::new(),
    };
    for (Subquery { locals, body }, results) in subqueries {
        let merged = unify(body, results, &|id| locals.contains(&id), variables);
        locals.retain(|id| !merged.contains(id));
        body.iter_mut().for_each(|inner| simplify_subqueries(inner, variables));
    }
}

/// Removes each `x = y` of `body` where one side is local, and returns the variables thus gone.
fn unify(
    body: &mut Vec<Literal>,
    results: &mut [Expr],
    is_local: &dyn Fn(VarId) -> bool,
    variables: &Variables,
) -> VarSet {
    let alias = |literal: &Literal| {
        let LiteralKind::Equal(left, right) = &literal.kind else { return None };
        let mut pair = [left.as_variable()?, right.as_variable()?];
        // The one that stays is shared if either is, and else the one that the user named first.
        pair.sort_by_key(|&id| (is_local(id), variables[id].name.is_none(), id));
        is_local(pair[1]).then_some(pair)
    };
    let mut merged = VarSet::new();
    while let Some((position, [kept, gone])) =
        body.iter().enumerate().find_map(|(position, literal)| Some((position, alias(literal)?)))
    {
        body.remove(position);
        let rename = |id| if id == gone { kept } else { id };
        body.iter_mut().for_each(|literal| literal.rename(&rename));
        results.iter_mut().for_each(|result| result.rename(&rename));
        merged.extend((kept != gone).then_some(gone));
    }
    merged
}
