//! Relations as tables of SQLite databases.
//!
//! Cells cross to the extension as the text that files hold, but for unsigned numbers. SQLite has
//! only signed integers, so Soufflé stores the signed one that has the same bits, and so do we.

use std::path::{Path, PathBuf};

use super::parse::parse;
use super::print::{BARE, print};
use crate::Error;
use crate::api::{IoDirective, SortedRows};
use crate::engine::{Column, Database};
use crate::extension::{Extensions, Table};
use crate::files::{ensure_writable, unwritable};
use crate::value::{Type, Values};

/// The word of a cell that was read.
pub(super) fn parse_cell(text: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    match (*ty, text.parse::<i64>()) {
        (Type::Int { signed: false, bits }, Ok(signed)) if signed >> (bits - 1) == -1 => {
            Ok(signed as u64 & (u64::MAX >> (64 - bits)))
        }
        _ => parse(text, ty, values),
    }
}

fn print_cell(word: u64, ty: &Type, values: &Values) -> String {
    if let Type::Int { signed: false, bits } = *ty {
        return ((word << (64 - bits)) as i64 >> (64 - bits)).to_string();
    }
    let mut text = String::new();
    print(word, ty, &BARE, values, &mut text);
    text
}

/// Writes each directive's relation to its database, and returns what commits them all. If that is
/// dropped, no database changes.
pub(super) fn stage(
    database: &Database,
    outputs: &[(&IoDirective, PathBuf)],
    extensions: &Extensions,
) -> Result<Box<dyn FnOnce() -> Result<(), Error>>, Error> {
    let Some((_, first)) = outputs.first() else { return Ok(Box::new(|| Ok(()))) };
    let lacking = || unwritable(first, "that takes the feature `sqlite` of rql-runtime");
    let sqlite = extensions.sqlite.as_ref().ok_or_else(lacking)?;
    for (_, file) in outputs {
        ensure_writable(file).map_err(|cause| unwritable(file, cause))?;
    }
    let mut tables = outputs.iter().map(|(directive, file)| table(database, directive, file));
    let failed = |(file, cause): (PathBuf, _)| unwritable(&file, cause);
    let commit = (sqlite.write)(&mut tables).map_err(failed)?;
    Ok(Box::new(move || commit().map_err(failed)))
}

fn table<'a>(database: &'a Database, directive: &IoDirective, file: &'a Path) -> Table<'a> {
    let columns = database.schema().relations[directive.relation].columns;
    let rows = SortedRows::of(database, directive.relation);
    let cell = |(&word, column): (&u64, &Column)| print_cell(word, &column.ty, database.values());
    let rows = (0..rows.len()).map(move |at| rows.row(at).iter().zip(columns).map(cell).collect());
    let columns = columns.iter().map(|column| (column.name, matches!(column.ty, Type::String)));
    (file, directive.name, columns.collect(), Box::new(rows))
}

#[test]
fn an_unsigned_number_is_stored_as_the_signed_one_with_its_bits() {
    let values = Values::new(&[]);
    for (bits, number, stored) in [
        (32, 2_147_483_647, "2147483647"),
        (32, 2_147_483_648, "-2147483648"),
        (32, 4_294_967_295, "-1"),
        (64, 4_294_967_295, "4294967295"),
        (64, 1 << 63, "-9223372036854775808"),
        (64, u64::MAX, "-1"),
    ] {
        let ty = Type::Int { signed: false, bits };
        let word = values.parse(&ty, &number.to_string()).unwrap();
        assert_eq!(print_cell(word, &ty, &values), stored);
        assert_eq!(parse_cell(stored, &ty, &values), Ok(word));
        assert_eq!(parse_cell(&number.to_string(), &ty, &values), Ok(word));
    }
    assert!(parse_cell("-2147483649", &Type::Int { signed: false, bits: 32 }, &values).is_err());
}
