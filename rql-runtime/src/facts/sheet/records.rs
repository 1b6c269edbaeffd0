//! Cutting text into records and cells, as RFC 4180 does, with any delimiter and line end.
//!
//! The `csv` crate would take a quote that is never closed, and with it the rest of the file, for
//! one cell.

use std::borrow::Cow;
use std::mem::take;
use std::path::Path;

use crate::Error;
use crate::facts::at_line;
use crate::facts::text::{count_line_ends, mark_len, unquote};

#[derive(Clone, Default)]
pub(crate) struct Record<'t> {
    /// Where it starts.
    pub line: u64,
    pub cells: Vec<Cow<'t, [u8]>>,
    /// Whether a space follows some delimiter, and whether the text of a cell follows another.
    pub has_gap: bool,
    pub lacks_gap: bool,
    /// Whether a cell that is not quoted has a quote.
    pub has_stray_quote: bool,
}

impl<'t> Record<'t> {
    /// The first `width` cells, unless there are fewer, or more that hold something.
    pub fn exactly(&self, width: usize) -> Option<&[Cow<'t, [u8]>]> {
        let (cells, excess) = self.cells.split_at_checked(width)?;
        excess.iter().all(|cell| is_blank(cell)).then_some(cells)
    }
}

pub(crate) fn is_blank(cell: &[u8]) -> bool {
    cell.trim_ascii().is_empty()
}

/// What is wrong at a line.
pub(crate) struct Flaw {
    pub line: u64,
    pub cause: String,
}

impl Flaw {
    pub fn in_file(self, file: &Path) -> Error {
        at_line(file, self.line, self.cause)
    }
}

/// A place between two records.
#[derive(Clone)]
pub(crate) struct Records<'t> {
    rest: &'t [u8],
    line: u64,
    pub delimiter: u8,
    has_quoting: bool,
    /// Whether the space after a delimiter is part of that.
    pub is_spaced: bool,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t [u8], delimiter: u8, has_quoting: bool) -> Self {
        Self { rest: text, line: 1, delimiter, has_quoting, is_spaced: false }
    }

    /// Reads the next record that is not blank, if there is one. A quoted cell is never blank.
    pub fn read(&mut self, record: &mut Record<'t>) -> Result<bool, Flaw> {
        while !self.rest.is_empty() {
            self.rest = &self.rest[mark_len(self.rest)..];
            record.cells.clear();
            *record =
                Record { line: self.line, cells: take(&mut record.cells), ..Record::default() };
            let mut has_content = false;
            loop {
                let (line, column) = (self.line, record.cells.len() + 1);
                let flaw = |cause| Flaw { line, cause: format!("column {column}: {cause}") };
                let (cell, is_quoted) = self.cell(&mut record.has_stray_quote).map_err(flaw)?;
                has_content = has_content || is_quoted || !is_blank(&cell);
                record.cells.push(cell);
                match self.rest {
                    [first, rest @ ..] if *first == self.delimiter => {
                        let after_space = rest.strip_prefix(b" ");
                        record.has_gap |= after_space.is_some();
                        record.lacks_gap |=
                            rest.first().is_some_and(|&next| next != b' ' && !self.stops_at(next));
                        self.rest = after_space.filter(|_| self.is_spaced).unwrap_or(rest);
                    }
                    [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] | rest @ [] => {
                        (self.rest, self.line) = (rest, self.line + 1);
                        break;
                    }
                    _ => return Err(flaw(r#"text follows the closing quote; write `"` as `""`"#)),
                }
            }
            if has_content {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes a cell, and tells whether it was quoted.
    fn cell(&mut self, has_stray_quote: &mut bool) -> Result<(Cow<'t, [u8]>, bool), &'static str> {
        let quoted = self.after_spaces(self.rest).strip_prefix(b"\"");
        let Some(content) = quoted.filter(|_| self.has_quoting) else {
            let ends = |&byte: &u8| {
                *has_stray_quote |= byte == b'"';
                byte != b'"' && self.stops_at(byte)
            };
            let len = self.rest.iter().position(ends).unwrap_or(self.rest.len());
            let cell;
            (cell, self.rest) = self.rest.split_at(len);
            return Ok((cell.into(), false));
        };
        let (cell, rest) = unquote(content).ok_or("the quote is never closed")?;
        self.line += count_line_ends(&cell);
        self.rest = self.after_spaces(rest);
        Ok((cell, true))
    }

    fn stops_at(&self, byte: u8) -> bool {
        byte == self.delimiter || matches!(byte, b'"' | b'\r' | b'\n')
    }

    fn after_spaces(&self, text: &'t [u8]) -> &'t [u8] {
        &text[text.iter().take_while(|&&byte| byte == b' ' && byte != self.delimiter).count()..]
    }
}
