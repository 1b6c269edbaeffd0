//! A relation as a table with column names, for a terminal.

use std::io::{self, BufWriter, Write};

use rql_runtime::__private::host::SortedRows;
use rql_runtime::__private::{Instance, Type};
use unicode_width::UnicodeWidthStr;

/// A wider cell pushes the rest of its own row aside, and not that of every row.
const MOST_WIDTH: usize = 60;

/// How the cells of one column are set.
#[derive(Clone, Copy, Default)]
struct Shape {
    /// The width before the decimal point, or of the whole of anything but a number.
    whole: usize,
    /// The width from the point on.
    fraction: usize,
}

pub(super) fn write(instance: &Instance, relation: usize, out: &mut dyn Write) -> io::Result<()> {
    let columns = instance.database.schema().relations[relation].columns;
    let rows = SortedRows::of(&instance.database, relation);
    if columns.is_empty() {
        return writeln!(out, "{}", !rows.is_empty());
    }
    // Rows are spelled twice, so that their text need not be held.
    let spelled = |at: usize| -> io::Result<Vec<String>> {
        let cells = columns.iter().zip(rows.row(at)).map(|(column, &word)| {
            let mut text = String::new();
            instance.values().print_cell(&column.ty, word, &mut text).map(|()| visible(text))
        });
        cells.collect::<Result<_, _>>().map_err(io::Error::other)
    };
    let mut shapes = vec![Shape::default(); columns.len()];
    for at in 0..rows.len() {
        for ((shape, column), cell) in shapes.iter_mut().zip(columns).zip(spelled(at)?) {
            let own = Shape::of(&cell, &column.ty);
            shape.whole = shape.whole.max(own.whole.min(MOST_WIDTH));
            shape.fraction = shape.fraction.max(own.fraction.min(MOST_WIDTH));
        }
    }
    for (shape, column) in shapes.iter_mut().zip(columns) {
        shape.whole = shape.whole.max(column.name.width().saturating_sub(shape.fraction));
    }

    let mut out = BufWriter::new(out);
    let mut line = |cells: Vec<String>, is_row: bool| {
        let mut gap = 0;
        for ((cell, shape), column) in cells.iter().zip(&shapes).zip(columns) {
            let spare = shape.width().saturating_sub(cell.width());
            let indent = match is_number(&column.ty) {
                true if is_row => shape.whole.saturating_sub(Shape::of(cell, &column.ty).whole),
                true => spare,
                false => 0,
            };
            write!(out, "{:1$}{cell}", "", gap + indent)?;
            gap = spare.saturating_sub(indent) + 2;
        }
        writeln!(out)
    };
    line(columns.iter().map(|column| column.name.into()).collect(), false)?;
    line(shapes.iter().map(|shape| "-".repeat(shape.width())).collect(), false)?;
    (0..rows.len()).try_for_each(|at| line(spelled(at)?, true))?;
    out.flush()
}

impl Shape {
    fn of(cell: &str, ty: &Type) -> Self {
        let point = cell.find('.').filter(|_| is_number(ty)).unwrap_or(cell.len());
        Self { whole: cell[..point].width(), fraction: cell[point..].width() }
    }

    fn width(self) -> usize {
        self.whole + self.fraction
    }
}

fn is_number(ty: &Type) -> bool {
    match ty {
        Type::Spelled(spelled) => spelled.is_number,
        _ => matches!(ty, Type::Int { .. } | Type::BigInt { .. } | Type::F32 | Type::F64),
    }
}

/// Control characters would move the cursor, so they are shown as escapes.
fn visible(text: String) -> String {
    if !text.contains(char::is_control) {
        return text;
    }
    let shown = |it: char| if it.is_control() { it.escape_debug().to_string() } else { it.into() };
    text.chars().map(shown).collect()
}
