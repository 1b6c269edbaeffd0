//! Soufflé programs through the `rqlc` command: build times, the interpreter, the cost of a badly
//! ordered rule, and Soufflé itself if it is on `PATH`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use fastrand::Rng;
use tempfile::TempDir;
use wait4::Wait4;

use crate::compare::name;
use crate::process::{fingerprint, median};
use crate::reorder::reorder_bodies;
use crate::workload::Workload;

#[derive(clap::Args)]
pub struct Options {
    /// The synthetic workloads to run.
    workloads: Vec<Workload>,
    /// Another program, and the directory of its facts. It is compiled with `--legacy`.
    #[arg(long, num_args = 2, value_names = ["PROGRAM", "FACTS"])]
    real: Vec<PathBuf>,
    /// The command to measure.
    #[arg(long, default_value = "rqlc")]
    rqlc: PathBuf,
    /// How many times to shuffle the rule bodies, besides reversing them.
    #[arg(long, default_value_t = 2)]
    shuffles: u64,
    /// Soufflé is stopped once it has taken this many times as long as RQL.
    #[arg(long, default_value_t = 200.0)]
    patience: f64,
    /// How many runs each median is of.
    #[arg(long, default_value_t = 3)]
    runs: usize,
}

/// A program, and the directory of its facts.
struct Case<'c> {
    options: &'c Options,
    source: String,
    facts: &'c Path,
}

struct Executable {
    directory: TempDir,
    build_seconds: f64,
    /// Whether `rqlc run` is to interpret the rules in the directory.
    is_interpreted: bool,
}

struct Run {
    seconds: f64,
    megabytes: f64,
    /// The fingerprint of standard output and of each file written; `None` if it was stopped.
    results: Option<BTreeMap<PathBuf, (u64, u64)>>,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    println!(
        "| program | engine | build s | run s | peak MB | time / RQL's |\n|---|---|--:|--:|--:|--:|"
    );
    for &workload in &options.workloads {
        let facts = tempfile::tempdir()?;
        workload.write_facts(1.0, facts.path())?;
        Case { options, source: workload.souffle_source().to_owned(), facts: facts.path() }
            .compare(&name(workload))?;
    }
    for [program, facts] in options.real.as_chunks().0 {
        let source =
            std::fs::read_to_string(program).with_context(|| program.display().to_string())?;
        Case { options, source, facts }
            .compare(&program.file_name().unwrap_or_default().to_string_lossy())?;
    }
    Ok(())
}

impl Case<'_> {
    fn compare(&self, name: &str) -> anyhow::Result<()> {
        let written = self.build_with_rqlc(&self.source)?;
        let ours = self.measure(&written, 2, f64::INFINITY)?;
        let print = |engine: &str, executable: &Executable, run: &Run| {
            ensure!(
                run.results.is_none() || run.results == ours.results,
                "{engine} disagrees on {name}"
            );
            let over = if run.results.is_none() { "over " } else { "" };
            let (build, Run { seconds, megabytes, .. }) = (executable.build_seconds, run);
            let ratio = seconds / ours.seconds;
            println!(
                "| {name} | {engine} | {build:.1} | {over}{seconds:.3} | {over}{megabytes:.0} | {over}{ratio:.2} |"
            );
            Ok(())
        };
        print("RQL", &written, &ours)?;
        let interpreted = self.uncompiled()?;
        print("RQL, interpreted", &interpreted, &self.measure(&interpreted, 2, f64::INFINITY)?)?;
        for seed in 0..=self.options.shuffles {
            let mut random = Rng::with_seed(seed);
            let reordered = reorder_bodies(&self.source, |body| {
                if seed == 0 { body.reverse() } else { random.shuffle(body) }
            });
            let executable = self.build_with_rqlc(&reordered)?;
            let label = if seed == 0 { "RQL, bodies reversed" } else { "RQL, bodies shuffled" };
            print(label, &executable, &self.measure(&executable, 2, f64::INFINITY)?)?;
        }
        if Command::new("souffle").arg("--version").output().is_ok() {
            let executable =
                build(Command::new("souffle").args(["--legacy", "-w", "-j2"]), &self.source)?;
            for threads in [1, 2] {
                let run =
                    self.measure(&executable, threads, ours.seconds * self.options.patience)?;
                print(&format!("Soufflé, -j{threads}"), &executable, &run)?;
            }
        }
        Ok(())
    }

    /// A new relation keeps the program, though not the runtime, out of the cache.
    fn build_with_rqlc(&self, source: &str) -> anyhow::Result<Executable> {
        let source = format!("{source}\n.decl unused_{}()\n", fastrand::u64(..));
        build(Command::new(&self.options.rqlc).args(["build", "--legacy"]), &source)
    }

    fn uncompiled(&self) -> anyhow::Result<Executable> {
        let directory = tempfile::tempdir()?;
        std::fs::write(directory.path().join("program.dl"), &self.source)?;
        Ok(Executable { directory, build_seconds: 0.0, is_interpreted: true })
    }

    fn measure(&self, executable: &Executable, threads: usize, limit: f64) -> anyhow::Result<Run> {
        median(self.options.runs, || self.run_once(executable, threads, limit), |run| run.seconds)
    }

    fn run_once(&self, executable: &Executable, threads: usize, limit: f64) -> anyhow::Result<Run> {
        let output = tempfile::tempdir()?;
        let program = executable.directory.path().join("program");
        let mut command = Command::new(&program);
        if executable.is_interpreted {
            command = Command::new(&self.options.rqlc);
            command.args(["run", "--legacy", "--wno=all"]).arg(program.with_extension("dl"));
        }
        command.arg("-F").arg(self.facts).arg("-D").arg(output.path()).arg(format!("-j{threads}"));
        command.stdout(std::fs::File::create(output.path().join("standard output"))?);
        let start = Instant::now();
        let mut child = command.spawn()?;
        let (usage, is_finished) = loop {
            if let Some(usage) = child.try_wait4()? {
                ensure!(usage.status.success(), "{command:?} failed");
                break (usage, true);
            } else if start.elapsed().as_secs_f64() > limit {
                child.kill()?;
                break (child.wait4()?, false);
            }
            std::thread::sleep(Duration::from_millis(1));
        };
        let seconds = start.elapsed().as_secs_f64();
        let results = is_finished.then(|| results(output.path())).transpose()?;
        Ok(Run { seconds, megabytes: usage.rusage.maxrss as f64 / f64::from(1 << 20), results })
    }
}

fn build(compiler: &mut Command, source: &str) -> anyhow::Result<Executable> {
    let directory = tempfile::tempdir()?;
    let program = directory.path().join("program");
    std::fs::write(program.with_extension("dl"), source)?;
    compiler.arg(program.with_extension("dl")).arg("-o").arg(program).stdin(Stdio::null());
    let start = Instant::now();
    let output = compiler.output().with_context(|| format!("cannot run {compiler:?}"))?;
    ensure!(
        output.status.success(),
        "{compiler:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let build_seconds = start.elapsed().as_secs_f64();
    Ok(Executable { directory, build_seconds, is_interpreted: false })
}

/// Lines are kept as hashes: a child's peak memory starts from this process's size.
fn results(directory: &Path) -> anyhow::Result<BTreeMap<PathBuf, (u64, u64)>> {
    let file = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry?;
        let lines = BufReader::new(std::fs::File::open(entry.path())?).split(b'\n');
        Ok((entry.file_name().into(), fingerprint(lines.map_while(Result::ok))))
    };
    std::fs::read_dir(directory)?.map(file).collect()
}
