//! The workloads in Ascent: its serial macro on one thread, and its parallel one on more.

#![allow(clippy::all, reason = "most of this module is the output of Ascent's macros")]

use std::path::Path;

use super::{numbers, pairs};
use crate::process::{digest, finish};
use crate::workload::Workload;

macro_rules! workloads {
    ($module:ident, $ascent:ident) => {
        mod $module {
            use super::*;

            ascent::$ascent! {
                struct Tc;
                relation edge(u32, u32);
                relation path(u32, u32);
                path(a, b) <-- edge(a, b);
                path(a, c) <-- path(a, b), edge(b, c);
            }

            ascent::$ascent! {
                struct Sg;
                relation edge(u32, u32);
                relation same(u32, u32);
                same(a, b) <-- edge(p, a), edge(p, b), if a != b;
                same(a, b) <-- same(p, q), edge(p, a), edge(q, b);
            }

            ascent::$ascent! {
                struct Cspa;
                relation assign(u32, u32);
                relation deref(u32, u32);
                relation flows(u32, u32);
                relation same_cell(u32, u32);
                relation same_value(u32, u32);
                flows(v, v), same_cell(v, v) <-- assign(v, _);
                flows(v, v), same_cell(v, v) <-- assign(_, v);
                flows(a, b) <-- assign(a, b);
                flows(a, c) <-- assign(a, b), same_cell(b, c);
                flows(a, c) <-- flows(a, b), flows(b, c);
                same_cell(a, b) <-- deref(p, a), same_value(p, q), deref(q, b);
                same_value(a, b) <-- flows(s, a), flows(s, b);
                same_value(a, b) <-- flows(s, a), same_cell(s, t), flows(t, b);
            }

            ascent::$ascent! {
                struct Reach;
                relation edge(u32, u32);
                relation source(u32);
                relation reached(u32);
                reached(a) <-- source(a);
                reached(b) <-- reached(a), edge(a, b);
            }

            ascent::$ascent! {
                struct Triangles;
                relation edge(u32, u32);
                relation triangle(u32, u32, u32);
                triangle(a, b, c) <-- edge(a, b), edge(b, c), edge(c, a);
            }

            pub fn solve(workload: Workload, facts: &Path) -> anyhow::Result<()> {
                let load = |name| pairs(facts, name).map(FromIterator::from_iter);
                match workload {
                    Workload::Tc | Workload::Forest => solve!(Tc { edge: load("edge")? } => path),
                    Workload::Sg => solve!(Sg { edge: load("edge")? } => same),
                    Workload::Cspa => {
                        solve!(Cspa { assign: load("assign")?, deref: load("deref")? } => flows, same_cell, same_value)
                    }
                    Workload::Reach | Workload::Chain => {
                        let source = numbers(facts, "source")?.map(|node| (node,)).collect();
                        solve!(Reach { edge: load("edge")?, source: source } => reached)
                    }
                    Workload::TcInt | Workload::TcString => anyhow::bail!("this workload is for RQL alone"),
Workload::Triangles => solve!(Triangles { edge: load("edge")? } => triangle),
                }
                Ok(())
            }
        }
    };
}

macro_rules! solve {
    ($program:ident { $($input:ident: $rows:expr),* } => $($output:ident),*) => {{
        let mut program = $program::default();
        $(program.$input = $rows;)*
        program.run();
        finish();
        $(digest(program.$output.len(), program.$output.iter());)*
    }};
}

workloads!(serial, ascent);
workloads!(parallel, ascent_par);

pub fn solve(workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<()> {
    if threads == 1 {
        return serial::solve(workload, facts);
    }
    ascent::rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    parallel::solve(workload, facts)
}
