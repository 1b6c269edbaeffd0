//! `rqlc run`: with a cached executable if there is one, and otherwise with the interpreter, unless
//! the user or the program asks for rustc.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Duration;

use super::accept::{accept, accept_proof};
use super::arguments::{Input, RunFlags};
use super::executable::{Data, Executable};
use super::{Failure, build, cache, functions, tell};
use crate::interpret::Interpreted;
use crate::source::Sources;

pub(super) fn run(
    sources: &mut Sources,
    mut input: Input,
    run: &RunFlags,
) -> Result<ExitCode, Failure> {
    input.interactive |= run.keeps_state();
    input.why.clone_from(&run.why);
    input.is_scripted = !io::stderr().is_terminal();
    let (opt_level, mut flags) = (run.optimisation.level(), run.data_flags(&input));
    if let Some(file) = &run.executable {
        let (executable, read) = build(sources, &input, run.output.as_deref(), opt_level, file)?;
        return match run.compiles {
            true => hand_over(&executable, &arguments(&read, flags)),
            false => Ok(ExitCode::SUCCESS),
        };
    }
    let mut accepted = match &input.why {
        Some(fact) => accept_proof(sources, &input, fact, &mut flags)?,
        None => accept(sources, &input)?,
    };
    let supply = functions::Supply::link(&mut accepted, sources, &input)?;
    let accepted = accepted.for_command(input.interactive);
    let must_compile = run.compiles || run.optimisation.is_given() || accepted.needs_rustc();
    if must_compile || cache::may_have(sources) {
        let data = Data::In(input.facts.as_deref());
        let executable = Executable::new(&accepted, sources, supply, data);
        let file = match executable {
            Ok(it) if must_compile => Some((cache::build(&it, opt_level)?, it.sources)),
            Ok(it) => cache::find(&it, opt_level).map(|file| (file, it.sources)),
            Err(failure) if must_compile => return Err(failure),
            Err(_) => None,
        };
        if let Some((file, read)) = file {
            return hand_over(&file, &arguments(&read, flags));
        }
    }
    let read: Vec<_> = sources.paths().collect();
    Ok(interpret(accepted.interpreted(sources), &arguments(&read, flags)))
}

/// The driver's command line. It names the files that were `read`, so that no output replaces one.
fn arguments(read: &[impl AsRef<Path>], flags: Vec<OsString>) -> Vec<OsString> {
    let sources = read.iter().flat_map(|file| ["--source".into(), file.as_ref().into()]);
    sources.chain(flags).collect()
}

/// Lets `executable` take the place of this process, where the system allows it.
fn hand_over(executable: &Path, arguments: &[OsString]) -> Result<ExitCode, Failure> {
    let failed = |cause| Failure::Other(format!("cannot start {}: {cause}", executable.display()));
    let mut command = Command::new(executable);
    command.args(arguments);
    #[cfg(unix)]
    return Err(failed(std::os::unix::process::CommandExt::exec(&mut command)));
    #[cfg(not(unix))]
    command
        .status()
        .map(|status| status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1).into())
        .map_err(failed)
}

fn interpret(program: Interpreted, arguments: &[OsString]) -> ExitCode {
    if let Err(cause) = program.link() {
        tell(crate::Error::message(cause));
        return ExitCode::FAILURE;
    }
    let time_in_joins = io::stderr().is_terminal().then(|| program.time_joins());
    // The system frees everything faster than destructors would.
    let mut instance = ManuallyDrop::new(program.instance());
    let status = rql_driver::main(&mut instance, program.questions, program.proofs, 0, arguments);
    if let Some(spent) = time_in_joins.map(|so_far| so_far())
        && status == ExitCode::SUCCESS
        && would_pay(spent, program.join_count(), cache::has_runtime())
    {
        tell("note: this run was interpreted, and long enough that compiling it with -c would pay");
    }
    status
}

/// Whether compiling `joins` would have cost less than it saved of the time `spent` in them.
/// The figures are rough: compiled joins take about half as long.
fn would_pay(spent: Duration, joins: usize, has_runtime: bool) -> bool {
    let runtime = if has_runtime { 0.0 } else { 60.0 };
    let rustc = 1.0 + 0.015 * joins as f64;
    spent.as_secs_f64() / 2.0 > runtime + rustc
}

#[test]
fn compiling_pays_only_for_long_runs_of_few_rules() {
    let minute = Duration::from_secs(60);
    assert!(would_pay(minute, 10, true));
    assert!(!would_pay(minute, 5000, true) && !would_pay(minute, 10, false));
    assert!(!would_pay(Duration::from_secs(1), 1, true));
}
