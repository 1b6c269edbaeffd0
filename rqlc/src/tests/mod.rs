//! The whole compiler: the order of its stages, and hostile text, which must soon give code or an
//! error.

mod extremes;
mod imports;
mod layers;
mod mutations;
mod readability;

use std::path::Path;

use crate::diagnostic::Checked;
use crate::front::{self, Options};
use crate::pipeline::{self, Accepted};
use crate::source::{FileId, Sources};
use crate::{Backend, Dialect, Error};

/// The code for `text`, which finds what it includes and imports as if it were `file`.
fn compile(
    (dialect, backend): (Option<Dialect>, Backend),
    file: &Path,
    text: &str,
) -> Result<String, String> {
    let mut sources = Sources::default();
    let main = sources.add(file.display().to_string(), text);
    sources.files[main].path = Some(file.to_owned());
    let options = Options { dialect, ..Options::default() };
    let code = stages(&mut sources, main, &options, backend);
    code.map_err(|mistakes| Error::new(&sources, &mistakes).to_string())
}

fn stages(
    sources: &mut Sources,
    main: FileId,
    options: &Options,
    backend: Backend,
) -> Checked<String> {
    let program = front::lower(sources, main, options)?;
    pipeline::warnings(&program, sources, main);
    let accepted = Accepted::new(program, backend)?;
    #[cfg(feature = "cli")]
    accepted.plan(sources);
    Ok(accepted.library_file(sources))
}
