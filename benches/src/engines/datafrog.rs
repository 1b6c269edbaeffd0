//! The workloads in datafrog, planned by hand.

use std::path::Path;

use datafrog::{Iteration, Relation, RelationLeaper, Variable};

use super::{numbers, pairs};
use crate::process::{digest, finish};
use crate::workload::Workload;

type Pair = (u32, u32);

pub fn solve(workload: Workload, facts: &Path) -> anyhow::Result<()> {
    let load = |name| pairs(facts, name).map(Relation::from_vec);
    match workload {
        Workload::Tc | Workload::Forest => closure(&load("edge")?),
        Workload::Sg => same_generation(&load("edge")?),
        Workload::Cspa => aliases(&load("assign")?, &load("deref")?),
        Workload::Reach | Workload::Chain => reach(&load("edge")?, numbers(facts, "source")?),
        Workload::TcInt | Workload::TcString => anyhow::bail!("this workload is for RQL alone"),
        Workload::Triangles => triangles(&load("edge")?),
    }
    Ok(())
}

fn swap(&(a, b): &Pair) -> Pair {
    (b, a)
}

/// `into(a, b) :- left(k, a), right(k, b)`
fn compose(into: &Variable<Pair>, left: &Variable<Pair>, right: &Variable<Pair>) {
    into.from_join(left, right, |_, &a, &b| (a, b));
}

fn closure(edge: &Relation<Pair>) {
    let mut iteration = Iteration::new();
    let by_end = iteration.variable::<Pair>("path");
    by_end.extend(edge.iter().map(swap));
    while iteration.changed() {
        by_end.from_join(&by_end, edge, |_, &a, &c| (c, a));
    }
    let by_end = by_end.complete();
    finish();
    digest(by_end.len(), by_end.iter().map(swap));
}

fn same_generation(edge: &Relation<Pair>) {
    let mut iteration = Iteration::new();
    let [same, half] = ["same", "half"].map(|name| iteration.variable::<Pair>(name));
    same.extend(Relation::from_join(edge, edge, |_, &a, &b| (a, b)).iter().filter(|(a, b)| a != b));
    while iteration.changed() {
        half.from_join(&same, edge, |_, &q, &a| (q, a));
        same.from_join(&half, edge, |_, &a, &b| (a, b));
    }
    let same = same.complete();
    finish();
    digest(same.len(), same.iter());
}

fn aliases(assign: &Relation<Pair>, deref: &Relation<Pair>) {
    let mut iteration = Iteration::new();
    let [flows, flows_by_end, same_cell, same_value, cell_half, value_half] =
        std::array::from_fn(|_| iteration.variable::<Pair>("relation"));
    let assign_by_source = Relation::from_iter(assign.iter().map(swap));
    let loops = || assign.iter().flat_map(|&(a, b)| [(a, a), (b, b)]);
    flows.extend(loops().chain(assign.iter().copied()));
    same_cell.extend(loops());
    while iteration.changed() {
        flows_by_end.from_map(&flows, swap);
        flows.from_join(&same_cell, &assign_by_source, |_, &c, &a| (a, c));
        compose(&flows, &flows_by_end, &flows);
        cell_half.from_join(&same_value, deref, |_, &q, &a| (q, a));
        same_cell.from_join(&cell_half, deref, |_, &a, &b| (a, b));
        compose(&same_value, &flows, &flows);
        compose(&value_half, &same_cell, &flows);
        compose(&same_value, &value_half, &flows);
    }
    let outputs = [flows, same_cell, same_value].map(Variable::complete);
    finish();
    outputs.iter().for_each(|rows| digest(rows.len(), rows.iter()));
}

fn reach(edge: &Relation<Pair>, sources: impl Iterator<Item = u32>) {
    let mut iteration = Iteration::new();
    let reached = iteration.variable::<(u32, ())>("reached");
    reached.extend(sources.map(|node| (node, ())));
    while iteration.changed() {
        reached.from_join(&reached, edge, |_, (), &next| (next, ()));
    }
    let reached = reached.complete();
    finish();
    digest(reached.len(), reached.iter());
}

fn triangles(edge: &Relation<Pair>) {
    let by_end = Relation::from_iter(edge.iter().map(swap));
    let closing = (edge.extend_with(|&(_, b): &Pair| b), by_end.extend_with(|&(a, _): &Pair| a));
    let triangles = Relation::from_leapjoin(edge, closing, |&(a, b), &c| (a, b, c));
    finish();
    digest(triangles.len(), triangles.iter());
}
