//! Filling the inputs.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::delimited::Reader;
use super::locate;
use super::tables::parse_cell;
use crate::Error;
use crate::api::{Delimited, Encoding, IoDirective, IoDirectives};
use crate::engine::Database;
use crate::extension::Extensions;
use crate::facts::lines::Lines;
use crate::facts::text::{decode, utf8};
use crate::facts::{Conventions, in_column, needs_feature, unreadable, wrong_width};

/// Reads every input. If one has no file, none is read.
pub(crate) fn load(
    database: &mut Database,
    directives: &IoDirectives,
    directory: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for directive in directives.inputs {
        match locate(directive, directory) {
            Some(file) if !matches!(directive.encoding, Encoding::Sqlite) && !file.exists() => {
                let (name, file) = (directive.name, file.display());
                let message = format!("no facts for the input `{name}`: there is no file {file}");
                missing.extend((!directive.is_optional).then_some(message));
            }
            file => found.push((directive, file)),
        }
    }
    if !missing.is_empty() {
        return Err(Error::new(missing.join("\n")));
    }
    found.iter().try_for_each(|(directive, file)| {
        let source =
            Source { file: file.as_deref(), extensions: &directives.extensions, conventions };
        load_directive(database, directive, &source)
    })
}

/// Adds the rows of `source` to the relation of `directive`.
fn load_directive(
    database: &mut Database,
    directive: &IoDirective,
    source: &Source<'_>,
) -> Result<(), Error> {
    match &directive.encoding {
        Encoding::Delimited(layout) => {
            load_lines(database, directive.relation, layout, source.lines()?)
        }
        Encoding::Json { .. } => load_json(database, directive.relation, source),
        Encoding::Sqlite => load_table(database, directive, source.name(), source.extensions),
        Encoding::Size => unreachable!("a size is only written"),
    }
}

struct Source<'a> {
    /// `None` for standard input.
    file: Option<&'a Path>,
    extensions: &'a Extensions,
    conventions: &'a Conventions,
}

impl<'a> Source<'a> {
    fn name(&self) -> &'a Path {
        self.file.unwrap_or(Path::new("standard input"))
    }

    fn lines(&self) -> Result<Lines<'a>, Error> {
        let lines = match self.file {
            Some(file) if !is_compressed(file) => Lines::open(file, self.conventions)?,
            _ => Lines::held(self.name(), self.text()?),
        };
        Ok(lines.keeping_returns())
    }

    fn text(&self) -> Result<Vec<u8>, Error> {
        let mut piped = Vec::new();
        let bytes = match self.file {
            Some(file) if is_compressed(file) => {
                let gzip = self.extensions.gzip.as_ref();
                (gzip.ok_or_else(|| needs_feature(file, "gzip"))?.read)(file)
            }
            Some(file) => std::fs::read(file),
            None => io::stdin().read_to_end(&mut piped).map(|_| piped),
        };
        let bytes = bytes.map_err(|cause| unreadable(self.name(), cause))?;
        decode(self.name(), bytes, self.conventions)
    }
}

fn is_compressed(file: &Path) -> bool {
    let mut start = [0; 2];
    let read = |mut file: File| file.read_exact(&mut start);
    file.is_file() && File::open(file).and_then(read).is_ok() && start == [0x1F, 0x8B]
}

fn load_lines(
    database: &mut Database,
    relation: usize,
    layout: &Delimited,
    lines: Lines<'_>,
) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    // A quoted field may span lines.
    let lines = if layout.is_quoted || columns.is_empty() { lines.uncut() } else { lines };
    if columns.is_empty() {
        return (0..lines.parts()).try_for_each(|part| {
            lines.parse(part, |text| {
                if memchr::memchr_iter(b'\n', text).count() > usize::from(layout.has_header) {
                    database.insert(relation, &[]);
                }
                Ok(())
            })
        });
    }
    database.load(relation, Some(lines.path), lines.parts(), &|part, values, rows| {
        let reader = Reader { layout, columns, values };
        lines.parse(part, |text| reader.read(text, layout.has_header && part == 0, rows))
    })
}

#[cfg(feature = "jsonl")]
fn load_json(database: &mut Database, relation: usize, source: &Source<'_>) -> Result<(), Error> {
    let (name, bytes) = (source.name(), source.text()?);
    let (columns, mut rows) = (database.schema().relations[relation].columns, Vec::new());
    let count = utf8(&bytes)
        .and_then(|text| super::json::read(text, columns, database.values(), &mut rows))
        .map_err(|cause| unreadable(name, cause))?;
    insert_all(database, relation, &rows, count);
    Ok(())
}

#[cfg(not(feature = "jsonl"))]
fn load_json(_: &mut Database, _: usize, source: &Source<'_>) -> Result<(), Error> {
    Err(needs_feature(source.name(), "jsonl"))
}

fn load_table(
    database: &mut Database,
    directive: &IoDirective,
    file: &Path,
    extensions: &Extensions,
) -> Result<(), Error> {
    let sqlite = extensions.sqlite.as_ref().ok_or_else(|| needs_feature(file, "sqlite"))?;
    let columns = database.schema().relations[directive.relation].columns;
    let (mut rows, mut count) = (Vec::new(), 0);
    let mut accept = |cells: &[&[u8]]| {
        for (at, column) in columns.iter().enumerate() {
            let cell = cells.get(at).ok_or_else(|| wrong_width(columns, cells.len()))?;
            let word = utf8(cell).and_then(|text| parse_cell(text, &column.ty, database.values()));
            rows.push(word.map_err(|cause| in_column(columns, at, cause))?);
        }
        count += 1;
        Ok(())
    };
    (sqlite.read)(file, directive.name, &mut accept).map_err(|cause| unreadable(file, cause))?;
    insert_all(database, directive.relation, &rows, count);
    Ok(())
}

fn insert_all(database: &mut Database, relation: usize, rows: &[u64], count: usize) {
    let arity = database.schema().relations[relation].columns.len();
    (0..count).for_each(|row| database.insert(relation, &rows[row * arity..][..arity]));
}
