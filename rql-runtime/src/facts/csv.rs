//! Comma-separated rows. They are read as a [sheet](super::sheet).

use std::path::Path;

use super::sheet::{Dialect, Sheet};
use super::{Conventions, events, text};
use crate::Error;
use crate::api::{EventSchema, Instance};
use crate::engine::Database;

pub(super) fn load(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    database.load(relation, Some(file), 1, &|_, values, rows| {
        let sheet =
            Sheet { dialect: Dialect::Csv, columns, values, conventions, needs_names: false };
        sheet.read(&text::read(file, conventions)?, rows).map_err(|flaw| flaw.in_file(file))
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
    let sheet = Sheet { dialect: Dialect::Csv, columns, values, conventions, needs_names: true };
    sheet.read(&text::read(file, conventions)?, &mut rows).map_err(|flaw| flaw.in_file(file))?;
    events::append(instance, event, &rows)
}

/// Appends a value as a cell that reads back as it, but for the apostrophe with which
/// `guards_formulas` keeps a spreadsheet from running a string.
#[cfg(feature = "driver")]
pub fn write_cell(
    (ty, word): (&crate::value::Type, u64),
    is_first: bool,
    guards_formulas: bool,
    values: &crate::value::Values,
    out: &mut String,
) -> Result<(), String> {
    let start = out.len();
    values.print_cell(ty, word, out)?;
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
