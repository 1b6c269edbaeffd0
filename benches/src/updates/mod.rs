//! What one inserted or deleted fact costs on each back end, beside a fresh run.

mod by_hand;
mod commands;
pub mod memory;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::ensure;
use fastrand::Rng;
use rql_runtime::Program;

use crate::compare::name;
use crate::engines::{dataflow, pairs, rql as native};
use crate::process::median_seconds;
use crate::workload::Workload;

#[derive(clap::Args)]
pub struct Options {
    /// The synthetic workloads to run.
    workloads: Vec<Workload>,
    /// A Soufflé program, the directory of its facts, an input relation, and that input's file.
    #[arg(long, num_args = 4, value_names = ["PROGRAM", "FACTS", "RELATION", "FILE"])]
    real: Vec<PathBuf>,
    /// The command that builds that program.
    #[arg(long, default_value = "rqlc")]
    rqlc: PathBuf,
    /// Leaves out the dataflow back end, whose first run on a dense workload is long.
    #[arg(long)]
    native_only: bool,
    /// For each back end; 0 is its default.
    #[arg(long, default_value_t = 0)]
    threads: usize,
}

/// How many facts are each deleted and inserted again, unless that takes longer than `PATIENCE`.
const SAMPLES: usize = 1000;
const PATIENCE: Duration = Duration::from_secs(20);

/// The seconds that a back end takes.
struct Times {
    first_run: f64,
    deletions: Vec<f64>,
    insertions: Vec<f64>,
    /// How many rows of the outputs each commit changed.
    changes: Vec<usize>,
}

impl Times {
    /// `commit` inserts a fact, or else deletes it, and counts the changes.
    fn measure<F>(
        first_run: f64,
        facts: &[F],
        mut commit: impl FnMut(&F, bool) -> anyhow::Result<usize>,
    ) -> anyhow::Result<Self> {
        let (deletions, insertions, changes) = Default::default();
        let mut times = Self { first_run, deletions, insertions, changes };
        let (mut random, start) = (Rng::with_seed(1), Instant::now());
        while times.deletions.len() < SAMPLES && start.elapsed() < PATIENCE {
            let fact = &facts[random.usize(..facts.len())];
            for (inserts, samples) in [(false, &mut times.deletions), (true, &mut times.insertions)]
            {
                let start = Instant::now();
                times.changes.push(commit(fact, inserts)?);
                samples.push(start.elapsed().as_secs_f64());
            }
        }
        Ok(times)
    }
}

fn report(name: &str, native: Times, dataflow: Option<Times>) -> anyhow::Result<()> {
    let mut changes = native.changes.iter().zip(dataflow.iter().flat_map(|it| &it.changes));
    ensure!(changes.all(|(one, other)| one == other), "the back ends disagree on {name}");
    let fresh = native.first_run;
    let all = [("native", native)].into_iter().chain(dataflow.map(|it| ("dataflow", it)));
    for (backend, Times { first_run, deletions, insertions, .. }) in all {
        let worst = deletions.iter().chain(&insertions).copied().fold(0.0, f64::max) / fresh;
        let samples = deletions.len();
        let [insert, delete] = [insertions, deletions].map(|mut seconds| {
            seconds.sort_by(f64::total_cmp);
            let [median, tail] = [50, 99].map(|percent| seconds[samples * percent / 100]);
            format!("{:.3} | {:.3} | {:.0}", median * 1e3, tail * 1e3, fresh / median)
        });
        println!(
            "| {name} | {backend} | {first_run:.2} | {samples} | {insert} | {delete} | {worst:.2} |"
        );
    }
    Ok(())
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let columns = |edit| format!("{edit}, median ms | 99th percentile | fresh native run / median");
    println!(
        "| workload | back end | first run, s | samples | {} | {} | slowest / fresh native run |",
        columns("insert"),
        columns("delete")
    );
    println!("|---|---|{}", "--:|".repeat(9));
    for &workload in &options.workloads {
        let facts = tempfile::tempdir()?;
        workload.write_facts(1.0, facts.path())?;
        synthetic(workload, options, facts.path())?;
    }
    for [program, facts, relation, file] in options.real.as_chunks().0 {
        let case = commands::Case { options, program, facts, relation, file };
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let native = case.measure("native")?;
        report(
            &name,
            native,
            (!options.native_only).then(|| case.measure("dataflow")).transpose()?,
        )?;
    }
    Ok(())
}

fn synthetic(workload: Workload, options: &Options, facts: &Path) -> anyhow::Result<()> {
    let threads = options.threads;
    let edges = pairs(facts, if workload == Workload::Cspa { "assign" } else { "edge" })?;
    macro_rules! measure {
        ($program:ident, $input:ident, $output:ident) => {{
            let (native, size) = measure!(@on native::$program, $input, $output);
            match options.native_only {
                true => (native, None, size),
                false => (native, Some(measure!(@on dataflow::$program, $input, $output).0), size),
            }
        }};
        (@on $program:ty, $input:ident, $output:ident) => {{
            let start = || -> anyhow::Result<$program> {
                let mut program = <$program>::new();
                program.set_threads(threads);
                program.load_facts(facts)?;
                program.run()?;
                Ok(program)
            };
            let (first_run, mut program) = (median_seconds(3, start)?, start()?);
            let times = Times::measure(first_run, &edges, |edge, inserts| {
                let mut transaction = program.transaction()?;
                if inserts {
                    transaction.$input().insert(edge)
                } else {
                    transaction.$input().remove(edge)
                }
                let changes = transaction.commit()?;
                Ok(changes.added(<$program>::$output).len()
                    + changes.removed(<$program>::$output).len())
            })?;
            (times, program.$output().len())
        }};
    }
    let (native, dataflow, size) = match workload {
        Workload::Reach | Workload::Chain => measure!(Reach, edge_mut, reached),
        Workload::Tc | Workload::Forest => measure!(Tc, edge_mut, path),
        Workload::Sg => measure!(Sg, edge_mut, same),
        Workload::Cspa => measure!(Cspa, assign_mut, flows),
        _ => anyhow::bail!("{} has no updates", name(workload)),
    };
    report(&name(workload), native, dataflow)?;
    if options.native_only || !matches!(workload, Workload::Reach | Workload::Forest) {
        return Ok(());
    }
    let by_hand = || {
        let (seconds, found) = by_hand::first_run(workload, threads.max(1), facts)?;
        ensure!(found == size, "the program by hand finds {found} rows, not {size}");
        Ok(seconds)
    };
    let seconds = crate::process::median(3, by_hand, |&seconds| seconds)?;
    println!(
        "| {} | differential-dataflow by hand | {seconds:.2} |{}",
        name(workload),
        " |".repeat(8)
    );
    Ok(())
}
