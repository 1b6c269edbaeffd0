//! What a file may leave in doubt, and the user can state.

/// How the files of a run are written. What is `None` must be evident from each file.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Conventions {
    /// Of files that do not show themselves to be Unicode.
    #[cfg(feature = "encoding")]
    pub encoding: Option<super::NamedEncoding>,
    /// Of CSV files.
    #[cfg(feature = "csv")]
    pub delimiter: Option<u8>,
    /// Whether CSV and TSV files have a header.
    pub has_header: Option<bool>,
    /// `.` or `,`.
    pub decimal_mark: Option<char>,
    /// Whether `1.234` is in doubt without a `decimal_mark`, as it is between semicolons.
    pub points_may_group: bool,
    /// Whether `01/02/2024` is in February.
    pub is_day_first: Option<bool>,
}

impl Conventions {
    /// How many of the usual delimiters, of which the comma is first, a file without a header may
    /// have. One column shows no delimiter, and a comma in it is more likely a mistake than text.
    pub(super) fn delimiters_to_try(&self, columns: usize) -> usize {
        if columns == 1 && self.decimal_mark != Some(',') { 1 } else { usize::MAX }
    }
}

/// The delimiter that a user names as `text`.
#[cfg(feature = "csv")]
pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match *text.as_bytes() {
        [b'\\', b't'] => Ok(b'\t'),
        [byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("a delimiter is one ASCII character, and no quote or line end"),
    }
}
