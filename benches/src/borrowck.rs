//! The borrow checker of `examples/borrowck` beside `polonius-engine`, on a real crate.

#[path = "../../examples/borrowck/tests/agreement/polonius.rs"]
mod polonius;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use borrowck::{Facts, analyse};
use polonius::{Findings, Polonius};
use polonius_engine::Algorithm;

use crate::process::median_seconds;

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file, or the directory of a crate.
    source: PathBuf,
    /// How many of the functions with the most facts to analyse.
    #[arg(long, default_value_t = 5)]
    functions: usize,
    /// How many runs each median is of.
    #[arg(long, default_value_t = 3)]
    runs: usize,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let mut facts = Facts::of(&options.source)?;
    facts.functions.sort_by_cached_key(|function| Reverse(bytes_in(function)));
    println!(
        "| function | MB of facts | live loans | RQL s | Naive s | DatafrogOpt s | Naive / RQL | DatafrogOpt / RQL |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for function in facts.functions.iter().take(options.functions) {
        let name = function.file_name().unwrap_or_default().display();
        let found = Findings::from(&analyse(function, 2)?);
        ensure!(found == Polonius::load(function)?.findings(), "the analyses disagree on {name}");
        let ours = median_seconds(options.runs, || Ok(analyse(function, 2)?))?;
        let time = |algorithm| {
            median_seconds(options.runs, || Ok(Polonius::load(function)?.compute(algorithm, false)))
        };
        let (naive, optimised) = (time(Algorithm::Naive)?, time(Algorithm::DatafrogOpt)?);
        println!(
            "| {name} | {:.1} | {} | {ours:.3} | {naive:.3} | {optimised:.3} | {:.1} | {:.1} |",
            bytes_in(function) as f64 / 1e6,
            found.live_loans.len(),
            naive / ours,
            optimised / ours,
        );
    }
    Ok(())
}

fn bytes_in(directory: &Path) -> u64 {
    let files = std::fs::read_dir(directory).into_iter().flatten().flatten();
    files.filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum()
}
