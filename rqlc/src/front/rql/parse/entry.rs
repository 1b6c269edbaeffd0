//! What only an entry at the prompt can be: facts, and more clauses for a relation that exists.

use super::declaration::{addition, only_adds_clauses};
use super::expr::{build, expr};
use super::{Node, Parsed, Rule};
use crate::front::names::Name;
use crate::front::rql::ast::{Addition, ExprKind, Module};
use crate::ir::{Comparison, Operator};

/// `edge(1, 2)` as the clause `#0 = 1 and #1 = 2`, whose parameters no program can name.
pub(super) fn fact(node: Node) -> Parsed<Addition> {
    let (mut parameters, mut equations) = (Vec::new(), Vec::new());
    for (at, value) in node.get(Rule::group).all(Rule::inner_formula).enumerate() {
        let (span, equal) = (value.span(), Operator::Compare(Comparison::Equal));
        let parameter = Name { text: format!("#{at}"), span };
        let sides = vec![build(ExprKind::Name(parameter.clone()), span)?, expr(value)?];
        equations.push(build(ExprKind::Operate(equal, span, sides), span)?);
        parameters.push(parameter);
    }
    let clauses = vec![build(ExprKind::And(equations), node.span())?];
    Ok(Addition { relation: node.get(Rule::identifier).name(), is_rec: false, parameters, clauses })
}

/// If the last relation gives only clauses to a name that is taken, adds them to that relation.
pub(super) fn merge_last_relation(module: &mut Module) {
    let [earlier @ .., last] = &module.relations[..] else { return };
    if earlier.iter().any(|it| it.name.text == last.name.text) && only_adds_clauses(last) {
        module.additions.extend(module.relations.pop().map(addition));
    }
}
