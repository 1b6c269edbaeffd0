//! Writing relations, sorted by value.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::tsv;
use crate::Error;
use crate::api::SortedRows;
use crate::engine::{Column, Database};
use crate::value::{Type, Values, integer};
use crate::workers::Effort;

const ROWS_PER_TASK: usize = 1 << 13;
const TASKS_PER_WRITE: usize = 32;

/// How rows are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Tsv,
    #[cfg(feature = "driver")]
    Csv,
    #[cfg(feature = "driver")]
    Jsonl,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Tsv => "tsv",
            #[cfg(feature = "driver")]
            Format::Csv => "csv",
            #[cfg(feature = "driver")]
            Format::Jsonl => "jsonl",
        }
    }
}

pub(crate) enum WriteError {
    Io(io::Error),
    /// A value has no spelling, for this reason.
    Value(String),
}

/// One relation, to be written.
pub(crate) struct Table<'a> {
    pub database: &'a Database,
    pub relation: usize,
    pub format: Format,
    /// What stands before and after each row on its line.
    pub margins: (&'a str, &'a str),
}

impl Table<'_> {
    /// Spells the rows in parallel, a bounded number at a time.
    pub fn write(&self, out: &mut dyn Write) -> Result<(), WriteError> {
        let rows = SortedRows::of(self.database, self.relation);
        let columns = self.database.schema().relations[self.relation].columns;
        let spell = |start: usize| {
            let mut text = String::new();
            for at in start..rows.len().min(start + ROWS_PER_TASK) {
                text.push_str(self.margins.0);
                spell_row(rows.row(at), columns, self.format, self.database.values(), &mut text)?;
                text.push_str(self.margins.1);
                text.push('\n');
            }
            Ok(text)
        };
        let starts: Vec<_> = (0..rows.len()).step_by(ROWS_PER_TASK).collect();
        for tasks in starts.chunks(TASKS_PER_WRITE) {
            for text in self.database.workers().map(tasks.iter().copied(), Effort::Heavy, spell) {
                out.write_all(text.map_err(WriteError::Value)?.as_bytes())
                    .map_err(WriteError::Io)?;
            }
        }
        Ok(())
    }
}

fn spell_row(
    row: &[u64],
    columns: &[Column],
    format: Format,
    values: &Values,
    out: &mut String,
) -> Result<(), String> {
    let cells = row.iter().zip(columns).enumerate();
    match format {
        #[cfg(feature = "driver")]
        Format::Jsonl => {
            out.push('{');
            for (at, (&word, column)) in cells {
                out.push_str(if at > 0 { "," } else { "" });
                crate::value::quote_json(column.name, out);
                out.push(':');
                values.print_json(&column.ty, word, out)?;
            }
            out.push('}');
        }
        _ if row.is_empty() => out.push_str("()"),
        #[cfg(feature = "driver")]
        Format::Csv => {
            for (at, (&word, column)) in cells {
                out.push_str(if at > 0 { "," } else { "" });
                let start = out.len();
                values.print(&column.ty, word, out)?;
                super::csv::quote_from(start, row.len() == 1, out);
            }
        }
        Format::Tsv => {
            for (at, (&word, column)) in cells {
                if at > 0 {
                    out.push('\t');
                }
                match column.ty {
                    Type::Int { signed, bits } => integer::print(word, signed, bits, out),
                    Type::String => tsv::escape(values.string(word), row.len() == 1, out),
                    _ => values.print(&column.ty, word, out)?,
                }
            }
        }
    }
    Ok(())
}

/// A file that takes its place only when complete, and is otherwise removed.
struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<(Self, File)> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let path = target.with_file_name(format!(".rql-{}-{number}.tmp", std::process::id()));
        File::create(&path).map(|file| (Self { path, target }, file))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // It is already gone if it took its place.
        let _ = fs::remove_file(&self.path);
    }
}

/// Writes each output to a file in `directory`. None appears until all are written.
pub(crate) fn write_directory(
    database: &Database,
    directory: &Path,
    format: Format,
) -> Result<(), Error> {
    let unwritable = |path: &Path, cause: &dyn std::fmt::Display| {
        Error::new(format!("cannot write {}: {cause}", path.display()))
    };
    fs::create_dir_all(directory).map_err(|cause| unwritable(directory, &cause))?;
    let mut drafts = Vec::new();
    let relations = database.schema().relations.iter().enumerate();
    for (relation, schema) in relations.filter(|(_, schema)| schema.is_output) {
        let target = directory.join(format!("{}.{}", schema.name, format.extension()));
        let (draft, mut file) =
            Draft::create(target.clone()).map_err(|e| unwritable(&target, &e))?;
        match (Table { database, relation, format, margins: ("", "") }).write(&mut file) {
            Ok(()) => drafts.push(draft),
            Err(WriteError::Io(cause)) => return Err(unwritable(&target, &cause)),
            Err(WriteError::Value(cause)) => return Err(unwritable(&target, &cause)),
        }
    }
    drafts.iter().try_for_each(|Draft { path, target }| {
        fs::rename(path, target).map_err(|cause| unwritable(target, &cause))
    })
}
