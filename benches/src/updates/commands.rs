//! Updates to an executable, sent as commands through a pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};

use super::{Options, Times};

/// What the executable is asked to print after each commit.
const DONE: &str = "done";

pub struct Case<'c> {
    pub options: &'c Options,
    pub program: &'c Path,
    pub facts: &'c Path,
    /// The input that is edited, and its file among the facts.
    pub relation: &'c Path,
    pub file: &'c Path,
}

impl Case<'_> {
    pub(super) fn measure(&self, backend: &str) -> anyhow::Result<Times> {
        let directory = tempfile::tempdir()?;
        let executable = directory.path().join("program");
        let mut build = Command::new(&self.options.rqlc);
        build.args(["build", "--legacy", "--interactive", "--backend", backend]);
        ensure!(
            build.arg(self.program).arg("-o").arg(&executable).status()?.success(),
            "{build:?} failed"
        );
        let file = self.facts.join(self.file);
        let rows = std::fs::read_to_string(&file).with_context(|| file.display().to_string())?;
        let rows: Vec<_> = rows.lines().map(spell).collect();

        let mut run = Command::new(executable);
        run.args([
            "--commands",
            "-",
            "--no-init-snapshot",
            "-j",
            &self.options.threads.to_string(),
        ]);
        let start = Instant::now();
        let mut child =
            run.arg("-F").arg(self.facts).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut commands = child.stdin.take().context("no input")?;
        let mut lines = BufReader::new(child.stdout.take().context("no output")?).lines();
        let mut ask = |text: &str| -> anyhow::Result<usize> {
            commands.write_all(format!("{text} echo {DONE};\n").as_bytes())?;
            let end = lines.position(|line| line.is_ok_and(|line| line == DONE));
            end.context("the program ended")
        };
        ask("")?;
        let times = Times::measure(start.elapsed().as_secs_f64(), &rows, |row, inserts| {
            let (verb, relation) =
                (if inserts { "insert" } else { "delete" }, self.relation.display());
            ask(&format!("start; {verb} {relation}({row}); commit dump_changes;"))
        });
        drop(commands);
        ensure!(child.wait()?.success(), "{run:?} failed");
        times
    }
}

/// A line of a fact file as the arguments of a command. What looks like a number is taken for one.
fn spell(line: &str) -> String {
    let spell = |cell: &str| {
        if cell.parse::<i64>().is_ok() { cell.to_owned() } else { format!("{cell:?}") }
    };
    line.split('\t').map(spell).collect::<Vec<_>>().join(", ")
}
