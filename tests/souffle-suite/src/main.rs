//! Runs the test suite of a Soufflé checkout through `rqlc`.

mod case;
mod cause;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, io, thread};

use case::{Case, Runner};
use clap::Parser;

const FOLDERS: [&str; 3] = ["evaluation", "semantic", "syntactic"];

/// Runs the `positive_test` and `negative_test` cases of a Soufflé checkout through rqlc.
#[derive(Parser)]
struct Arguments {
    /// The root of a checkout of souffle-lang/souffle
    checkout: PathBuf,
    /// Run only the cases of these names; a final `*` stands for any ending
    names: Vec<String>,
    /// Run only this folder; may be repeated
    #[arg(long, value_parser = FOLDERS)]
    folder: Vec<String>,
    /// Run only one kind of case
    #[arg(long, value_parser = ["positive", "negative"])]
    kind: Option<String>,
    /// The command to test [default: the rqlc beside this program]
    #[arg(long)]
    rqlc: Option<PathBuf>,
    /// How many cases run at a time
    #[arg(short, long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..))]
    jobs: u8,
    /// The seconds that a case may take, compiling included
    #[arg(long, default_value_t = 600)]
    timeout: u64,
}

impl Arguments {
    fn selects(&self, case: &Case) -> bool {
        let is_named = |pattern: &String| match pattern.strip_suffix('*') {
            Some(start) => case.name.starts_with(start),
            None => case.name == *pattern,
        };
        (self.names.is_empty() || self.names.iter().any(is_named))
            && (self.folder.is_empty() || self.folder.iter().any(|folder| folder == case.folder))
            && self.kind.as_ref().is_none_or(|kind| (kind == "positive") == case.is_positive)
    }
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::from(2)
        }
    }
}

/// Whether every selected case passes.
fn run(arguments: &Arguments) -> io::Result<bool> {
    let tests = std::path::absolute(&arguments.checkout)?.join("tests");
    let mut cases = Vec::new();
    for folder in FOLDERS {
        cases.extend(Case::all_in(&tests, folder)?);
    }
    cases.retain(|case| arguments.selects(case));
    if cases.is_empty() {
        return Err(io::Error::other("no case is selected"));
    }
    let beside = env::current_exe()?.with_file_name(format!("rqlc{}", env::consts::EXE_SUFFIX));
    let rqlc = std::path::absolute(arguments.rqlc.clone().unwrap_or(beside))?;
    if !rqlc.is_file() {
        return Err(io::Error::other(format!("there is no {}; build it", rqlc.display())));
    }
    let runner = Runner { rqlc, timeout: Duration::from_secs(arguments.timeout) };

    let waiting = Mutex::new(cases.iter());
    let next = || waiting.lock().expect("no thread panics under the lock").next();
    let work = || {
        let fails = |case: &&Case| {
            let report = |cause: &String| println!("FAIL {}/{}: {cause}", case.folder, case.name);
            runner.run(case).inspect_err(report).is_err()
        };
        std::iter::from_fn(next).filter(fails).collect::<Vec<_>>()
    };
    let failed: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..arguments.jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker ends")).collect()
    });
    for folder in FOLDERS {
        let all = cases.iter().filter(|case| case.folder == folder).count();
        let passed = all - failed.iter().filter(|case| case.folder == folder).count();
        if all > 0 {
            let share = 100.0 * passed as f64 / all as f64;
            println!("{folder}: {passed} of {all} pass ({share:.1}%)");
        }
    }
    Ok(failed.is_empty())
}
