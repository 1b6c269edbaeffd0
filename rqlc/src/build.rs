//! Compiling a program from a build script.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use crate::check::Warning;
use crate::pipeline::{self, Accepted, GENERATED};
use crate::source::Sources;
use crate::{Backend, Dialect, Error, front};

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
    options: front::Options,
    backend: Backend,
    out_dir: Option<PathBuf>,
    file_name: Option<PathBuf>,
    warns: bool,
    #[cfg(feature = "encoding")]
    encoding: Option<String>,
}

impl Build {
    /// The program in the file at `path`. In a build script, a relative path starts at the root of
    /// the crate.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let (options, backend) = Default::default();
        Self {
            path: path.as_ref().to_owned(),
            options,
            backend,
            out_dir: None,
            file_name: None,
            warns: true,
            #[cfg(feature = "encoding")]
            encoding: None,
        }
    }

    /// Reads the file in this language, whatever its extension says.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.options.dialect = Some(dialect);
        self
    }

    /// Reads the files of rules that are not UTF-8 in this encoding, as `--encoding` does. `label`
    /// is one of the WHATWG Encoding Standard, such as `windows-1252` or `shift_jis`.
    #[cfg(feature = "encoding")]
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Compiles for this back end, not the native one.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Adds a folder in which included files are looked for, as `-I` does.
    pub fn include_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.options.include_directories.push(directory.as_ref().to_owned());
        self
    }

    /// Adds a folder in which a DDlog program's modules are looked for, as `-L` does.
    pub fn library_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.options.library_directories.push(directory.as_ref().to_owned());
        self
    }

    /// Defines a macro for a Soufflé program, as `-M NAME=BODY` does.
    pub fn define(mut self, name: impl AsRef<str>, body: impl AsRef<str>) -> Self {
        self.options.macros.push(format!("{}={}", name.as_ref(), body.as_ref()));
        self
    }

    /// Whether a Soufflé program goes through the C preprocessor, as it does by default.
    pub fn preprocessor(mut self, is_on: bool) -> Self {
        self.options.skips_preprocessor = !is_on;
        self
    }

    /// Sets a pragma of a Soufflé program, over any that it has itself, as `-P KEY:VALUE` does.
    /// Among them are `legacy`, `magic-transform`, `magic-transform-exclude` and `inline-exclude`.
    pub fn pragma(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.options.pragmas.push((key.into(), value.into()));
        self
    }

    /// Whether Soufflé's `number`, `unsigned` and `float` have 64 bits, not the default 32.
    pub fn wide_numbers(mut self, is_on: bool) -> Self {
        self.options.wide = is_on;
        self
    }

    /// Whether Cargo is told of likely slips, such as a variable used once, as it is by default.
    pub fn warnings(self, is_on: bool) -> Self {
        Self { warns: is_on, ..self }
    }

    /// Writes the code to `directory`, instead of the one that Cargo names in `OUT_DIR`.
    pub fn out_dir(self, directory: impl AsRef<Path>) -> Self {
        Self { out_dir: Some(directory.as_ref().to_owned()), ..self }
    }

    /// Gives the file of the code this name. Two programs whose own files have one stem, such as
    /// `a/rules.rql` and `b/rules.dl`, need that.
    pub fn file_name(self, name: impl AsRef<Path>) -> Self {
        Self { file_name: Some(name.as_ref().to_owned()), ..self }
    }

    /// Writes the code to a file named as the program's is, with the extension `rs`, and tells
    /// Cargo to run the script again when a file that was read changes.
    ///
    /// # Errors
    ///
    /// If the program has mistakes, or a file cannot be read or written. Also if the code would
    /// replace a file that rqlc did not generate, or that of another program of this build script.
    pub fn compile(&self) -> Result<(), Error> {
        crate::stack::on_own_thread(|| self.write_code())
    }

    fn write_code(&self) -> Result<(), Error> {
        let directory =
            self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(Into::into));
        let directory = directory.ok_or_else(|| {
            Error::message("OUT_DIR is not set: outside a build script, call `Build::out_dir`")
        })?;
        let mut sources = Sources::default();
        #[cfg(feature = "encoding")]
        if let Some(label) = &self.encoding {
            sources.set_encoding(label).map_err(Error::message)?;
        }
        let file =
            sources.read(self.path.display().to_string(), &self.path).map_err(Error::message)?;
        let lowered = front::lower(&mut sources, file, &self.options);
        let doubted = lowered.as_ref().ok().filter(|_| self.warns);
        let warnings = doubted.map_or(Vec::new(), |it| pipeline::warnings(it, &sources, file));
        let accepted = lowered.and_then(|program| Accepted::new(program, self.backend));
        for path in sources.paths().map(|path| path.display().to_string()) {
            // Cargo would take what follows a line break for another instruction. A file that it
            // cannot find counts as changed.
            println!("cargo::rerun-if-changed={}", path.replace(['\n', '\r'], " "));
        }
        let accepted = accepted.map_err(|mistakes| Error::new(&sources, &mistakes))?;
        for line in Warning::render(&warnings, &sources).iter().flat_map(|text| text.lines()) {
            println!("cargo::warning={line}");
        }
        let code = accepted.library_file(&sources);

        let usual = Path::new(self.path.file_name().unwrap_or_default()).with_extension("rs");
        let target = directory.join(self.file_name.as_ref().unwrap_or(&usual));
        write(&target, &code, &self.path)
            .map_err(|cause| Error::message(format!("cannot write {}: {cause}", target.display())))
    }
}

/// Writes the `code` of `program`, unless that would lose what `target` holds.
fn write(target: &Path, code: &str, program: &Path) -> io::Result<()> {
    /// The program of each file that this process has written. What an earlier run of the build
    /// script left is no clash: its program may have moved since.
    static WRITTEN: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());

    let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
    let program = program.canonicalize().unwrap_or_else(|_| program.to_owned());
    if let Ok(existing) = target.canonicalize() {
        if let Some(other) = written.get(&existing).filter(|&other| *other != program) {
            return Err(io::Error::other(format!(
                "it holds the code of {}; call `Build::file_name` to give that of {} another",
                other.display(),
                program.display()
            )));
        }
        let held = fs::read(&existing)?;
        if existing == program || !(held.is_empty() || held.starts_with(GENERATED.as_bytes())) {
            return Err(io::Error::other("it was not generated by rqlc, and is in the way"));
        }
    }
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(target, code)?;
    written.insert(target.canonicalize()?, program);
    Ok(())
}

#[test]
fn no_other_programs_code_and_no_hand_written_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::write(at("rules.rql"), "relation first(x) | x = 1").unwrap();
    fs::write(at("rules.dl"), "base(2). second(X) :- base(X).").unwrap();
    fs::write(at("rules.rs"), "// mine").unwrap();
    let build = |name, out| Build::new(at(name)).out_dir(at(out));
    let refusal = |build: Build| build.compile().unwrap_err().to_string();

    build("rules.rql", "out").compile().unwrap();
    build("./rules.rql", "out").compile().unwrap();
    assert!(refusal(build("rules.dl", "./out")).contains("call `Build::file_name`"));
    build("rules.dl", "out").file_name("other.rs").compile().unwrap();
    assert!(refusal(build("rules.dl", ".")).contains("in the way"));
    for (file, held) in
        [("out/rules.rs", "fn first"), ("out/other.rs", "fn second"), ("rules.rs", "mine")]
    {
        assert!(fs::read_to_string(at(file)).unwrap().contains(held), "{file}");
    }
}
