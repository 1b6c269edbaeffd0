//! Writing relations, sorted by value.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::tsv;
use crate::Error;
use crate::api::{Instance, SortedRows};
use crate::engine::{Column, Database};
use crate::files::{AtomicFiles, unwritable};
use crate::value::{Type, Values, integer};
use crate::workers::Effort;

/// About how much text a task spells, so that long rows take no more memory than short ones.
const BYTES_PER_TASK: usize = 1 << 17;
const TASKS_PER_WRITE: usize = 32;

/// How rows are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Tsv,
    #[cfg(feature = "driver")]
    Csv {
        guards_formulas: bool,
    },
    #[cfg(feature = "driver")]
    Jsonl,
}

impl Format {
    fn separator(self) -> Option<&'static str> {
        match self {
            Format::Tsv => Some("\t"),
            #[cfg(feature = "driver")]
            Format::Csv { .. } => Some(","),
            #[cfg(feature = "driver")]
            Format::Jsonl => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Tsv => "tsv",
            #[cfg(feature = "driver")]
            Format::Csv { .. } => "csv",
            #[cfg(feature = "driver")]
            Format::Jsonl => "jsonl",
        }
    }
}

/// One relation, to be written.
pub struct Table<'a> {
    pub database: &'a Database,
    pub relation: usize,
    pub format: Format,
    /// Whether the names of the columns come first. JSON Lines has them in every row.
    pub has_header: bool,
    /// What stands before and after each row on its line.
    pub margins: (&'a str, &'a str),
}

impl Table<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let columns = self.database.schema().relations[self.relation].columns;
        if let Some(separator) =
            self.format.separator().filter(|_| self.has_header && !columns.is_empty())
        {
            let names: Vec<_> = columns.iter().map(|column| column.name).collect();
            writeln!(out, "{}", names.join(separator))?;
        }
        write_rows(self.database, self.relation, out, &|number, row, text| {
            text.push_str(self.margins.0);
            spell_row(row, columns, self.format, self.database.values(), text)?;
            if number == 0
                && !self.has_header
                && self.format == Format::Tsv
                && tsv::is_in_doubt(text.as_bytes(), columns)
            {
                text.insert_str(0, "\\&");
            }
            text.push_str(self.margins.1);
            text.push('\n');
            Ok(())
        })
    }
}

/// Appends the text of the row that has this number, or says why it has none.
type Spell<'a> = &'a (dyn Fn(usize, &[u64], &mut String) -> Result<(), String> + Sync);

/// Spells the sorted rows in parallel, a bounded amount at a time.
pub(super) fn write_rows(
    database: &Database,
    relation: usize,
    out: &mut dyn Write,
    spell: Spell<'_>,
) -> io::Result<()> {
    let rows = SortedRows::of(database, relation);
    let (mut done, mut per_task) = (0, 64);
    while done < rows.len() {
        let end = rows.len().min(done + per_task * TASKS_PER_WRITE);
        let task = |start: usize| {
            let mut text = String::with_capacity(BYTES_PER_TASK + BYTES_PER_TASK / 4);
            let mut numbers = start..end.min(start + per_task);
            numbers.try_for_each(|at| spell(at, rows.row(at), &mut text)).map(|()| text)
        };
        let starts: Vec<_> = (done..end).step_by(per_task).collect();
        let effort =
            if starts.len() < TASKS_PER_WRITE { Effort::of(end - done) } else { Effort::Heavy };
        let mut written = 0;
        for text in database.workers().map(starts, effort, task) {
            let text = text.map_err(io::Error::other)?;
            out.write_all(text.as_bytes())?;
            written += text.len();
        }
        per_task = BYTES_PER_TASK.div_ceil(written.div_ceil(end - done).max(1));
        done = end;
    }
    Ok(())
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
                values.print(&crate::value::Notation::JSON, &column.ty, word, out)?;
            }
            out.push('}');
        }
        _ if row.is_empty() => out.push_str("()"),
        #[cfg(feature = "driver")]
        Format::Csv { guards_formulas } => {
            for (at, (&word, column)) in cells {
                out.push_str(if at > 0 { "," } else { "" });
                super::write_cell((&column.ty, word), at == 0, guards_formulas, values, out)?;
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
                    Type::Spelled(it) => tsv::escape(&(it.print)(word), row.len() == 1, out),
                    _ => values.print_cell(&column.ty, word, out)?,
                }
            }
        }
    }
    Ok(())
}

/// Writes each output to a file in `directory`. None appears until all are written.
pub fn write_directory(
    instance: &Instance,
    directory: &Path,
    format: Format,
    has_header: bool,
) -> Result<(), Error> {
    fs::create_dir_all(directory).map_err(|cause| unwritable(directory, cause))?;
    let (database, mut files) = (&instance.database, AtomicFiles::default());
    let relations = database.schema().relations.iter().enumerate();
    for (relation, schema) in relations.filter(|(_, schema)| schema.is_output) {
        let target = directory.join(format!("{}.{}", schema.name, format.extension()));
        refuse_if_read(instance, &target, false)?;
        let table = Table { database, relation, format, has_header, margins: ("", "") };
        files.write(&target, |out| table.write(out))?;
    }
    files.commit()
}

/// Fails if an output at `target` would replace a file that was read. A directive that names a fact
/// file asks for that, as it does in Soufflé.
pub(super) fn refuse_if_read(
    instance: &Instance,
    target: &Path,
    is_named: bool,
) -> Result<(), Error> {
    let cause = if instance.source_files.contains(target) {
        "the program was read from it"
    } else if !is_named && instance.fact_files.contains(target) {
        "facts were read from it"
    } else {
        return Ok(());
    };
    Err(unwritable(target, format!("{cause}; write the results to another folder")))
}
