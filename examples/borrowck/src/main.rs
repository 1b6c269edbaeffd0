//! `borrowck PATH` checks a Rust file or crate, and lists the errors in each function.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use borrowck::{Analysis, Facts, analyse, unquoted};

fn main() -> anyhow::Result<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [source] = &arguments[..] else {
        eprintln!("usage: borrowck FILE.rs | CRATE_DIRECTORY");
        return Ok(ExitCode::from(2));
    };
    let facts = Facts::of(Path::new(source))?;
    let (mut out, mut rejected) = (io::stdout().lock(), 0);
    for function in &facts.functions {
        let errors = errors(&analyse(function, 0)?);
        let name = function.file_name().unwrap_or_default().display();
        errors.iter().try_for_each(|error| writeln!(out, "{name}: {}", unquoted(error)))?;
        rejected += usize::from(!errors.is_empty());
    }
    writeln!(out, "{} functions checked, {rejected} with errors", facts.functions.len())?;
    if rejected == 0 && !facts.is_accepted {
        eprintln!(
            "note: rustc rejects this program, and writes no facts for a function that is ill-typed"
        );
    }
    Ok(if rejected == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn errors(analysis: &Analysis) -> Vec<String> {
    let loans =
        analysis.loan_error().iter().map(|(loan, at)| format!("loan {loan} is broken at {at}"));
    let moves = analysis
        .move_error()
        .iter()
        .map(|(path, at)| format!("{path} may be empty when used at {at}"));
    let subsets =
        analysis.subset_error().iter().map(|(a, b, _)| format!("{a} may not outlive {b}"));
    let mut errors: Vec<String> = loans.chain(moves).chain(subsets).collect();
    errors.dedup();
    errors
}
