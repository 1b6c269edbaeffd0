//! What a fact file shows of its columns' types.
//!
//! A file that is missing or malformed shows nothing here; loading it reports the fault.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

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

/// Reads the file that a run would load the relation from.
pub(super) fn survey(directory: &Path, relation: &str, arity: usize) -> Option<Survey> {
    let (extension, file) = ["facts", "tsv", "csv", "jsonl"].into_iter().find_map(|extension| {
        let path = directory.join(format!("{relation}.{extension}"));
        path.exists().then_some((extension, path))
    })?;
    // Reading a pipe would use its rows up.
    let mut reader = BufReader::new(File::open(Some(&file).filter(|file| file.is_file())?).ok()?);
    if reader.fill_buf().ok()?.starts_with("\u{feff}".as_bytes()) {
        reader.consume('\u{feff}'.len_utf8());
    }
    let mut survey = Survey { header: None, columns: vec![Values::default(); arity] };
    match extension {
        "facts" | "tsv" => survey.read_tsv(reader),
        #[cfg(feature = "cli")]
        "csv" => survey.read_csv(reader),
        #[cfg(feature = "cli")]
        "jsonl" => survey.read_json_lines(reader),
        _ => return None,
    }
    Some(survey)
}

impl Survey {
    fn read_tsv(&mut self, mut reader: BufReader<File>) {
        let mut line = String::new();
        while reader.read_line(&mut line).is_ok_and(|length| length > 0) {
            if !line.trim_ascii().is_empty() {
                self.add(line.split('\t').map(Values::of));
            }
            line.clear();
        }
    }
}

/// Only the command looks at fact files, so a macro or a build script is spared these parsers.
#[cfg(feature = "cli")]
impl Survey {
    /// The first record is a header if it is all text, and some column has only numbers below it.
    fn read_csv(&mut self, reader: BufReader<File>) {
        let reader =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(reader);
        let mut records = reader.into_records().map_while(Result::ok);
        let Some(first) = records.next() else { return };
        records.for_each(|record| self.add(record.iter().map(Values::of)));
        let is_name =
            |field: &str| !field.trim().is_empty() && field.trim().parse::<f64>().is_err();
        if first.iter().all(is_name) && self.columns.iter().any(|column| column.are_plain_numbers())
        {
            self.name_columns(first.iter().map(str::trim_ascii));
        } else {
            self.add(first.iter().map(Values::of));
        }
    }

    /// The keys of the first object name the columns, in the order in which it has them.
    fn read_json_lines(&mut self, reader: BufReader<File>) {
        use serde_json::Value;
        let values = |value: &Value| match value {
            Value::Number(number) => Values::of(&number.to_string()),
            _ => Values { has_text: true, ..Values::default() },
        };
        for row in serde_json::Deserializer::from_reader(reader).into_iter().map_while(Result::ok) {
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
