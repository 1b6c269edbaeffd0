//! Comma-separated rows, as programs and spreadsheets save them. A cell can span lines, so one
//! thread reads a file.

mod layout;
mod records;

use std::path::Path;

use layout::{Finder, Layout};
use records::{Flaw, Record};

use super::cell::{self, Evidence};
use super::{Conventions, at_line, events, text, wrong_width};
use crate::Error;
use crate::api::{EventSchema, Instance};
use crate::engine::{Column, Database};

pub(super) fn load(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    database.load(relation, Some(file), 1, &|_, values, rows| {
        read(file, &Finder { columns, values, conventions, needs_names: false }, rows)
    })
}

/// Appends events of one type. The header names their fields.
pub(super) fn load_events(
    instance: &mut Instance,
    event: &EventSchema,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let columns = &instance.database.schema().relations[event.log].columns[1..];
    let (values, mut rows) = (instance.values(), Vec::new());
    read(file, &Finder { columns, values, conventions, needs_names: true }, &mut rows)?;
    events::append(instance, event, &rows)
}

fn read(file: &Path, finder: &Finder<'_>, rows: &mut Vec<u64>) -> Result<(), Error> {
    let (text, start) = (text::read(file, finder.conventions)?, rows.len());
    let outcome = finder.layout(&text).and_then(|layout| {
        let stated =
            Conventions { points_may_group: layout.rows.delimiter == b';', ..*finder.conventions };
        // Other cells may settle what one leaves in doubt. Few files need that second pass.
        read_rows(&layout, finder, &stated, rows).or_else(|flaw| {
            let shown = evidence(&layout, finder.columns).complete(stated);
            rows.truncate(start);
            if shown == stated { Err(flaw) } else { read_rows(&layout, finder, &shown, rows) }
        })
    });
    outcome.map_err(|Flaw { line, cause }| at_line(file, line, cause))
}

fn read_rows(
    layout: &Layout<'_>,
    &Finder { columns, values, .. }: &Finder<'_>,
    conventions: &Conventions,
    rows: &mut Vec<u64>,
) -> Result<(), Flaw> {
    let (mut records, mut record, start) = (layout.rows.clone(), Record::default(), rows.len());
    while records.read(&mut record)? {
        let is_first = rows.len() == start && layout.header_width.is_none();
        let flaw = |cause| Flaw { line: record.line, cause };
        let cells =
            record.exactly(layout.header_width.unwrap_or(columns.len())).ok_or_else(|| {
                let found = record.cells.len();
                flaw(match layout.header_width {
                    Some(width) => format!("expected the header's {width} columns, found {found}"),
                    None => wrong_width(columns, found),
                })
            })?;
        for (Column { name, ty }, &field) in columns.iter().zip(&layout.fields) {
            let word = text::utf8(&cells[field])
                .and_then(|cell| cell::read(cell, ty, values, conventions));
            rows.push(word.map_err(|cause| {
                let is_words =
                    || cells.iter().all(|cell| cell.first().is_some_and(u8::is_ascii_alphabetic));
                let hint = if is_first && is_words() {
                    "; if this is a header, give --header yes"
                } else {
                    ""
                };
                flaw(format!("column {} (`{name}`): {cause}{hint}", field + 1))
            })?);
        }
    }
    Ok(())
}

fn evidence(layout: &Layout<'_>, columns: &[Column]) -> Evidence {
    let (mut records, mut record) = (layout.rows.clone(), Record::default());
    let mut evidence = Evidence::default();
    while let Ok(true) = records.read(&mut record) {
        for (column, &field) in columns.iter().zip(&layout.fields) {
            let cell = record.cells.get(field).and_then(|cell| str::from_utf8(cell).ok());
            evidence.add(cell.unwrap_or_default(), &column.ty);
        }
    }
    evidence
}

/// Appends a value as a cell that reads back as it, but for the apostrophe with which
/// `guards_formulas` keeps a spreadsheet from running a string.
#[cfg(feature = "driver")]
pub(crate) fn write_cell(
    (ty, word): (&crate::value::Type, u64),
    is_first: bool,
    guards_formulas: bool,
    values: &crate::value::Values,
    out: &mut String,
) -> Result<(), String> {
    let start = out.len();
    values.print(ty, word, out)?;
    if guards_formulas && matches!(ty, crate::value::Type::String) && is_formula(&out[start..]) {
        out.insert(start, '\'');
    }
    let cell = &out[start..];
    // Unquoted, these would make a blank row, a spaced delimiter or a line that names one.
    let misleads = cell.starts_with(char::is_whitespace)
        || (is_first && (cell.is_empty() || cell.starts_with("sep=")));
    if misleads || cell.contains([',', ';', '\t', '"', '\n', '\r', '\0', '\u{FEFF}']) {
        let quoted = format!("\"{}\"", cell.replace('"', "\"\""));
        out.replace_range(start.., &quoted);
    }
    Ok(())
}

#[cfg(feature = "driver")]
fn is_formula(text: &str) -> bool {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    text.starts_with(['\t', '\r'])
        || (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number)
}
