//! The workloads in RQL, as a user's crate would embed them.

use std::path::Path;

use rql_runtime::Program;

use crate::process::{digest, finish};
use crate::workload::Workload;

rql_macros::include_rql!("rules/tc.rql");
rql_macros::include_rql!("rules/sg.rql");
rql_macros::include_rql!("rules/cspa.rql");
rql_macros::include_rql!("rules/reach.rql");
rql_macros::include_rql!("rules/triangles.rql");

rql_macros::rql! {
    program WideTc;
    input relation edge(a: Int, b: Int)
    output relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)
}

rql_macros::rql! {
    program TextTc;
    input relation edge(a: String, b: String)
    output relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)
}

pub fn solve(workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<()> {
    match workload {
        Workload::Tc | Workload::Forest => solve!(Tc, threads, facts: path),
        Workload::TcInt => solve!(WideTc, threads, facts: path),
        Workload::TcString => solve!(TextTc, threads, facts: path),
        Workload::Sg => solve!(Sg, threads, facts: same),
        Workload::Cspa => solve!(Cspa, threads, facts: flows, same_cell, same_value),
        Workload::Reach | Workload::Chain => solve!(Reach, threads, facts: reached),
        Workload::Triangles => solve!(Triangles, threads, facts: triangle),
    }
    Ok(())
}
