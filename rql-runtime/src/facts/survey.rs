//! What a fact file shows of a relation whose columns have neither names nor types yet. The
//! compiler asks this for textbook Datalog.
//!
//! A file that is missing or malformed shows nothing here; loading it reports the fault.

use std::borrow::Cow;
use std::path::Path;

use super::json::{self, Members};
use super::sheet::{Dialect, Record, Records, SAMPLE, is_blank};
use super::{Conventions, FileKind, ReadOptions, cell, find_input, header, jsonl, text};

/// The kinds of value that a column has been seen to hold.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub has_number: bool,
    pub has_fraction: bool,
    /// Includes what would not print the same as a number, such as `007`.
    pub has_text: bool,
}

impl Contents {
    const TEXT: Self = Self { has_number: false, has_fraction: false, has_text: true };
    const FLOAT: Self = Self { has_number: true, has_fraction: true, has_text: false };

    fn of(text: &str) -> Self {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        let is_digits = |text: &str| !text.is_empty() && cell::is_digits(text);
        let has_fraction = unsigned.contains(['.', 'e', 'E']) && text.parse::<f64>().is_ok();
        let is_plain =
            is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'));
        let has_number = is_plain && (has_fraction || text.parse::<i64>().is_ok());
        Self { has_number, has_fraction, has_text: !has_number }
    }

    /// JSON quotes its strings, so a number in any spelling is meant as one.
    fn of_json(json: &str) -> Self {
        let is_float =
            json.parse::<f64>().is_ok() && !cell::is_digits(json.trim_start_matches('-'));
        if is_float { Self::FLOAT } else { Self::of(json) }
    }

    fn is_numeric(self) -> bool {
        self.has_number && !self.has_text
    }
}

/// What the file of one relation shows.
#[derive(Debug)]
pub struct Survey {
    /// The names that the file gives its columns.
    pub header: Option<Vec<String>>,
    pub columns: Vec<Contents>,
}

impl Survey {
    /// Looks through the file in `directory` that a run would load `relation` from.
    pub fn of(
        directory: &Path,
        relation: &str,
        arity: usize,
        options: &ReadOptions,
    ) -> Option<Self> {
        let conventions = options.conventions().ok()?;
        // Reading a pipe would use its rows up.
        let file = find_input(directory, relation).filter(|file| arity > 0 && file.is_file())?;
        let mut bytes = text::read(&file, &conventions).ok()?;
        text::unify_lines(&mut bytes, 0);
        let dialects: &[_] = match FileKind::of(&file) {
            FileKind::Json => return Self::of_json(str::from_utf8(&bytes).ok()?, arity),
            FileKind::Csv => &[Dialect::Csv],
            FileKind::Tsv => &[false, true].map(|has_quoting| Dialect::Tsv { has_quoting }),
        };
        let mut readings = Vec::new();
        for &dialect in dialects {
            let mut cuts = dialect.cuts(&bytes, &conventions);
            cuts.truncate(conventions.delimiters_to_try(arity));
            let reading = |records| Reading { records, dialect, arity, conventions: &conventions };
            readings.extend(cuts.into_iter().map(reading));
        }
        // The best reading gives the most rows, and then the most columns of numbers. Of equals
        // the last is taken: a comma that fits as well as a semicolon is likely a decimal comma.
        readings.sort_by_cached_key(|reading| {
            let sample = reading.survey(SAMPLE);
            sample.map(|(rows, survey)| (rows, survey.numeric_columns()))
        });
        readings.iter().rev().find_map(|reading| Some(reading.survey(usize::MAX)?.1))
    }

    fn empty(arity: usize) -> Self {
        Self { header: None, columns: vec![Contents::default(); arity] }
    }

    /// The keys of the first object name the columns, in the order in which it has them.
    fn of_json(text: &str, arity: usize) -> Option<Self> {
        let (mut survey, mut members) = (Self::empty(arity), Members::default());
        for row in jsonl::rows_of_document(text).ok()? {
            if row.starts_with('[') {
                survey.add(json::elements(row).ok()?.into_iter().map(Contents::of_json));
                continue;
            }
            members.read(row).ok()?;
            if survey.header.is_none() {
                survey.name_columns(members.names().map(str::to_owned).collect());
            }
            let names = survey.header.iter().flatten();
            let values = names.map_while(|name| members.get(name).ok().flatten());
            let row: Vec<_> = values.map(Contents::of_json).collect();
            survey.add(row);
        }
        Some(survey)
    }

    fn add(&mut self, row: impl IntoIterator<Item = Contents>) {
        for (column, cell) in self.columns.iter_mut().zip(row) {
            column.has_number |= cell.has_number;
            column.has_fraction |= cell.has_fraction;
            column.has_text |= cell.has_text;
        }
    }

    fn numeric_columns(&self) -> usize {
        self.columns.iter().filter(|column| column.is_numeric()).count()
    }

    fn name_columns(&mut self, names: Vec<String>) {
        let is_new = |(at, name): (usize, &String)| !name.is_empty() && !names[..at].contains(name);
        let fits = names.len() == self.columns.len() && names.iter().enumerate().all(is_new);
        self.header = fits.then_some(names);
    }
}

/// One way to cut a file into cells.
struct Reading<'a> {
    records: Records<'a>,
    dialect: Dialect,
    arity: usize,
    conventions: &'a Conventions,
}

impl Reading<'_> {
    /// How many of the first `limit` records have a cell for each column, and what those show.
    /// `None` if their quotes are malformed.
    fn survey(&self, limit: usize) -> Option<(usize, Survey)> {
        let (mut records, mut record) = (self.records.clone(), Record::default());
        // The first full record may be a header, and those above it a title.
        let (mut above, mut first, mut below) = (Vec::new(), None, Survey::empty(self.arity));
        let (mut rows, mut repeats_first) = (0, false);
        for _ in 0..limit {
            if !records.read(&mut record).ok()? {
                break;
            }
            let Some(cells) = record.exactly(self.arity) else { continue };
            rows += 1;
            match &first {
                None if self.may_be_title(cells) => above.push(self.row(cells).collect::<Vec<_>>()),
                None => first = Some(cells.to_vec()),
                Some(first) => {
                    repeats_first |= cells.iter().any(|cell| first.contains(cell));
                    below.add(self.row(cells));
                }
            }
        }
        let first = first.unwrap_or_default();
        let looks_like_header = || {
            // TSV is mostly written by programs and has no header, so it takes more to show one.
            let may_be_values = matches!(self.dialect, Dialect::Tsv { .. })
                && (repeats_first || first.iter().all(|cell| header::is_letter(cell)));
            below.numeric_columns() > 0
                && !may_be_values
                && first.iter().all(|cell| self.is_name(cell))
        };
        if self.conventions.has_header.unwrap_or_else(looks_like_header) {
            let name =
                |cell: &Cow<'_, [u8]>| String::from_utf8_lossy(cell.trim_ascii()).into_owned();
            below.name_columns(first.iter().map(name).collect());
        } else {
            above.into_iter().for_each(|row| below.add(row));
            below.add(self.row(&first));
        }
        Some((rows, below))
    }

    /// A title is padded with empty cells. A header that the user vouches for may start with some.
    fn may_be_title(&self, cells: &[Cow<'_, [u8]>]) -> bool {
        let from = if self.conventions.has_header == Some(true) { self.arity - 1 } else { 0 };
        cells[from..].iter().any(|cell| is_blank(cell))
    }

    fn is_name(&self, cell: &[u8]) -> bool {
        let is_float = String::from_utf8_lossy(cell).trim().parse::<f64>().is_ok();
        !is_float && !self.contents(cell).has_number
    }

    fn row(&self, cells: &[Cow<'_, [u8]>]) -> impl Iterator<Item = Contents> {
        cells.iter().map(|cell| self.contents(cell))
    }

    fn contents(&self, cell: &[u8]) -> Contents {
        let Ok(text) = str::from_utf8(cell.trim_ascii()) else { return Contents::TEXT };
        // Elsewhere a comma is as likely to stand between the items of a list.
        let implied = (self.records.delimiter == b';' && text.contains(',')).then_some(',');
        match self.conventions.decimal_mark.or(implied) {
            Some(mark) if text.contains(['.', ',']) && !text.starts_with('+') => {
                cell::number_with_mark(text, mark)
                    .map_or(Contents::TEXT, |plain| Contents::of(&plain))
            }
            _ => Contents::of(text),
        }
    }
}
