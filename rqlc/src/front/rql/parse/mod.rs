//! From text to the parse tree. Each declaration is parsed by itself, so that one pass finds the
//! syntax errors of them all.

mod declaration;
mod entry;
mod expr;
mod habit;
mod include;
mod outline;
mod resolution;
mod rust;

use std::collections::VecDeque;
use std::path::PathBuf;

use super::ast::Module;
use crate::diagnostic::Diagnostic;
use crate::front::syntax::{self, Described, Fragment};
use crate::source::{FileId, Sources};

use declaration::Reader;
use grammar::{Grammar, Rule};
use outline::{Chunk, chunks, guard, names_or};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/rql/parse/grammar.pest"]
    pub(super) struct Grammar;
}

type Node<'s> = syntax::Node<'s, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

/// The declarations that are well formed, in `file` and in the files that it includes, and the
/// mistakes in the others. Included files are also looked for in `folders`.
pub(super) fn parse(
    sources: &mut Sources,
    (file, folders): (FileId, &[PathBuf]),
    question: Option<FileId>,
) -> (Module, Vec<Diagnostic>) {
    let (mut reader, mut diagnostics) = (Reader::default(), Vec::new());
    let (mut unread, mut has_or_name) = (VecDeque::from([file]), false);
    while let Some(file) = unread.pop_front() {
        has_or_name |= read(sources, file, &mut reader, &mut diagnostics);
        for name in std::mem::take(&mut reader.includes) {
            match include::open(sources, &name, folders) {
                Ok(included) => unread.extend(included),
                Err(error) => {
                    reader.module.lacks_file = true;
                    diagnostics.push(error);
                }
            }
        }
    }

    let mut module = reader.module;
    if let Some(question) = question.map(|file| Fragment::whole(sources, file)) {
        let chunks = chunks(question, &mut diagnostics);
        let names_or = has_or_name || names_or(&chunks);
        let rule = if names_or { Rule::question_naming_or } else { Rule::question };
        let parsed = parse_as(rule, question, &chunks).and_then(|it| expr::expr(it.first()));
        module.question = parsed.map_err(|error| diagnostics.push(error)).ok();
    }
    (module, diagnostics)
}

/// Reads the declarations of one file, and tells whether it has `or` as a name.
fn read(
    sources: &Sources,
    file: FileId,
    reader: &mut Reader,
    diagnostics: &mut Vec<Diagnostic>,
) -> bool {
    let mut has_or_name = false;
    for part in sources.parts(file) {
        let (text, is_typed) = (Fragment::whole(sources, file).part(part), sources.is_typed(part));
        let mut chunks = chunks(text, diagnostics);
        if is_typed && text.parse::<Grammar, _>(Rule::fact_start).is_ok() {
            let facts = parse_as(Rule::facts, text, &chunks)
                .and_then(|facts| facts.all(Rule::fact).map(entry::fact).collect::<Parsed<_>>());
            let facts: Vec<_> = facts.map_err(|error| diagnostics.push(error)).unwrap_or_default();
            reader.module.additions.extend(facts);
            continue;
        }
        diagnostics.extend(habit::misplaced_roles(&mut chunks));
        has_or_name |= names_or(&chunks);
        let rule = if has_or_name { Rule::declaration_naming_or } else { Rule::declaration };
        for chunk in chunks {
            let parsed = parse_as(rule, chunk.fragment, std::slice::from_ref(&chunk))
                .and_then(|declaration| reader.add(&declaration));
            if let Err(error) = parsed {
                diagnostics.push(error);
                reader.skip(chunk.fragment.text());
            } else if is_typed {
                entry::merge_last_relation(&mut reader.module);
            }
        }
    }
    has_or_name
}

/// `chunks` are those of `text`.
fn parse_as<'s>(rule: Rule, text: Fragment<'s>, chunks: &[Chunk<'s>]) -> Parsed<Node<'s>> {
    guard(chunks)?;
    chunks.iter().find_map(habit::stray_rule).map_or(Ok(()), Err)?;
    text.parse::<Grammar, _>(rule).map_err(|error| {
        match chunks.iter().find(|chunk| chunk.fragment.span.contains(error.primary.span)) {
            Some(chunk) => habit::explain(error, chunk),
            None => error,
        }
    })
}

impl Described for Rule {
    fn description(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
            declaration | relation | val | query | type_declaration | extern_type => {
                "a declaration"
            }
            formula | inner_formula | clause | inner_clause | question => "a clause",
            fact => "a fact",
            expr | inner_expr | operand | application => "an expression",
            pattern | arm => "a pattern",
            full_type | applied_type | extern_parameter => "a type",
            identifier | name | word | parameter => "a name",
            capital => "a capitalised name",
            field_type | entry | entry_pattern => "a field",
            labels | label_meet | label_sequence | label_factor | label_atom => "a label",
            preference | symbol => "a label or `$`",
            predicate => "a filter such as `{ n :- n = name }`",
            comparison => "a comparison such as `{ x, x }`",
            maps_to => "`|->`",
            turnstile => "`:-`",
            less => "`<`",
            rust_code => "a Rust path",
            operator => "an operator",
            kw_and => "`and`",
            kw_or => "`or`",
            kw_do => "`do`",
            kw_else => "`else`",
            kw_in => "`in`",
            kw_relation => "`relation`",
            bar | variant => "`|`",
            arrow => "`->`",
            equals => "`=`",
            colon | supertype => "`:`",
            comma => "`,`",
            open_round | parameters | group => "`(`",
            close_round => "`)`",
            open_square => "`[`",
            close_square => "`]`",
            open_curly | field_types => "`{`",
            close_curly => "`}`",
            EOI => "the next declaration",
            _ => return None,
        })
    }

    fn is_implied_by(self, other: Self) -> bool {
        other == Rule::operator && matches!(self, Rule::colon | Rule::open_curly)
    }
}
