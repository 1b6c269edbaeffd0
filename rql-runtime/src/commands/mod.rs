//! DDlog's command language: transactions on a running program, from a file or a prompt.

mod script;
mod session;
mod spelling;
mod syntax;

use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::Path;

use script::Script;
use session::{Flow, Session};

use crate::Error;
use crate::api::Instance;
use crate::driver::{Question, Stop};

/// Obeys the commands in `file`, where `-` is standard input. A mistake ends the run, except on a
/// terminal. A transaction that is still open at the end is dropped.
pub(crate) fn run(
    instance: &mut Instance,
    questions: &[Question],
    file: &Path,
    shows_snapshot: bool,
) -> Result<(), Stop> {
    let is_standard_input = file == Path::new("-");
    let name =
        if is_standard_input { "standard input".to_owned() } else { file.display().to_string() };
    let unreadable = |cause: io::Error| Error::new(format!("cannot read {name}: {cause}"));
    let reader: Box<dyn BufRead> = match is_standard_input {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::new(std::fs::File::open(file).map_err(unreadable)?)),
    };
    let is_prompt = is_standard_input && io::stdin().is_terminal();
    let (mut script, mut out) =
        (Script::new(reader, is_prompt), BufWriter::new(io::stdout().lock()));
    let mut session = Session::start(instance, questions)?;
    if shows_snapshot {
        out.write_all(session.snapshot().as_bytes())?;
    }
    loop {
        // Whoever sends the commands may be waiting for the answer to the last.
        out.flush()?;
        let Some((line, text)) = script.next_statement().map_err(unreadable)? else {
            return Ok(());
        };
        let mut printed = String::new();
        let outcome = session.obey_all(&text, &mut printed);
        out.write_all(printed.as_bytes())?;
        match outcome {
            Ok(Flow::Continue) => {}
            Ok(Flow::Exit) => return Ok(out.flush()?),
            Err((_, cause)) if is_prompt => writeln!(io::stderr(), "error: {cause}")?,
            Err((offset, cause)) => {
                out.flush()?;
                let line = line + text[..offset].matches('\n').count();
                return Err(Error::new(format!("{name}:{line}: {cause}")).into());
            }
        }
    }
}
