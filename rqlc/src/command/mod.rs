//! The `rqlc` command.

mod arguments;
mod cache;
mod package;
mod toolchain;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::{fmt, fs};

use clap::Parser;

use crate::pipeline::{Accepted, pretty};
use crate::source::Sources;
use crate::{Error, front};
use arguments::{Arguments, Command, Input};

/// Why the command fails, with status 1.
enum Failure {
    Mistakes(Error),
    Other(String),
}

impl Failure {
    fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Other(format!("cannot write {}: {cause}", path.display()))
    }
}

/// Does what the process's command line says.
pub fn main() -> ExitCode {
    execute(Arguments::parse().into_command()).unwrap_or_else(|failure| {
        match failure {
            Failure::Mistakes(mistakes) => tell(mistakes),
            Failure::Other(cause) => tell(Error::message(cause)),
        }
        ExitCode::FAILURE
    })
}

fn execute(command: Command) -> Result<ExitCode, Failure> {
    let sources = &mut Sources::default();
    match command {
        Command::Run { input, run } => {
            let code = accept(sources, &input)?.executable(sources);
            let executable =
                cache::executable(code, run.optimisation.opt_level, toolchain::NATIVE)?;
            let outcome =
                hand_over(std::process::Command::new(&executable).args(run.data_flags(&input)));
            let failed = |cause| format!("cannot start {}: {cause}", executable.display());
            return outcome.map_err(|cause| Failure::Other(failed(cause)));
        }
        Command::Check(input) => drop(accept(sources, &input)?),
        Command::Plan(input) => print(&accept(sources, &input)?.plan(sources))?,
        Command::Build { input, output, optimisation, target_cpu } => {
            refuse_to_overwrite(&input, &output)?;
            let code = accept(sources, &input)?.executable(sources);
            let executable = cache::executable(code, optimisation.opt_level, &target_cpu)?;
            replace(&output, |draft| fs::copy(executable, draft).map(drop))?;
        }
        Command::Gen { input, package: Some(directory), .. } => {
            let source = pretty(accept(sources, &input)?.executable(sources));
            package::write_crate(&directory, &package::name_for(&input.program), &source)?;
        }
        Command::Gen { input, output, package: None } => {
            let anywhere = |_| proc_macro2::Span::call_site();
            let source = pretty(accept(sources, &input)?.library(sources, &anywhere));
            match output {
                Some(file) => {
                    refuse_to_overwrite(&input, &file).and_then(|()| write_file(&file, &source))?
                }
                None => print(&source)?,
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn accept(sources: &mut Sources, input: &Input) -> Result<Accepted, Failure> {
    let options = front::Options {
        dialect: input.dialect.map(Into::into),
        query: input.query.clone(),
        facts: Some(input.facts.clone().unwrap_or_else(|| ".".into())),
        ..front::Options::default()
    };
    let name = input.program.display().to_string();
    let file = sources.read(name, &input.program).map_err(Failure::Other)?;
    let accepted = front::lower(sources, file, &options).and_then(Accepted::new);
    accepted.map_err(|mistakes| Failure::Mistakes(Error::new(sources, &mistakes)))
}

/// Lets `program` take the place of this process, where the system allows it.
fn hand_over(program: &mut std::process::Command) -> io::Result<ExitCode> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(program));
    #[cfg(not(unix))]
    program
        .status()
        .map(|status| status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1).into())
}

fn refuse_to_overwrite(input: &Input, output: &Path) -> Result<(), Failure> {
    match (input.program.canonicalize(), output.canonicalize()) {
        (Ok(program), Ok(target)) if program == target => {
            Err(Failure::Other(format!("{} is the program itself", output.display())))
        }
        _ => Ok(()),
    }
}

fn write_file(path: &Path, text: &str) -> Result<(), Failure> {
    replace(path, |draft| fs::write(draft, text))
}

/// Makes `path` appear whole, once `write` has filled a draft of it.
fn replace(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<(), Failure> {
    // A device or a link is written through, not replaced.
    if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        return write(path).map_err(Failure::unwritable(path));
    }
    let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write(&draft));
    let placed = written.and_then(|()| fs::rename(&draft, path));
    placed.inspect_err(|_| drop(fs::remove_file(&draft))).map_err(Failure::unwritable(path))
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
