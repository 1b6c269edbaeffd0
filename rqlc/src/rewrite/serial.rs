//! Fixes the order in which a head takes serial numbers, whatever the plan: the matches of the body
//! are collected in a sorted list, and the head is derived from its elements.

use crate::ir::*;

/// Afterwards a head that takes serial numbers is derived from one sorted list, and from no join.
pub(super) fn order_matches(rule: &mut Rule) {
    let (mut keys, mut read) = (None, VarSet::new());
    for argument in &mut rule.head.arguments {
        argument.for_each_serial(&mut |operands| keys = Some(std::mem::take(operands)));
        read.extend(argument.free_variables());
    }
    let Some(mut keys) = keys else { return };
    keys.extend(read.iter().map(|&id| Expr::variable(id, &rule.variables)));

    let (span, variables) = (rule.span, &mut rule.variables);
    let copies: Vec<_> = keys.iter().map(|key| Expr::fresh(key, variables)).collect();
    let copy_of = |id| {
        let position = keys.iter().rposition(|key| key.as_variable() == Some(id));
        position.and_then(|at| copies[at].as_variable()).unwrap_or(id)
    };
    // Pairs in pairs, since a tuple's width is limited.
    let nest = |parts: &[Expr]| {
        let tuple = |elements| Expr::tuple(elements, span);
        parts.iter().rfold(tuple(Vec::new()), |rest, part| tuple(vec![part.clone(), rest]))
    };
    let (row, pattern) = (nest(&keys), nest(&copies));
    let element = Expr::fresh(&row, variables);
    let ty = Type::List(Box::new(row.ty.clone()));
    let list = Expr::variable(variables.push(Variable { name: None, ty, span }), variables);
    for argument in &mut rule.head.arguments {
        argument.rename(&copy_of);
        argument.for_each_serial(&mut |operands| operands.push(element.clone()));
    }

    let (body, distinct) = (std::mem::take(&mut rule.body), row.free_variables());
    let used: VarSet = body.iter().flat_map(Literal::free_variables).collect();
    let matches = Subquery { locals: used.difference(&distinct).copied().collect(), body };
    let body = vec![Literal { kind: LiteralKind::Any(vec![matches]), span }];
    let over = Subquery { locals: distinct.into_iter().collect(), body };
    let collect = Aggregate { aggregator: Aggregator::Collect, value: Some(row), over };
    let kinds = [
        LiteralKind::Aggregate(list.clone(), collect),
        LiteralKind::Member(element.clone(), Generator::List(list)),
        LiteralKind::Equal(element, pattern),
    ];
    rule.body = kinds.map(|kind| Literal { kind, span }).into();
}
