//! JSON Lines: a row or an event on each line.

use std::path::Path;

use super::json::{self, Members};
use super::lines::{BadLine, Lines};
use super::text::utf8;
use super::{Conventions, events, in_column, wrong_width};
use crate::Error;
use crate::api::{EventSchema, Instance};
use crate::engine::{Column, Database};
use crate::value::{Values, excerpt};
use crate::workers::Effort;

/// Loads a relation whose rows are objects keyed by its column names, or arrays.
pub(super) fn load(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let (lines, columns) =
        (Lines::open(file, conventions)?, database.schema().relations[relation].columns);
    database.load(relation, Some(file), lines.parts(), &|part, values, rows| {
        lines.parse(part, |text| {
            each_line(text, |line, members| read_row(line, members, columns, values, rows))
        })
    })
}

/// Appends the events of a file, each an object with a `type`, a `contract` and its fields.
pub(crate) fn load_events(
    instance: &mut Instance,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    instance.fact_files.insert(file);
    let (lines, types, database) =
        (Lines::open(file, conventions)?, instance.events, &instance.database);
    let parts = database.workers().map(0..lines.parts(), Effort::Heavy, |part| {
        let mut logs = vec![Vec::new(); types.len()];
        let outcome = lines.parse(part, |text| {
            each_line(text, |line, members| read_event(line, members, types, database, &mut logs))
        });
        outcome.map(|()| logs)
    });
    let mut parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
    types.iter().enumerate().try_for_each(|(at, event)| {
        let rows = parts.iter_mut().map(|logs| std::mem::take(&mut logs[at]));
        events::append(instance, event, &rows.collect::<Vec<_>>().concat())
    })
}

/// Reads each line that is not blank, with room for its members.
fn each_line<'t>(
    text: &'t [u8],
    mut read: impl FnMut(&'t str, &mut Members<'t>) -> Result<(), String>,
) -> Result<(), BadLine> {
    let (mut members, mut offset) = (Members::default(), 0);
    for end in memchr::memchr_iter(b'\n', text) {
        let outcome = match utf8(text[offset..end].trim_ascii()) {
            Ok("") => Ok(()),
            Ok("[" | "{") => Err("each line must hold one whole object or array".to_owned()),
            Ok(line) => read(line, &mut members),
            Err(cause) => Err(cause),
        };
        outcome.map_err(|cause| BadLine { offset, cause })?;
        offset = end + 1;
    }
    Ok(())
}

pub(super) fn read_row<'t>(
    line: &'t str,
    members: &mut Members<'t>,
    columns: &[Column],
    values: &Values,
    rows: &mut Vec<u64>,
) -> Result<(), String> {
    let elements = line.starts_with('[').then(|| json::elements(line)).transpose()?;
    match &elements {
        Some(all) if all.len() != columns.len() && all.iter().any(|one| one.starts_with('{')) => {
            return Err(wrong_width(columns, all.len()) + "; each row must have a line of its own");
        }
        Some(all) if all.len() != columns.len() => return Err(wrong_width(columns, all.len())),
        Some(_) => {}
        None => members.read(line)?,
    }
    for (at, column) in columns.iter().enumerate() {
        let word = match &elements {
            Some(elements) => json::read(elements[at], &column.ty, values),
            None => members.word(column.name, &column.ty, values),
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
    for Column { name: field, ty } in columns {
        let word = members.word(field, ty, database.values());
        logs[at].push(word.map_err(|cause| format!("field `{field}` of `{name}`: {cause}"))?);
    }
    Ok(())
}
