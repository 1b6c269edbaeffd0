//! The front end for Soufflé's language.

mod ast;
mod clause;
mod component;
mod io;
mod parse;
mod preprocess;
mod question;
mod restrictions;
mod schema;
mod settings;
#[cfg(test)]
mod tests;
mod types;

use std::collections::{HashMap, HashSet};

use super::Options;
use super::names::Name;
use super::syntax::Fragment;
use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::{self, Constant, Effect, Expr, ExprKind, Merge, Operator, Preference};
use crate::source::{FileId, Sources};
use clause::Context;
use component::Items;
use schema::Schema;
use settings::Settings;

/// Whether a line, without its indentation, shows that its file is in this language.
pub(super) fn is_marked_by(line: &str) -> bool {
    const DIRECTIVES: [&str; 13] = [
        "comp",
        "decl",
        "functor",
        "include",
        "init",
        "input",
        "number_type",
        "once",
        "output",
        "pragma",
        "printsize",
        "symbol_type",
        "type",
    ];
    let is_directive = |word: &str| word.strip_prefix('.').is_some_and(|w| DIRECTIVES.contains(&w));
    let code = line.split(['%', '"']).next().unwrap_or(line);
    line.starts_with('#') || code.split_whitespace().any(is_directive)
}

/// `question` holds the body of a rule, whose matches are wanted in place of the outputs.
pub(super) fn lower(
    sources: &mut Sources,
    file: FileId,
    question: Option<FileId>,
    options: &Options,
) -> Checked<ir::Program> {
    let expanded = preprocess::preprocess(sources, file, options).map_err(|error| vec![error])?;
    let origin = |start, end| expanded.span(start..end);
    let text = Fragment::expanded(file, expanded.text(), &origin);
    let written = parse::program(text).map_err(|error| vec![error])?;
    let settings = Settings::new(options, &written.pragmas);
    let items = component::instantiate(&written)?;

    let mut program = ir::Program { visibility: "pub".to_owned(), ..ir::Program::default() };
    let schema = Schema::declare(&items, &written.functors, &settings, &mut program)?;
    add_rules(&items, &schema, &settings, &mut program)?;
    program.ports = Some(io::ports(&schema.directives, &settings, &program)?);
    if let Some(file) = question {
        question::add(Fragment::whole(sources, file), &schema, &settings, &mut program)?;
    }
    fix_numbering(&mut program);
    Ok(program)
}

fn add_rules(
    items: &Items<'_>,
    schema: &Schema,
    settings: &Settings,
    program: &mut ir::Program,
) -> Checked<()> {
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
        let merge = &mut program.relations[rule.head.relation].merge;
        if let Merge::Equivalence | Merge::Choice { .. } = merge {
            let message = "subsumption with `eqrel` or `choice-domain` is not supported";
            errors.push(Diagnostic::error(message, rule.head.span, ""));
        }
        *merge = Merge::Subsumption;
    }
    if errors.is_empty() {
        errors = restrictions::check(program, &plans);
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// `autoinc()` and `ord` show the order of evaluation, so a program that has them gets a fixed one.
fn fix_numbering(program: &mut ir::Program) {
    let is_counter = |expr: &Expr| matches!(expr.kind, ExprKind::Operate(Operator::Serial, _));
    let shows_order = |expr: &Expr| match &expr.kind {
        ExprKind::Operate(Operator::Reinterpret, operands) => {
            !matches!(operands[0].ty, ir::Type::Int(_) | ir::Type::Float(_))
        }
        _ => is_counter(expr),
    };
    if program.rules.iter().all(|rule| rule.find(shows_order).is_none()) {
        return;
    }
    let (mut seen, mut strings) = (HashSet::new(), Vec::new());
    for rule in &program.rules {
        rule.walk_expressions(&mut |expr| {
            if let ExprKind::Constant(Constant::String(text)) = &expr.kind
                && seen.insert(text)
            {
                strings.push(text.clone());
            }
        });
        if rule.find(is_counter).is_some() {
            let relation = &mut program.relations[rule.head.relation];
            (relation.inline, relation.magic) = (Preference::Never, Preference::Never);
        }
    }
    program.numbering = Some(ir::Numbering { strings });
}

/// Reports each name that repeats an earlier one, even if a macro gave both one place.
fn repeats<'n>(kind: &str, names: impl Iterator<Item = &'n Name>) -> Vec<Diagnostic> {
    let mut seen = HashMap::new();
    let repeat = |name: &'n Name| Some(name.duplicate(kind, seen.insert(&name.text, name.span)?));
    names.filter_map(repeat).collect()
}
