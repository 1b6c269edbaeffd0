//! Rules that pair every row of one atom with every row of another.

use std::collections::BTreeMap;

use super::is_excused;
use crate::diagnostic::Diagnostic;
use crate::ir::*;

pub(super) fn cross_products(program: &Program) -> Vec<Diagnostic> {
    let rules = program.rules_by_head();
    let has_one_row = |id: RelationId| {
        let relation = &program.relations[id];
        let lists =
            |it: &Literal| matches!(it.kind, LiteralKind::Atom(_) | LiteralKind::Member(..));
        let is_computed =
            matches!(rules[id][..], [only] if !program.rules[only].body.iter().any(lists));
        (is_computed && !relation.is_input)
            || (relation.columns.len() == 1 && matches!(relation.merge, Merge::Lattice { .. }))
            || program.queries.iter().any(|query| query.arguments == id)
    };
    let single: Vec<bool> = program.relations.indices().map(has_one_row).collect();
    // A rule counts only if all its alternatives and instances do.
    let mut by_place = BTreeMap::<_, Option<_>>::new();
    for rule in program.rules.iter().filter(|rule| rule.effect == Effect::Derive) {
        let found = unrelated_atoms(rule, &single);
        let entry = by_place.entry(rule.span).or_insert(found);
        *entry = found.and(*entry);
    }
    let warn = by_place.into_values().flatten().map(|[first, second]| {
        let [one, other] = [first, second].map(|atom| &program.relations[atom.relation].name);
        let message = format!("every row of `{one}` is paired with every row of `{other}`");
        Diagnostic::error(message, second.span, "nothing relates this atom")
            .related(first.span, "to this one")
            .hint("if that is meant, end the line with the comment `allow(cross-product)`")
    });
    warn.collect()
}

/// Two atoms that each give the head a value, and that no chain of literals links. An atom with a
/// constant is taken to look a value up, as is one of a relation with a `single` row.
fn unrelated_atoms<'r>(rule: &'r Rule, single: &[bool]) -> Option<[&'r Atom; 2]> {
    let groups = rule.link_variables(&VarSet::new());
    let group =
        |literal: &Literal| Some(groups.find(literal.free_variables().iter().next()?.index()));
    let is_constant = |expr: &Expr| expr.free_variables().is_empty();
    let is_narrow = |literal: &&Literal| match &literal.kind {
        LiteralKind::Atom(atom) => {
            single[atom.relation.index()] || atom.arguments.iter().any(is_constant)
        }
        LiteralKind::Equal(left, right) => is_constant(left) || is_constant(right),
        _ => false,
    };
    let narrow: Vec<_> = rule.body.iter().filter(is_narrow).filter_map(group).collect();
    let shown = rule.head.arguments.iter().flat_map(Expr::free_variables);
    let shown = shown.filter(|&id| !rule.variables[id].name.as_deref().is_some_and(is_excused));
    let shown: Vec<_> = shown.map(|id| groups.find(id.index())).collect();

    let atoms = rule.body.iter().filter_map(|literal| Some((literal.as_atom()?, group(literal)?)));
    let mut wide = atoms.filter(|(_, group)| shown.contains(group) && !narrow.contains(group));
    let (first, own) = wide.next()?;
    wide.find(|&(_, other)| other != own).map(|(second, _)| [first, second])
}
