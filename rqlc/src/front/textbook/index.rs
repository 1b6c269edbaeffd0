//! The relations of a program, for editors.

use std::collections::HashMap;

use super::ast::{LiteralKind, Statement};
use crate::front::index::{Index, Kind, Progress};

/// A relation is declared by its first fact or rule, or else by its first use.
pub(super) fn record(statements: &[Statement], index: &mut Index) {
    let heads = statements.iter().filter_map(|statement| statement.head.as_ref());
    let literals = statements.iter().flat_map(|statement| &statement.body);
    let uses = literals.filter_map(|literal| match &literal.kind {
        LiteralKind::Atom(atom) => Some(atom),
        LiteralKind::Comparison(..) => None,
    });
    let mut symbols = HashMap::new();
    for name in heads.chain(uses).map(|atom| &atom.relation) {
        let id = *symbols.entry(&name.text).or_insert_with(|| index.declare(name, Kind::Relation));
        index.mention(name, id);
    }
    index.progress = Progress::Resolved;
}
