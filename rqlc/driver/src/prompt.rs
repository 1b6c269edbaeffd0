//! What `rqlc repl` needs: facts that are read once, and questions that can be interrupted.
//!
//! Each function takes a command line as [`main`](crate::main) does, and an error is a whole message.

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rql_runtime::__private::host::token_of_flag;
use rql_runtime::__private::{Answer, Instance, Question};
use rql_runtime::CancelToken;

use crate::options::Options;
use crate::progress::Progress;
use crate::proof::{self, Proofs};
pub use crate::question::signature;
use crate::stop::Stop;
use crate::terminal::{Section, Style, print};
use crate::{load, question, warn_of_patterns};

/// Reads the inputs of a program that has no rules, so that other instances can copy them.
pub fn read_facts(instance: &mut Instance, arguments: &[OsString]) -> Result<(), String> {
    let options = parse(instance, arguments)?;
    instance.database.set_threads(options.threads);
    let outcome = load(instance, &options).and_then(|()| instance.run());
    // The instance is kept, and the thread that shows its progress need not be.
    instance.database.watch().observer = None;
    outcome.map_err(|error| error.to_string())
}

/// Prints a proof, a report, or the answers to the program's question, from the facts that `instance`
/// already has. It stops soon after `interrupted` is set.
pub fn ask(
    instance: &mut Instance,
    questions: &[Question],
    proofs: Option<&'static Proofs>,
    arguments: &[OsString],
    interrupted: &Arc<AtomicBool>,
) -> Result<(), String> {
    let (options, token) = (parse(instance, arguments)?, token_of_flag(interrupted.clone()));
    // The arguments of the questions are in no row.
    instance.database.keep_all_values();
    instance.database.set_threads(options.threads);
    instance.database.set_limits(options.limits.clone().cancelled_by(&token));
    Progress::start().into_iter().for_each(|progress| progress.follow(instance));
    let outcome = match proofs.zip(options.why.as_ref()) {
        Some((proofs, why)) => proof::prove(instance, proofs, why, options.why_steps),
        None => answer(instance, questions, &options, &token),
    };
    warn_of_patterns(instance);
    match outcome {
        Err(_) if token.is_cancelled() => Err("interrupted".to_owned()),
        Ok(()) | Err(Stop::ClosedPipe) => Ok(()),
        Err(Stop::Failure(message) | Stop::Usage(message)) => Err(message),
    }
}

fn parse(instance: &Instance, arguments: &[OsString]) -> Result<Options, String> {
    Options::parse(lexopt::Parser::from_args(arguments), instance).map_err(|it| it.to_string())
}

/// Rows are followed by their number and the names of their columns, so that an empty answer shows.
fn answer(
    instance: &mut Instance,
    questions: &[Question],
    options: &Options,
    token: &CancelToken,
) -> Result<(), Stop> {
    let asked = question::asked(instance, questions, &options.reports).map_err(Stop::Usage)?;
    for (question, words) in asked {
        let sections = [Section::Answer(question, words)];
        print(
            instance,
            &sections,
            Style::of(options),
            &mut Interruptible(io::stdout().lock(), token),
        )?;
        let Answer::Rows { answers, .. } = question.answer else { continue };
        let columns = instance.database.schema().relations[answers].columns;
        let names: Vec<_> = columns.iter().map(|column| column.name).collect();
        if !names.is_empty() {
            let count = instance.database.len(answers);
            let plural = if count == 1 { "" } else { "s" };
            writeln!(io::stderr(), "({count} row{plural} of {})", names.join(", "))?;
        }
    }
    Ok(())
}

/// Ends a long answer once the token is cancelled.
struct Interruptible<'t, W>(W, &'t CancelToken);

impl<W: Write> Write for Interruptible<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A terminal is slow, so it is given little at a time.
        const MOST_BYTES: usize = 4096;
        match self.1.is_cancelled() {
            true => Err(io::ErrorKind::BrokenPipe.into()),
            false => self.0.write(&bytes[..bytes.len().min(MOST_BYTES)]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
