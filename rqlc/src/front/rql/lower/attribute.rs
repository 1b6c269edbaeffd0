//! What attributes and merged columns say about a relation.

use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, Attribute};
use crate::ir::{
    Expr, Join, Key, Lookup, Merge, Output, Preference, Relation, Representation, Type, View,
};
use crate::source::Span;

const SUPPORTED: [&str; 13] = [
    "btree",
    "brie",
    "eqrel",
    "choice",
    "key",
    "index",
    "row",
    "inline",
    "no_inline",
    "magic",
    "no_magic",
    "edges",
    "functional",
];

pub(super) fn apply(written: &ast::Relation, relation: &mut Relation) -> (View, Vec<Diagnostic>) {
    let mut settings = Settings {
        relation,
        view: View::default(),
        row: None,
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
    (settings.view, results.into_iter().filter_map(Result::err).collect())
}

/// A relation, and the place that decided each of its settings.
struct Settings<'r> {
    relation: &'r mut Relation,
    view: View,
    row: Option<Span>,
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
            "index" | "row" if !self.relation.is_input && self.relation.output == Output::No => {
                let message = format!("`{text}` is for an input or an output");
                return Err(Diagnostic::error(
                    message,
                    name.span,
                    "Rust cannot read this relation",
                ));
            }
            "index" if arguments.is_empty() => {
                let error = Diagnostic::error("`index` needs columns", name.span, "names none");
                return Err(error.hint("`#[index(a)]` adds a method that finds rows by `a`"));
            }
            "index" => self.add_lookup(arguments, false)?,
            "row" => {
                let [row] = &arguments[..] else {
                    return Err(name.wrong_count("argument", 1, arguments.len()));
                };
                decide(&mut self.row, name.span, "what its rows are called")?;
                self.view.row = Some(row.text.clone());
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
                self.add_lookup(arguments, true)?;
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

    fn add_lookup(&mut self, names: &[Name], is_key: bool) -> Result<(), Diagnostic> {
        let columns = self.columns(names)?;
        match self.view.lookups.iter_mut().find(|known| known.columns == columns) {
            Some(known) => known.is_key |= is_key,
            None => self.view.lookups.push(Lookup { columns, is_key }),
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
            && !matches!(self.relation.columns[column].ty, Type::Foreign(_) | Type::Newtype(..))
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
