//! The flags that say what to compile.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use rql_runtime::__private::{NamedEncoding, parse_delimiter};
use rql_runtime::{DecimalMark, ReadOptions};

use crate::backend::{Backend, backend_named};
use crate::check::Lint;
use crate::front::{Dialect, Options};
use crate::ir::Program;

/// What to compile.
#[derive(Args)]
pub(crate) struct Input {
    /// The rules: RQL (.rql), Soufflé or DDlog (.dl), or textbook Datalog (.datalog, .dl)
    pub program: PathBuf,
    /// The folder of each input's NAME.facts, .tsv, .csv or .jsonl [default: .]
    #[arg(short = 'F', long, alias = "fact-dir", value_name = "DIR")]
    pub facts: Option<PathBuf>,
    /// The language of the rules, whatever their file is called
    #[arg(long)]
    pub dialect: Option<DialectName>,
    /// The encoding of rules, facts and commands that are not UTF-8, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = NamedEncoding::for_label)]
    pub encoding: Option<NamedEncoding>,
    /// Whether CSV and TSV files have a header [default: as each shows]
    #[arg(long, value_parser = ["yes", "no"])]
    pub header: Option<String>,
    /// What separates the cells of CSV files [default: as each shows]
    #[arg(long, value_name = "CHAR", value_parser = |text: &str| parse_delimiter(text).map(char::from))]
    pub delimiter: Option<char>,
    /// The decimal mark in CSV and TSV files [default: as each shows]
    #[arg(long, value_parser = ["point", "comma"])]
    pub decimal: Option<String>,
    /// What evaluates the rules: `dataflow` makes updates cheap, and runs in several processes
    #[arg(long, default_value = "native")]
    #[arg(value_parser = PossibleValuesParser::new(["native", "dataflow"]).try_map(|name| backend_named(&name)))]
    backend: Backend,
    /// Compute only the answers to this conjunction, such as 'path(1, x)'
    #[arg(long, value_name = "TEXT")]
    pub query: Option<String>,
    /// Let the executable of a Soufflé program take --commands, as others do
    #[arg(long)]
    pub interactive: bool,
    /// The fact of `run --why`.
    #[arg(skip)]
    pub why: Option<String>,
    /// Whether the program is to be run, and no terminal shows standard error.
    #[arg(skip)]
    pub is_scripted: bool,
    /// Take the user's functions from NAME.rs or libNAME.so [default: functors, or PROGRAM.rs]
    #[arg(short = 'l', long, value_name = "NAME")]
    pub libraries: Vec<String>,
    /// Look here too for those files, and for the modules that a DDlog program imports
    #[arg(short = 'L', long, value_name = "DIR")]
    pub library_dir: Vec<PathBuf>,
    /// Give no warnings; for a Soufflé program, also take an input that has no file as empty
    #[arg(short = 'w', long)]
    no_warn: bool,
    /// Give only this warning; may be repeated [default: all]
    #[arg(short = 'W', long, value_name = "NAME", value_parser = warning_names())]
    warn: Vec<String>,
    /// Do not give this warning; may be repeated
    #[arg(long, value_name = "NAME", value_parser = warning_names())]
    wno: Vec<String>,
    /// Look for included files here too
    #[arg(short = 'I', long, value_name = "DIR")]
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
}

/// Stands for the program of a prompt that starts without one.
pub(crate) const NO_PROGRAM: &str = "-";

const SOUFFLE: &str = "Soufflé programs";

impl Input {
    pub fn backend(&self) -> Backend {
        if self.why.is_some() { Backend::Native } else { self.backend }
    }

    /// Whether to leave out all warnings. The scripts around a program with directives take anything
    /// on standard error for a failure.
    pub fn is_silent_about(&self, program: &Program) -> bool {
        self.is_scripted && program.directives.is_some() && self.warn.is_empty()
    }

    pub fn warns_of(&self, lint: Lint) -> bool {
        let lists =
            |names: &[String]| names.iter().any(|name| name == "all" || name == lint.name());
        // A question takes the place of the outputs, and is not meant to use everything.
        let is_moot = lint == Lint::UnusedRelation && (self.query.is_some() || self.why.is_some());
        !self.no_warn
            && !is_moot
            && !lists(&self.wno)
            && (self.warn.is_empty() || lists(&self.warn))
    }

    /// What bears on the types that textbook Datalog takes from its fact files.
    fn reading(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        if let Some(encoding) = self.encoding {
            options = options.encoding(encoding.name());
        }
        if let Some(header) = &self.header {
            options = options.header(header == "yes");
        }
        if let Some(delimiter) = self.delimiter {
            options = options.delimiter(delimiter);
        }
        if let Some(mark) = &self.decimal {
            let is_point = mark == "point";
            options =
                options.decimal(if is_point { DecimalMark::Point } else { DecimalMark::Comma });
        }
        options
    }

    /// The size of Soufflé's numeric types.
    pub fn word_bits(&self) -> u32 {
        if self.word_size.as_deref() == Some("64") { 64 } else { 32 }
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
            why: self.why.clone(),
            facts: Some(self.facts.clone().unwrap_or_else(|| ".".into())),
            reading: self.reading(),
            surveys: Default::default(),
            is_prompt: false,
            library_directories: self.library_dir.clone(),
            legacy: self.legacy,
            wide: self.word_bits() == 64,
            magic_transform: names(&self.magic_transform),
            magic_transform_exclude: names(&self.magic_transform_exclude),
            inline_exclude: names(&self.inline_exclude),
            include_directories: self.include_dir.iter().cloned().chain([PathBuf::new()]).collect(),
            macros: macros.map(String::from).collect(),
            skips_preprocessor: self.no_preprocessor,
            allows_missing_facts: self.no_warn,
            pragmas: self.pragma.iter().map(pragma).collect(),
            index: Default::default(),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum DialectName {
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

/// Soufflé's other warnings are accepted, though rqlc never gives them.
fn warning_names() -> PossibleValuesParser {
    let own = [Lint::LoneVariable, Lint::UnusedRelation, Lint::CrossProduct].map(Lint::name);
    let others = "none deprecated-type-decl deprecated-qualifier dollar-sign no-rules-nor-facts \
        no-subsumptive-rule useless-doc-comment useless-annotation";
    let others = others.split_whitespace().map(|name| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(own.into_iter().chain(["all"]).map(PossibleValue::new).chain(others))
}
