//! Comma-separated rows, as RFC 4180 has them. A field can span lines, so one thread reads a file.

use std::fs::File;
use std::path::Path;

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::{at_line, events, in_column, unreadable, wrong_width};
use crate::Error;
use crate::api::{EventSchema, Instance};
use crate::engine::{Column, Database};

/// The records of a file, one at a time.
struct Records<'a> {
    file: &'a Path,
    reader: Reader<File>,
    record: ByteRecord,
}

impl<'a> Records<'a> {
    fn open(file: &'a Path) -> Result<Self, Error> {
        let reader = ReaderBuilder::new().has_headers(false).flexible(true).from_path(file);
        let reader = reader.map_err(|cause| unreadable(file, cause))?;
        Ok(Self { file, reader, record: ByteRecord::new() })
    }

    fn advance(&mut self) -> Result<bool, Error> {
        self.reader.read_byte_record(&mut self.record).map_err(|cause| unreadable(self.file, cause))
    }

    /// Where the current record has a field that reads `name`.
    fn position(&self, name: &str) -> Option<usize> {
        self.record.iter().position(|field| field.trim_ascii() == name.as_bytes())
    }

    /// An error in the current record.
    fn error(&self, cause: String) -> Error {
        let start = self.record.position().expect("a record that was read has a position");
        // The reader places a record where the last one stopped, ahead of any line ends between.
        let bytes = if self.file.is_file() { std::fs::read(self.file).ok() } else { None };
        let gap = bytes.iter().flatten().skip(start.byte() as usize);
        let skipped = gap.take_while(|byte| b"\r\n".contains(byte)).filter(|&&byte| byte == b'\n');
        at_line(self.file, start.line() + skipped.count() as u64, cause)
    }
}

/// Loads a relation. A first record that is its column names, in any order, is a header.
pub(super) fn load(database: &mut Database, relation: usize, file: &Path) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    database.load(relation, 1, &|_, values, rows| {
        let mut records = Records::open(file)?;
        let mut has_record = records.advance()?;
        let header: Option<Vec<_>> = columns.iter().map(|c| records.position(c.name)).collect();
        let header = header.filter(|_| records.record.len() == columns.len());
        if header.is_some() {
            has_record = records.advance()?;
        }
        let fields = header.unwrap_or_else(|| (0..columns.len()).collect());
        while has_record {
            if records.record.len() != columns.len() {
                return Err(records.error(wrong_width(columns, records.record.len())));
            }
            for (at, &field) in fields.iter().enumerate() {
                let word = values.parse_bytes(&columns[at].ty, &records.record[field]);
                rows.push(word.map_err(|cause| records.error(in_column(columns, at, cause)))?);
            }
            has_record = records.advance()?;
        }
        Ok(())
    })
}

/// Appends events of one type. The header names their fields, and may name others.
pub(super) fn load_events(
    instance: &mut Instance,
    event: &EventSchema,
    file: &Path,
) -> Result<(), Error> {
    let mut records = Records::open(file)?;
    if !records.advance()? {
        return Ok(());
    }
    let find = |Column { name, .. }: &Column| {
        records.position(name).ok_or_else(|| records.error(format!("the header lacks `{name}`")))
    };
    let columns = &instance.database.schema().relations[event.log].columns[1..];
    let fields: Vec<usize> = columns.iter().map(find).collect::<Result<_, _>>()?;
    let (width, mut rows) = (records.record.len(), Vec::new());
    while records.advance()? {
        if records.record.len() != width {
            let found = records.record.len();
            return Err(
                records.error(format!("expected the header's {width} columns, found {found}"))
            );
        }
        rows.push(0);
        for (Column { name, ty }, &field) in columns.iter().zip(&fields) {
            let word = instance.values().parse_bytes(ty, &records.record[field]);
            rows.push(word.map_err(|cause| records.error(format!("field `{name}`: {cause}")))?);
        }
    }
    events::append(instance, event, vec![rows])
}

/// Quotes the field that `out` holds from `start` on, if it would not read back as it is.
#[cfg(feature = "driver")]
pub(super) fn quote_from(start: usize, is_whole_row: bool, out: &mut String) {
    let field = &out[start..];
    if (is_whole_row && field.is_empty()) || field.contains([',', '"', '\n', '\r', '\u{FEFF}']) {
        let quoted = format!("\"{}\"", field.replace('"', "\"\""));
        out.replace_range(start.., &quoted);
    }
}
