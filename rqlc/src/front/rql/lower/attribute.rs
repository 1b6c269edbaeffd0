//! What attributes and merged columns say about a relation.

use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, Attribute};
use crate::ir::{Expr, Join, Key, Merge, Preference, Relation, Representation, Type};
use crate::source::Span;

const SUPPORTED: [&str; 11] = [
    "btree",
    "brie",
    "eqrel",
    "choice",
    "key",
    "inline",
    "no_inline",
    "magic",
    "no_magic",
    "edges",
    "functional",
];

pub(super) fn apply(written: &ast::Relation, relation: &mut Relation) -> Vec<Diagnostic> {
    let mut settings = Settings {
        relation,
        merge: None,
        key: None,
        representation: None,
        inline: None,
        magic: None,
    };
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
    key: Option<Span>,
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
            _ if !SUPPORTED.contains(&text) => return Err(name.unknown("attribute", SUPPORTED)),
            "choice" | "key" if arguments.is_empty() => {
                let error =
                    Diagnostic::error(format!("`{text}` needs columns"), name.span, "names none");
                return Err(
                    error.hint(format!("`#[{text}(a)]` allows one row for each value of `a`"))
                );
            }
            "key" if !self.relation.is_input => {
                let error = Diagnostic::error(
                    "only an input can have a `key`",
                    name.span,
                    "not on an input",
                );
                return Err(
                    error.hint("`#[choice(a)]` keeps one derived row for each value of `a`")
                );
            }
            "key" => {
                decide(&mut self.key, name.span, "its key")?;
                self.relation.key = Some(key(self.relation, &self.columns(arguments)?, name.span));
            }
            "choice" => {
                let mut domain = self.columns(arguments)?;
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
            // They bear only on the scope queries that read the relation.
            "edges" | "functional" => {}
            "eqrel" if self.relation.columns.len() != 2 => {
                let error = Diagnostic::error(
                    "an `eqrel` has two columns",
                    self.relation.span,
                    "this one does not",
                );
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

    fn columns(&self, names: &[Name]) -> Result<Vec<usize>, Diagnostic> {
        let columns = || self.relation.columns.iter().map(|column| column.name.as_str());
        let position = |name: &Name| {
            columns()
                .position(|column| column == name.text)
                .ok_or_else(|| name.unknown("column", columns()))
        };
        names.iter().map(position).collect()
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

/// The value of one column, or the tuple of several.
fn key(relation: &Relation, columns: &[usize], span: Span) -> Key {
    let variables = relation.column_variables();
    let parts: Vec<_> = columns.iter().map(|&at| Expr::variable(at.into(), &variables)).collect();
    let value =
        <[Expr; 1]>::try_from(parts).map_or_else(|parts| Expr::tuple(parts, span), |[only]| only);
    Key { variables, value }
}
