//! Runs the test suite of a Soufflé checkout through `rqlc`.

mod case;
mod cause;

use std::io;
use std::process::ExitCode;

use case::Case;
use clap::Parser;
use rql_suites::Options;

const FOLDERS: [&str; 3] = ["evaluation", "semantic", "syntactic"];

/// Runs the `positive_test` and `negative_test` cases of a checkout of souffle-lang/souffle
/// through rqlc.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Run only this folder; may be repeated
    #[arg(long, value_parser = FOLDERS)]
    folder: Vec<String>,
}

fn main() -> ExitCode {
    rql_suites::exit_code(run(&Arguments::parse()))
}

/// Whether every selected case passes.
fn run(Arguments { options, folder: folders }: &Arguments) -> io::Result<bool> {
    let tests = std::path::absolute(&options.checkout)?.join("tests");
    let mut cases = Vec::new();
    for folder in FOLDERS {
        cases.extend(Case::all_in(&tests, folder)?);
    }
    cases.retain(|case| {
        options.selects(&case.name, case.is_positive)
            && (folders.is_empty() || folders.iter().any(|folder| folder == case.folder))
    });
    let failed = options.failures(&cases, Case::judge)?;
    for folder in FOLDERS {
        let all = cases.iter().filter(|case| case.folder == folder).count();
        rql_suites::summarise(
            folder,
            all,
            failed.iter().filter(|case| case.folder == folder).count(),
        );
    }
    Ok(failed.is_empty())
}
