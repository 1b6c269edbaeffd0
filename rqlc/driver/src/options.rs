//! The command line of a compiled program.

use std::ffi::OsStr;
use std::path::PathBuf;

use lexopt::prelude::*;
use rql_runtime::__private::host::{Conventions, Format};
use rql_runtime::__private::{Instance, NamedEncoding, parse_delimiter};
use rql_runtime::Limits;

#[cfg(feature = "dataflow")]
use super::cluster::ClusterOptions;
use super::proof::{self, Why};
use super::quantity;

pub(super) const HELP: &str = "\
Options:
  -F, --facts DIR            Read each input from NAME.facts, .tsv, .csv or .jsonl here [default: .]
  -D, --output DIR           Write each output to a file here; `-` is standard output [default: -]
  -j, --jobs N               Use at most N threads; 0 or `auto` is one for each processor
      --format FORMAT        Write results as tsv, csv or jsonl [default: tsv; on a terminal, a table]
      --write-header         Start CSV and TSV results with the names of their columns
      --no-formula-guard     Do not put an apostrophe before CSV text that a spreadsheet would run
      --encoding NAME        The encoding of files that are not UTF-8, such as windows-1252
      --header yes|no        Whether CSV and TSV files have a header
      --delimiter CHAR       What separates the cells of CSV files
      --decimal point|comma  The decimal mark in CSV and TSV files
      --date-order dmy|mdy   Whether 01/02/2024 starts with its day or its month
      --events FILE          Append the events of a JSON Lines file
      --report NAME [ARG]... Print the result of a `val` or a query
      --commands FILE        Obey DDlog's commands from a file; `-` is standard input
      --no-init-snapshot     Do not print the outputs before the first command
      --load FILE            Start from a saved state, and read facts only if -F is given
      --save FILE            Save the state at the end
      --max-rows N           Stop if a derived relation grows past N rows
      --max-memory SIZE      Stop if rows and values take more than SIZE, such as 500M or 2G
      --max-time TIME        Stop if deriving takes longer than TIME, such as 30s or 10m
      --max-paths N          Stop if a scope query walks more than N paths [default: 1000000]
      --profile              Print the cost of each rule and relation to standard error
  -h, --help                 Print this help";

/// Flags that suit every program, and what they do.
pub(super) const EXAMPLES: [(&str, &str); 3] = [
    ("-F facts -D -", "read the folder `facts`, and print the outputs"),
    ("-F facts -D results", "write each output to a file in `results`"),
    ("-F facts -j 1", "use one thread"),
];

pub(super) struct Options {
    pub facts: PathBuf,
    /// Whether `facts` was given. With commands or a saved state, no facts are read otherwise.
    pub names_facts: bool,
    pub commands: Option<PathBuf>,
    pub load: Option<PathBuf>,
    pub save: Option<PathBuf>,
    pub shows_snapshot: bool,
    /// `None` for standard output.
    pub output: Option<PathBuf>,
    pub threads: usize,
    pub limits: Limits,
    pub format: Format,
    pub names_format: bool,
    pub writes_header: bool,
    pub conventions: Conventions,
    pub events: Vec<PathBuf>,
    /// The files that the program was compiled from, which no output may replace.
    pub sources: Vec<PathBuf>,
    /// The name and the arguments of each report asked for.
    pub reports: Vec<(String, Vec<String>)>,
    pub why: Option<Why>,
    pub why_steps: usize,
    pub wants_profile: bool,
    pub wants_help: bool,
    #[cfg(feature = "dataflow")]
    pub cluster: ClusterOptions,
}

impl Options {
    /// A program that has directives brings its own defaults.
    pub fn parse(mut parser: lexopt::Parser, instance: &Instance) -> Result<Self, lexopt::Error> {
        let directives = instance.directives;
        #[cfg(feature = "dataflow")]
        let is_dataflow = instance.database.schema().is_dataflow();
        let mut options = Self {
            facts: directives.map_or(".", |directives| directives.input_directory).into(),
            output: directives
                .map(|directives| directives.output_directory)
                .filter(|&to| to != "-")
                .map(Into::into),
            names_facts: false,
            commands: None,
            load: None,
            save: None,
            shows_snapshot: true,
            threads: 0,
            limits: Limits::default(),
            format: Format::Tsv,
            names_format: false,
            writes_header: false,
            conventions: Conventions::default(),
            events: Vec::new(),
            sources: Vec::new(),
            reports: Vec::new(),
            why: None,
            why_steps: proof::STEPS,
            wants_profile: false,
            wants_help: false,
            #[cfg(feature = "dataflow")]
            cluster: ClusterOptions::default(),
        };
        let mut is_guarded = true;
        while let Some(argument) = parser.next()? {
            let conventions = &mut options.conventions;
            match argument {
                #[cfg(feature = "dataflow")]
                _ if is_dataflow && let Some(flag) = ClusterOptions::flag(&argument) => {
                    match parser.value() {
                        Err(_) if flag == 'h' => options.wants_help = true,
                        value => options.cluster.set(flag, value?)?,
                    }
                }
                #[cfg(feature = "dataflow")]
                Short('w') | Long("threads") if is_dataflow => {
                    options.threads = parser.value()?.parse()?
                }
                #[cfg(feature = "dataflow")]
                Long("profile") if is_dataflow => {
                    return Err("--profile needs the native back end".into());
                }
                Short('F') | Long("facts" | "fact-dir") => {
                    (options.facts, options.names_facts) = (parser.value()?.into(), true)
                }
                Short('D') | Long("output" | "output-dir") => {
                    options.output = Some(parser.value()?).filter(|to| to != "-").map(Into::into);
                }
                Short('j') | Long("jobs") => {
                    let threads = parser.value()?;
                    options.threads = if threads == "auto" { 0 } else { threads.parse()? };
                }
                Long(
                    flag @ ("format" | "write-header" | "header" | "delimiter" | "decimal"
                    | "date-order"),
                ) if directives.is_some() => {
                    return Err(format!(
                        "this program's directives say how its files are written, not --{flag}"
                    )
                    .into());
                }
                Long("format") => {
                    (options.format, options.names_format) =
                        (parser.value()?.parse_with(format)?, true)
                }
                Long("write-header") => options.writes_header = true,
                Long("no-formula-guard") => is_guarded = false,
                Long("encoding") => {
                    conventions.encoding =
                        Some(parser.value()?.parse_with(NamedEncoding::for_label)?)
                }
                Long("header") => conventions.has_header = Some(either(&mut parser, "yes", "no")?),
                Long("delimiter") => {
                    conventions.delimiter = Some(parser.value()?.parse_with(parse_delimiter)?)
                }
                Long("decimal") => {
                    let is_point = either(&mut parser, "point", "comma")?;
                    conventions.decimal_mark = Some(if is_point { '.' } else { ',' });
                }
                Long("date-order") => {
                    conventions.is_day_first = Some(either(&mut parser, "dmy", "mdy")?)
                }
                Long("events") => options.events.push(parser.value()?.into()),
                Long("report") => {
                    let name = parser.value()?.string()?;
                    let mut rest = parser.raw_args()?;
                    let arguments = std::iter::from_fn(|| rest.next_if(|next| !is_flag(next)));
                    let arguments = arguments.map(ValueExt::string).collect::<Result<_, _>>()?;
                    options.reports.push((name, arguments));
                }
                // Only `rqlc run` passes these three, and `--why` last.
                Long("source") => options.sources.push(parser.value()?.into()),
                Long("why") => {
                    let text = parser.value()?.string()?;
                    let constants = parser.raw_args()?.map(ValueExt::string);
                    options.why =
                        Some(Why { text, constants: constants.collect::<Result<_, _>>()? });
                }
                Long("why-steps") => options.why_steps = parser.value()?.parse()?,
                Long("commands") => options.commands = Some(parser.value()?.into()),
                Long("load") => options.load = Some(parser.value()?.into()),
                Long("save") => options.save = Some(parser.value()?.into()),
                Long("no-init-snapshot") => options.shows_snapshot = false,
                Long("max-rows") => options.limits = options.limits.rows(parser.value()?.parse()?),
                Long("max-memory") => {
                    options.limits =
                        options.limits.memory(parser.value()?.parse_with(quantity::size)?)
                }
                Long("max-time") => {
                    options.limits =
                        options.limits.time(parser.value()?.parse_with(quantity::duration)?)
                }
                Long("max-paths") => {
                    options.limits = options.limits.paths(parser.value()?.parse()?)
                }
                Long("profile") => options.wants_profile = true,
                Short('h') | Long("help") => options.wants_help = true,
                _ => return Err(argument.unexpected()),
            }
        }
        if let Format::Csv { guards_formulas } = &mut options.format {
            *guards_formulas = is_guarded;
        }
        #[cfg(feature = "dataflow")]
        options.cluster.check()?;
        Ok(options)
    }
}

fn format(name: &str) -> Result<Format, &'static str> {
    let mut formats =
        [Format::Tsv, Format::Csv { guards_formulas: true }, Format::Jsonl].into_iter();
    formats.find(|format| format.extension() == name).ok_or("the formats are tsv, csv and jsonl")
}

/// Whether the flag's value is `first`, and not `second`.
fn either(parser: &mut lexopt::Parser, first: &str, second: &str) -> Result<bool, lexopt::Error> {
    parser.value()?.parse_with(|value| {
        (value == first || value == second)
            .then_some(value == first)
            .ok_or(format!("expected {first} or {second}"))
    })
}

/// A negative number is no flag.
fn is_flag(argument: &OsStr) -> bool {
    matches!(argument.as_encoded_bytes(), [b'-', second, ..] if !second.is_ascii_digit())
}
