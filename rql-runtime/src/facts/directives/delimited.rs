//! Reading lines of delimited fields. Fields that no column is read from are ignored.

use std::borrow::Cow;

use memchr::{memchr, memmem};

use super::parse::parse;
use crate::api::Delimited;
use crate::engine::Column;
use crate::facts::lines::BadLine;
use crate::facts::shortcut::{Shortcut, Strings, intern_columns};
use crate::facts::text::{unquote, utf8};
use crate::facts::{in_column, wrong_width};
use crate::value::{Type, Values};

pub(super) struct Reader<'a> {
    pub layout: &'a Delimited,
    pub columns: &'a [Column],
    pub values: &'a Values,
}

impl Reader<'_> {
    /// Appends the rows of `text`, whose every line ends in a line feed.
    pub fn read(&self, text: &[u8], skips_line: bool, rows: &mut Vec<u64>) -> Result<(), BadLine> {
        let (mut rest, mut strings, start) = (text, Strings::new(), rows.len());
        strings.extend(self.layout.unread.first().map(|_| "".into()));
        if skips_line {
            rest = after_line(text);
        }
        let (mut shortcuts, mut fields) = (self.shortcuts(), Vec::new());
        while !rest.is_empty() {
            let row = rows.len();
            if let Some(next) = self.plain_row(rest, &mut shortcuts, &mut strings, rows) {
                rest = next;
                continue;
            }
            rows.truncate(row);
            let line = rest;
            let read = self.split(&mut rest, &mut fields);
            match read.and_then(|()| self.row(&fields, &mut strings, rows)) {
                Ok(()) => {}
                // A blank line is a row wherever it can be one, as it is to Soufflé.
                Err(_) if first_line(line).trim_ascii().is_empty() => {
                    rows.truncate(row);
                    rest = after_line(line);
                }
                Err(cause) => return Err(BadLine { offset: text.len() - line.len(), cause }),
            }
        }
        intern_columns(&strings, self.columns, self.values, &mut rows[start..]);
        Ok(())
    }

    /// One for each column, or none if the layout is not plain enough.
    fn shortcuts<'t>(&self) -> Vec<Shortcut<'t>> {
        let Delimited { delimiter, is_quoted, fields, unread, .. } = *self.layout;
        let &[delimiter] = delimiter.as_bytes() else { return Vec::new() };
        // A line feed ends the row, and so cannot also stand between its fields.
        if is_quoted
            || (delimiter == b'\n' && fields.len() > 1)
            || !fields.iter().copied().eq(0..fields.len())
        {
            return Vec::new();
        }
        let special = if delimiter == b',' { b'[' } else { b'\n' };
        let shortcut = |(at, column)| match unread.contains(&at) {
            true => Shortcut::Unread { stops: [delimiter, special] },
            false => Shortcut::new(column, delimiter, special),
        };
        self.columns.iter().enumerate().map(shortcut).collect()
    }

    /// Appends the row that starts `text` and returns what follows it, if the shortcuts suffice.
    #[inline]
    fn plain_row<'t>(
        &self,
        mut text: &'t [u8],
        shortcuts: &mut [Shortcut<'t>],
        strings: &mut Strings<'t>,
        rows: &mut Vec<u64>,
    ) -> Option<&'t [u8]> {
        let (last, delimiter) =
            (shortcuts.len().checked_sub(1)?, self.layout.delimiter.as_bytes()[0]);
        for (at, shortcut) in shortcuts.iter_mut().enumerate() {
            let end = if at == last { b'\n' } else { delimiter };
            let (word, len) = shortcut.read(text, end, strings)?;
            rows.push(word);
            text = &text[len + 1..];
        }
        Some(text)
    }

    fn row<'t>(
        &self,
        fields: &[Cow<'t, [u8]>],
        strings: &mut Strings<'t>,
        rows: &mut Vec<u64>,
    ) -> Result<(), String> {
        for (at, &position) in self.layout.fields.iter().enumerate() {
            let field = fields.get(position).ok_or_else(|| self.too_few(fields.len(), position))?;
            if self.layout.unread.contains(&at) {
                rows.push(0);
                continue;
            }
            let text = match field {
                Cow::Borrowed(bytes) => utf8(bytes).map(Cow::from),
                Cow::Owned(bytes) => utf8(bytes).map(|text| text.to_owned().into()),
            };
            let word = text.and_then(|text| match &self.columns[at].ty {
                Type::String => {
                    strings.push(text);
                    Ok(strings.len() as u64 - 1)
                }
                ty => parse(&text, ty, self.values),
            });
            rows.push(word.map_err(|cause| in_column(self.columns, at, cause))?);
        }
        Ok(())
    }

    fn too_few(&self, found: usize, position: usize) -> String {
        let cause = match found < self.columns.len() {
            true => wrong_width(self.columns, found),
            false => format!("expected a field at position {position}, found only {found}"),
        };
        format!("{cause}; the delimiter is {:?}", self.layout.delimiter)
    }

    /// Takes one row off `rest`, as far as its last field that is read.
    fn split<'t>(
        &self,
        rest: &mut &'t [u8],
        fields: &mut Vec<Cow<'t, [u8]>>,
    ) -> Result<(), String> {
        let delimiter = self.layout.delimiter.as_bytes();
        let wanted = self.layout.fields.iter().max().map_or(0, |last| last + 1);
        fields.clear();
        loop {
            let field = match rest.strip_prefix(b"\"").filter(|_| self.layout.is_quoted) {
                Some(content) => {
                    let field;
                    (field, *rest) = unquote(content).ok_or("a quoted field has no end")?;
                    field
                }
                None => {
                    let line = first_line(rest);
                    let is_read = fields.len() < wanted;
                    let len =
                        if is_read { self.field_len(line)? } else { self.until_delimiter(line) };
                    *rest = &rest[len..];
                    line[..len].into()
                }
            };
            fields.push(field);
            if let [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] = *rest {
                *rest = next;
                return Ok(());
            }
            *rest = rest.strip_prefix(delimiter).ok_or("no delimiter follows a quoted field")?;
        }
    }

    fn until_delimiter(&self, line: &[u8]) -> usize {
        memmem::find(line, self.layout.delimiter.as_bytes()).unwrap_or(line.len())
    }

    /// Where the delimiter has a comma, one within the brackets of a record does not count.
    fn field_len(&self, line: &[u8]) -> Result<usize, String> {
        let delimiter = self.layout.delimiter;
        if self.layout.is_quoted || !delimiter.contains(',') {
            return Ok(self.until_delimiter(line));
        }
        let mut depth = 0_usize;
        for (at, byte) in line.iter().enumerate() {
            match byte {
                _ if depth == 0 && line[at..].starts_with(delimiter.as_bytes()) => return Ok(at),
                b'[' => depth += 1,
                b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        if depth == 0 { Ok(line.len()) } else { Err("a `[` is never closed".into()) }
    }
}

fn after_line(text: &[u8]) -> &[u8] {
    memchr(b'\n', text).map_or(&[], |end| &text[end + 1..])
}

fn first_line(text: &[u8]) -> &[u8] {
    let line = &text[..memchr(b'\n', text).unwrap_or(text.len())];
    line.strip_suffix(b"\r").unwrap_or(line)
}
