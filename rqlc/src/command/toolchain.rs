//! Calls to the user's cargo and rustc.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use super::executable::Executable;
use super::package::Library;
use super::{Failure, interrupt};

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
        let rustc = std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        let version = run(Command::new(&rustc).arg("-vV").current_dir(directory))?;
        Ok(Self { rustc, directory: directory.to_owned(), version })
    }

    fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    /// Compiles `library` in `workspace`, with the dependencies' versions of its lock file.
    pub fn compile_library(&self, library: Library, workspace: &Path) -> Result<(), Failure> {
        let cargo = || {
            let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
            cargo.current_dir(&self.directory).args(["build", "--release", "--quiet"]);
            cargo.args(["--features", &library.features().join(","), "--target", self.host()]);
            cargo.arg("--manifest-path").arg(workspace.join("Cargo.toml"));
            // The user's settings must neither move the libraries nor change their compiler.
            cargo.env("CARGO_TARGET_DIR", workspace.join("target"));
            cargo.env("CARGO_BUILD_BUILD_DIR", workspace.join("target"));
            cargo.env("CARGO_ENCODED_RUSTFLAGS", "");
            cargo.env("CARGO_PROFILE_RELEASE_LTO", "false").env("RUSTC", &self.rustc);
            cargo
        };
        run(cargo().arg("--offline")).or_else(|_| run(&mut cargo())).map(drop)
    }

    /// Compiles `executable`, whose files are in `folder`, against its libraries, each of which was
    /// compiled in one of `workspaces`.
    pub fn compile_program(
        &self,
        (executable, folder): (&Executable, &Path),
        workspaces: &[PathBuf],
        opt_level: u8,
        product: &Path,
    ) -> Result<(), Failure> {
        let assignment = |name: &OsStr, path: &Path| [name, path.as_ref()].join("=".as_ref());
        let mut rustc = Command::new(&self.rustc);
        rustc.current_dir(&self.directory).arg(folder.join("main.rs")).arg("-o").arg(product);
        rustc.args(["--edition=2024", "--cap-lints=allow", "-Cpanic=abort", "-Cstrip=debuginfo"]);
        rustc.args([&format!("-Copt-level={opt_level}"), "-Cdebug-assertions=no"]);
        rustc.arg("-Cembed-bitcode=no");
        for (library, workspace) in executable.libraries.iter().zip(workspaces) {
            let (built, name) = (workspace.join("target").join(self.host()), library.crate_name());
            let rlib = built.join(format!("release/lib{name}.rlib"));
            rustc.arg("--extern").arg(assignment(name.as_ref(), &rlib));
            // Procedural macros lie apart from what is built for the target.
            for folder in [built, workspace.join("target")] {
                rustc
                    .arg("-L")
                    .arg(assignment("dependency".as_ref(), &folder.join("release/deps")));
            }
        }
        // Mistakes in the user's Rust are shown in the user's files, not in their copies.
        for module in &executable.modules {
            let copy = folder.join(module.file_name());
            rustc.arg("--remap-path-prefix").arg(assignment(copy.as_ref(), &module.origin));
        }
        run(&mut rustc).map(drop)
    }
}

/// The standard output of a tool that succeeds.
fn run(command: &mut Command) -> Result<String, Failure> {
    let tool = command.get_program().display().to_string();
    let output = output_of(command).map_err(|cause| {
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

/// As [`Command::output`], but an interrupt that was put off ends the tool.
fn output_of(command: &mut Command) -> io::Result<Output> {
    fn drain(pipe: Option<impl Read>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
        bytes
    }
    let mut tool =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) = (tool.stdout.take(), tool.stderr.take());
    let stdout = std::thread::Builder::new().spawn(|| drain(stdout))?;
    let stderr = std::thread::Builder::new().spawn(|| drain(stderr))?;
    while tool.try_wait()?.is_none() {
        if interrupt::is_pending() {
            tool.kill()?;
            return tool.wait().and(Err(io::ErrorKind::Interrupted.into()));
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().unwrap_or_default());
    Ok(Output { status: tool.wait()?, stdout, stderr })
}
