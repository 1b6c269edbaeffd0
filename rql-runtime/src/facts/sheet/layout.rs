//! Finding the delimiter and the header of a file, from its first records.

use super::{Dialect, Flaw, Record, Records, Sheet, is_blank};
use crate::facts::{Conventions, header};
use crate::value::Type;

/// How many records are looked at.
pub(crate) const SAMPLE: usize = 32;

const CHOOSE: &str = "give --header yes or --header no";

/// Where the rows of a file are.
pub(super) struct Layout<'t> {
    pub rows: Records<'t>,
    /// For each column, the cell that holds it.
    pub fields: Vec<usize>,
    /// The number of cells in the header, if there is one.
    pub header_width: Option<usize>,
}

impl Dialect {
    /// The records of `text`, as each delimiter that it may have cuts them.
    #[cfg_attr(not(feature = "csv"), expect(unused_variables))]
    pub fn cuts<'t>(self, text: &'t [u8], conventions: &Conventions) -> Vec<Records<'t>> {
        match self {
            Self::Tsv { has_quoting } => vec![Records::new(text, b'\t', has_quoting)],
            #[cfg(feature = "csv")]
            Self::Csv => {
                // Excel names the delimiter in a first line.
                if let [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..] = *text {
                    let mut start = Records::new(text, b'"', true);
                    if matches!(start.read(&mut Record::default()), Ok(true)) {
                        start.delimiter = delimiter;
                        return vec![start];
                    }
                }
                let delimiters =
                    conventions.delimiter.as_ref().map_or(&b",;\t"[..], std::slice::from_ref);
                delimiters.iter().map(|&each| Records::new(text, each, true)).collect()
            }
        }
    }
}

/// The first records of a file, as one delimiter cuts them.
struct Sample<'t> {
    start: Records<'t>,
    /// Each with the place after it.
    records: Vec<(Record<'t>, Records<'t>)>,
}

impl<'t> Sample<'t> {
    fn new(start: Records<'t>) -> Self {
        let (mut reader, mut record, mut records) = (start.clone(), Record::default(), Vec::new());
        // A flaw is reported when the rows are read, should this be the delimiter.
        while records.len() < SAMPLE && matches!(reader.read(&mut record), Ok(true)) {
            records.push((record.clone(), reader.clone()));
        }
        Self { start, records }
    }

    /// The layout in which record number `header`, if any, is the last before the rows.
    fn layout(&self, header: Option<usize>, fields: Vec<usize>) -> Layout<'t> {
        let mut rows = header.map_or(&self.start, |at| &self.records[at].1).clone();
        let table = &self.records[header.unwrap_or(0)..];
        rows.is_spaced = table.iter().any(|(record, _)| record.has_gap)
            && !table.iter().any(|(record, _)| record.lacks_gap);
        Layout { rows, fields, header_width: header.map(|at| self.records[at].0.cells.len()) }
    }
}

/// The record that names the most columns; of several, the first.
struct Candidate<'s, 't> {
    sample: &'s Sample<'t>,
    at: usize,
    record: &'s Record<'t>,
    positions: Vec<Option<usize>>,
}

impl Candidate<'_, '_> {
    fn named(&self) -> usize {
        self.positions.iter().flatten().count()
    }

    fn flaw(&self, cause: String) -> Flaw {
        Flaw { line: self.record.line, cause }
    }
}

impl Sheet<'_> {
    pub(super) fn layout<'t>(&self, text: &'t [u8]) -> Result<Layout<'t>, Flaw> {
        let cuts = self.dialect.cuts(text, self.conventions);
        let mut samples: Vec<_> = cuts.into_iter().map(Sample::new).collect();
        if let Some(best) =
            self.candidate(&samples).filter(|best| best.named() > 0 || self.needs_names)
            && self.is_header(&best)?
        {
            let fields = header::fields(&best.record.cells, &best.positions, self.columns);
            return Ok(best.sample.layout(Some(best.at), fields.map_err(|e| best.flaw(e))?));
        }
        samples.truncate(self.conventions.delimiters_to_try(self.columns.len()));
        let skipped = usize::from(self.conventions.has_header == Some(true));
        let sample = self.fittest(&samples, skipped)?;
        let header = (skipped > 0 && !sample.records.is_empty()).then_some(0);
        let layout = sample.layout(header, (0..self.columns.len()).collect());
        Ok(Layout { header_width: None, ..layout })
    }

    fn candidate<'s, 't>(&self, samples: &'s [Sample<'t>]) -> Option<Candidate<'s, 't>> {
        let all = samples.iter().flat_map(|sample| {
            sample.records.iter().enumerate().map(move |(at, (record, _))| {
                let positions = header::positions(&record.cells, self.columns);
                Candidate { sample, at, record, positions }
            })
        });
        all.min_by_key(|candidate| (self.columns.len() - candidate.named(), candidate.at))
    }

    /// Fails if it can be either a header or a row, or is a header that lacks a column.
    fn is_header(&self, candidate: &Candidate<'_, '_>) -> Result<bool, Flaw> {
        let Candidate { sample, at, record, ref positions } = *candidate;
        let lacking = positions.iter().position(Option::is_none).map(|at| &self.columns[at]);
        let lacking = lacking.map(header::lacks);
        if self.needs_names {
            return lacking.map_or(Ok(true), |cause| Err(candidate.flaw(cause)));
        }
        let is_full_row = |(record, _): &&(Record<'_>, _)| {
            self.is_row(record) && !record.cells[..self.columns.len()].iter().any(|c| is_blank(c))
        };
        let row_above = sample.records[..at].iter().find(is_full_row).map(|(row, _)| row.line);
        if let Some(stated) = self.conventions.has_header {
            return Ok(stated && (lacking.is_none() || row_above.is_none()));
        }
        let mut names = positions.iter().flatten().map(|&cell| &record.cells[cell]);
        let may_be_letters = self.is_row(record) && names.all(|name| header::is_letter(name));
        let is_typed = self.columns.iter().any(|column| !matches!(column.ty, Type::String));
        let names_few = candidate.named() * 2 < self.columns.len();
        let below = sample.records[at + 1..].iter().flat_map(|(record, _)| &record.cells);
        let cause = match (lacking, row_above) {
            (Some(_), Some(_)) => return Ok(false),
            (Some(_), _) | (_, Some(_)) if may_be_letters => return Ok(false),
            (Some(_), _) if self.is_row(record) && (is_typed || names_few) => return Ok(false),
            (Some(lacks), _) => {
                format!("{lacks}; if it names the columns otherwise, or is a row, {CHOOSE}")
            }
            (None, Some(line)) => {
                format!("this looks like a header, but line {line} like a row; {CHOOSE}")
            }
            (None, None)
                if may_be_letters && below.into_iter().any(|cell| header::is_letter(cell)) =>
            {
                format!("this may be a header or a row; {CHOOSE}")
            }
            (None, None) => return Ok(true),
        };
        Err(candidate.flaw(cause))
    }

    fn is_row(&self, record: &Record<'_>) -> bool {
        let cells = record.exactly(self.columns.len());
        cells.is_some_and(|cells| header::is_row(cells, self.columns, self.values))
    }

    /// The sample that goes furthest as rows, after `skipped` records. Fails if two go all the way
    /// and give different rows.
    fn fittest<'s, 't>(
        &self,
        samples: &'s [Sample<'t>],
        skipped: usize,
    ) -> Result<&'s Sample<'t>, Flaw> {
        let records =
            |sample: &'s Sample<'t>| sample.records.iter().skip(skipped).map(|(record, _)| record);
        let fit = |sample| {
            let has_width = |record: &Record<'_>| record.exactly(self.columns.len()).is_some();
            let rows = records(sample).take_while(|record| self.is_row(record)).count();
            let is_tidy = !records(sample).any(|record| record.has_stray_quote);
            (rows, records(sample).next().is_some_and(has_width), is_tidy)
        };
        let best = samples.iter().rev().max_by_key(|&sample| fit(sample));
        let best = best.expect("there is a delimiter to try");
        let is_rival = |other: &&'s Sample<'t>| {
            let cells = |sample| records(sample).map(|record| &record.cells);
            fit(other) == fit(best)
                && fit(best).0 == records(best).count()
                && !cells(other).eq(cells(best))
        };
        match (samples.iter().find(is_rival), records(best).next()) {
            (Some(rival), Some(first)) => {
                let [one, other] = [best, rival].map(|sample| char::from(sample.start.delimiter));
                let cause = format!(
                    "the delimiter may be {one:?} or {other:?}; add a header, or give --delimiter"
                );
                Err(Flaw { line: first.line, cause })
            }
            _ => Ok(best),
        }
    }
}
