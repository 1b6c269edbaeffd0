//! What the runners of other compilers' test suites share: running `rqlc` on many cases.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, io, thread};

/// Which cases to run, and how.
#[derive(clap::Args)]
pub struct Options {
    /// The root of the checkout
    pub checkout: PathBuf,
    /// Run only the cases of these names; a final `*` stands for any ending
    names: Vec<String>,
    /// Run only one kind of case
    #[arg(long, value_parser = ["positive", "negative"])]
    kind: Option<String>,
    /// The command to test [default: the rqlc beside this program]
    #[arg(long)]
    rqlc: Option<PathBuf>,
    /// The back end that the cases are compiled for
    #[arg(long, value_parser = ["native", "dataflow"], default_value = "native")]
    backend: String,
    /// Compile each case. Otherwise they are interpreted, unless they need rustc
    #[arg(short, long)]
    compile: bool,
    /// How many cases run at a time
    #[arg(short, long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..))]
    jobs: u8,
    /// The seconds that a case may take, compiling included
    #[arg(long, default_value_t = 600)]
    timeout: u64,
}

impl Options {
    pub fn selects(&self, name: &str, is_positive: bool) -> bool {
        let is_named = |pattern: &String| match pattern.strip_suffix('*') {
            Some(start) => name.starts_with(start),
            None => name == pattern,
        };
        (self.names.is_empty() || self.names.iter().any(is_named))
            && self.kind.as_ref().is_none_or(|kind| (kind == "positive") == is_positive)
    }

    /// Judges every case, prints why any fails, and returns those.
    pub fn failures<'c, Case: std::fmt::Display + Sync>(
        &self,
        cases: &'c [Case],
        judge: impl Fn(&Case, &Rqlc) -> Result<(), String> + Sync,
    ) -> io::Result<Vec<&'c Case>> {
        if cases.is_empty() {
            return Err(io::Error::other("no case is selected"));
        }
        let beside = env::current_exe()?.with_file_name(format!("rqlc{}", env::consts::EXE_SUFFIX));
        let path = std::path::absolute(self.rqlc.clone().unwrap_or(beside))?;
        if !path.is_file() {
            return Err(io::Error::other(format!("there is no {}; build it", path.display())));
        }
        let rqlc = Rqlc {
            path,
            backend: self.backend.clone(),
            compiles: self.compile,
            timeout: Duration::from_secs(self.timeout),
        };

        let waiting = Mutex::new(cases.iter());
        let next = || waiting.lock().expect("no thread panics under the lock").next();
        let work = || {
            let fails = |case: &&Case| {
                judge(case, &rqlc).inspect_err(|cause| println!("FAIL {case}: {cause}")).is_err()
            };
            std::iter::from_fn(next).filter(fails).collect::<Vec<_>>()
        };
        Ok(thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("a worker ends")).collect()
        }))
    }
}

/// The command under test.
pub struct Rqlc {
    path: PathBuf,
    backend: String,
    compiles: bool,
    timeout: Duration,
}

/// What a run of the command left.
pub struct Outcome {
    pub status: ExitStatus,
    pub output: String,
    pub messages: String,
}

impl Rqlc {
    /// Runs it in `scratch`, with the arguments that `prepare` adds.
    pub fn run(
        &self,
        scratch: &Path,
        prepare: impl FnOnce(&mut Command),
    ) -> Result<Outcome, String> {
        let mut command = Command::new(&self.path);
        prepare(&mut command);
        command.args(["--backend", &self.backend]);
        let only_checks = command.get_args().next().is_some_and(|first| first == "check");
        if self.compiles && !only_checks {
            command.args(["--opt-level", "0"]);
        } else if !self.compiles && self.backend == "native" {
            // A cached executable would run in place of the interpreter.
            command.env("RQLC_CACHE", self.path.with_file_name("suite-cache"));
        }
        let status = self.wait(command, scratch).map_err(|cause| cause.to_string())?;
        let (output, messages) = (read(&scratch.join("stdout"))?, read(&scratch.join("stderr"))?);
        Ok(Outcome { status, output, messages })
    }

    fn wait(&self, mut command: Command, scratch: &Path) -> io::Result<ExitStatus> {
        command.current_dir(scratch).stdin(Stdio::null());
        command.stdout(File::create(scratch.join("stdout"))?);
        command.stderr(File::create(scratch.join("stderr"))?);
        let (mut child, start) = (command.spawn()?, Instant::now());
        while start.elapsed() < self.timeout {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            thread::sleep(Duration::from_millis(10));
        }
        child.kill().and_then(|()| child.wait())?;
        Err(io::Error::other("it takes too long"))
    }
}

impl Outcome {
    /// The first lines of the errors, each after a line break.
    pub fn excerpt(&self) -> String {
        let has_error = self.messages.lines().any(|line| line.starts_with("error"));
        let lines =
            self.messages.lines().skip_while(|line| has_error && !line.starts_with("error"));
        lines.take(8).map(|line| format!("\n    {line:.200}")).collect()
    }

    /// Passes if the program was refused, with messages that `have_the_cause`.
    pub fn refused(&self, have_the_cause: impl FnOnce(&str) -> bool) -> Result<(), String> {
        match self.status.code() {
            Some(0) => Err("it is accepted".into()),
            Some(1) if have_the_cause(&self.messages) => Ok(()),
            Some(1) => Err(format!("it is refused for another cause{}", self.excerpt())),
            _ => Err(format!("{}{}", self.status, self.excerpt())),
        }
    }

    /// The standard output of a run that succeeded.
    pub fn succeeded(self) -> Result<String, String> {
        match self.status.success() {
            true => Ok(self.output),
            false => Err(format!("{}{}", self.status, self.excerpt())),
        }
    }
}

pub fn read(file: &Path) -> Result<String, String> {
    let bytes =
        fs::read(file).map_err(|cause| format!("cannot read {}: {cause}", file.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Whether a line of `messages` starts with `mark` and holds `pattern`, in which `*` is any text.
pub fn mentions(messages: &str, mark: &str, pattern: &str) -> bool {
    let matches = |line| {
        pattern
            .split('*')
            .try_fold(line, |rest: &str, part| Some(rest.split_once(part)?.1))
            .is_some()
    };
    messages.lines().any(|line| line.starts_with(mark) && matches(line))
}

/// Prints how many of a group of cases pass, if it has any.
pub fn summarise(group: &str, all: usize, failed: usize) {
    if all > 0 {
        let passed = all - failed;
        println!("{group}: {passed} of {all} pass ({:.1}%)", 100.0 * passed as f64 / all as f64);
    }
}

/// The exit code for whether every case passed.
pub fn exit_code(all_pass: io::Result<bool>) -> ExitCode {
    match all_pass {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::from(2)
        }
    }
}
