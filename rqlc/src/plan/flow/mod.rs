//! The plan as a dataflow: a graph of operators on collections of `(key, value)` pairs.
//!
//! A rule is flattened and ordered as for the native back end. But a dataflow reacts to a change in
//! any atom by itself, so a rule has one order and no variants: a chain of joins, with the steps
//! between two lookups fused into one [`Kernel`]. A relation is keyed once for each set of columns
//! that it is looked up by, and all rules share that node, and so its arrangement.

mod graph;
mod matches;
mod nested;
mod print;
mod rule;

pub(crate) use graph::{Graph, Kernel, Node, NodeId, Operator, Phase, RuleFrame, Summariser};
pub(super) use print::print;
pub(crate) use print::print_node;

use super::clause::{self, Clause};
use super::{monotone, strata};
use crate::ir::{Merge, Program, RelationId, Rule, for_each_atom};
use graph::Builder;

/// Plans a program that was checked and rewritten for the dataflow back end.
pub(super) fn plan(program: &Program) -> Graph {
    let (mut builder, mut faults) = (Builder::new(program), Vec::new());
    for (members, rules) in strata(program) {
        faults.extend(stratum(&mut builder, &members, &rules));
    }
    builder.finish(faults)
}

/// Defines the relations of a stratum, and returns the node of its faults.
fn stratum(builder: &mut Builder<'_>, members: &[RelationId], rules: &[&Rule]) -> Option<NodeId> {
    let program = builder.program;
    let clauses = clause::flatten_all(program, rules);
    let mut read = Vec::new();
    rules
        .iter()
        .for_each(|rule| for_each_atom(&rule.body, &mut |atom, _| read.push(atom.relation)));
    let is_recursive = read.iter().any(|id| members.contains(id));
    // What was derived from a value that is later improved stays, as it does on the native back end.
    let accumulates = is_recursive && !monotone::is_order_free(program, members, &clauses);
    builder.begin_stratum(members, read, is_recursive);

    let (mut derived, mut faults) = (Vec::new(), Vec::new());
    for clause in clauses {
        let head = clause.head;
        let (rows, own_faults) = rule::plan(builder, clause, members);
        derived.push((head, rows));
        faults.extend(own_faults);
    }
    let results = members.iter().map(|&id| {
        let own = derived.iter().filter(|&&(head, _)| head == id);
        let mut parts: Vec<_> = own.map(|&(_, rows)| rows).collect();
        let (key, value) = merged_by(program, id);
        if accumulates {
            let previous = builder.relation(id);
            parts.push(builder.reshape(previous, &key, &value));
        }
        let candidates = builder.union(parts);
        let Merge::Lattice { column, join } = program.relations[id].merge else {
            return builder.distinct(candidates);
        };
        let ty = program.relations[id].columns[column].ty.clone();
        let joined = builder.reduce(candidates, Summariser::Lattice(join, ty));
        let mut row: Vec<usize> = (0..key.len()).collect();
        row.insert(column, key.len());
        builder.reshape(joined, &row, &[])
    });
    let results: Vec<_> = results.collect();
    let faults = (!faults.is_empty()).then(|| builder.union(faults));
    builder.end_stratum(members, &results, faults)
}

/// The columns of a derived row that go in its key, and the one whose values are merged, if any.
fn merged_by(program: &Program, id: RelationId) -> (Vec<usize>, Vec<usize>) {
    let relation = &program.relations[id];
    (0..relation.columns.len())
        .partition(|&at| !matches!(relation.merge, Merge::Lattice { column, .. } if column == at))
}

impl From<Clause> for RuleFrame {
    fn from(Clause { head, span, variables, constants, .. }: Clause) -> Self {
        Self { head, span, variables, constants }
    }
}
