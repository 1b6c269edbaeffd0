//! Recursion must be declared, with `rec` or `with`.

use std::collections::BTreeSet;

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::typed::{Clause, ClauseKind};
use crate::source::Span;

/// A relation or a val, with its uses of others of its kind.
pub(super) struct Declaration<'m> {
    pub name: &'m Name,
    pub is_rec: bool,
    pub uses: Vec<(usize, Span)>,
}

impl Checker<'_> {
    pub(super) fn check_recursive_relations(&mut self) {
        let relations = self.module.relations.iter().zip(&self.typed.relations);
        let declarations: Vec<_> = relations
            .map(|(written, typed)| {
                let mut uses = Vec::new();
                typed.rules.iter().for_each(|rule| find_atoms(&rule.body, &mut uses));
                let is_rec =
                    written.is_rec || self.module.additions_to(written).any(|it| it.is_rec);
                Declaration { name: &written.name, is_rec, uses }
            })
            .collect();
        self.groups("relation", &declarations);
    }

    /// The groups of declarations that use each other, each after the groups that it uses.
    /// Reports the members of a cycle that do not admit to it.
    pub(super) fn groups(
        &mut self,
        keyword: &str,
        declarations: &[Declaration],
    ) -> Vec<Vec<usize>> {
        let edges = (declarations.iter().enumerate())
            .flat_map(|(user, each)| each.uses.iter().map(move |&(used, _)| (user, used)));
        let groups = crate::graph::components(declarations.len(), edges).into_iter().map(|group| {
            let group = BTreeSet::from_iter(group);
            let undeclared = group.iter().map(|&at| &declarations[at]).find(|each| !each.is_rec);
            if let Some(Declaration { name, uses, .. }) = undeclared
                && let Some(&(used, span)) = uses.iter().find(|(used, _)| group.contains(used))
            {
                let (label, hint) = match group.len() {
                    1 => (format!("`{name}` uses itself here"), String::new()),
                    _ => (
                        format!("`{}` leads back to `{name}`", declarations[used].name),
                        ", and introduce the others in its cycle by `with`".to_owned(),
                    ),
                };
                let message = format!("`{name}` is recursive, but is not declared `rec`");
                let error = Diagnostic::error(message, name.span, "declared without `rec`");
                self.report(
                    error.related(span, label).hint(format!("write `{keyword} rec {name}`{hint}")),
                );
            }
            group.into_iter().collect()
        });
        groups.collect()
    }
}

fn find_atoms(body: &[Clause], found: &mut Vec<(usize, Span)>) {
    for clause in body {
        match &clause.kind {
            ClauseKind::Atom(relation, _) => found.push((*relation, clause.span)),
            ClauseKind::Not(over) | ClauseKind::Aggregate { over, .. } => {
                find_atoms(&over.body, found)
            }
            ClauseKind::Any(each) => each.iter().for_each(|one| find_atoms(&one.body, found)),
            _ => {}
        }
    }
}
