//! Each workload on each engine.

mod ascent;
mod datafrog;
mod rql;

use std::path::Path;

use anyhow::Context;

use crate::workload::{Pairs, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    Rql,
    Ascent,
    Datafrog,
}

impl Engine {
    pub fn most_threads(self) -> usize {
        if self == Engine::Datafrog { 1 } else { 2 }
    }

    /// Loads the facts, solves the workload, and reports as a measured child does.
    pub fn solve(self, workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<()> {
        match self {
            Engine::Rql => rql::solve(workload, threads, facts),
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
