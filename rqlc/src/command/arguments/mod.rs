//! The command line.

mod data;
mod examples;
mod input;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::Resettable;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

pub(super) use data::DataFlags;
pub(super) use input::{Input, NO_PROGRAM};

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

/// What `--version` says under Soufflé's name. Build scripts look for the last two lines.
const STAND_IN_VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    ", standing in for Souffle\nVersion: 2.5\nWord size: 32 bits"
);

impl Arguments {
    /// The command line of this process, which ends if that is wrong or only asks for help.
    pub fn of_process() -> Self {
        let (mut command, name) = (Self::command(), std::env::args_os().next().map(PathBuf::from));
        if name.is_some_and(|name| name.file_stem().is_some_and(|stem| stem == "souffle")) {
            command = command.version(STAND_IN_VERSION);
        }
        Self::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit())
    }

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
    /// Type rules, facts and questions at a prompt
    #[command(after_help = examples::REPL)]
    #[command(mut_arg("program", |it| it.required(false).default_value(NO_PROGRAM).hide_default_value(true)))]
    #[command(mut_arg("query", |it| it.hide(true)), mut_arg("backend", |it| it.hide(true)))]
    #[command(mut_arg("interactive", |it| it.hide(true)), mut_arg("why_steps", |it| it.requires(Resettable::Reset)))]
    Repl {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        data: DataFlags,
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
    /// Serve an editor by the Language Server Protocol, on standard input and output
    #[command(after_help = examples::LSP)]
    Lsp {
        /// Some editors always say so
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Show what the cache of compiled programs holds, or clear it
    #[command(after_help = examples::CACHE)]
    Cache {
        #[command(subcommand)]
        action: Option<CacheAction>,
    },
    /// Print a script that completes rqlc's commands and flags in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub(super) enum CacheAction {
    /// Remove all that no running command uses
    Clear,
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
    /// How results are written [default: tsv; on a terminal, a table]
    #[arg(long, value_parser = ["tsv", "csv", "jsonl"])]
    format: Option<String>,
    /// Start CSV and TSV results with the names of their columns
    #[arg(long, conflicts_with_all = ["why", "commands"])]
    write_header: bool,
    /// Do not put an apostrophe before CSV text that a spreadsheet would run
    #[arg(long)]
    no_formula_guard: bool,
    /// Print the result of a `val` or a query, given its arguments
    #[arg(long, value_names = ["NAME", "ARG"], num_args = 1.., allow_negative_numbers = true)]
    #[arg(action = clap::ArgAction::Set, conflicts_with = "query")]
    report: Vec<String>,
    /// Print a proof of this fact, such as 'path(1, 3)', instead of the outputs
    #[arg(long, value_name = "FACT", value_parser = fact)]
    #[arg(conflicts_with_all = ["query", "report", "commands", "output", "format", "profile", "executable"])]
    pub why: Option<String>,
    /// Obey DDlog's commands from a file; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["report", "query", "output", "format", "profile"])]
    pub commands: Option<PathBuf>,
    /// Do not print the outputs before the first command
    #[arg(long, requires = "commands")]
    no_init_snapshot: bool,
    /// Start from a saved state, and read facts only if -F is given
    #[arg(long, value_name = "FILE", conflicts_with_all = ["why", "executable"])]
    load: Option<PathBuf>,
    /// Save the facts, events and derived rows at the end
    #[arg(long, value_name = "FILE", conflicts_with_all = ["why", "executable"])]
    save: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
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

impl RunFlags {
    /// Whether the program must be able to run more than once.
    pub fn keeps_state(&self) -> bool {
        self.commands.is_some() || self.load.is_some() || self.save.is_some()
    }

    /// The command line of the compiled program.
    pub fn data_flags(&self, input: &Input) -> Vec<OsString> {
        let single = [
            ("-D", self.output.clone().map(OsString::from)),
            ("--commands", self.commands.clone().map(OsString::from)),
            ("--load", self.load.clone().map(OsString::from)),
            ("--save", self.save.clone().map(OsString::from)),
            ("--format", self.format.clone().map(OsString::from)),
        ];
        let mut flags = self.data.flags(input, true);
        flags.extend(data::given(single));
        flags.extend(self.profile.then(|| "--profile".into()));
        flags.extend(self.write_header.then(|| "--write-header".into()));
        flags.extend(self.no_formula_guard.then(|| "--no-formula-guard".into()));
        flags.extend(self.no_init_snapshot.then(|| "--no-init-snapshot".into()));
        if !self.report.is_empty() {
            flags.push("--report".into());
            flags.extend(self.report.iter().map(OsString::from));
        }
        flags
    }
}
