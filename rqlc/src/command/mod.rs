//! The `rqlc` command.

mod accept;
mod arguments;
mod cache;
mod executable;
mod functions;
mod interrupt;
mod library_crate;
mod lsp;
mod messages;
mod output;
mod package;
mod progress;
mod repl;
mod run;
mod subprocess;
mod toolchain;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::CommandFactory;

use crate::diagnostic::Diagnostic;
use crate::pipeline::Accepted;
use crate::source::Sources;
use crate::{Error, ir};
use accept::{accept, accept_with};
use arguments::{Arguments, CacheAction, Command, Input, MessageFormat, PlanFormat};
use executable::{Data, Executable};
use output::{Product, copy_executable, ensure_unread, write_file};

/// Why the command fails, with status 1.
enum Failure {
    Mistakes(Error),
    Other(String),
}

impl Failure {
    fn tell(self) {
        match self {
            Self::Mistakes(mistakes) => tell(mistakes),
            Self::Other(cause) => tell(Error::message(cause)),
        }
    }

    fn mistakes(sources: &Sources) -> impl FnOnce(Vec<Diagnostic>) -> Self {
        move |mistakes| Self::Mistakes(Error::new(sources, &mistakes))
    }

    fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Other(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<rql_runtime::Error> for Failure {
    fn from(error: rql_runtime::Error) -> Self {
        Self::Other(error.to_string())
    }
}

/// Does what the process's command line says.
pub fn main() -> ExitCode {
    execute(Arguments::of_process().into_command()).unwrap_or_else(|failure| {
        failure.tell();
        ExitCode::FAILURE
    })
}

fn execute(command: Command) -> Result<ExitCode, Failure> {
    let sources = &mut Sources::default();
    match command {
        Command::Run { input, run } => return run::run(sources, input, &run),
        Command::Repl { input, data } => return repl::repl(&input, &data),
        Command::Lsp { .. } => return lsp::serve(),
        Command::Check { input, message_format: MessageFormat::Text } => {
            drop(accept(sources, &input)?)
        }
        Command::Check { input, message_format: MessageFormat::Json } => {
            let (lines, status) = messages::check(sources, &input);
            return print(&lines).map(|()| status);
        }
        Command::Plan { input, format: PlanFormat::Text } => {
            print(&accept(sources, &input)?.plan(sources))?
        }
        Command::Plan { input, format: PlanFormat::Dot } => {
            print(&accept(sources, &input)?.drawing())?
        }
        Command::Cache { action: None } => print(&cache::summary()?)?,
        Command::Cache { action: Some(CacheAction::Clear) } => cache::clear()?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rqlc", &mut script);
            print(&String::from_utf8_lossy(&script))?;
        }
        Command::Build { input, output, optimisation } => {
            build(sources, &input, None, optimisation.level(), &output)?;
        }
        Command::Gen { input, package: Some(directory), .. } => {
            let accepted = accept(sources, &input)?.public();
            library_crate::write(&directory, &accepted, sources, &input)?;
        }
        Command::Gen { input, output, package: None } => {
            let source = accept(sources, &input)?.library_file(sources);
            match output {
                Some(file) => {
                    ensure_unread(&file, &input.program, sources.paths())?;
                    Product::Source.ensure_replaceable(&file)?;
                    write_file(&file, &source)?
                }
                None => print(&source)?,
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Puts an executable at `file`, and returns its copy in the cache and the files it was made from.
/// A program that names its own files keeps `-F` and `output` as its defaults.
fn build(
    sources: &mut Sources,
    input: &Input,
    output: Option<&Path>,
    opt_level: u8,
    file: &Path,
) -> Result<(PathBuf, Vec<PathBuf>), Failure> {
    let mut accepted = accept_with(sources, input, |mut program, _| {
        if let Some(ir::IoDirectives { input_directory, output_directory, .. }) =
            &mut program.directives
        {
            for (default, given) in
                [(input_directory, input.facts.as_deref()), (output_directory, output)]
            {
                given.inspect(|given| *default = given.display().to_string());
            }
        }
        Accepted::new(program, input.backend())
    })?;
    let supply = functions::Supply::link(&mut accepted, sources, input)?;
    // An executable that is kept may be given commands, unless its program names its own files.
    let takes_commands = input.interactive || accepted.program().directives.is_none();
    let accepted = accepted.for_command(takes_commands);
    let executable = Executable::new(&accepted, sources, supply, Data::Unknown)?;
    ensure_unread(file, &input.program, executable.sources.iter().map(PathBuf::as_path))?;
    Product::Executable.ensure_replaceable(file)?;
    let cached = cache::build(&executable, opt_level)?;
    copy_executable(&cached, file)?;
    Ok((cached, executable.sources))
}

/// Prints a result. It is no failure that nobody reads it.
fn print(text: &str) -> Result<(), Failure> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(Failure::unwritable(Path::new("standard output"))),
    }
}

/// Prints a message on standard error, if that can be done.
fn tell(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
