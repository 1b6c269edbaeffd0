//! A table as a person or a spreadsheet saves it: perhaps under a title, with a header that has
//! other columns too, and with quoted cells. A cell can span lines, so one thread reads a file.

mod layout;
mod records;

use std::borrow::Cow;

use layout::Layout;
pub(super) use layout::SAMPLE;
pub(super) use records::{Flaw, Record, Records, is_blank};

use super::cell::{self, Evidence};
use super::{Conventions, text, tsv, wrong_width};
use crate::engine::Column;
use crate::value::{Type, Values};

/// How a file separates and spells its cells.
#[derive(Clone, Copy)]
pub(super) enum Dialect {
    #[cfg(feature = "csv")]
    Csv,
    /// Strings have backslash escapes. Unless `has_quoting`, a quote is text.
    Tsv { has_quoting: bool },
}

/// What a file is expected to hold.
pub(super) struct Sheet<'a> {
    pub dialect: Dialect,
    pub columns: &'a [Column],
    pub values: &'a Values,
    pub conventions: &'a Conventions,
    /// Whether there must be a header that names every column.
    pub needs_names: bool,
}

impl Sheet<'_> {
    /// Appends the rows of `text`, or else nothing.
    pub fn read(&self, text: &[u8], rows: &mut Vec<u64>) -> Result<(), Flaw> {
        let (layout, start) = (self.layout(text)?, rows.len());
        let stated =
            Conventions { points_may_group: layout.rows.delimiter == b';', ..*self.conventions };
        let mut attempt = |conventions| {
            self.read_rows(&layout, &conventions, rows).inspect_err(|_| rows.truncate(start))
        };
        // Other cells may settle what one leaves in doubt. Few files need that second pass.
        attempt(stated).or_else(|flaw| {
            let shown = self.evidence(&layout).complete(stated);
            if shown == stated { Err(flaw) } else { attempt(shown) }
        })
    }

    fn read_rows(
        &self,
        layout: &Layout<'_>,
        conventions: &Conventions,
        rows: &mut Vec<u64>,
    ) -> Result<(), Flaw> {
        let (columns, start) = (self.columns, rows.len());
        let (mut records, mut record) = (layout.rows.clone(), Record::default());
        while records.read(&mut record)? {
            let is_first = rows.len() == start && layout.header_width.is_none();
            let flaw = |cause| Flaw { line: record.line, cause };
            let cells =
                record.exactly(layout.header_width.unwrap_or(columns.len())).ok_or_else(|| {
                    let found = record.cells.len();
                    flaw(match layout.header_width {
                        Some(width) => {
                            format!("expected the header's {width} columns, found {found}")
                        }
                        None => wrong_width(columns, found),
                    })
                })?;
            for (Column { name, ty }, &field) in columns.iter().zip(&layout.fields) {
                rows.push(self.word(&cells[field], ty, conventions).map_err(|cause| {
                    let is_word =
                        |cell: &Cow<'_, [u8]>| cell.first().is_some_and(u8::is_ascii_alphabetic);
                    let hint = if is_first && cells.iter().all(is_word) {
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

    fn word(&self, cell: &[u8], ty: &Type, conventions: &Conventions) -> Result<u64, String> {
        let text = text::utf8(cell)?;
        match (self.dialect, ty) {
            (Dialect::Tsv { .. }, Type::String) => Ok(self.values.intern(&tsv::unescape(text))),
            (Dialect::Tsv { .. }, Type::Spelled(_)) => {
                cell::read(&tsv::unescape(text), ty, self.values, conventions)
            }
            _ => cell::read(text, ty, self.values, conventions),
        }
    }

    fn evidence(&self, layout: &Layout<'_>) -> Evidence {
        let (mut records, mut record) = (layout.rows.clone(), Record::default());
        let mut evidence = Evidence::default();
        while let Ok(true) = records.read(&mut record) {
            for (column, &field) in self.columns.iter().zip(&layout.fields) {
                let cell = record.cells.get(field).and_then(|cell| str::from_utf8(cell).ok());
                evidence.add(cell.unwrap_or_default(), &column.ty);
            }
        }
        evidence
    }
}
