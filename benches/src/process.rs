//! Measuring a whole process.
//!
//! The clock runs from the start of a child until it has its answer, loading included. The child
//! then digests that answer, off the clock, so that answers can be compared.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};

/// Set in the environment of a child that is not to hash its rows.
pub const SIZES_ONLY: &str = "RQL_BENCH_SIZES_ONLY";

const LONG_RUN_SECONDS: f64 = 4.0;

pub struct Measurement {
    pub seconds: f64,
    /// Known on Linux only.
    pub peak_megabytes: Option<f64>,
    /// A line for each output: its number of rows and a hash of them.
    pub digest: Vec<String>,
}

/// The run of `command` that took the median time, among `runs`.
pub fn measure(command: &mut Command, runs: usize) -> anyhow::Result<Measurement> {
    median(runs, || measure_once(command), |run| run.seconds)
}

fn measure_once(command: &mut Command) -> anyhow::Result<Measurement> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut lines = BufReader::new(child.stdout.take().context("no output")?).lines();
    let peak = lines.next().transpose()?;
    let seconds = start.elapsed().as_secs_f64();
    let digest = lines.collect::<Result<_, _>>()?;
    ensure!(child.wait()?.success(), "{command:?} failed");
    let kilobytes = peak.and_then(|line| line.parse::<f64>().ok());
    Ok(Measurement { seconds, peak_megabytes: kilobytes.map(|size| size / 1024.0), digest })
}

/// In the child: stops the clock, and reports the peak memory so far.
pub fn finish() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    println!("{}", peak.unwrap_or_default().trim());
}

/// In the child: reports one output, which has `count` rows.
pub fn digest(count: usize, rows: impl IntoIterator<Item = impl Hash>) {
    let hash = if std::env::var_os(SIZES_ONLY).is_some() { 0 } else { fingerprint(rows).1 };
    println!("{count} {hash:x}");
}

/// The number of rows, and a hash of them that ignores their order.
pub fn fingerprint(rows: impl IntoIterator<Item = impl Hash>) -> (u64, u64) {
    let hashes =
        rows.into_iter().map(|row| BuildHasherDefault::<DefaultHasher>::new().hash_one(row));
    hashes.fold((0, 0), |(count, sum), hash| (count + 1, sum.wrapping_add(hash)))
}

/// The median time of `work`, done in this process. Its result is dropped off the clock.
pub fn median_seconds<T>(
    runs: usize,
    mut work: impl FnMut() -> anyhow::Result<T>,
) -> anyhow::Result<f64> {
    let timed = || {
        let start = Instant::now();
        let _result = std::hint::black_box(work()?);
        Ok(start.elapsed().as_secs_f64())
    };
    median(runs, timed, |&seconds| seconds)
}

/// Of `runs` results of `run`, the one with the median time. A long run is not repeated.
pub fn median<T>(
    runs: usize,
    mut run: impl FnMut() -> anyhow::Result<T>,
    seconds: impl Fn(&T) -> f64,
) -> anyhow::Result<T> {
    let mut all = vec![run()?];
    while all.len() < runs && seconds(&all[0]) < LONG_RUN_SECONDS {
        all.push(run()?);
    }
    all.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    Ok(all.swap_remove(all.len() / 2))
}
