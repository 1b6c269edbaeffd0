//! Tab-separated rows.
//!
//! In a string, `\t`, `\n`, `\r` and `\\` stand for a tab, a line feed, a carriage return and a
//! backslash. `\&` stands for nothing, and keeps a lone empty string from being a blank line. Any
//! other backslash stands for itself.
//!
//! Most files are *plain*: rows without quoting, perhaps under a header of just their columns.
//! Threads read those in parts. Any other file gets a second try as a [sheet](super::sheet).

use std::borrow::Cow;
use std::path::Path;

use memchr::{memchr, memchr2, memchr3};

use super::lines::{BadLine, Lines};
use super::sheet::{Dialect, SAMPLE, Sheet, is_blank};
use super::shortcut::{Shortcut, Strings, intern_columns};
use super::text::utf8;
use super::{Conventions, cell, header, in_column, wrong_width};
use crate::Error;
use crate::engine::{Column, Database};
use crate::value::{Type, Values};

const DOUBT: &str = "this may be a header or a row; give --header yes or --header no, or start a row \
    with `\\&`";

pub(super) fn load(
    database: &mut Database,
    relation: usize,
    file: &Path,
    conventions: &Conventions,
) -> Result<(), Error> {
    let lines = Lines::open(file, conventions)?;
    let columns = database.schema().relations[relation].columns;
    let reader = Reader { columns, values: database.values(), conventions };
    let header = match lines.parse(0, |text| reader.start(text))? {
        Start::Plain(header) => header,
        Start::Sheet => return load_sheet(database, relation, &lines, conventions, None),
    };
    let plain = Plain::new(&lines, columns, header, conventions);
    let read = |part, values: &Values, rows: &mut Vec<u64>| plain.read(part, values, rows);
    let failure = if database.shares_facts() {
        // Each process sees only some parts, and all must read the file alike. They go by the first.
        match read(0, database.values(), &mut Vec::new()) {
            Ok(()) => return database.load(relation, Some(file), lines.parts(), &read),
            Err(error) => error,
        }
    } else {
        match database.load(relation, Some(file), lines.parts(), &read) {
            Err(error) if lines.first_bad_line().is_some() => error,
            outcome => return outcome,
        }
    };
    load_sheet(database, relation, &lines, conventions, Some(failure))
}

/// Loads a file that is not plain, with quoting if that fits and else without. If neither does,
/// the error is that of the reading that came furthest, of these two and the plain one.
fn load_sheet(
    database: &mut Database,
    relation: usize,
    lines: &Lines<'_>,
    conventions: &Conventions,
    plain_failure: Option<Error>,
) -> Result<(), Error> {
    let columns = database.schema().relations[relation].columns;
    database.load(relation, Some(lines.path), 1, &|_, values, rows| {
        let text = lines.whole()?;
        let mut read = |has_quoting| {
            let dialect = Dialect::Tsv { has_quoting };
            Sheet { dialect, columns, values, conventions, needs_names: false }.read(&text, rows)
        };
        let Err(quoted) = read(true) else { return Ok(()) };
        let Err(unquoted) = read(false) else { return Ok(()) };
        let flaw = if unquoted.line > quoted.line { unquoted } else { quoted };
        let plain = plain_failure.clone().filter(|_| lines.first_bad_line() >= Some(flaw.line));
        Err(plain.unwrap_or_else(|| flaw.in_file(lines.path)))
    })
}

/// What the first lines of a file show it to be.
enum Start {
    Plain(Option<Header>),
    Sheet,
}

struct Header {
    /// Its bytes, with those of the blank lines before it.
    len: usize,
    /// For each column, the field that holds it.
    fields: Vec<usize>,
}

/// A file that is read in parts.
struct Plain<'a> {
    lines: &'a Lines<'a>,
    header: Option<Header>,
    /// In the order of the file.
    columns: Vec<Column>,
    conventions: &'a Conventions,
}

impl<'a> Plain<'a> {
    fn new(
        lines: &'a Lines<'a>,
        declared: &[Column],
        header: Option<Header>,
        conventions: &'a Conventions,
    ) -> Self {
        let mut order: Vec<_> = (0..declared.len()).collect();
        header.iter().for_each(|header| order.sort_by_key(|&at| header.fields[at]));
        let columns = order.iter().map(|&at| Column { ..declared[at] }).collect();
        Self { lines, header, columns, conventions }
    }

    fn read(&self, part: usize, values: &Values, rows: &mut Vec<u64>) -> Result<(), Error> {
        let reader = Reader { columns: &self.columns, values, conventions: self.conventions };
        let Some(Header { len, fields }) = &self.header else {
            return self.lines.parse(part, |text| reader.read(text, 0, rows));
        };
        let (skipped, mut read) = (if part == 0 { *len } else { 0 }, Vec::new());
        self.lines.parse(part, |text| reader.read(text, skipped, &mut read))?;
        for row in read.chunks_exact(fields.len()) {
            rows.extend(fields.iter().map(|&field| row[field]));
        }
        Ok(())
    }
}

struct Reader<'a> {
    /// In the order of the file.
    columns: &'a [Column],
    values: &'a Values,
    conventions: &'a Conventions,
}

impl Reader<'_> {
    /// Looks for a header in the first lines of `text`. Fails if one could also be a row.
    fn start(&self, text: &[u8]) -> Result<Start, BadLine> {
        let (columns, stated) = (self.columns, self.conventions.has_header);
        let mut lines = lines_with_offsets(text).filter(|(_, line)| !line.is_empty()).take(SAMPLE);
        let Some(first) = lines.next().filter(|_| stated != Some(false)) else {
            return Ok(Start::Plain(None));
        };
        for (offset, line) in [first].into_iter().chain(lines) {
            let (cells, is_first) = (cells(line, columns.len()), offset == first.0);
            if names_columns(&cells, columns) {
                let may_be_row = stated.is_none() && header::is_row(&cells, columns, self.values);
                return match (may_be_row, is_first) {
                    (true, _) if is_in_doubt(line, columns) => {
                        Err(BadLine { offset, cause: DOUBT.into() })
                    }
                    (true, _) => Ok(Start::Plain(None)),
                    (false, true) => Ok(self.with_header(first)),
                    (false, false) => Ok(Start::Sheet),
                };
            } else if names_columns(&unquoted(&cells), columns) {
                let is_header = stated.is_some() || !are_letters(&unquoted(&cells));
                return Ok(if is_header { Start::Sheet } else { Start::Plain(None) });
            } else if !cells.iter().any(|cell| is_blank(cell)) {
                // Only a title that is padded with empty cells could pass for a row. The plain
                // reader fails at any other, and so gives way to the sheet reader.
                break;
            }
        }
        Ok(if stated.is_some() { self.with_header(first) } else { Start::Plain(None) })
    }

    /// The start of a file whose header is this line.
    fn with_header(&self, (offset, line): (usize, &[u8])) -> Start {
        let cells = cells(line, self.columns.len());
        match header::fields(&cells, &header::positions(&cells, self.columns), self.columns) {
            Ok(fields) if cells.len() == fields.len() => {
                Start::Plain(Some(Header { len: offset + line.len() + 1, fields }))
            }
            _ => Start::Sheet,
        }
    }

    /// Appends the rows of `text` after `skipped` bytes. Its every line ends in a line feed.
    fn read(&self, text: &[u8], skipped: usize, rows: &mut Vec<u64>) -> Result<(), BadLine> {
        let columns = self.columns;
        let mut shortcuts: Vec<_> =
            columns.iter().map(|column| Shortcut::new(column, b'\t', b'\\')).collect();
        let (mut rest, mut strings, start) = (&text[skipped..], Strings::new(), rows.len());
        'lines: while !rest.is_empty() {
            if let [b'\n', next @ ..] = rest {
                rest = next;
                continue;
            }
            let line = rest;
            for (at, shortcut) in shortcuts.iter_mut().enumerate() {
                let end = if at + 1 == columns.len() { b'\n' } else { b'\t' };
                let (word, len) = match shortcut.read(rest, end, &mut strings) {
                    Some(field) => field,
                    None => match self.field(rest, end, &columns[at].ty, &mut strings) {
                        Ok(field) => field,
                        Err(_) if first_line(line).trim_ascii().is_empty() => {
                            rows.truncate(rows.len() - at);
                            rest = &line[first_line(line).len()..];
                            continue 'lines;
                        }
                        Err(cause) => {
                            let cause = self.explain(first_line(line), at, cause);
                            return Err(BadLine { offset: text.len() - line.len(), cause });
                        }
                    },
                };
                rows.push(word);
                rest = &rest[len + 1..];
            }
        }
        intern_columns(&strings, columns, self.values, &mut rows[start..]);
        Ok(())
    }

    /// The word and the length of the field that starts `text`. Fails without a cause if something
    /// other than `end` follows it.
    #[inline(never)]
    fn field<'t>(
        &self,
        text: &'t [u8],
        end: u8,
        ty: &Type,
        strings: &mut Strings<'t>,
    ) -> Result<(u64, usize), Option<String>> {
        let field = &text[..memchr2(b'\t', b'\n', text).ok_or(None)?];
        // Empty fields may follow the last column.
        let excess = text[field.len()..].iter().take_while(|&&byte| byte == b'\t' && end == b'\n');
        let len = Some(field.len() + excess.count()).filter(|&len| text[len] == end).ok_or(None)?;
        let field = utf8(field)?;
        if !matches!(ty, Type::String) {
            let field = if let Type::Spelled(_) = ty { unescape(field) } else { field.into() };
            return Ok((cell::read(&field, ty, self.values, self.conventions)?, len));
        }
        strings.push(unescape(field));
        Ok((strings.len() as u64 - 1, len))
    }

    #[cold]
    fn explain(&self, line: &[u8], at: usize, cause: Option<String>) -> String {
        if let Some(cause) = cause {
            return in_column(self.columns, at, cause);
        }
        let cells = cells(line, self.columns.len());
        let is_csv = cells.len() == 1 && line.iter().any(|byte| b",;".contains(byte));
        let hint = if is_csv { "; a file with other delimiters must be named .csv" } else { "" };
        format!("{}; columns are separated by tabs{hint}", wrong_width(self.columns, cells.len()))
    }
}

/// Each line of `text`, after its offset.
fn lines_with_offsets(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    text.split(|&byte| byte == b'\n').scan(0, |next, line| {
        let offset = std::mem::replace(next, *next + line.len() + 1);
        Some((offset, line))
    })
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr(b'\n', text).unwrap_or(text.len())]
}

/// The fields of `line`, without the empty ones after the first `width`.
fn cells(line: &[u8], width: usize) -> Vec<&[u8]> {
    let mut cells: Vec<_> = line.split(|&byte| byte == b'\t').collect();
    cells.truncate(
        width.max(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |at| at + 1)),
    );
    cells
}

fn names_columns(cells: &[&[u8]], columns: &[Column]) -> bool {
    cells.len() == columns.len() && header::positions(cells, columns).iter().all(Option::is_some)
}

fn unquoted<'t>(cells: &[&'t [u8]]) -> Vec<&'t [u8]> {
    let content = |cell: &'t [u8]| cell.strip_prefix(b"\"")?.strip_suffix(b"\"");
    cells.iter().map(|&cell| content(cell).unwrap_or(cell)).collect()
}

fn are_letters(cells: &[&[u8]]) -> bool {
    cells.iter().all(|cell| header::is_letter(cell))
}

/// Whether a row, were it the first line, would look like a header.
pub(super) fn is_in_doubt(line: &[u8], columns: &[Column]) -> bool {
    let cells = unquoted(&cells(line, columns.len()));
    matches!(columns, [Column { ty: Type::String, .. }, ..])
        && names_columns(&cells, columns)
        && !are_letters(&cells)
}

pub(super) fn unescape(mut field: &str) -> Cow<'_, str> {
    if !field.contains('\\') {
        return field.into();
    }
    let mut text = String::with_capacity(field.len());
    while let Some((plain, rest)) = field.split_once('\\') {
        let (meaning, len) = match rest.bytes().next() {
            Some(b't') => ("\t", 1),
            Some(b'n') => ("\n", 1),
            Some(b'r') => ("\r", 1),
            Some(b'\\') => ("\\", 1),
            Some(b'&') => ("", 1),
            _ => ("\\", 0),
        };
        text.extend([plain, meaning]);
        field = &rest[len..];
    }
    (text + field).into()
}

/// Appends `text` as a field that reads back as it.
pub(super) fn escape(text: &str, is_whole_row: bool, out: &mut String) {
    let bytes = text.as_bytes();
    // These would pass for a blank line, a byte-order mark and UTF-16.
    if (is_whole_row && text.is_empty())
        || text.starts_with('\u{FEFF}')
        || matches!(bytes, [0, ..] | [_, 0, ..])
    {
        out.push_str("\\&");
    }
    if memchr3(b'\t', b'\n', b'\r', bytes).or_else(|| memchr(b'\\', bytes)).is_none() {
        return out.push_str(text);
    }
    for character in text.chars() {
        match character {
            '\t' | '\n' | '\r' | '\\' => out.extend(character.escape_default()),
            _ => out.push(character),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Scalar;

    const NAME: Column = Column { name: "name", ty: Type::String };
    const SIZE: Column = Column { name: "size", ty: Type::Int { signed: true, bits: 32 } };

    fn read(text: &[u8], columns: &[Column], values: &Values) -> Result<Vec<u64>, String> {
        let mut rows = Vec::new();
        let reader = Reader { columns, values, conventions: &Conventions::default() };
        reader.read(text, 0, &mut rows).map(|()| rows).map_err(|bad| bad.cause)
    }

    #[test]
    fn numbers_of_every_length_are_read() {
        let numbers: Vec<i64> =
            (0..19).flat_map(|n| [10_i64.pow(n), i64::MAX / 10_i64.pow(n)]).collect();
        let numbers = [&numbers[..], &[0, -1, i64::MIN]].concat();
        let text: String = numbers.iter().map(|number| format!("{number}\n")).collect();
        let column = Column { name: "n", ty: Type::Int { signed: true, bits: 64 } };
        let words = numbers.iter().map(|number| number.to_word()).collect();
        assert_eq!(read(text.as_bytes(), &[column], &Values::new(&[])), Ok(words));
    }

    #[test]
    fn awkward_strings_round_trip() {
        let strings = ["", "a\tb", "a\\tb", "line\n", "cr\r", "\\", "\\&", "\u{FEFF}x", " é "];
        let mut text = String::new();
        for string in strings {
            escape(string, true, &mut text);
            text.push_str("\n\n");
        }
        assert_eq!(read(text.as_bytes(), &[NAME], &Values::new(&strings)), Ok((0..9).collect()));
        assert_eq!(read(b"C:\\dir\\\n", &[NAME], &Values::new(&["", "C:\\dir\\"])), Ok(vec![1]));
    }

    #[test]
    fn a_bad_row_is_explained() {
        let error = |row: &[u8]| {
            let text = [row, b"\npadding past the shortcut's reach\t1\n"].concat();
            read(&text, &[NAME, SIZE], &Values::new(&[])).unwrap_err()
        };
        assert!(error(b"a 1").starts_with("expected 2 columns (name, size), found 1;"));
        assert!(error(b"a\t1\t2").starts_with("expected 2 columns (name, size), found 3;"));
        assert_eq!(error(b"a\t1x"), "column 2 (`size`): expected i32, found `1x`");
        assert_eq!(error(b"a\t"), "column 2 (`size`): expected i32, found nothing");
        assert_eq!(
            error(b"a\t2147483648"),
            "column 2 (`size`): 2147483648 is out of range for i32"
        );
        assert!(error(b"\xFF\t1").starts_with("column 1 (`name`): the byte 0xFF is not UTF-8"));
    }
}
