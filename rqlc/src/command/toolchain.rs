//! Calls to the user's cargo and rustc.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::executable::Executable;
use super::package::Library;
use super::{Failure, subprocess};
use crate::emit::Extension;

/// Each setting of cargo's profile that shapes a library. Those stay in the cache for good, so none
/// may be left to the environment or the configuration files of whoever first needs one.
const PROFILE: [&str; 9] = [
    "opt-level=3",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
    "lto=false",
    "panic='abort'",
    "incremental=false",
    "codegen-units=16",
    "rpath=false",
];

/// Optimising SQLite further takes minutes, and gains little on whole tables.
const SQLITE_PROFILE: &str = "package.libsqlite3-sys.opt-level=1";

/// These take the place of the user's `RUSTFLAGS`, and win over a profile for a single package.
const RUSTFLAGS: [&str; 3] = ["-Copt-level=3", "-Cdebug-assertions=no", "-Coverflow-checks=no"];

/// rustc shares codegen units among threads, but optimises each twice if there are several.
const JOINS_PER_UNIT: usize = 100;

/// The arguments of cargo that say how `library` is compiled.
fn cargo_arguments(library: Library) -> Vec<String> {
    let for_sqlite = (library == Library::Extension(Extension::Sqlite)).then_some(SQLITE_PROFILE);
    let profile = PROFILE.into_iter().chain(for_sqlite);
    let profile = profile.map(|setting| format!("--config=profile.release.{setting}"));
    profile.chain([format!("--features={}", library.features().join(","))]).collect()
}

/// All that decides how `library` is compiled, besides its files and the version of rustc.
pub(super) fn library_settings(library: Library) -> Vec<String> {
    let mut settings = cargo_arguments(library);
    settings.extend(RUSTFLAGS.map(String::from));
    if library == Library::Extension(Extension::Sqlite) {
        // A C compiler may need its variables to work at all, so they are obeyed, and kept apart.
        let is_for_c = |name: &str| {
            name.split('_')
                .any(|word| matches!(word, "CC" | "CFLAGS" | "SQLITE" | "SQLITE3" | "LIBSQLITE3"))
        };
        let variables = env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_for_c));
        settings.extend(variables.map(|variable| format!("{variable:?}")));
        settings.sort();
    }
    settings
}

/// A library in the cache.
pub(super) struct Compiled {
    pub library: Library,
    pub workspace: PathBuf,
    /// Tells this build of it from any other, with which a crate compiled against it cannot link.
    pub stamp: String,
}

/// One rustc.
pub(super) struct Toolchain {
    rustc: OsString,
    /// Where the tools run, so that rustup picks the same toolchain wherever the user is.
    directory: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
}

impl Toolchain {
    pub fn find(directory: &Path) -> Result<Self, Failure> {
        let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        let version = run(Command::new(&rustc).arg("-vV").current_dir(directory))?;
        Ok(Self { rustc, directory: directory.to_owned(), version })
    }

    fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    /// Compiles `library` in `workspace`, with the dependencies' versions of its lock file.
    pub fn compile_library(&self, library: Library, workspace: &Path) -> Result<(), Failure> {
        let cargo = || self.cargo(library, workspace);
        run(cargo().arg("--offline")).or_else(|_| run(&mut cargo())).map(drop)
    }

    fn cargo(&self, library: Library, workspace: &Path) -> Command {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.current_dir(&self.directory).args(["build", "--release", "--quiet"]);
        cargo.args(cargo_arguments(library)).args(["--target", self.host()]);
        cargo.arg("--manifest-path").arg(workspace.join("Cargo.toml"));
        // The user's settings must neither move the libraries nor change their compiler.
        for (name, _) in env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"CARGO_PROFILE_") {
                cargo.env_remove(name);
            }
        }
        cargo.env("CARGO_TARGET_DIR", workspace.join("target"));
        cargo.env("CARGO_BUILD_BUILD_DIR", workspace.join("target"));
        cargo.env("CARGO_ENCODED_RUSTFLAGS", RUSTFLAGS.join("\x1F")).env("CARGO_INCREMENTAL", "0");
        cargo.env("RUSTC", &self.rustc).env("RUSTC_WRAPPER", "").env("RUSTC_WORKSPACE_WRAPPER", "");
        cargo
    }

    /// A call of rustc on `source`, which writes `product`.
    fn rustc<'c>(
        &self,
        (source, product): (&Path, &Path),
        libraries: impl IntoIterator<Item = &'c Compiled>,
        opt_level: u8,
    ) -> Command {
        let mut rustc = Command::new(&self.rustc);
        rustc.current_dir(&self.directory).arg(source).arg("-o").arg(product);
        rustc.args(["--edition=2024", "--cap-lints=allow", "-Cpanic=abort", "-Cstrip=debuginfo"]);
        rustc.args([&format!("-Copt-level={opt_level}"), "-Cdebug-assertions=no"]);
        rustc.arg("-Cembed-bitcode=no");
        for Compiled { library, workspace, .. } in libraries {
            let built = workspace.join("target").join(self.host());
            for name in library.crate_names() {
                let rlib = built.join(format!("release/lib{name}.rlib"));
                rustc.arg("--extern").arg(assignment(&name, &rlib));
            }
            // Procedural macros lie apart from what is built for the target.
            for folder in [built, workspace.join("target")] {
                rustc.arg("-L").arg(assignment("dependency", &folder.join("release/deps")));
            }
        }
        rustc
    }

    /// Compiles the library crate `name`.
    pub fn compile_piece(
        &self,
        (name, source): (&str, &Path),
        libraries: &[&Compiled],
        opt_level: u8,
        product: &Path,
    ) -> Result<(), Failure> {
        let mut rustc = self.rustc((source, product), libraries.iter().copied(), opt_level);
        rustc.args(["--crate-type=rlib", "--crate-name", name, "-Ccodegen-units=1"]);
        run(&mut rustc).map(drop)
    }

    /// Compiles `executable`, whose files are in `folder`, against its libraries and the named
    /// crates of its pieces. Returns what rustc read, as Makefile rules.
    pub fn compile_program(
        &self,
        (executable, folder): (&Executable, &Path),
        (libraries, pieces): (&[Compiled], &[(String, PathBuf)]),
        opt_level: u8,
        product: &Path,
    ) -> Result<String, Failure> {
        let mut rustc = self.rustc((&folder.join("main.rs"), product), libraries, opt_level);
        let units = executable.code.own_joins.div_ceil(JOINS_PER_UNIT).clamp(1, 16);
        rustc.arg(format!("-Ccodegen-units={units}"));
        // `--emit` splits at commas, which the path of the cache may hold.
        let dep_info = product.with_extension("d");
        let relative = dep_info.strip_prefix(&self.directory).unwrap_or(&dep_info);
        rustc.arg("--emit").arg(assignment("link,dep-info", relative));
        for (name, file) in pieces {
            rustc.arg("--extern").arg(assignment(name, file));
        }
        // Mistakes in the user's Rust are shown under the names that the user knows.
        for module in &executable.modules {
            let read = module.in_place.as_ref().map_or(folder.join(module.file_name()), Into::into);
            rustc.arg("--remap-path-prefix").arg(assignment(read, &module.origin));
        }
        run(&mut rustc)?;
        let unreadable = |cause| format!("cannot read {}: {cause}", dep_info.display());
        fs::read_to_string(&dep_info).map_err(|cause| Failure::Other(unreadable(cause)))
    }
}

fn assignment(name: impl AsRef<OsStr>, path: &Path) -> OsString {
    [name.as_ref(), path.as_ref()].join("=".as_ref())
}

/// The standard output of a tool that succeeds.
fn run(command: &mut Command) -> Result<String, Failure> {
    let tool = command.get_program().display().to_string();
    let output = subprocess::output(command).map_err(|cause| {
        let needed = env!("CARGO_PKG_RUST_VERSION");
        Failure::Other(format!(
            "cannot start `{tool}`: {cause}\nCompiling a program takes Rust {needed} or later."
        ))
    })?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(Failure::Other(format!("`{tool}` failed:\n{}", messages.trim_end())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
