//! SQLite databases.
//!
//! A relation `r` is written as a table `_r`, whose strings are numbers of rows of
//! `__SymbolTable`, and as a view `r` that shows the strings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, OpenFlags, OptionalExtension, params_from_iter};

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Accept<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<(), String>;
/// A database, the name of a relation, its columns and its rows. A column is a name, and whether
/// its cells are strings.
type Table<'a> =
    (&'a Path, &'a str, Vec<(&'a str, bool)>, Box<dyn Iterator<Item = Vec<String>> + 'a>);
/// An error comes with the database that it is about.
type Written<T> = Result<T, (PathBuf, io::Error)>;
type Commit = Box<dyn FnOnce() -> Written<()>>;

/// How long to wait for a database that another process has locked.
const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

/// Gives `accept` the text of the cells of each row of a table or view.
pub fn read(database: &Path, table: &str, accept: Accept<'_>) -> io::Result<()> {
    select(database, table, accept).map_err(io::Error::other)
}

/// Replaces the table and the view of each relation, in one transaction for each database. Nothing
/// changes unless the result is called.
pub fn write(tables: &mut dyn Iterator<Item = Table<'_>>) -> Written<Commit> {
    let mut open = Vec::new();
    for (database, relation, columns, rows) in tables {
        Transaction::on(database, &mut open)
            .and_then(|transaction| replace(&transaction.connection, relation, &columns, rows))
            .map_err(|cause| (database.to_owned(), io::Error::other(cause)))?;
    }
    Ok(Box::new(|| open.into_iter().try_for_each(Transaction::commit)))
}

/// Dropping it rolls it back.
struct Transaction {
    connection: Connection,
    database: PathBuf,
    /// Declared after the connection, so that the file is closed before it is removed.
    _created: Option<RemoveIfEmpty>,
}

impl Transaction {
    /// The one among `open` that is on `database`, begun now if there is none.
    fn on<'o>(database: &Path, open: &'o mut Vec<Self>) -> Result<&'o Self, Failure> {
        let existing = OpenFlags::default().difference(OpenFlags::SQLITE_OPEN_CREATE);
        let (connection, _created) = match Connection::open_with_flags(database, existing) {
            Ok(connection) => (connection, None),
            Err(_) => {
                let connection = Connection::open(database)?;
                let created = connection.path().map(|file| RemoveIfEmpty(file.into()));
                (connection, created)
            }
        };
        // SQLite resolves links and URIs, so two spellings of a database do not wait for each other.
        let is_same = |other: &Self| match connection.path() {
            Some(file) => other.connection.path() == Some(file),
            None => other.database == database,
        };
        if let Some(at) = open.iter().position(is_same) {
            return Ok(&open[at]);
        }
        connection.busy_timeout(BUSY_TIMEOUT)?;
        // SQLite waits for a lock only at the start of a transaction, and with an exclusive one no
        // reader can make the commit fail. Without spilling, the file is untouched until then.
        connection.execute_batch("PRAGMA cache_spill = OFF; BEGIN EXCLUSIVE")?;
        Ok(open.push_mut(Self { connection, database: database.to_owned(), _created }))
    }

    fn commit(self) -> Written<()> {
        let committed = self.connection.execute_batch("COMMIT");
        committed.map_err(|cause| (self.database, io::Error::other(cause)))
    }
}

/// A database that was created for a transaction. It stays empty if that is rolled back.
struct RemoveIfEmpty(PathBuf);

impl Drop for RemoveIfEmpty {
    fn drop(&mut self) {
        if self.0.metadata().is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.0);
        }
    }
}

fn select(database: &Path, table: &str, accept: Accept<'_>) -> Result<(), Failure> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(database, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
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
    transaction: &Connection,
    relation: &str,
    columns: &[(&str, bool)],
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<(), Failure> {
    let table = quoted(&format!("_{relation}"));
    for name in [relation, &format!("_{relation}")] {
        refuse_other_case(transaction, name)?;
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
                return Ok(typed(cell));
            }
            let known = ids.get(&cell).copied();
            let id = known.map_or_else(|| intern.query_row([&cell], |row| row.get(0)), Ok)?;
            ids.insert(cell, id);
            Ok(Value::Integer(id))
        });
        insert.execute(params_from_iter(cells.collect::<rusqlite::Result<Vec<_>>>()?))?;
    }
    Ok(())
}

/// SQLite takes names that differ only in case for one, and so would mix two relations.
fn refuse_other_case(connection: &Connection, name: &str) -> Result<(), Failure> {
    let query = "SELECT name FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND name <> ?1";
    match connection.query_row(query, [name], |row| row.get::<_, String>(0)).optional()? {
        Some(other) => Err(format!("it has `{other}`, which to SQLite is also `{name}`").into()),
        None => Ok(()),
    }
}

/// Numbers are bound as numbers, since SQLite's own reading of a float is not always the nearest.
/// It would store NaN as NULL, so that stays text.
fn typed(cell: String) -> Value {
    match (cell.parse(), cell.parse::<f64>()) {
        (Ok(integer), _) => Value::Integer(integer),
        (_, Ok(float)) if !float.is_nan() => Value::Real(float),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn table<'a>(database: &'a Path, name: &'a str, cells: &[&str]) -> Table<'a> {
        let rows: Vec<_> = cells.iter().map(|&cell| vec![cell.to_owned()]).collect();
        (database, name, vec![("x", false)], Box::new(rows.into_iter()))
    }

    fn store(tables: Vec<Table<'_>>) -> Written<()> {
        write(&mut tables.into_iter())?()
    }

    fn cells(database: &Path, table: &str) -> Vec<String> {
        let mut cells = Vec::new();
        let mut accept = |row: &[&[u8]]| {
            cells.push(String::from_utf8_lossy(row[0]).into_owned());
            Ok(())
        };
        read(database, table, &mut accept).unwrap();
        cells
    }

    #[test]
    fn a_failure_changes_no_database_and_creates_none() {
        let folder = tempfile::tempdir().unwrap();
        let [old, alias, new] = ["old", "./old", "new"].map(|name| folder.path().join(name));
        store(vec![table(&old, "a", &["1"]), table(&alias, "b", &["2"])]).unwrap();
        let clashing =
            vec![table(&old, "a", &["3"]), table(&new, "a", &["4"]), table(&old, "B", &["5"])];
        assert_eq!(store(clashing).unwrap_err().0, old);
        assert_eq!([cells(&old, "a"), cells(&old, "b")], [["1"], ["2"]]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn every_float_comes_back_with_its_bits() {
        let bits = (1..5000_u64).map(|n| n.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let edges = [4.0, 1e18, 1e19, 5e-324, f64::MAX, f64::INFINITY, f64::NAN];
        let floats: Vec<_> =
            bits.map(f64::from_bits).filter(|x| !x.is_nan()).chain(edges).collect();
        let texts: Vec<_> = floats.iter().map(|float| format!("{float:.16e}")).collect();
        let folder = tempfile::tempdir().unwrap();
        let database = folder.path().join("floats");
        store(vec![table(&database, "f", &Vec::from_iter(texts.iter().map(|it| &**it)))]).unwrap();
        let read = cells(&database, "f").into_iter().map(|text| text.parse::<f64>().unwrap());
        assert!(read.map(f64::to_bits).eq(floats.into_iter().map(f64::to_bits)));
    }

    #[test]
    fn a_writer_waits_for_another() {
        let folder = tempfile::tempdir().unwrap();
        let database = folder.path().join("shared");
        store(vec![table(&database, "a", &["1"])]).unwrap();
        let other = Connection::open(&database).unwrap();
        other.execute_batch("BEGIN IMMEDIATE; INSERT INTO _a VALUES (2)").unwrap();
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| store(vec![table(&database, "b", &["3"])]));
            // This only gives the writer a chance to meet the lock. Either order must succeed.
            std::thread::sleep(Duration::from_millis(100));
            other.execute_batch("COMMIT").unwrap();
            writer.join().unwrap().unwrap();
        });
        assert_eq!([cells(&database, "a"), cells(&database, "b")].concat(), ["1", "2", "3"]);
    }
}
