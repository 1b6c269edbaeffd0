//! From the file that a command line names to a program without mistakes.

use std::ffi::OsString;

use super::arguments::Input;
use super::{Failure, tell};
use crate::check::Warning;
use crate::diagnostic::Checked;
use crate::pipeline::{self, Accepted};
use crate::source::{FileId, Sources};
use crate::{front, ir};

pub(super) fn accept(sources: &mut Sources, input: &Input) -> Result<Accepted, Failure> {
    accept_with(sources, input, |program, _| Accepted::new(program, input.backend()))
}

/// The program that proves `fact`. Its command line must end in what this adds to `flags`.
pub(super) fn accept_proof(
    sources: &mut Sources,
    input: &Input,
    fact: &str,
    flags: &mut Vec<OsString>,
) -> Result<Accepted, Failure> {
    let (accepted, constants) = accept_with(sources, input, |program, sources| {
        let question = sources.files.position(|it| it.path.is_none() && it.name == front::WHY);
        Accepted::proving(program, (sources, question.expect("the front end adds it")))
    })?;
    flags.extend(["--why", fact].map(OsString::from));
    flags.extend(constants.into_iter().map(OsString::from));
    Ok(accepted)
}

/// What `finish` makes of the front end's program. Its warnings go to standard error.
pub(super) fn accept_with<T>(
    sources: &mut Sources,
    input: &Input,
    finish: impl FnOnce(ir::Program, &Sources) -> Checked<T>,
) -> Result<T, Failure> {
    let file = read(sources, input).map_err(Failure::Other)?;
    let examined = examine(sources, file, input, finish);
    let (product, warnings) = examined.map_err(Failure::mistakes(sources))?;
    Warning::render(&warnings, sources).into_iter().for_each(|text| tell(text + "\n"));
    Ok(product)
}

pub(super) fn read(sources: &mut Sources, input: &Input) -> Result<FileId, String> {
    sources.decoder.encoding = input.encoding;
    sources.read(input.program.display().to_string(), &input.program)
}

/// What `finish` makes of the program in `file`, and those of its warnings that are wanted.
pub(super) fn examine<T>(
    sources: &mut Sources,
    file: FileId,
    input: &Input,
    finish: impl FnOnce(ir::Program, &Sources) -> Checked<T>,
) -> Checked<(T, Vec<Warning>)> {
    let program = front::lower(sources, file, &input.options())?;
    let mut warnings = match input.is_silent_about(&program) {
        true => Vec::new(),
        false => pipeline::warnings(&program, sources, file),
    };
    // What is asked on the command line is not part of the program.
    let is_in_file = |it: &Warning| sources.files[it.diagnostic.primary.span.file].path.is_some();
    warnings.retain(|warning| input.warns_of(warning.lint) && is_in_file(warning));
    Ok((finish(program, sources)?, warnings))
}
