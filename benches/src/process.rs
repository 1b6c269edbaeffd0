//! Measuring a whole process.
//!
//! The clock runs from the start of a child until it has its answer, loading included. The child
//! then digests that answer, off the clock, so that answers can be compared.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};

pub struct Measurement {
    pub seconds: f64,
    /// Known on Linux only.
    pub peak_megabytes: Option<f64>,
    /// A line for each output: its number of rows and a hash of them.
    pub digest: Vec<String>,
}

/// The run of `command` that took the median time, among `runs`.
pub fn measure(command: &mut Command, runs: usize) -> anyhow::Result<Measurement> {
    let mut all = (0..runs).map(|_| measure_once(command)).collect::<anyhow::Result<Vec<_>>>()?;
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    all.into_iter().nth(runs / 2).context("at least one run is needed")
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

/// In the child: reports one output, in any order of its rows.
pub fn digest<Row: std::hash::Hash>(rows: impl IntoIterator<Item = Row>) {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    let hashes =
        rows.into_iter().map(|row| BuildHasherDefault::<DefaultHasher>::new().hash_one(row));
    let (count, sum) =
        hashes.fold((0_u64, 0_u64), |(count, sum), hash| (count + 1, sum.wrapping_add(hash)));
    println!("{count} {sum:x}");
}

/// The median time of `work`, done `runs` times in this process. Its result is dropped off the clock.
pub fn median_seconds<T>(
    runs: usize,
    mut work: impl FnMut() -> anyhow::Result<T>,
) -> anyhow::Result<f64> {
    let mut times = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let _result = std::hint::black_box(work()?);
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times.get(runs / 2).copied().context("at least one run is needed")
}
