//! DDlog's command language: transactions on a running program, from a file or a prompt.

mod console;
mod default;
mod script;
mod syntax;
mod terms;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::Path;

use rql_runtime::__private::host::{Conventions, at_line, unreadable};
use rql_runtime::__private::{Instance, Notation, Question, Syntax, Vocabulary};

use console::{Console, Flow};
use script::Script;

use crate::stop::Stop;

/// The module of the optional type's constructors. A command may leave it out.
const STANDARD_MODULE: &str = "ddlog_std::";

/// How commands and their results write values, whatever the language of the program.
const NOTATION: Notation = Notation {
    syntax: Syntax::Braced { names_fields: true },
    ..Notation::BRACED.with(&Vocabulary {
        none: "ddlog_std::None",
        some: "ddlog_std::Some",
        some_field: &["x"],
        ..Vocabulary::NATIVE
    })
};

/// Obeys the commands in `file`, where `-` is standard input. A mistake ends the run, except on a
/// terminal. A transaction that is still open at the end is dropped.
pub(crate) fn run(
    instance: &mut Instance,
    questions: &[Question],
    file: &Path,
    conventions: &Conventions,
    shows_snapshot: bool,
) -> Result<(), Stop> {
    let is_standard_input = file == Path::new("-");
    let name = if is_standard_input { Path::new("standard input") } else { file };
    let reader: Box<dyn BufRead> = match is_standard_input {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::new(File::open(file).map_err(|e| unreadable(file, e))?)),
    };
    let is_prompt = is_standard_input && io::stdin().is_terminal();
    let script = Script::new(name, reader, conventions, is_prompt);
    obey(instance, questions, script, shows_snapshot, &mut BufWriter::new(io::stdout().lock()))
}

fn obey(
    instance: &mut Instance,
    questions: &[Question],
    mut script: Script<'_, impl BufRead>,
    shows_snapshot: bool,
    out: &mut dyn Write,
) -> Result<(), Stop> {
    let Script { name, conventions, is_prompt, .. } = script;
    let mut console = Console::start(instance, questions)?;
    if shows_snapshot {
        out.write_all(console.snapshot().as_bytes())?;
    }
    loop {
        // Whoever sends the commands may be waiting for the answer to the last.
        out.flush()?;
        let Some((line, text)) = script.next_statement()? else {
            return Ok(());
        };
        let mut printed = String::new();
        let outcome = console.obey_all(text, conventions, &mut printed);
        out.write_all(printed.as_bytes())?;
        match outcome {
            Ok(Flow::Continue) => {}
            Ok(Flow::Exit) => return Ok(out.flush()?),
            Err((_, cause)) if is_prompt => writeln!(io::stderr(), "error: {cause}")?,
            Err((offset, cause)) => {
                out.flush()?;
                let line = line + text[..offset].matches('\n').count() as u64;
                return Err(at_line(name, line, cause).into());
            }
        }
    }
}
