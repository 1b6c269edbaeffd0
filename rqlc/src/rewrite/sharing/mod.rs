//! Common subexpression elimination, for whole relations.
//!
//! Components, macros and generated rules often define one relation several times over:
//!
//! ```text
//! a.path(x, z) :- edge(x, z); a.path(x, y), edge(y, z).
//! b.path(x, z) :- edge(x, z); b.path(x, y), edge(y, z).        b.path is read as a.path
//! ```
//!
//! Recursion means that two definitions are alike only if one assumes that they are. So this is
//! *partition refinement*, as in minimising an automaton: it starts from the guess that all relations
//! of one type are equal, and splits a class until its members' rules agree in the classes they read.

mod shape;

use std::collections::{BTreeSet, HashMap};

use index_vec::IndexVec;

use crate::ir::*;
use shape::Shape;

/// Afterwards no rule reads a relation that merely copies another, or that has the same rules as an
/// earlier one. A recursion that merges or drops rows is left alone, since each round counts there.
pub(super) fn share_equal_relations(program: &mut Program) {
    let dependencies = Dependencies::of(program);
    let only_grows = dependencies.only_grow(program);
    // Without recursion, a choice is made among all the derived rows at once, by their values.
    let follows_from_rules = program.relations.iter_enumerated().map(|(id, relation)| {
        let is_choice = matches!(relation.merge, Merge::Choice { .. });
        only_grows[id]
            || (is_choice && relation.size_limit.is_none() && !dependencies.is_recursive(id))
    });
    let follows_from_rules = follows_from_rules.collect();
    // Each step can reveal work for the other.
    while redirect(program, &copied(program, &only_grows))
        | redirect(program, &representatives(program, &follows_from_rules))
    {
        super::drop_unobserved_rules(program);
    }
}

/// For each relation, the one that it copies, or else itself.
fn copied(program: &Program, only_grows: &IndexVec<RelationId, bool>) -> Replacements {
    let rules = program.rules_by_head();
    let source = |id: RelationId| match rules[id][..] {
        [only] if only_grows[id] => source_of_copy(&program.rules[only]),
        _ => None,
    };
    // A ring of copies has no source, and stays as it is.
    let original = |id| {
        let chain = std::iter::successors(Some(id), |&copy| source(copy));
        chain.take(rules.len()).last().filter(|&last| source(last).is_none()).unwrap_or(id)
    };
    program.relations.indices().map(original).collect()
}

fn source_of_copy(rule: &Rule) -> Option<RelationId> {
    let [Literal { kind: LiteralKind::Atom(source), .. }] = &rule.body[..] else { return None };
    let variables =
        |atom: &Atom| -> Option<Vec<_>> { atom.arguments.iter().map(Expr::as_variable).collect() };
    let columns = variables(source)?;
    let is_distinct = VarSet::from_iter(columns.iter().copied()).len() == columns.len();
    (is_distinct && variables(&rule.head)? == columns).then_some(source.relation)
}

/// For each relation, the first of those that must have the same rows.
fn representatives(
    program: &Program,
    follows_from_rules: &IndexVec<RelationId, bool>,
) -> Replacements {
    let mut numbers = HashMap::new();
    let shapes = program.rules.iter().enumerate().map(|(position, rule)| {
        let (tokens, reads) = Shape::of(rule)?;
        Some((*numbers.entry(tokens).or_insert(position), reads))
    });
    let shapes: Vec<_> = shapes.collect();
    let rules = program.rules_by_head();
    let can_share = |id: RelationId| {
        let is_copy =
            matches!(rules[id][..], [only] if source_of_copy(&program.rules[only]).is_some());
        follows_from_rules[id]
            && !is_copy
            && !rules[id].is_empty()
            && rules[id].iter().all(|&at| shapes[at].is_some())
    };
    let mut firsts = HashMap::new();
    let guess = program.relations.iter_enumerated().map(|(id, relation)| {
        let types: Vec<_> = relation.columns.iter().map(|column| &column.ty).collect();
        let domains = match &relation.merge {
            Merge::Choice { domains } => &domains[..],
            _ => &[],
        };
        if can_share(id) { *firsts.entry((types, domains)).or_insert(id) } else { id }
    });
    let mut classes: Replacements = guess.collect();
    loop {
        let mut sizes = index_vec::index_vec![0_usize; classes.len()];
        classes.iter().for_each(|&class| sizes[class] += 1);
        let mut firsts = HashMap::new();
        let refined = classes.iter_enumerated().map(|(id, &class)| {
            if sizes[class] == 1 {
                return id;
            }
            let own = rules[id].iter().flat_map(|&at| &shapes[at]).map(|(shape, reads)| {
                (*shape, reads.iter().map(|&read| classes[read]).collect::<Vec<_>>())
            });
            *firsts.entry((class, BTreeSet::from_iter(own))).or_insert(id)
        });
        let refined: Replacements = refined.collect();
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}

type Replacements = IndexVec<RelationId, RelationId>;

/// Makes every rule read the replacements, and each replaced relation a copy of its own, in case the
/// user reads it. Tells whether that changed anything.
fn redirect(program: &mut Program, replacements: &Replacements) -> bool {
    let mut has_changed = false;
    let mut is_copy = index_vec::index_vec![false; replacements.len()];
    program.rules.retain_mut(|rule| {
        let (head, source) = (rule.head.relation, replacements[rule.head.relation]);
        if head != source {
            has_changed |= source_of_copy(rule) != Some(source);
            *rule = program.relations[head].copy_rule(head, source);
            return !std::mem::replace(&mut is_copy[head], true);
        }
        for literal in &mut rule.body {
            literal.walk_mut(&mut |literal| {
                if let LiteralKind::Atom(Atom { relation, .. }) = &mut literal.kind {
                    has_changed |= *relation != replacements[*relation];
                    *relation = replacements[*relation];
                }
            });
        }
        true
    });
    has_changed
}
