//! Leaves unread the facts that cannot change a program's results.

use index_vec::{IndexVec, index_vec};

use crate::ir::*;

/// The directives of a program whose inputs no user can look at: without the inputs that nothing
/// reads, and with the strings marked that nothing reads.
pub(crate) fn needed_directives(program: &Program) -> Option<IoDirectives> {
    let mut directives = program.directives.clone()?;
    let reads = read_columns(program);
    directives.inputs.retain(|directive| reads[directive.relation].is_some());
    // Where the order or the number of matches shows, so does every column.
    for directive in directives.inputs.iter_mut().filter(|_| program.numbering.is_none()) {
        if let (Encoding::Delimited(layout), Some(read)) =
            (&mut directive.encoding, &reads[directive.relation])
        {
            let columns = &program.relations[directive.relation].columns;
            let is_unread = |&at: &usize| !read[at] && columns[at].ty == Type::String;
            layout.unread = (0..columns.len()).filter(is_unread).collect();
        }
    }
    Some(directives)
}

/// For each relation that is used at all, whether each column is.
fn read_columns(program: &Program) -> IndexVec<RelationId, Option<Vec<bool>>> {
    let mut reads = index_vec![None; program.relations.len()];
    let mut mark = |relation: RelationId, is_read: &dyn Fn(usize) -> bool| {
        let arity = program.relations[relation].columns.len();
        let columns: &mut Vec<_> = reads[relation].get_or_insert_with(|| vec![false; arity]);
        columns.iter_mut().enumerate().for_each(|(at, column)| *column |= is_read(at));
    };
    super::observed(program).for_each(|relation| mark(relation, &|_| true));
    for rule in &program.rules {
        let uses = rule.count_uses();
        for literal in &rule.body {
            // An aggregate tells its matches apart by all their columns.
            let mut counts = false;
            literal.walk(&mut |inner| counts |= matches!(inner.kind, LiteralKind::Aggregate(..)));
            literal.walk(&mut |inner| {
                if let Some(Atom { relation, arguments, .. }) = inner.as_atom() {
                    let is_shared =
                        |at: usize| arguments[at].as_variable().is_none_or(|id| uses[id] > 1);
                    mark(*relation, &|at| counts || is_shared(at));
                }
            });
        }
    }
    reads
}
