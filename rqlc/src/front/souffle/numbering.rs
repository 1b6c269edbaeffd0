//! `autoinc()` and `ord`, which show the order of evaluation. A program that has them gets a fixed
//! order, as near to Soufflé's as is practical.

use std::collections::HashSet;

use crate::ir::*;

pub(super) fn fix_order(program: &mut Program) {
    if program.rules.iter().all(|rule| rule.find(Expr::shows_order).is_none()) {
        return;
    }
    for rule in program.rules.iter_mut().filter(|rule| rule.find(Expr::is_serial).is_some()) {
        let keys = match_keys(rule);
        let in_body = rule.body.iter_mut().flat_map(Literal::expressions_mut);
        for expr in in_body.chain(&mut rule.head.arguments) {
            expr.for_each_serial(&mut |operands| operands.clone_from(&keys));
        }
        // A second copy of the rule would number the matches again.
        let relation = &mut program.relations[rule.head.relation];
        (relation.inline, relation.magic) = (Preference::Never, Preference::Never);
    }
    program.numbering = Some(Numbering { strings: constants(program) });
}

/// The strings in a program, in the order in which Soufflé meets them: by the name of the relation
/// whose rule has them.
fn constants(program: &Program) -> Vec<String> {
    let mut rules: Vec<_> = program.rules.iter().collect();
    rules.sort_by_key(|rule| &program.relations[rule.head.relation].name);
    let (mut seen, mut strings) = (HashSet::new(), Vec::new());
    for rule in rules {
        rule.walk_expressions(&mut |expr| {
            if let ExprKind::Constant(Constant::String(text)) = &expr.kind
                && seen.insert(text)
            {
                strings.push(text.clone());
            }
        });
    }
    strings
}

/// What tells one match of a rule from another, and orders them: a loop over each atom and range in
/// turn. An atom whose values are only tested is no loop, since it stops at its first row.
fn match_keys(rule: &Rule) -> Vec<Expr> {
    let is_test =
        |literal: &Literal| matches!(literal.kind, LiteralKind::Condition(_) | LiteralKind::Not(_));
    let (mut bound, mut keys) = (VarSet::new(), Vec::new());
    for (position, literal) in rule.body.iter().enumerate() {
        let patterns = match &literal.kind {
            LiteralKind::Atom(atom) => &atom.arguments[..],
            LiteralKind::Member(element, _) => std::slice::from_ref(element),
            _ => continue,
        };
        let variables = patterns.iter().flat_map(Expr::pattern_variables);
        let new: Vec<_> = variables.filter(|&id| bound.insert(id)).collect();
        let others = rule.body.iter().enumerate().filter(|&(at, l)| at != position && !is_test(l));
        let mut used: VarSet = others.flat_map(|(_, other)| other.free_variables()).collect();
        used.extend(rule.head.arguments.iter().flat_map(Expr::free_variables));
        if new.iter().any(|id| used.contains(id)) {
            keys.extend(new.into_iter().map(|id| by_id(Expr::variable(id, &rule.variables))));
        }
    }
    keys
}

/// What Soufflé's tables order a value by.
fn by_id(value: Expr) -> Expr {
    if matches!(value.ty, Type::Int(_) | Type::Float(_)) {
        return value;
    }
    let (ty, span) = (Type::Int(IntType::U32), value.span);
    Expr { kind: ExprKind::Operate(Operator::Reinterpret, vec![value]), ty, span }
}
