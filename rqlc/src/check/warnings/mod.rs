//! What is allowed, but more likely a slip than meant.
//!
//! One rule of the source may be many of the core, and the front ends add variables and relations
//! of their own. So each warning is given once for a place, and only of what is written there.

mod product;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::Diagnostic;
use crate::ir::{Dependencies, Output, Program, Rule, for_each_atom};
use crate::source::{FileId, Sources};

/// A kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lint {
    LoneVariable,
    UnusedRelation,
    CrossProduct,
}

impl Lint {
    pub const ALL: [Self; 3] = [Self::LoneVariable, Self::UnusedRelation, Self::CrossProduct];

    /// What flags call it. The first has the name that Soufflé gives it.
    pub fn name(self) -> &'static str {
        match self {
            Lint::LoneVariable => "var-appears-once",
            Lint::UnusedRelation => "unused-relation",
            Lint::CrossProduct => "cross-product",
        }
    }
}

pub(crate) struct Warning {
    pub lint: Lint,
    pub diagnostic: Diagnostic,
}

impl Warning {
    /// More warnings than this are counted, not shown.
    const MOST_SHOWN: usize = 20;

    /// Each with its source lines, as a terminal shows it.
    pub fn render(warnings: &[Self], sources: &Sources) -> Vec<String> {
        let (shown, rest) = warnings.split_at(warnings.len().min(Self::MOST_SHOWN));
        let shown = shown.iter().map(|it| it.diagnostic.render_warning(it.lint.name(), sources));
        let counted = (!rest.is_empty()).then(|| format!("warning: and {} more", rest.len()));
        shown.chain(counted).collect()
    }
}

/// The warnings about the program in `file`, as its front end left it, in the order of the source.
pub(crate) fn warnings(program: &Program, sources: &Sources, file: FileId) -> Vec<Warning> {
    if program.is_quiet {
        return Vec::new();
    }
    let lone = program.rules.iter().flat_map(|rule| lone_variables(rule, sources));
    let found = [
        (Lint::LoneVariable, lone.collect()),
        (Lint::UnusedRelation, unused_relations(program, file)),
        (Lint::CrossProduct, product::cross_products(program)),
    ];
    let mut by_place = BTreeMap::new();
    for (lint, diagnostics) in found {
        for diagnostic in diagnostics.into_iter().filter(|it| !is_allowed(lint, it, sources)) {
            by_place.entry((diagnostic.primary.span, lint)).or_insert(Warning { lint, diagnostic });
        }
    }
    by_place.into_values().collect()
}

/// Whether `allow(NAME)` stands on the warning's line, or in a comment on the line before.
fn is_allowed(lint: Lint, warning: &Diagnostic, sources: &Sources) -> bool {
    let span = warning.primary.span;
    let (before, after) = sources.files[span.file].text.split_at(span.start);
    let previous = before.rsplit('\n').nth(1).map(str::trim_start);
    let comment = previous.filter(|line| ["//", "/*", "%"].iter().any(|it| line.starts_with(it)));
    let lines = [comment, before.rsplit('\n').next(), after.split('\n').next()];
    let mark = format!("allow({})", lint.name());
    lines.into_iter().flatten().any(|line| line.contains(&mark))
}

/// Whether a name, without the component or module that it is in, starts with `_`.
fn is_excused(name: &str) -> bool {
    name.rsplit(['.', ':']).next().is_some_and(|own| own.trim_start_matches('?').starts_with('_'))
}

fn lone_variables(rule: &Rule, sources: &Sources) -> Vec<Diagnostic> {
    let mut uses = BTreeMap::<_, Vec<_>>::new();
    rule.walk_expressions(&mut |expr| {
        expr.as_variable().into_iter().for_each(|id| uses.entry(id).or_default().push(expr.span));
    });
    let words = sources.text(rule.span).split(|c: char| !c.is_alphanumeric() && !"_?".contains(c));
    let lone = uses.into_iter().filter_map(|(id, spans)| {
        let (name, &[span]) = (rule.variables[id].name.as_ref()?, &spans[..]) else { return None };
        let is_written = rule.span.contains(span) && sources.text(span) == name;
        // Another alternative or head of the rule may have it too.
        let is_lone = || words.clone().filter(|word| word == name).count() == 1;
        (is_written && !is_excused(name) && is_lone()).then(|| {
            let message = format!("the variable `{name}` is used only once");
            Diagnostic::error(message, span, "matches any value")
                .hint("if that is meant, start its name with `_`")
        })
    });
    lone.collect()
}

/// Other files may be libraries, of which a program uses a part; so may a component's instances.
fn unused_relations(program: &Program, file: FileId) -> Vec<Diagnostic> {
    let dependencies = Dependencies::of(program);
    let mut used: Vec<_> = program.observed_relations().into_iter().map(|(id, _)| id).collect();
    used.extend(program.events.iter().map(|event| event.log));
    used.extend(
        program.relations.indices().filter(|&id| program.relations[id].output != Output::No),
    );
    for rule in &program.rules {
        for_each_atom(&rule.body, &mut |atom, _| {
            if !dependencies.are_mutual(atom.relation, rule.head.relation) {
                used.push(atom.relation);
            }
        });
    }
    let strata: BTreeSet<_> = used.into_iter().map(|id| dependencies.component_of[id]).collect();
    let members = strata.into_iter().flat_map(|at| &dependencies.components[at]);
    let places: BTreeSet<_> = members.map(|&id| program.relations[id].span).collect();
    let unused = program.relations.iter().filter(|relation| {
        relation.span.file == file
            && !places.contains(&relation.span)
            && !is_excused(&relation.name)
    });
    let warn = unused.map(|relation| {
        let message = format!("the relation `{}` is never used", relation.name);
        Diagnostic::error(message, relation.span, "no result depends on it")
            .hint("make it an output, remove it, or start its name with `_`")
    });
    warn.collect()
}
