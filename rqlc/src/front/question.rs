//! Queries without arguments, whose answers the command prints.

use crate::ir::{Atom, Column, Literal, Program, Query, Relation, RelationId};
use crate::source::Span;

/// Declares the query written as `text`. Returns the literal that each of its rules must start
/// with, and the relation of its answers.
pub(super) fn declare(
    program: &mut Program,
    text: &str,
    columns: Vec<Column>,
    span: Span,
) -> (Literal, RelationId) {
    let relations = &mut program.relations;
    let arguments = relations.push(Relation::internal(format!("{text}.arguments"), vec![], span));
    let answers = relations.push(Relation::internal(text, columns, span));
    let (name, docs) = (text.to_owned(), vec![format!("The answers to `{text}`.")]);
    program.queries.push(Query { name, docs, arguments, answers, is_printed: true, index: None });
    (Atom { relation: arguments, arguments: Vec::new(), span }.into(), answers)
}
