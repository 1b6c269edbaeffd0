//! What attributes and merged columns say about a relation.

use crate::diagnostic::Diagnostic;
use crate::front::rql::ast::{self, Attribute};
use crate::ir::{Join, Merge, Preference, Relation, Representation, Type};
use crate::source::Span;

const SUPPORTED: [&str; 8] =
    ["btree", "brie", "eqrel", "choice", "inline", "no_inline", "magic", "no_magic"];
const UNSUPPORTED: [&str; 2] = ["edges", "functional"];

pub(super) fn apply(written: &ast::Relation, relation: &mut Relation) -> Vec<Diagnostic> {
    let mut settings =
        Settings { relation, merge: None, representation: None, inline: None, magic: None };
    let mut results: Vec<_> =
        written.attributes.iter().map(|each| settings.attribute(each)).collect();
    for (column, parameter) in written.parameters.iter().enumerate() {
        results.extend(
            parameter.merge.map(|join| settings.lattice(column, join, parameter.name.span)),
        );
    }
    results.into_iter().filter_map(Result::err).collect()
}

/// A relation, and the place that decided each of its settings.
struct Settings<'r> {
    relation: &'r mut Relation,
    merge: Option<Span>,
    representation: Option<Span>,
    inline: Option<Span>,
    magic: Option<Span>,
}

const MERGE: &str = "how its rows are merged";

impl Settings<'_> {
    fn attribute(&mut self, Attribute { name, arguments }: &Attribute) -> Result<(), Diagnostic> {
        let text = name.text.as_str();
        let preference =
            if text.starts_with("no_") { Preference::Never } else { Preference::Always };
        match text {
            _ if UNSUPPORTED.contains(&text) => {
                let message = format!("the attribute `{name}` is not supported");
                return Err(Diagnostic::error(message, name.span, "not supported"));
            }
            _ if !SUPPORTED.contains(&text) => return Err(name.unknown("attribute", SUPPORTED)),
            "choice" if arguments.is_empty() => {
                let error = Diagnostic::error("`choice` needs columns", name.span, "names none");
                return Err(error.hint("`#[choice(a)]` keeps one row for each value of `a`"));
            }
            "choice" => {
                let columns = || self.relation.columns.iter().map(|column| column.name.as_str());
                let domain = arguments.iter().map(|argument| {
                    columns()
                        .position(|column| column == argument.text)
                        .ok_or_else(|| argument.unknown("column", columns()))
                });
                let mut domain = domain.collect::<Result<Vec<_>, _>>()?;
                domain.sort_unstable();
                domain.dedup();
                if let Merge::Choice { domains } = &mut self.relation.merge {
                    domains.push(domain);
                } else {
                    decide(&mut self.merge, name.span, MERGE)?;
                    self.relation.merge = Merge::Choice { domains: vec![domain] };
                }
            }
            _ if !arguments.is_empty() => {
                return Err(name.wrong_count("argument", 0, arguments.len()));
            }
            "eqrel" if self.relation.columns.len() != 2 => {
                let error =
                    Diagnostic::error("an `eqrel` has two columns", self.relation.span, "does not");
                return Err(error.related(name.span, "asked for here"));
            }
            "eqrel" => {
                decide(&mut self.merge, name.span, MERGE)?;
                self.relation.merge = Merge::Equivalence;
            }
            "btree" | "brie" => {
                decide(&mut self.representation, name.span, "how it is stored")?;
                self.relation.representation =
                    if text == "btree" { Representation::Plain } else { Representation::Masked };
            }
            "inline" | "no_inline" => {
                decide(&mut self.inline, name.span, "whether it is inlined")?;
                self.relation.inline = preference;
            }
            _ => {
                decide(&mut self.magic, name.span, "whether it is computed on demand")?;
                self.relation.magic = preference;
            }
        }
        Ok(())
    }

    fn lattice(&mut self, column: usize, join: Join, span: Span) -> Result<(), Diagnostic> {
        decide(&mut self.merge, span, MERGE)?;
        if matches!(join, Join::Foreign(_))
            && !matches!(self.relation.columns[column].ty, Type::Foreign(_))
        {
            let error = Diagnostic::error(
                "`merge` needs a column of an `extern type`",
                span,
                "of another type",
            );
            return Err(error.hint(
                "the type must implement `rql_runtime::Lattice`; `min` and `max` merge any type",
            ));
        }
        self.relation.merge = Merge::Lattice { column, join };
        Ok(())
    }
}

fn decide(decided: &mut Option<Span>, at: Span, question: &str) -> Result<(), Diagnostic> {
    match *decided.get_or_insert(at) {
        first if first == at => Ok(()),
        first => {
            let message = format!("a relation can say only once {question}");
            Err(Diagnostic::error(message, at, "said again here").related(first, "said first here"))
        }
    }
}
