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
    macro_rules! solve {
        ($program:ident: $($output:ident),*) => {{
            let mut program = $program::new();
            program.set_threads(threads);
            program.load_facts(facts)?;
            program.run()?;
            finish();
            $(digest(program.$output().len(), program.$output());)*
        }};
    }
    match workload {
        Workload::Tc | Workload::Forest => solve!(Tc: path),
        Workload::TcInt => solve!(WideTc: path),
        Workload::TcString => solve!(TextTc: path),
        Workload::Sg => solve!(Sg: same),
        Workload::Cspa => solve!(Cspa: flows, same_cell, same_value),
        Workload::Reach | Workload::Chain => solve!(Reach: reached),
        Workload::Triangles => solve!(Triangles: triangle),
    }
    Ok(())
}
