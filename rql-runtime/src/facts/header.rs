//! Telling a line that names the columns from a row.

use super::cell;
use crate::engine::Column;
use crate::value::{Values, excerpt};

/// For each column, the cell that names it: exactly, or else but for case, spaces, `_` and `-`.
pub(super) fn positions(cells: &[impl AsRef<[u8]>], columns: &[Column]) -> Vec<Option<usize>> {
    let fold = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let names: Vec<_> =
        cells.iter().map(|cell| String::from_utf8_lossy(cell.as_ref().trim_ascii())).collect();
    let exact = |column: &Column| names.iter().position(|name| name == column.name);
    let mut positions: Vec<_> = columns.iter().map(exact).collect();
    for (at, column) in columns.iter().enumerate() {
        let wanted = fold(column.name);
        let fits = |&cell: &usize| {
            !wanted.is_empty() && fold(&names[cell]) == wanted && !positions.contains(&Some(cell))
        };
        positions[at] = positions[at].or((0..names.len()).find(fits));
    }
    positions
}

/// For each column, the cell of the header `cells` that names it. If `positions` lacks some, the
/// columns are taken in their own order, provided that nothing speaks against it.
pub(super) fn fields(
    cells: &[impl AsRef<[u8]>],
    positions: &[Option<usize>],
    columns: &[Column],
) -> Result<Vec<usize>, String> {
    if let Some(missing) = positions.iter().position(Option::is_none) {
        let in_place = |(at, position): (usize, &Option<_>)| position.is_none_or(|cell| cell == at);
        return match cells.len() == columns.len() && positions.iter().enumerate().all(in_place) {
            true => Ok((0..columns.len()).collect()),
            false => Err(lacks(&columns[missing])),
        };
    }
    let name = |at: usize| cells[at].as_ref().trim_ascii();
    let fields: Vec<usize> = positions.iter().flatten().copied().collect();
    let others = (0..cells.len()).filter(|at| !fields.contains(at));
    match others.map(name).find(|&other| fields.iter().any(|&at| name(at) == other)) {
        Some(name) => {
            Err(format!("the header has {} twice", excerpt(&String::from_utf8_lossy(name))))
        }
        None => Ok(fields),
    }
}

pub(super) fn lacks(column: &Column) -> String {
    format!("the header lacks `{}`", column.name)
}

/// Whether `cells` could be a row.
pub(super) fn is_row(cells: &[impl AsRef<[u8]>], columns: &[Column], values: &Values) -> bool {
    let fits =
        |(cell, column): (&_, &Column)| cell::could_hold(AsRef::as_ref(cell), &column.ty, values);
    cells.len() == columns.len() && cells.iter().zip(columns).all(fits)
}

/// Whether `name` is as likely a value as the name of a column, as `a` is in `edge(a, b)`.
pub(super) fn is_letter(name: &[u8]) -> bool {
    matches!(name.trim_ascii(), [letter] if letter.is_ascii_alphabetic())
}
