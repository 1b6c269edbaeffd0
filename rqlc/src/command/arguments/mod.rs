//! The command line.

mod examples;
mod input;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub(super) use input::Input;

/// Compiles Datalog rules to specialized Rust, and runs them.
///
/// `rqlc PROGRAM ...` is short for `rqlc run PROGRAM ...`.
#[derive(Parser)]
#[command(name = "rqlc", version, arg_required_else_help = true, after_help = examples::ALL)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    input: Option<Input>,
    #[command(flatten)]
    run: RunFlags,
}

impl Arguments {
    pub fn into_command(self) -> Command {
        let Self { command, input, run } = self;
        let bare = || input.map(|input| Command::Run { input, run: Box::new(run) });
        command.or_else(bare).expect("clap requires a subcommand or a program")
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a program: its cached executable if there is one, and otherwise interpreted
    #[command(after_help = examples::RUN)]
    Run {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        run: Box<RunFlags>,
    },
    /// Report a program's mistakes, without calling rustc
    #[command(after_help = examples::CHECK)]
    Check {
        #[command(flatten)]
        input: Input,
        /// `json` prints an object a line on standard output, for editors
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        message_format: MessageFormat,
    },
    /// Print a program's strata, joins and indexes
    #[command(after_help = examples::PLAN)]
    Plan {
        #[command(flatten)]
        input: Input,
        /// `dot` draws the relations by stratum, for Graphviz
        #[arg(long, default_value = "text")]
        format: PlanFormat,
    },
    /// Compile a program to an executable that takes the data flags of `run`
    #[command(after_help = examples::BUILD)]
    Build {
        #[command(flatten)]
        input: Input,
        /// Where to put the executable
        #[arg(short, alias = "dl-program", value_name = "EXE")]
        output: PathBuf,
        #[command(flatten)]
        optimisation: Optimisation,
    },
    /// Print the Rust code of a program
    #[command(after_help = examples::GEN)]
    Gen {
        #[command(flatten)]
        input: Input,
        /// Write it to a file, to be a module of a crate that depends on rql-runtime
        #[arg(short, value_name = "FILE.rs")]
        output: Option<PathBuf>,
        /// Write a library crate, which depends only on the runtime
        #[arg(long = "crate", value_name = "DIR", conflicts_with = "output")]
        package: Option<PathBuf>,
    },
    /// Print a script that completes rqlc's commands and flags in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum MessageFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum PlanFormat {
    Text,
    Dot,
}

#[derive(Args)]
pub(super) struct Optimisation {
    /// Compile, and have rustc optimise the rules this hard; the runtime always is [default: 3]
    #[arg(long, value_name = "0..3")]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    opt_level: Option<u8>,
}

impl Optimisation {
    pub fn level(&self) -> u8 {
        self.opt_level.unwrap_or(3)
    }

    pub fn is_given(&self) -> bool {
        self.opt_level.is_some()
    }
}

/// How to run it.
#[derive(Args)]
pub(super) struct RunFlags {
    /// Write each output to a file in this folder; `-` is standard output [default: -; for Soufflé, .]
    #[arg(short = 'D', long, alias = "output-dir", value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Use at most N threads; 0 or `auto`, the default, is one for each processor
    #[arg(short, long, value_name = "N", value_parser = threads)]
    jobs: Option<usize>,
    /// How results are written [default: tsv]
    #[arg(long, value_parser = ["tsv", "csv", "jsonl"])]
    format: Option<String>,
    /// Do not put an apostrophe before CSV text that a spreadsheet would run
    #[arg(long)]
    no_formula_guard: bool,
    /// Whether 01/02/2024 starts with its day or its month
    #[arg(long, value_parser = ["dmy", "mdy"])]
    date_order: Option<String>,
    /// Append the events of a JSON Lines file
    #[arg(long, value_name = "FILE")]
    events: Vec<PathBuf>,
    /// Print the result of a `val` or a query, given its arguments
    #[arg(long, value_names = ["NAME", "ARG"], num_args = 1.., allow_negative_numbers = true)]
    #[arg(action = clap::ArgAction::Set, conflicts_with = "query")]
    report: Vec<String>,
    /// Print a proof of this fact, such as 'path(1, 3)', instead of the outputs
    #[arg(long, value_name = "FACT", value_parser = fact)]
    #[arg(conflicts_with_all = ["query", "report", "commands", "output", "format", "profile", "executable"])]
    pub why: Option<String>,
    /// Apply at most N rules in that proof [default: 20]
    #[arg(long, value_name = "N", requires = "why")]
    why_steps: Option<usize>,
    /// Obey DDlog's commands from a file; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["report", "query", "output", "format", "profile"])]
    pub commands: Option<PathBuf>,
    /// Do not print the outputs before the first command
    #[arg(long, requires = "commands")]
    no_init_snapshot: bool,
    /// Stop if a derived relation grows past N rows
    #[arg(long, value_name = "N")]
    max_rows: Option<u64>,
    /// Stop if rows and values take more than SIZE, such as 500M or 2G
    #[arg(long, value_name = "SIZE")]
    max_memory: Option<String>,
    /// Stop if deriving takes longer than TIME, such as 30s or 10m
    #[arg(long, value_name = "TIME")]
    max_time: Option<String>,
    /// Stop if a scope query walks more than N paths [default: 1000000]
    #[arg(long, value_name = "N")]
    max_paths: Option<u64>,
    /// Print the cost of each rule and relation to standard error
    #[arg(long)]
    profile: bool,
    /// Write an executable, whose -F and -D default to those given here, instead of running
    #[arg(short = 'o', long = "dl-program", value_name = "EXE")]
    pub executable: Option<PathBuf>,
    /// Compile the program first, which makes long runs faster; with -o, also run it
    #[arg(short = 'c', long = "compile", short_alias = 'C', alias = "compile-many")]
    pub compiles: bool,
    #[command(flatten)]
    pub optimisation: Optimisation,
}

/// A fact may be copied with its full stop.
fn fact(text: &str) -> Result<String, &'static str> {
    let fact = text.trim().trim_end_matches('.');
    if fact.is_empty() { Err("give a fact, such as 'path(1, 3)'") } else { Ok(fact.to_owned()) }
}

fn threads(text: &str) -> Result<usize, std::num::ParseIntError> {
    if text == "auto" { Ok(0) } else { text.parse() }
}

impl RunFlags {
    /// The command line of the compiled program.
    pub fn data_flags(&self, input: &Input) -> Vec<OsString> {
        let single = [
            ("-F", input.facts.clone().map(OsString::from)),
            ("-D", self.output.clone().map(OsString::from)),
            ("-j", self.jobs.map(|jobs| jobs.to_string().into())),
            ("--max-rows", self.max_rows.map(|rows| rows.to_string().into())),
            ("--max-memory", self.max_memory.clone().map(OsString::from)),
            ("--max-time", self.max_time.clone().map(OsString::from)),
            ("--max-paths", self.max_paths.map(|paths| paths.to_string().into())),
            ("--commands", self.commands.clone().map(OsString::from)),
            ("--why-steps", self.why_steps.map(|steps| steps.to_string().into())),
            ("--format", self.format.clone().map(OsString::from)),
            ("--encoding", input.encoding.map(|encoding| encoding.name().into())),
            ("--header", input.header.clone().map(OsString::from)),
            ("--delimiter", input.delimiter.map(|delimiter| delimiter.to_string().into())),
            ("--decimal", input.decimal.clone().map(OsString::from)),
            ("--date-order", self.date_order.clone().map(OsString::from)),
        ];
        let single = single.into_iter().filter_map(|(flag, value)| Some((flag, value?)));
        let events = self.events.iter().map(|file| ("--events", file.into()));
        let mut flags: Vec<_> =
            single.chain(events).flat_map(|(flag, value)| [flag.into(), value]).collect();
        flags.extend(self.profile.then(|| "--profile".into()));
        flags.extend(self.no_formula_guard.then(|| "--no-formula-guard".into()));
        flags.extend(self.no_init_snapshot.then(|| "--no-init-snapshot".into()));
        if !self.report.is_empty() {
            flags.push("--report".into());
            flags.extend(self.report.iter().map(OsString::from));
        }
        flags
    }
}
