//! From text to the parse tree. Each declaration is parsed by itself, so that one pass finds the
//! syntax errors of them all.

mod declaration;
mod entry;
mod expr;
mod outline;
mod resolution;
mod rust;

use super::ast::Module;
use crate::diagnostic::Diagnostic;
use crate::front::syntax::{self, Described, Fragment};
use crate::source::{FileId, Sources};

use grammar::{Grammar, Rule};
use outline::{chunks, guard};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/rql/parse/grammar.pest"]
    pub(super) struct Grammar;
}

type Node<'s> = syntax::Node<'s, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

/// The declarations that are well formed, and the mistakes in the others.
pub(super) fn parse(
    sources: &Sources,
    file: FileId,
    question: Option<FileId>,
) -> (Module, Vec<Diagnostic>) {
    let mut reader = declaration::Reader::default();
    let mut diagnostics = Vec::new();
    for part in sources.parts(file) {
        let (text, is_typed) = (Fragment::whole(sources, file).part(part), sources.is_typed(part));
        let chunks = chunks(text, &mut diagnostics);
        if is_typed && text.parse::<Grammar, _>(Rule::fact_start).is_ok() {
            let facts = guard(&chunks)
                .and_then(|()| parse_as(Rule::facts, text))
                .and_then(|facts| facts.all(Rule::fact).map(entry::fact).collect::<Parsed<_>>());
            let facts: Vec<_> = facts.map_err(|error| diagnostics.push(error)).unwrap_or_default();
            reader.module.additions.extend(facts);
            continue;
        }
        for chunk in chunks {
            let parsed = guard(std::slice::from_ref(&chunk))
                .and_then(|()| parse_as(Rule::declaration, chunk.fragment))
                .and_then(|declaration| reader.add(&declaration));
            if let Err(error) = parsed {
                diagnostics.push(error);
                reader.skip(chunk.fragment.text());
            } else if is_typed {
                entry::merge_last_relation(&mut reader.module);
            }
        }
    }
    let mut module = reader.module;
    if let Some(question) = question.map(|file| Fragment::whole(sources, file)) {
        let parsed = guard(&chunks(question, &mut diagnostics))
            .and_then(|()| parse_as(Rule::question, question))
            .and_then(|question| expr::expr(question.first()));
        module.question = parsed.map_err(|error| diagnostics.push(error)).ok();
    }
    (module, diagnostics)
}

fn parse_as(rule: Rule, text: Fragment<'_>) -> Parsed<Node<'_>> {
    text.parse::<Grammar, _>(rule).map_err(|error| {
        let found = text.part(error.primary.span);
        let onward = &text.text()[found.span.start - text.span.start..];
        let hint = match found.text() {
            "=" if onward.starts_with("==") => "equality is written `=`",
            "=" if onward.starts_with("=>") => "a case is written `pattern -> result`",
            ":" if onward.starts_with(":-") => "a clause starts with `|`",
            "\"" if onward.matches('"').count() == 1 => "this string is never closed",
            "and" | "not" if text.text().starts_with("val") => {
                "outside brackets, a `val` uses `&&`, `||` and `!`"
            }
            _ => return error,
        };
        error.hint(hint)
    })
}

impl Described for Rule {
    fn description(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
            declaration | relation | val | query | type_declaration | extern_type => {
                "a declaration"
            }
            formula | clause | question => "a clause",
            fact => "a fact",
            expr | operand | application => "an expression",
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
