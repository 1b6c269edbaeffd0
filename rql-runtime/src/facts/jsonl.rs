//! JSON Lines: a row or an event on each line. A file that does not start so is read whole, as a
//! *document*: one array of rows, or rows that span lines.

use std::path::Path;

use super::json::{self, Members, Reader};
use super::lines::{BadLine, Lines};
use super::text::utf8;
use super::{Conventions, events, in_column, wrong_width};
use crate::Error;
use crate::api::{EventSchema, Instance};
use crate::engine::{Column, Database};
use crate::value::excerpt;
use crate::workers::Effort;

/// Loads a relation whose rows are objects keyed by its column names, or arrays.
pub(super) fn load(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    let rows = Rows::open(file, conventions, |line| {
        let reader = Reader::new(database.values(), conventions);
        read_row(line, &mut Members::default(), columns, reader, &mut Vec::new()).is_ok()
    })?;
    database.load(relation, Some(file), rows.lines.parts(), &|part, values, words| {
        let reader = Reader::new(values, conventions);
        rows.each(part, |row, members| read_row(row, members, columns, reader, words))
    })
}

/// Appends the events of a file, each an object with a `type`, a `contract` and its fields.
pub fn load_events(
    instance: &mut Instance,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    instance.fact_files.insert(file);
    let (types, database) = (instance.events, &instance.database);
    let rows = Rows::open(file, conventions, |line| Members::default().read(line).is_ok())?;
    let reader = Reader::new(database.values(), conventions);
    let parts = database.loaders().map(0..rows.lines.parts(), Effort::Heavy, |part| {
        let mut logs = vec![Vec::new(); types.len()];
        rows.each(part, |row, members| {
            read_event(row, members, types, database, reader, &mut logs)
        })?;
        Ok(logs)
    });
    let mut parts = parts.into_iter().collect::<Result<Vec<_>, Error>>()?;
    types.iter().enumerate().try_for_each(|(at, event)| {
        let rows = parts.iter_mut().map(|logs| std::mem::take(&mut logs[at]));
        events::append(instance, event, &rows.collect::<Vec<_>>().concat())
    })
}

/// The rows of a file, each as its JSON text.
struct Rows<'a> {
    lines: Lines<'a>,
    is_document: bool,
}

impl<'a> Rows<'a> {
    /// The file is a document unless its first line `is_row`.
    fn open(
        file: &'a Path,
        conventions: &Conventions,
        is_row: impl FnOnce(&str) -> bool,
    ) -> Result<Self, Error> {
        let lines = Lines::open(file, conventions)?;
        let is_document = lines.parse(0, |text| {
            let first = text.trim_ascii_start().split(|&byte| byte == b'\n').next();
            let first = first.and_then(|line| str::from_utf8(line.trim_ascii()).ok());
            Ok(first.is_some_and(|line| !line.is_empty() && !is_row(line)))
        })?;
        Ok(Self { lines: if is_document { lines.uncut() } else { lines }, is_document })
    }

    /// Reads each row of one part, with room for its members.
    fn each(
        &self,
        part: usize,
        mut read: impl for<'t> FnMut(&'t str, &mut Members<'t>) -> Result<(), String>,
    ) -> Result<(), Error> {
        self.lines.parse(part, |bytes| {
            let text = str::from_utf8(bytes).map_err(|error| {
                let above = memchr::memrchr(b'\n', &bytes[..error.valid_up_to()]);
                let offset = above.map_or(0, |end| end + 1);
                BadLine { offset, cause: utf8(&bytes[offset..]).err().unwrap_or_default() }
            })?;
            let mut members = Members::default();
            let read = |row| {
                let bad = |cause| BadLine { offset: json::offset_in(text, row), cause };
                read(row, &mut members).map_err(bad)
            };
            if self.is_document {
                rows_of_document(text)?.into_iter().try_for_each(read)
            } else {
                text.lines().map(str::trim_ascii).filter(|line| !line.is_empty()).try_for_each(read)
            }
        })
    }
}

/// The elements of a lone array of objects and arrays, or else the values that `text` has.
pub(super) fn rows_of_document(text: &str) -> Result<Vec<&str>, BadLine> {
    let values = json::sequence(text)?;
    if let [array] = values[..]
        && let Ok(elements) = json::elements(array)
        && elements.iter().all(|element| element.starts_with(['{', '[']))
    {
        return Ok(elements);
    }
    Ok(values)
}

pub(super) fn read_row<'t>(
    line: &'t str,
    members: &mut Members<'t>,
    columns: &[Column],
    reader: Reader<'_>,
    rows: &mut Vec<u64>,
) -> Result<(), String> {
    let elements = line.starts_with('[').then(|| json::elements(line)).transpose()?;
    match &elements {
        Some(all) if all.len() != columns.len() => return Err(wrong_width(columns, all.len())),
        Some(_) => {}
        None => members.read(line)?,
    }
    for (at, column) in columns.iter().enumerate() {
        let word = match &elements {
            Some(elements) => reader.value(elements[at], &column.ty),
            None => reader.member(members, column.name, &column.ty),
        };
        rows.push(word.map_err(|cause| in_column(columns, at, cause))?);
    }
    Ok(())
}

fn read_event<'t>(
    line: &'t str,
    members: &mut Members<'t>,
    types: &[EventSchema],
    database: &Database,
    reader: Reader<'_>,
    logs: &mut [Vec<u64>],
) -> Result<(), String> {
    members.read(line)?;
    let name = json::string(members.get("type")?.ok_or("the event has no `type`")?)?;
    let Some(at) = types.iter().position(|event| event.name == name) else {
        let known: Vec<_> = types.iter().map(|event| event.name).collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("unknown event type {}; the program has {known}", excerpt(&name)));
    };
    let columns = &database.schema().relations[types[at].log].columns[1..];
    let mut read = |reader: Reader<'_>| {
        columns.iter().try_for_each(|Column { name: field, ty }| {
            let word = reader.member(members, field, ty);
            logs[at].push(word.map_err(|cause| format!("field `{field}` of `{name}`: {cause}"))?);
            Ok(())
        })
    };
    // A number in a string is forgiven only in an event that has no other flaw.
    read(reader).map_err(|flaw| read(reader.strict()).err().unwrap_or(flaw))
}
