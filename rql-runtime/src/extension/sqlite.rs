//! SQLite databases.
//!
//! A relation `r` is written as a table `_r`, whose strings are numbers of rows of
//! `__SymbolTable`, and as a view `r` that shows the strings.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, OpenFlags, OptionalExtension, params_from_iter};

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Accept<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<(), String>;
type Rows<'a> = &'a mut dyn Iterator<Item = Vec<String>>;

/// Gives `accept` the text of the cells of each row of a table or view.
pub fn read(database: &Path, table: &str, accept: Accept<'_>) -> io::Result<()> {
    select(database, table, accept).map_err(io::Error::other)
}

/// Replaces the table and the view of `relation`, in one transaction. Each of `columns` is a name, and whether
/// its cells are strings.
pub fn write(
    database: &Path,
    relation: &str,
    columns: &[(&str, bool)],
    rows: Rows<'_>,
) -> io::Result<()> {
    replace(database, relation, columns, rows).map_err(io::Error::other)
}

fn select(database: &Path, table: &str, accept: Accept<'_>) -> Result<(), Failure> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(database, flags)?;
    let mut statement = connection.prepare(&format!("SELECT * FROM {}", quoted(table)))?;
    let width = statement.column_count();
    let mut rows = statement.query([])?;
    let mut number = 0_u64;
    while let Some(row) = rows.next()? {
        number += 1;
        let cells = (0..width).map(|at| row.get_ref(at).map(text));
        let cells = cells.collect::<Result<Vec<_>, _>>()?;
        accept(&cells.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .map_err(|cause| format!("row {number} of `{table}`: {cause}"))?;
    }
    Ok(())
}

fn text(cell: ValueRef<'_>) -> Vec<u8> {
    match cell {
        ValueRef::Null => Vec::new(),
        ValueRef::Integer(number) => number.to_string().into(),
        ValueRef::Real(number) => format!("{number:?}").into(),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => bytes.into(),
    }
}

fn replace(
    database: &Path,
    relation: &str,
    columns: &[(&str, bool)],
    rows: Rows<'_>,
) -> Result<(), Failure> {
    let mut connection = Connection::open(database)?;
    let transaction = connection.transaction()?;
    let table = quoted(&format!("_{relation}"));
    for name in [relation, &format!("_{relation}")] {
        refuse_other_case(&transaction, name)?;
    }
    transaction.execute_batch(&definitions(&quoted(relation), &table, columns))?;
    let marks = vec!["?"; columns.len()].join(", ");
    let mut insert = transaction.prepare(&format!("INSERT INTO {table} VALUES ({marks})"))?;
    let mut intern = transaction.prepare(
        "INSERT INTO __SymbolTable VALUES (NULL, ?) \
         ON CONFLICT (symbol) DO UPDATE SET symbol = symbol RETURNING id",
    )?;
    let mut ids = HashMap::<String, i64>::new();
    for row in rows {
        let cells = row.into_iter().zip(columns).map(|(cell, &(_, is_string))| {
            if !is_string {
                return Ok(exact(cell));
            }
            let known = ids.get(&cell).copied();
            let id = known.map_or_else(|| intern.query_row([&cell], |row| row.get(0)), Ok)?;
            ids.insert(cell, id);
            Ok(Value::Integer(id))
        });
        insert.execute(params_from_iter(cells.collect::<rusqlite::Result<Vec<_>>>()?))?;
    }
    drop((insert, intern));
    Ok(transaction.commit()?)
}

/// SQLite takes names that differ only in case for one, and so would mix two relations.
fn refuse_other_case(connection: &Connection, name: &str) -> Result<(), Failure> {
    let query = "SELECT name FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND name <> ?1";
    match connection.query_row(query, [name], |row| row.get::<_, String>(0)).optional()? {
        Some(other) => Err(format!("it has `{other}`, which to SQLite is also `{name}`").into()),
        None => Ok(()),
    }
}

/// A column turns text into a number where it can, and would round an integer over 63 bits.
fn exact(cell: String) -> Value {
    match cell.parse::<u64>() {
        Ok(number) if i64::try_from(number).is_err() => Value::Blob(cell.into()),
        _ => Value::Text(cell),
    }
}

fn definitions(view: &str, table: &str, columns: &[(&str, bool)]) -> String {
    let stored: Vec<_> = (0..columns.len()).map(|at| format!("\"{at}\" INTEGER")).collect();
    let shown = columns.iter().enumerate().map(|(at, &(name, is_string))| match is_string {
        true => {
            format!("(SELECT symbol FROM __SymbolTable WHERE id = \"{at}\") AS {}", quoted(name))
        }
        false => format!("\"{at}\" AS {}", quoted(name)),
    });
    let (stored, shown) = (stored.join(", "), shown.collect::<Vec<_>>().join(", "));
    format!(
        "CREATE TABLE IF NOT EXISTS __SymbolTable (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE);
         DROP VIEW IF EXISTS {view};
         DROP TABLE IF EXISTS {table};
         CREATE TABLE {table} ({stored});
         CREATE VIEW {view} AS SELECT {shown} FROM {table};"
    )
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
