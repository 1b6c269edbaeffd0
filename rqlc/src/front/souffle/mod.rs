//! The front end for Soufflé's language.

mod ast;
mod clause;
mod component;
mod fold;
mod index;
mod io;
mod lattice;
mod numbering;
mod parse;
mod preprocess;
mod question;
mod restrictions;
mod schema;
mod settings;
#[cfg(test)]
mod tests;
mod types;

use super::Options;
use super::syntax::Fragment;
use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::{self, Effect, Merge};
use crate::source::{FileId, Sources};
use clause::Context;
use component::Items;
use schema::Schema;
use settings::Settings;

/// Whether a line, without its indentation, shows that its file is in this language.
pub(super) fn is_marked_by(line: &str) -> bool {
    const DIRECTIVES: [&str; 7] =
        [".comp", ".decl", ".functor", ".include", ".init", ".pragma", ".type"];
    let code = line.split(['%', '"']).next().unwrap_or(line);
    line.starts_with('#') || code.split_whitespace().any(|word| DIRECTIVES.contains(&word))
}

/// `question` holds the body of a rule, whose matches are wanted in place of the outputs.
pub(super) fn lower(
    sources: &mut Sources,
    file: FileId,
    question: Option<FileId>,
    options: &Options,
) -> Checked<ir::Program> {
    let expanded = preprocess::preprocess(sources, file, options)?;
    let origin = |start, end| expanded.span(start..end);
    let text = Fragment::expanded(file, expanded.text(), &origin);
    let written = parse::program(text)?;
    let settings = Settings::new(options, &written.pragmas);
    let items = component::instantiate(&written)?;
    options.index.record(|index| index::record(&written, &items, index));

    let mut program = ir::Program { has_total_functions: true, ..ir::Program::empty() };
    program.notation = ir::Notation::Marked;
    program.libraries = settings.libraries.clone();
    program.is_quiet = settings.no_warn;
    let schema = Schema::declare(&items, &written.functors, &settings, &mut program)?;
    add_rules(&items, &schema, &settings, &mut program)?;
    program.directives = Some(io::lower(&schema.directives, &settings, &program)?);
    if let Some(file) = question {
        question::add(Fragment::whole(sources, file), &schema, &settings, &mut program)?;
    }
    lattice::apply(&items, &schema, &settings, &mut program)?;
    numbering::fix_order(&mut program);
    Ok(program)
}

fn add_rules(
    items: &Items<'_>,
    schema: &Schema,
    settings: &Settings,
    program: &mut ir::Program,
) -> Checked<()> {
    let mut budget = ir::ExpansionBudget::default();
    for (rule, heads) in &items.rules {
        let Some(body) = &rule.item.body else { continue };
        clause::afford((body, heads.len()), rule.item.span, &mut budget)?;
    }
    let (mut plans, mut errors) = (Vec::new(), Vec::new());
    for (rule, heads) in &items.rules {
        let first = program.rules.len();
        match (Context { schema, settings, program }).rule(rule, heads) {
            Ok(clauses) => program.rules.extend(clauses),
            Err(mistakes) => errors.extend(mistakes),
        }
        plans.push((&rule.item.plan[..], first..program.rules.len()));
    }
    for rule in program.rules.iter().filter(|rule| rule.effect == Effect::Subsume) {
        match &mut program.relations[rule.head.relation].merge {
            Merge::Choice { .. } => {}
            Merge::Equivalence => {
                let message = "subsumption with `eqrel` is not supported";
                errors.push(Diagnostic::error(message, rule.head.span, ""));
            }
            merge => *merge = Merge::Subsumption,
        }
    }
    if errors.is_empty() {
        errors = restrictions::check(program, &plans);
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
