//! What only an entry at the prompt can be: facts, and more clauses for a relation that exists.

use super::expr::{build, expr};
use super::{Node, Parsed, Rule};
use crate::front::names::Name;
use crate::front::rql::ast::{Addition, ExprKind, Module};
use crate::ir::{Comparison, Operator};

/// `edge(1, 2)` as the clause `#0 = 1 and #1 = 2`, whose parameters no program can name.
pub(super) fn fact(node: Node) -> Parsed<Addition> {
    let (mut parameters, mut equations) = (Vec::new(), Vec::new());
    for (at, value) in node.get(Rule::group).all(Rule::formula).enumerate() {
        let (span, equal) = (value.span(), Operator::Compare(Comparison::Equal));
        let parameter = Name { text: format!("#{at}"), span };
        let sides = vec![build(ExprKind::Name(parameter.clone()), span)?, expr(value)?];
        equations.push(build(ExprKind::Operate(equal, span, sides), span)?);
        parameters.push(parameter);
    }
    let clauses = vec![build(ExprKind::And(equations), node.span())?];
    Ok(Addition { relation: node.get(Rule::identifier).name(), parameters, clauses })
}

/// If the last relation gives only clauses to a name that is taken, adds them to that relation.
pub(super) fn merge_last_relation(module: &mut Module) {
    let Some((last, earlier)) = module.relations.split_last_mut() else { return };
    let Some(first) = earlier.iter_mut().find(|it| it.name.text == last.name.text) else { return };
    let is_plain = last.parameters.iter().all(|it| it.merge.is_none() && it.ty.is_none());
    if is_plain && !last.is_input && last.attributes.is_empty() && !last.clauses.is_empty() {
        first.is_rec |= last.is_rec;
        module.additions.extend(module.relations.pop().map(|last| Addition {
            relation: last.name,
            parameters: last.parameters.into_iter().map(|it| it.name).collect(),
            clauses: last.clauses,
        }));
    }
}
