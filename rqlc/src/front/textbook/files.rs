//! What a fact file shows of its columns' types.
//!
//! A file that is missing or malformed shows nothing here; loading it reports the fault.

use std::path::Path;

use crate::source::{Decoder, unify_lines};

/// The kinds of value that a column has been seen to hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Values {
    has_number: bool,
    pub has_fraction: bool,
    /// Includes what would not print the same as a number, such as `007`.
    has_text: bool,
}

impl Values {
    fn of(field: &str) -> Self {
        let field = field.trim_ascii();
        let unsigned = field.strip_prefix('-').unwrap_or(field);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let has_fraction = unsigned.contains(['.', 'e', 'E']) && field.parse::<f64>().is_ok();
        let is_plain =
            is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'));
        let has_number = is_plain && (has_fraction || field.parse::<i64>().is_ok());
        Self { has_number, has_fraction, has_text: !has_number }
    }

    pub fn merge(&mut self, other: Self) {
        self.has_number |= other.has_number;
        self.has_fraction |= other.has_fraction;
        self.has_text |= other.has_text;
    }

    pub fn are_plain_numbers(self) -> bool {
        self.has_number && !self.has_text
    }
}

pub(super) struct Survey {
    /// The names that the file gives its columns.
    pub header: Option<Vec<String>>,
    pub columns: Vec<Values>,
}

impl Survey {
    fn add(&mut self, row: impl Iterator<Item = Values>) {
        self.columns.iter_mut().zip(row).for_each(|(column, value)| column.merge(value));
    }
}

/// Where fact files are, and how they are decoded.
#[derive(Clone, Copy)]
pub(super) struct Folder<'a> {
    pub path: &'a Path,
    pub decoder: Decoder,
}

/// Reads the file that a run would load the relation from.
pub(super) fn survey(folder: Folder<'_>, relation: &str, arity: usize) -> Option<Survey> {
    let extensions = ["facts", "FACTS", "tsv", "TSV", "csv", "CSV", "jsonl", "JSONL"];
    let (extension, file) = extensions.into_iter().find_map(|extension| {
        let path = folder.path.join(format!("{relation}.{extension}"));
        path.exists().then_some((extension, path))
    })?;
    // Reading a pipe would use its rows up.
    let text = folder.decoder.read(Some(&file).filter(|file| file.is_file())?).ok()?;
    let text = unify_lines(&text);
    let mut survey = Survey { header: None, columns: vec![Values::default(); arity] };
    match &*extension.to_lowercase() {
        "facts" | "tsv" => {
            let rows = text.lines().filter(|line| !line.trim_ascii().is_empty());
            rows.for_each(|row| survey.add(row.split('\t').map(Values::of)));
        }
        #[cfg(feature = "cli")]
        "csv" => survey.read_csv(&text),
        #[cfg(feature = "cli")]
        "jsonl" => survey.read_json_lines(&text),
        _ => return None,
    }
    Some(survey)
}

/// Only the command looks at fact files, so a macro or a build script is spared these parsers.
#[cfg(feature = "cli")]
impl Survey {
    /// Of the records with a cell for each column, the first is a header if it is all text, and
    /// some column has only numbers below it.
    fn read_csv(&mut self, text: &str) {
        let arity = self.columns.len();
        let records = |delimiter| {
            let mut reader = csv::ReaderBuilder::new();
            reader.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(delimiter);
            let records = reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
            records.filter(move |record| {
                record.len() >= arity
                    && record.iter().skip(arity).all(str::is_empty)
                    && !record.iter().all(str::is_empty)
            })
        };
        // A decimal comma can make commas fit too, but less often than the true delimiter does.
        let fit = |&delimiter: &u8| records(delimiter).take(1000).count();
        let delimiter =
            b"\t;,".iter().copied().filter(|_| arity > 1).max_by_key(fit).unwrap_or(b',');
        let values = |cell: &str| match delimiter {
            b';' => Values::of(&cell.replace(',', ".")),
            _ => Values::of(cell),
        };
        // A title may be padded with empty cells.
        let is_title = |record: &csv::StringRecord| record.iter().take(arity).any(str::is_empty);
        let mut below = records(delimiter).skip_while(is_title);
        let first = below.next().unwrap_or_default();
        below.for_each(|record| self.add(record.iter().map(values)));
        let names = first.iter().take(arity);
        let is_name = |cell: &str| cell.parse::<f64>().is_err() && !values(cell).has_number;
        if names.clone().all(is_name)
            && self.columns.iter().any(|column| column.are_plain_numbers())
        {
            return self.name_columns(names);
        }
        for record in records(delimiter).take_while(is_title).chain([first]) {
            self.add(record.iter().map(values));
        }
    }

    /// The keys of the first object name the columns, in the order in which it has them.
    fn read_json_lines(&mut self, text: &str) {
        use serde_json::Value;
        let values = |value: &Value| match value {
            Value::Number(number) => Values::of(&number.to_string()),
            _ => Values { has_text: true, ..Values::default() },
        };
        for row in serde_json::Deserializer::from_str(text).into_iter().map_while(Result::ok) {
            match row {
                Value::Array(row) => self.add(row.iter().map(values)),
                Value::Object(row) => {
                    if self.header.is_none() {
                        self.name_columns(row.keys().map(String::as_str));
                    }
                    let names = self.header.clone().unwrap_or_default();
                    self.add(names.iter().map_while(|name| row.get(name)).map(values));
                }
                _ => {}
            }
        }
    }

    fn name_columns<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        let names: Vec<String> = names.map(str::to_owned).collect();
        let are_distinct = names.iter().enumerate().all(|(at, name)| !names[..at].contains(name));
        self.header = (are_distinct && names.len() == self.columns.len()).then_some(names);
    }
}
