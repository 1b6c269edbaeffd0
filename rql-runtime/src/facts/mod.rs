//! Fact files: rows and events in, rows out.

mod cell;
mod conventions;
#[cfg(feature = "csv")]
mod csv;
mod directives;
#[cfg(feature = "encoding")]
mod encoding;
#[cfg(any(feature = "csv", feature = "jsonl"))]
mod events;
mod header;
#[cfg(feature = "jsonl")]
pub(crate) mod json;
#[cfg(feature = "jsonl")]
mod jsonl;
mod lines;
mod options;
mod output;
mod sheet;
mod shortcut;
#[cfg(feature = "driver")]
mod survey;
#[cfg(all(test, feature = "driver"))]
mod tests;
pub mod text;
mod tsv;

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub use conventions::Conventions;
#[cfg(feature = "csv")]
pub use conventions::parse_delimiter;
#[cfg(feature = "driver")]
pub use csv::write_cell;
pub use directives::{Destination, store};
#[cfg(feature = "encoding")]
pub use encoding::NamedEncoding;
#[cfg(feature = "jsonl")]
pub use jsonl::load_events;
pub use options::{DateOrder, DecimalMark, ReadOptions};
#[cfg(feature = "driver")]
pub use output::Table;
pub use output::{Format, write_directory};
#[cfg(feature = "driver")]
pub use survey::{Contents, Survey};

use crate::Error;
use crate::api::Instance;
use crate::engine::{Column, Database};

/// The extensions of an input's file, in order of preference.
const EXTENSIONS: [&str; 4] = ["facts", "tsv", "csv", "jsonl"];

/// The format that the extension of a file stands for.
enum FileKind {
    Tsv,
    Csv,
    Json,
}

impl FileKind {
    fn of(file: &Path) -> Self {
        match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Self::Csv,
            Some("jsonl" | "json") => Self::Json,
            _ => Self::Tsv,
        }
    }
}

/// Loads every input, and the events that have a file, from `directory`.
pub fn load_directory(
    instance: &mut Instance,
    directory: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    if let Some(directives) = instance.directives {
        directives::input_files(directives, directory)
            .for_each(|file| instance.fact_files.insert(&file));
        return directives::load(&mut instance.database, directives, directory, conventions);
    }
    for (relation, file) in find_inputs(&instance.database, directory)? {
        instance.fact_files.insert(&file);
        load_file(&mut instance.database, relation, &file, conventions)?;
    }
    for event in instance.events {
        if let Some(file) = find(directory, event.name, &["csv"]) {
            instance.fact_files.insert(&file);
            #[cfg(feature = "csv")]
            csv::load_events(instance, event, &file, conventions)?;
            #[cfg(not(feature = "csv"))]
            return Err(needs_feature(&file, "csv"));
        }
    }
    Ok(())
}

fn find_inputs(database: &Database, directory: &Path) -> Result<Vec<(usize, PathBuf)>, Error> {
    std::fs::metadata(directory).map_err(|cause| unreadable(directory, cause))?;
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    let relations = database.schema().relations.iter().enumerate();
    for (id, relation) in relations.filter(|(_, relation)| relation.is_input) {
        match find_input(directory, relation.name) {
            Some(file) => found.push((id, file)),
            None => missing.push(format!(
                "no facts for the input `{}`: looked in {} for {}",
                relation.name,
                directory.display(),
                EXTENSIONS.map(|extension| format!("{}.{extension}", relation.name)).join(", ")
            )),
        }
    }
    if missing.is_empty() { Ok(found) } else { Err(Error::new(missing.join("\n"))) }
}

/// The file of the input `name`. `.json` is taken as another spelling of `.jsonl`.
pub fn find_input(directory: &Path, name: &str) -> Option<PathBuf> {
    find(directory, name, &EXTENSIONS).or_else(|| find(directory, name, &["json"]))
}

/// The first file that has this name and one of `extensions`, in small letters or in capitals.
fn find(directory: &Path, name: &str, extensions: &[&str]) -> Option<PathBuf> {
    let spellings = extensions.iter().flat_map(|&small| [small.to_owned(), small.to_uppercase()]);
    let mut files = spellings.map(|extension| directory.join(format!("{name}.{extension}")));
    // One that cannot be told to exist is reported when it is read.
    files.find(|file| file.try_exists().unwrap_or(true))
}

/// Adds the rows of `file` to `relation`.
fn load_file(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    if database.schema().relations[relation].columns.is_empty() {
        return load_flag(database, relation, file, conventions);
    }
    match FileKind::of(file) {
        #[cfg(feature = "csv")]
        FileKind::Csv => csv::load(database, relation, file, conventions),
        #[cfg(not(feature = "csv"))]
        FileKind::Csv => Err(needs_feature(file, "csv")),
        #[cfg(feature = "jsonl")]
        FileKind::Json => jsonl::load(database, relation, file, conventions),
        #[cfg(not(feature = "jsonl"))]
        FileKind::Json => Err(needs_feature(file, "jsonl")),
        FileKind::Tsv => tsv::load(database, relation, file, conventions),
    }
}

/// Loads a relation without columns, which holds if its file has the empty row.
fn load_flag(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let mut bytes = text::read(file, conventions)?;
    text::unify_lines(&mut bytes, 0);
    let text = String::from_utf8_lossy(&bytes);
    let is_row = |line: &str| matches!(line.trim(), "" | "()" | "{}" | "[]");
    if let Some(line) = text.lines().position(|line| !is_row(line)) {
        return Err(at_line(
            file,
            line as u64 + 1,
            "a relation without columns has only the row `()`",
        ));
    }
    if !text.trim().is_empty() {
        database.insert(relation, &[]);
    }
    Ok(())
}

fn needs_feature(file: &Path, feature: &str) -> Error {
    unreadable(file, format!("that takes the feature `{feature}` of rql-runtime"))
}

pub fn unreadable(file: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot read {}: {cause}", file.display()))
}

pub fn at_line(file: &Path, line: u64, cause: impl Display) -> Error {
    Error::new(format!("{}:{line}: {cause}", file.display()))
}

fn in_column(columns: &[Column], at: usize, cause: impl Display) -> String {
    format!("column {} (`{}`): {cause}", at + 1, columns[at].name)
}

fn wrong_width(columns: &[Column], found: usize) -> String {
    let names: Vec<_> = columns.iter().map(|column| column.name).collect();
    let plural = if columns.len() == 1 { "" } else { "s" };
    format!("expected {} column{plural} ({}), found {found}", columns.len(), names.join(", "))
}
