//! How a Rust program says what its files leave in doubt.

use super::Conventions;
use crate::Error;

/// What files leave in doubt, for [`Program::load_facts_with`](crate::Program::load_facts_with).
/// Each option is the flag of `rqlc` that has its name, which is how messages refer to it.
///
/// By default nothing is stated, and a file that has two readings is refused.
///
/// ```
/// use rql_runtime::{DateOrder, DecimalMark, ReadOptions};
///
/// let german = ReadOptions::default().decimal(DecimalMark::Comma).date_order(DateOrder::DayFirst);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    #[cfg(feature = "encoding")]
    encoding: Option<String>,
    #[cfg(feature = "csv")]
    delimiter: Option<char>,
    has_header: Option<bool>,
    decimal: Option<DecimalMark>,
    date_order: Option<DateOrder>,
}

/// What stands before the fraction of a number. The other mark may stand between its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DecimalMark {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

/// How a date such as `01/02/2024` is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DateOrder {
    /// As the first of February.
    DayFirst,
    /// As the second of January.
    MonthFirst,
}

impl ReadOptions {
    /// The encoding of the files that are not UTF-8, by a label of the WHATWG Encoding Standard,
    /// such as `windows-1252` or `shift_jis`. Loading fails if there is no such label.
    #[cfg(feature = "encoding")]
    #[must_use]
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// What separates the cells of CSV files. Loading fails if it is a quote, a line end or no
    /// ASCII character.
    #[cfg(feature = "csv")]
    #[must_use]
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Whether CSV and TSV files have a header.
    #[must_use]
    pub fn header(self, has_header: bool) -> Self {
        Self { has_header: Some(has_header), ..self }
    }

    /// The decimal mark of numbers.
    #[must_use]
    pub fn decimal(self, mark: DecimalMark) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// The order of the day and the month, in dates that end in their year.
    #[must_use]
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// The options as the readers take them, if they are valid.
    pub(crate) fn conventions(&self) -> Result<Conventions, Error> {
        Ok(Conventions {
            #[cfg(feature = "encoding")]
            encoding: self.encoding.as_deref().map(encoding).transpose()?,
            #[cfg(feature = "csv")]
            delimiter: self.delimiter.map(delimiter).transpose()?,
            has_header: self.has_header,
            decimal_mark: self.decimal.map(|mark| match mark {
                DecimalMark::Point => '.',
                DecimalMark::Comma => ',',
            }),
            points_may_group: false,
            is_day_first: self.date_order.map(|order| order == DateOrder::DayFirst),
        })
    }

    /// As [`Self::conventions`], for a program whose directives say how its files are written.
    pub(crate) fn encoding_only(&self) -> Result<Conventions, Error> {
        let stated = self.conventions()?;
        let allowed = Conventions {
            #[cfg(feature = "encoding")]
            encoding: stated.encoding,
            ..Conventions::default()
        };
        let refusal = "this program's directives say how its files are written; of the reading \
            options, it takes only the encoding";
        if stated == allowed { Ok(stated) } else { Err(Error::new(refusal)) }
    }
}

#[cfg(feature = "encoding")]
fn encoding(label: &str) -> Result<super::NamedEncoding, Error> {
    super::NamedEncoding::for_label(label)
        .map_err(|cause| Error::new(format!("`{label}`: {cause}")))
}

#[cfg(feature = "csv")]
fn delimiter(character: char) -> Result<u8, Error> {
    super::parse_delimiter(&character.to_string())
        .map_err(|cause| Error::new(format!("{character:?}: {cause}")))
}
