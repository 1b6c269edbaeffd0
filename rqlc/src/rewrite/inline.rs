//! Replaces the atoms of inline relations by the disjunction of their rules.

use index_vec::IndexVec;

use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::*;

/// The most literals that a rule may grow to.
const MAX_LITERALS: usize = 20_000;

/// Afterwards no rule reads an inline relation, so every relation that is read is finite.
pub(super) fn inline(program: &mut Program) -> Checked<()> {
    let rules = program.rules_by_head();
    let mut definitions: IndexVec<RelationId, Option<Vec<Rule>>> =
        rules.iter().map(|_| None).collect();
    let (order, others) = expansion_order(program, &rules);
    let budget = &mut ExpansionBudget::default();
    for &relation in &order {
        for &position in &rules[relation] {
            expand(&mut program.rules[position], &definitions, budget)?;
        }
        definitions[relation] =
            Some(rules[relation].iter().map(|&at| program.rules[at].clone()).collect());
    }
    others
        .into_iter()
        .try_for_each(|position| expand(&mut program.rules[position], &definitions, budget))
}

/// The relations whose atoms are replaced.
#[cfg(feature = "cli")]
pub(super) fn expanded(program: &Program) -> Vec<RelationId> {
    expansion_order(program, &program.rules_by_head()).0
}

/// The relations to inline, each after those that it uses, and the rules of all the others.
/// Relations on a cycle of inline relations alone would expand for ever, and are stored instead.
fn expansion_order(
    program: &Program,
    rules: &IndexVec<RelationId, Vec<usize>>,
) -> (Vec<RelationId>, Vec<usize>) {
    let is_wanted = |id: RelationId| {
        let relation = &program.relations[id];
        relation.inline == Preference::Always && relation.is_plain_union() && !rules[id].is_empty()
    };
    let among_wanted = program.rules.iter().filter(|rule| is_wanted(rule.head.relation));
    let dependencies = Dependencies::among(program, among_wanted);
    let all = dependencies.components.iter().flatten();
    let (order, others): (Vec<_>, Vec<_>) =
        all.partition(|&&id| is_wanted(id) && !dependencies.is_recursive(id));
    (order, others.into_iter().flat_map(|id: RelationId| rules[id].clone()).collect())
}

fn expand(
    rule: &mut Rule,
    definitions: &IndexVec<RelationId, Option<Vec<Rule>>>,
    budget: &mut ExpansionBudget,
) -> Checked<()> {
    let mut size = 0;
    for literal in &mut rule.body {
        literal.walk_mut(&mut |literal| {
            let Some(atom) = literal.as_atom().filter(|_| size <= MAX_LITERALS) else { return };
            let Some(definition) = &definitions[atom.relation] else { return };
            let alternatives =
                definition.iter().map(|one| instantiate(one, atom, &mut rule.variables));
            literal.kind = LiteralKind::Any(alternatives.collect());
            size += literal.size();
        });
    }
    if size > MAX_LITERALS {
        let message = format!("inlining makes this rule longer than {MAX_LITERALS} conditions");
        let error = Diagnostic::error(message, rule.span, "this rule");
        return Err(vec![error.hint(
            "store some of the relations that it uses, by making them finite and not inline",
        )]);
    }
    budget.spend(size, rule.span)
}

/// The subquery that has a match when `definition` derives `atom`.
fn instantiate(definition: &Rule, atom: &Atom, variables: &mut Variables) -> Subquery {
    let offset = variables.len();
    variables.extend(definition.variables.iter().cloned());
    let rename = |id: VarId| id + offset;
    let mut body = definition.body.clone();
    body.iter_mut().for_each(|literal| literal.rename(&rename));
    for (argument, parameter) in atom.arguments.iter().zip(&definition.head.arguments) {
        let mut parameter = parameter.clone();
        parameter.rename(&rename);
        body.push(Literal {
            kind: LiteralKind::Equal(argument.clone(), parameter),
            span: atom.span,
        });
    }
    let used: VarSet = body.iter().flat_map(Literal::free_variables).collect();
    Subquery { locals: used.into_iter().filter(|id| id.index() >= offset).collect(), body }
}
