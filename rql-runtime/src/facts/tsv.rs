//! Tab-separated rows.
//!
//! In a string, `\t`, `\n`, `\r` and `\\` stand for a tab, a line feed, a carriage return and a
//! backslash. `\&` stands for nothing, and keeps a lone empty string from being a blank line. Any
//! other backslash stands for itself.

use std::borrow::Cow;
use std::path::Path;

use memchr::{memchr, memchr2, memchr3};

use super::lines::{BadLine, Lines};
use super::shortcut::{Shortcut, Strings, intern_columns};
use super::{in_column, wrong_width};
use crate::Error;
use crate::engine::{Column, Database};
use crate::value::{Type, Values, utf8};

pub(super) fn load(database: &mut Database, relation: usize, file: &Path) -> Result<(), Error> {
    let (lines, columns) = (Lines::open(file)?, database.schema().relations[relation].columns);
    database.load(relation, lines.parts(), &|part, values, rows| {
        lines.parse(part, |text| parse(text, columns, values, rows))
    })
}

/// Appends the rows of `text`, whose every line ends in a line feed.
fn parse(
    text: &[u8],
    columns: &[Column],
    values: &Values,
    rows: &mut Vec<u64>,
) -> Result<(), BadLine> {
    let mut shortcuts: Vec<_> =
        columns.iter().map(|column| Shortcut::new(column, b'\t', b'\\')).collect();
    let (mut rest, mut strings, start) = (text, Strings::new(), rows.len());
    while !rest.is_empty() {
        if let [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] = rest {
            rest = next;
            continue;
        }
        let line = rest;
        for (at, shortcut) in shortcuts.iter_mut().enumerate() {
            let end = if at + 1 == columns.len() { b'\n' } else { b'\t' };
            let (word, len) = match shortcut.read(rest, end, &mut strings) {
                Some(field) => field,
                None => read_field(rest, end, &columns[at].ty, values, &mut strings).map_err(
                    |cause| BadLine {
                        offset: text.len() - line.len(),
                        cause: explain(line, columns, at, cause),
                    },
                )?,
            };
            rows.push(word);
            rest = &rest[len + 1..];
        }
    }
    intern_columns(&strings, columns, values, &mut rows[start..]);
    Ok(())
}

/// The word and the length of the field that starts `text`. Fails without a cause if something
/// other than `end` follows it.
#[inline(never)]
fn read_field<'t>(
    text: &'t [u8],
    end: u8,
    ty: &Type,
    values: &Values,
    strings: &mut Strings<'t>,
) -> Result<(u64, usize), Option<String>> {
    let len = memchr2(b'\t', b'\n', text).filter(|&len| text[len] == end).ok_or(None)?;
    let mut field = &text[..len];
    if end == b'\n' {
        field = field.strip_suffix(b"\r").unwrap_or(field);
    }
    if !matches!(ty, Type::String) {
        return Ok((values.parse_bytes(ty, field)?, len));
    }
    strings.push(unescape(utf8(field)?));
    Ok((strings.len() as u64 - 1, len))
}

#[cold]
fn explain(line: &[u8], columns: &[Column], at: usize, cause: Option<String>) -> String {
    let line = line.iter().take_while(|&&byte| byte != b'\n');
    match cause {
        Some(cause) => in_column(columns, at, cause),
        None => {
            let found = 1 + line.filter(|&&byte| byte == b'\t').count();
            wrong_width(columns, found) + "; columns are separated by tabs"
        }
    }
}

fn unescape(mut field: &str) -> Cow<'_, str> {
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
    if (is_whole_row && text.is_empty()) || text.starts_with('\u{FEFF}') {
        out.push_str("\\&");
    }
    let bytes = text.as_bytes();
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
        parse(text, columns, values, &mut rows).map(|()| rows).map_err(|bad| bad.cause)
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
            text.push_str("\r\n\n");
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
        assert_eq!(error(b"\xFF\t1"), "column 1 (`name`): the text is not valid UTF-8");
    }
}
