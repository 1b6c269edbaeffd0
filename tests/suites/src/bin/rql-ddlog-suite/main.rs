//! Runs the tests of a DDlog checkout through `rqlc`.

mod accepted;
mod refused;

use std::io;
use std::process::ExitCode;

use clap::Parser;
use rql_suites::Options;

/// Runs the cases in test/datalog_tests of a checkout of vmware/differential-datalog through rqlc.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    rql_suites::exit_code(run(&Arguments::parse().options))
}

/// Whether every selected case passes.
fn run(options: &Options) -> io::Result<bool> {
    let tests = std::path::absolute(&options.checkout)?.join("test/datalog_tests");
    let mut accepted = accepted::Case::all_in(&tests);
    accepted.retain(|case| options.selects(case.name, true));
    let mut refused = refused::Case::all_in(&tests).map_err(io::Error::other)?;
    refused.retain(|case| options.selects(&case.to_string(), false));

    let mut failed = [0, 0];
    if !accepted.is_empty() {
        failed[0] = options.failures(&accepted, accepted::Case::judge)?.len();
    }
    if !refused.is_empty() || accepted.is_empty() {
        failed[1] = options.failures(&refused, refused::Case::judge)?.len();
    }
    rql_suites::summarise("accepted", accepted.len(), failed[0]);
    rql_suites::summarise("refused", refused.len(), failed[1]);
    Ok(failed == [0, 0])
}
