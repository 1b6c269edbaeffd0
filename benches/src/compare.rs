//! The table of RQL and its peers on the synthetic workloads.

use std::path::Path;
use std::process::Command;

use anyhow::ensure;
use clap::ValueEnum;

use crate::engines::Engine;
use crate::process::{Measurement, SIZES_ONLY, measure};
use crate::workload::Workload;

#[derive(clap::Args)]
pub struct Options {
    /// The workloads to run; by default, all.
    workloads: Vec<Workload>,
    /// The peers to compare with; none if the flag stands alone.
    #[arg(long, num_args = 0.., value_delimiter = ',', default_value = "ascent,datafrog")]
    peers: Vec<Engine>,
    /// Compare only the numbers of rows, for results too large to list.
    #[arg(long)]
    sizes_only: bool,
    /// Multiplies the number of facts.
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// How many runs each median is of.
    #[arg(long, default_value_t = 3)]
    runs: usize,
}

pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let workloads =
        if options.workloads.is_empty() { Workload::value_variants() } else { &options.workloads };
    println!(
        "| workload | rows | engine | threads | seconds | peak MB | time / RQL's on 2 threads |"
    );
    println!("|---|--:|---|--:|--:|--:|--:|");
    for &workload in workloads {
        let facts = tempfile::tempdir()?;
        workload.write_facts(options.scale, facts.path())?;
        let solve = |engine, threads| solve(engine, workload, threads, facts.path(), options);
        let ours = solve(Engine::Rql, 2)?;
        let print = |engine: Engine, threads: usize, theirs: &Measurement| {
            ensure!(
                theirs.digest == ours.digest,
                "{} disagrees on {}: {:?}, not {:?}",
                name(engine),
                name(workload),
                theirs.digest,
                ours.digest
            );
            let rows: u64 = theirs
                .digest
                .iter()
                .filter_map(|line| line.split(' ').next()?.parse::<u64>().ok())
                .sum();
            let peak = theirs.peak_megabytes.map_or("?".to_owned(), |size| format!("{size:.0}"));
            let (seconds, ratio) = (theirs.seconds, theirs.seconds / ours.seconds);
            println!(
                "| {} | {rows} | {} | {threads} | {seconds:.3} | {peak} | {ratio:.2} |",
                name(workload),
                name(engine)
            );
            Ok(())
        };
        print(Engine::Rql, 2, &ours)?;
        print(Engine::Rql, 1, &solve(Engine::Rql, 1)?)?;
        for &peer in options.peers.iter().filter(|_| workload.has_peers()) {
            for threads in 1..=peer.most_threads() {
                print(peer, threads, &solve(peer, threads)?)?;
            }
        }
    }
    Ok(())
}

fn solve(
    engine: Engine,
    workload: Workload,
    threads: usize,
    facts: &Path,
    options: &Options,
) -> anyhow::Result<Measurement> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["solve", &name(engine), &name(workload), &threads.to_string()]).arg(facts);
    command.envs(options.sizes_only.then_some((SIZES_ONLY, "1")));
    measure(&mut command, options.runs)
}
