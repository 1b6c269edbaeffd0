//! Compiling a program from a build script.

use std::path::{Path, PathBuf};

use crate::pipeline::{self, Accepted};
use crate::source::Sources;
use crate::{Dialect, Error, front};

/// Compiles a file of rules from a build script.
///
/// ```no_run
/// # fn main() -> Result<(), rqlc::Error> {
/// rqlc::Build::new("rules/graph.rql").compile()?;
/// # Ok(())
/// # }
/// ```
///
/// The crate then takes the code in with `include!(concat!(env!("OUT_DIR"), "/graph.rs"))`, and
/// needs `rql-runtime` among its dependencies.
#[derive(Clone, Debug)]
#[must_use = "nothing is built until `compile` is called"]
pub struct Build {
    path: PathBuf,
    dialect: Option<Dialect>,
    out_dir: Option<PathBuf>,
}

impl Build {
    /// The program in the file at `path`. In a build script, a relative path starts at the root of
    /// the crate.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), dialect: None, out_dir: None }
    }

    /// Reads the file in this language, whatever its extension says.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Writes the code to `directory`, instead of the one that Cargo names in `OUT_DIR`.
    pub fn out_dir(self, directory: impl AsRef<Path>) -> Self {
        Self { out_dir: Some(directory.as_ref().to_owned()), ..self }
    }

    /// Writes the code to a file named as the program's is, with the extension `rs`, and tells
    /// Cargo to run the script again when a file that was read changes.
    ///
    /// # Errors
    ///
    /// If the program has mistakes, or a file cannot be read or written.
    pub fn compile(&self) -> Result<(), Error> {
        let directory =
            self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(Into::into));
        let directory = directory.ok_or_else(|| {
            Error::message("OUT_DIR is not set: outside a build script, call `Build::out_dir`")
        })?;
        let mut sources = Sources::default();
        let file =
            sources.read(self.path.display().to_string(), &self.path).map_err(Error::message)?;
        let options = front::Options { dialect: self.dialect, ..front::Options::default() };
        let accepted = front::lower(&mut sources, file, &options).and_then(Accepted::new);
        for path in sources.paths() {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        let accepted = accepted.map_err(|mistakes| Error::new(&sources, &mistakes))?;
        let code =
            pipeline::pretty(accepted.library(&sources, &|_| proc_macro2::Span::call_site()));

        let target = directory.join(self.path.file_name().unwrap_or_default()).with_extension("rs");
        let written =
            std::fs::create_dir_all(&directory).and_then(|()| std::fs::write(&target, code));
        written
            .map_err(|cause| Error::message(format!("cannot write {}: {cause}", target.display())))
    }
}
