//! Reading a JSON array of rows. A row or a record is an array, or an object keyed by names.

use super::parse::parse;
use super::record;
use crate::engine::Column;
use crate::facts::json::{DEPTH, Members, elements, string};
use crate::value::{Type, Values};

/// Appends the rows of `text`, and returns their number.
pub(super) fn read(
    text: &str,
    columns: &[Column],
    values: &Values,
    rows: &mut Vec<u64>,
) -> Result<usize, String> {
    let (names, types): (Vec<_>, Vec<_>) = columns.iter().map(|each| (each.name, each.ty)).unzip();
    let all = elements(text)?;
    // The row of a relation without columns may be anything.
    for (at, row) in all.iter().enumerate().filter(|_| !columns.is_empty()) {
        let words = fields(row, &names, &types, values, 0);
        rows.extend(words.map_err(|cause| format!("row {}: {cause}", at + 1))?);
    }
    Ok(all.len())
}

fn fields(
    json: &str,
    names: &[&str],
    types: &[Type],
    values: &Values,
    depth: usize,
) -> Result<Vec<u64>, String> {
    if depth > DEPTH {
        return Err(format!("values nest more than {DEPTH} deep"));
    }
    let parts = if json.starts_with('{') {
        let mut members = Members::default();
        members.read(json)?;
        let member = |name: &&str| members.get(name)?.ok_or_else(|| format!("`{name}` is missing"));
        names.iter().map(member).collect::<Result<_, _>>()?
    } else {
        elements(json)?
    };
    if parts.len() != types.len() {
        return Err(format!("expected {} values, found {}", types.len(), parts.len()));
    }
    let word = |(json, ty): (&str, &Type)| match (ty, record(ty)) {
        (_, Some(_)) if json == "null" => Ok(0),
        (_, Some(record)) => fields(json, record.field_names, record.fields, values, depth + 1)
            .map(|fields| values.construct(2, 1, &fields)),
        (Type::String, _) => Ok(values.intern(&string(json)?)),
        _ => parse(json, ty, values),
    };
    parts.into_iter().zip(types).map(word).collect()
}
