//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use encoding_rs::Encoding;

use crate::Backend;
use crate::front::{Dialect, Options};

/// Compiles Datalog rules to specialized Rust, and runs them.
///
/// `rqlc PROGRAM ...` is short for `rqlc run PROGRAM ...`.
#[derive(Parser)]
#[command(name = "rqlc", version, arg_required_else_help = true)]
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
    /// Compile a program, or find it in the cache, and run it
    Run {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        run: Box<RunFlags>,
    },
    /// Report a program's mistakes, without calling rustc
    Check(Input),
    /// Print a program's strata, joins and indexes
    Plan(Input),
    /// Compile a program to an executable that takes the data flags of `run`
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
    Gen {
        #[command(flatten)]
        input: Input,
        /// Write it to a file, to be a module of a crate that depends on rql-runtime
        #[arg(short, value_name = "FILE.rs")]
        output: Option<PathBuf>,
        /// Write a whole crate, with the runtime, that builds the executable
        #[arg(long = "crate", value_name = "DIR", conflicts_with = "output")]
        package: Option<PathBuf>,
    },
}

/// What to compile.
#[derive(Args)]
pub(super) struct Input {
    /// The rules: RQL (.rql), Soufflé (.dl) or textbook Datalog (.datalog, .dl)
    pub program: PathBuf,
    /// The folder of each input's NAME.facts, .tsv, .csv or .jsonl [default: .]
    #[arg(short = 'F', long, alias = "fact-dir", value_name = "DIR")]
    pub facts: Option<PathBuf>,
    /// The language of the rules, whatever their file is called
    #[arg(long)]
    pub dialect: Option<DialectName>,
    /// The encoding of rules, facts and commands that are not Unicode, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// What evaluates the rules: `dataflow` makes updates cheap, and runs in several processes
    #[arg(long, value_parser = ["native", "dataflow"], default_value = "native")]
    backend: String,
    /// Compute only the answers to this conjunction, such as 'path(1, x)'
    #[arg(long, value_name = "TEXT")]
    pub query: Option<String>,
    /// Let the executable of a Soufflé program take --commands, as others do
    #[arg(long)]
    pub interactive: bool,
    /// Take the user's Rust functions from NAME.rs [default: functors.rs, or PROGRAM.rs]
    #[arg(short = 'l', long, value_name = "NAME")]
    pub libraries: Vec<String>,
    /// Look here too for those files, and for the modules that a DDlog program imports
    #[arg(short = 'L', long, value_name = "DIR")]
    pub library_dir: Vec<PathBuf>,
    /// Look for a Soufflé program's included files here too
    #[arg(short = 'I', long, value_name = "DIR", help_heading = SOUFFLE)]
    include_dir: Vec<PathBuf>,
    /// Define macros, such as 'DEBUG DEPTH=3'
    #[arg(short = 'M', long = "macro", value_name = "MACROS", help_heading = SOUFFLE)]
    macros: Vec<String>,
    /// Do not run the C preprocessor
    #[arg(long, help_heading = SOUFFLE)]
    no_preprocessor: bool,
    /// Set a pragma
    #[arg(short = 'P', long, value_name = "KEY[:VALUE]", help_heading = SOUFFLE)]
    pragma: Vec<String>,
    /// The bits of `number`, `unsigned` and `float` [default: 32]
    #[arg(long, value_name = "BITS", value_parser = ["32", "64"], help_heading = SOUFFLE)]
    word_size: Option<String>,
    /// Accept programs for older versions of Soufflé
    #[arg(long, help_heading = SOUFFLE)]
    legacy: bool,
    /// Treat these relations as `magic`; `*` is all
    #[arg(short = 'm', long, value_name = "A,B", value_delimiter = ',', help_heading = SOUFFLE)]
    magic_transform: Vec<String>,
    /// Treat these relations as `no_magic`
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = SOUFFLE)]
    magic_transform_exclude: Vec<String>,
    /// Treat these relations as `no_inline`
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = SOUFFLE)]
    inline_exclude: Vec<String>,
    /// Take an input that has no file as empty
    #[arg(short = 'w', long, help_heading = SOUFFLE)]
    no_warn: bool,
    /// Soufflé's choice of warnings, of which rqlc gives none
    #[arg(short = 'W', long = "warn", alias = "wno", hide = true)]
    _warnings: Vec<String>,
}

const SOUFFLE: &str = "Soufflé programs";

impl Input {
    pub fn backend(&self) -> Backend {
        self.backend.parse().expect("clap has checked it")
    }

    pub fn options(&self) -> Options {
        let pragma = |setting: &String| {
            let (key, value) = setting.split_once(':').unwrap_or((setting, ""));
            (key.to_owned(), value.to_owned())
        };
        let names = |list: &[String]| list.iter().map(|name| name.trim().to_owned()).collect();
        let macros = self.macros.iter().flat_map(|list| list.split_whitespace());
        Options {
            dialect: self.dialect.map(Into::into),
            name: None,
            query: self.query.clone(),
            facts: Some(self.facts.clone().unwrap_or_else(|| ".".into())),
            library_directories: self.library_dir.clone(),
            legacy: self.legacy,
            wide: self.word_size.as_deref() == Some("64"),
            magic_transform: names(&self.magic_transform),
            magic_transform_exclude: names(&self.magic_transform_exclude),
            inline_exclude: names(&self.inline_exclude),
            include_directories: self.include_dir.iter().cloned().chain([PathBuf::new()]).collect(),
            macros: macros.map(String::from).collect(),
            skips_preprocessor: self.no_preprocessor,
            allows_missing_facts: self.no_warn,
            pragmas: self.pragma.iter().map(pragma).collect(),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum DialectName {
    Rql,
    Souffle,
    Ddlog,
    Textbook,
}

impl From<DialectName> for Dialect {
    fn from(name: DialectName) -> Self {
        match name {
            DialectName::Rql => Dialect::Rql,
            DialectName::Souffle => Dialect::Souffle,
            DialectName::Ddlog => Dialect::Ddlog,
            DialectName::Textbook => Dialect::Textbook,
        }
    }
}

#[derive(Args)]
pub(super) struct Optimisation {
    /// How hard rustc optimises the rules; the runtime is always optimised
    #[arg(long, value_name = "0..3", default_value_t = 3)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    pub opt_level: u8,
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
    /// Whether CSV and TSV files have a header [default: as each shows]
    #[arg(long, value_parser = ["yes", "no"])]
    header: Option<String>,
    /// What separates the cells of CSV files [default: as each shows]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The decimal mark in CSV and TSV files [default: as each shows]
    #[arg(long, value_parser = ["point", "comma"])]
    decimal: Option<String>,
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
    /// Obey DDlog's commands from a file; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["report", "query", "output", "format", "profile"])]
    pub commands: Option<PathBuf>,
    /// Do not print the outputs before the first command
    #[arg(long, requires = "commands")]
    no_init_snapshot: bool,
    /// Stop if a scope query walks more than N paths [default: 1000000]
    #[arg(long, value_name = "N")]
    max_paths: Option<u64>,
    /// Print the cost of each rule and relation to standard error
    #[arg(long)]
    profile: bool,
    /// Write an executable, whose -F and -D default to those given here, instead of running
    #[arg(short = 'o', long = "dl-program", value_name = "EXE")]
    pub executable: Option<PathBuf>,
    /// Run even with -o; a program is always compiled
    #[arg(short = 'c', long = "compile", short_alias = 'C', alias = "compile-many")]
    pub runs_anyway: bool,
    #[command(flatten)]
    pub optimisation: Optimisation,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or("no encoding has that name")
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
            ("--max-paths", self.max_paths.map(|paths| paths.to_string().into())),
            ("--commands", self.commands.clone().map(OsString::from)),
            ("--format", self.format.clone().map(OsString::from)),
            ("--encoding", input.encoding.map(|encoding| encoding.name().into())),
            ("--header", self.header.clone().map(OsString::from)),
            ("--delimiter", self.delimiter.clone().map(OsString::from)),
            ("--decimal", self.decimal.clone().map(OsString::from)),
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
