//! Some of the workloads on RQL's dataflow back end.

use std::path::Path;

use rql_runtime::Program;

use crate::process::{digest, finish};
use crate::workload::Workload;

rql_macros::include_rql!("rules/tc.rql", backend = "dataflow");
rql_macros::include_rql!("rules/sg.rql", backend = "dataflow");
rql_macros::include_rql!("rules/cspa.rql", backend = "dataflow");
rql_macros::include_rql!("rules/reach.rql", backend = "dataflow");

pub fn solve(workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<()> {
    match workload {
        Workload::Tc | Workload::Forest => solve!(Tc, threads, facts: path),
        Workload::Sg => solve!(Sg, threads, facts: same),
        Workload::Cspa => solve!(Cspa, threads, facts: flows, same_cell, same_value),
        Workload::Reach => solve!(Reach, threads, facts: reached),
        _ => anyhow::bail!("{workload:?} is not run as a dataflow"),
    }
    Ok(())
}
