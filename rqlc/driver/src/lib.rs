//! The `main` of a Datalog program: it reads the command line, loads the facts, and prints results,
//! proofs or the answers to commands.
//!
//! The `rqlc` command calls it for the programs that it interprets, and links it into the executables
//! that it builds. Nothing else should depend on it, since it may change in any release.

#![forbid(unsafe_code)]

mod aligned;
#[cfg(feature = "dataflow")]
mod cluster;
mod commands;
#[cfg(unix)]
mod interrupt;
mod options;
mod progress;
pub mod prompt;
pub mod proof;
pub mod quantity;
mod question;
mod state;
mod stop;
mod terminal;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use rql_runtime::__private::host::{self, Destination};
use rql_runtime::__private::{Instance, Question};
use rql_runtime::Error;

use options::{EXAMPLES, HELP, Options};
use progress::{Activity, Progress};
use proof::Proofs;
use stop::Stop;
use terminal::{Section, Style, print};

/// Recursive functions and values take stack in proportion to the data. Pages that are never
/// touched cost nothing, but a cap on the address space may allow only the smaller size.
const STACK_BYTES: [usize; 2] = [1 << 30, 64 << 20];

/// Runs the program as the `arguments` of its command line say. Processes work together only if they
/// have the same `fingerprint`. Only a program compiled for `--why` has `proofs`.
pub fn main(
    instance: &mut Instance,
    questions: &[Question],
    proofs: Option<&'static Proofs>,
    fingerprint: u64,
    arguments: &[OsString],
) -> ExitCode {
    let outcome = on_large_stack(|| run(instance, questions, proofs, fingerprint, arguments));
    warn_of_patterns(instance);
    let (status, message) = match outcome {
        Ok(()) | Err(Stop::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Stop::Failure(message)) => (1, message),
        Err(Stop::Usage(message)) => (2, message),
    };
    report(&message);
    ExitCode::from(status)
}

/// Does `work`, once, on a thread whose stack suits deep recursions, if one can be started.
pub fn on_large_stack<T: Send>(mut work: impl FnMut() -> T + Send) -> T {
    let outcome = STACK_BYTES.into_iter().find_map(|bytes| {
        let work = || {
            host::set_stack_size(bytes);
            work()
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work);
            Some(thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    outcome.unwrap_or_else(work)
}

fn warn_of_patterns(instance: &Instance) {
    for pattern in instance.values().invalid_patterns() {
        let _ = writeln!(io::stderr(), "warning: invalid pattern {pattern:?} in `match`");
    }
}

fn report(message: &str) {
    for line in message.lines() {
        // There is nowhere left to report a failure to report.
        let _ = writeln!(io::stderr(), "error: {line}");
    }
}

#[cfg(feature = "dataflow")]
fn exit_with(error: &Error) -> ! {
    report(&error.to_string());
    std::process::exit(1)
}

#[cfg_attr(not(feature = "dataflow"), expect(unused_variables))]
fn run(
    instance: &mut Instance,
    questions: &[Question],
    proofs: Option<&'static Proofs>,
    fingerprint: u64,
    arguments: &[OsString],
) -> Result<(), Stop> {
    let options = Options::parse(lexopt::Parser::from_args(arguments), instance)
        .map_err(|error| Stop::Usage(format!("{error}; try --help")))?;
    if options.wants_help {
        return help(instance, questions);
    }
    let mut stateful =
        [("commands", &options.commands), ("load", &options.load), ("save", &options.save)]
            .into_iter();
    if let Some((flag, _)) = stateful.find(|(_, file)| file.is_some())
        && instance.database.schema().runs_once
    {
        return Err(Stop::Usage(format!(
            "to take --{flag}, build this program with --interactive"
        )));
    }
    if options.why.is_some() && proofs.is_none() {
        return Err(Stop::Usage("a built program has no proofs; use `rqlc run --why`".into()));
    }
    let asked = question::asked(instance, questions, &options.reports).map_err(Stop::Usage)?;

    if options.commands.is_none() {
        // The arguments of the questions are in no row.
        instance.database.keep_all_values();
    }
    instance.database.set_threads(options.threads);
    instance.database.set_limits(options.limits.clone());
    instance.database.set_profiling(options.wants_profile);
    #[cfg(unix)]
    if options.output.is_some() || options.save.is_some() || instance.directives.is_some() {
        interrupt::clean_up_on_signals();
    }
    #[cfg(feature = "dataflow")]
    if options.commands.is_none() {
        instance.database.exit_at_limits(exit_with);
    }
    #[cfg(feature = "dataflow")]
    if let Some(cluster) = options.cluster.cluster(options.threads, fingerprint)? {
        if options.load.is_some() || options.save.is_some() {
            return Err(Stop::Usage("a cluster takes neither --load nor --save".into()));
        }
        return cluster::take_part(instance, &cluster, &options, |instance| {
            answer(instance, questions, asked, &options)
        });
    }
    options.load.iter().try_for_each(|file| state::load(instance, file))?;
    load(instance, &options)?;
    let outcome = match proofs.zip(options.why.as_ref()) {
        Some((proofs, why)) => proof::prove(instance, proofs, why, options.why_steps),
        None => answer(instance, questions, asked, &options),
    };
    match (&options.save, outcome) {
        // A script that lost its reader may not have come to its end.
        (Some(_), Err(Stop::ClosedPipe)) if options.commands.is_some() => {
            Err(Stop::Failure("the output was closed, so the state was not saved".into()))
        }
        (Some(file), Ok(()) | Err(Stop::ClosedPipe)) => state::save(instance, file),
        (_, outcome) => outcome,
    }
}

/// Reads the facts. On a terminal, that and all later runs show their progress.
fn load(instance: &mut Instance, options: &Options) -> Result<(), Error> {
    let Some(progress) = Progress::start() else { return read(instance, options) };
    let mut directives = instance.directives.iter().flat_map(|directives| directives.inputs);
    let may_be_typed = directives.any(|directive| directive.file.is_none());
    progress.set((!may_be_typed).then_some(Activity::Reading));
    let outcome = read(instance, options);
    progress.set(None);
    progress.follow(instance);
    outcome
}

fn read(instance: &mut Instance, options: &Options) -> Result<(), Error> {
    options.sources.iter().for_each(|file| instance.source_files.insert(file));
    options.commands.iter().for_each(|file| instance.source_files.insert(file));
    if options.names_facts || (options.commands.is_none() && options.load.is_none()) {
        host::load_directory(instance, &options.facts, &options.conventions)?;
    }
    options
        .events
        .iter()
        .try_for_each(|file| host::load_events(instance, file, &options.conventions))
}

/// Obeys the commands, or gives the outputs or the answers to what is `asked`.
fn answer(
    instance: &mut Instance,
    questions: &[Question],
    asked: Vec<(&Question, Vec<u64>)>,
    options: &Options,
) -> Result<(), Stop> {
    if let Some(file) = &options.commands {
        return commands::run(
            instance,
            questions,
            file,
            &options.conventions,
            options.shows_snapshot,
        );
    }

    let mut sections = Vec::new();
    if let Some(directives) = instance.directives.filter(|_| asked.is_empty()) {
        instance.run()?;
        let to = options.output.as_deref().map_or(Destination::Terminal, Destination::Directory);
        host::store(instance, directives, to)?;
    } else if let Some(directory) = &options.output {
        instance.run()?;
        host::write_directory(instance, directory, options.format, options.writes_header)?;
    } else if asked.is_empty() {
        instance.run()?;
        let relations = instance.database.schema().relations.iter().enumerate();
        let outputs = relations.filter(|(_, relation)| relation.is_output);
        sections.extend(outputs.map(|(relation, _)| Section::Output(relation)));
    }
    sections.extend(asked.into_iter().map(|(question, words)| Section::Answer(question, words)));
    let style = if io::stdout().is_terminal() && !options.names_format && !options.writes_header {
        Style::Aligned
    } else {
        Style::of(options)
    };
    print(instance, &sections, style, &mut io::stdout().lock())?;
    if let Some(profile) = instance.database.set_profiling(false) {
        write!(io::stderr(), "{profile}")?;
    }
    Ok(())
}

fn help(instance: &Instance, questions: &[Question]) -> Result<(), Stop> {
    let mut out = io::stdout().lock();
    writeln!(out, "A Datalog program compiled by rqlc.\n\n{HELP}")?;
    #[cfg(feature = "dataflow")]
    if instance.database.schema().is_dataflow() {
        writeln!(out, "\n{}", cluster::HELP)?;
    }
    let relations = instance.database.schema().relations.iter();
    let inputs = relations.filter(|relation| relation.is_input);
    let inputs: Vec<_> =
        inputs.map(|input| question::signature(instance, input.name, input.columns)).collect();
    let reports = questions.iter().filter(|question| !question.is_printed());
    let reports =
        reports.map(|report| question::signature(instance, report.name, report.parameters));
    for (heading, lines) in [("Inputs", inputs), ("Reports", reports.collect())] {
        if !lines.is_empty() {
            writeln!(out, "\n{heading}:\n  {}", lines.join("\n  "))?;
        }
    }
    let program = std::env::args_os().next().unwrap_or_default();
    writeln!(out, "\nExamples:")?;
    for (flags, effect) in EXAMPLES {
        writeln!(out, "  {} {flags:24}# {effect}", program.display())?;
    }
    Ok(())
}
