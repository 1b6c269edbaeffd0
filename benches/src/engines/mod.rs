//! Each workload on each engine.

/// Runs an RQL program as a measured child does, and digests these outputs.
macro_rules! solve {
    ($program:ident, $threads:ident, $facts:ident: $($output:ident),*) => {{
        let mut program = $program::new();
        program.set_threads($threads);
        program.load_facts($facts)?;
        program.run()?;
        finish();
        $(digest(program.$output().len(), program.$output());)*
    }};
}

mod ascent;
pub mod dataflow;
mod datafrog;
pub mod rql;

use std::path::Path;

use anyhow::Context;

use crate::workload::{Pairs, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    Rql,
    Ascent,
    Datafrog,
    /// RQL's other back end, with its default of one worker.
    Dataflow,
}

impl Engine {
    pub fn most_threads(self) -> usize {
        if matches!(self, Engine::Datafrog | Engine::Dataflow) { 1 } else { 2 }
    }

    /// Loads the facts, solves the workload, and reports as a measured child does.
    pub fn solve(self, workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<()> {
        match self {
            Engine::Rql => rql::solve(workload, threads, facts),
            Engine::Dataflow => dataflow::solve(workload, threads, facts),
            Engine::Ascent => ascent::solve(workload, threads, facts),
            Engine::Datafrog => datafrog::solve(workload, facts),
        }
    }
}

/// The peers have no loader. This one parses bytes and checks nothing, so as not to slow them.
pub fn numbers(facts: &Path, name: &str) -> anyhow::Result<impl Iterator<Item = u32> + use<>> {
    let path = facts.join(name).with_extension("facts");
    let mut bytes =
        std::fs::read(&path).with_context(|| path.display().to_string())?.into_iter().peekable();
    Ok(std::iter::from_fn(move || {
        bytes.peek()?;
        let digits = bytes.by_ref().take_while(u8::is_ascii_digit);
        Some(digits.fold(0, |number, digit| number * 10 + u32::from(digit - b'0')))
    }))
}

pub fn pairs(facts: &Path, name: &str) -> anyhow::Result<Pairs> {
    let mut numbers = numbers(facts, name)?;
    Ok(std::iter::from_fn(|| numbers.next().zip(numbers.next())).collect())
}
