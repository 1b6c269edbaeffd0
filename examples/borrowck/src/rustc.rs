//! Getting the facts out of rustc.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use tempfile::TempDir;

/// The facts of a Rust file or crate. They are deleted when this is dropped.
pub struct Facts {
    /// A directory for each function, named after it; sorted.
    pub functions: Vec<PathBuf>,
    /// Whether rustc found no error of any kind.
    pub is_accepted: bool,
    _scratch: TempDir,
}

impl Facts {
    /// `source` is a `.rs` file, or the directory of a crate. Its library is checked if it has one.
    pub fn of(source: &Path) -> anyhow::Result<Self> {
        ensure!(source.exists(), "{} does not exist", source.display());
        let scratch = tempfile::tempdir()?;
        let (facts, build) = (scratch.path().join("facts"), scratch.path().join("build"));
        let mut command =
            if source.is_dir() { cargo(source, &build) } else { rustc(source, &build) };
        let mut facts_flag = OsString::from("-Znll-facts-dir=");
        facts_flag.push(&facts);
        command.env("RUSTC_BOOTSTRAP", "1").arg("-Znll-facts").arg(facts_flag);
        let output = command.output().with_context(|| format!("cannot run {command:?}"))?;

        let entries = std::fs::read_dir(&facts).into_iter().flatten();
        let mut functions =
            entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
        functions.sort();
        let is_accepted = output.status.success();
        let messages = String::from_utf8_lossy(&output.stderr);
        ensure!(
            is_accepted || !functions.is_empty(),
            "rustc stopped before borrow checking:\n{messages}"
        );
        Ok(Self { functions, is_accepted, _scratch: scratch })
    }
}

fn rustc(file: &Path, build: &Path) -> Command {
    let mut command = Command::new("rustc");
    command.args(["--edition=2024", "--crate-name=checked", "--crate-type=lib", "--emit=metadata"]);
    command.arg("--out-dir").arg(build).arg(file);
    command
}

fn cargo(root: &Path, build: &Path) -> Command {
    let mut command = Command::new("cargo");
    command.current_dir(root).args(["rustc", "--profile=check", "--target-dir"]).arg(build);
    command.args(root.join("src/lib.rs").exists().then_some("--lib")).arg("--");
    command
}
