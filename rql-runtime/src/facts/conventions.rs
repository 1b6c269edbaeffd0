//! What a file may leave in doubt, and the user can state.

/// How the files of a run are written. What is `None` must be evident from each file.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Conventions {
    /// Of files that are neither UTF-8 nor marked as something else.
    #[cfg(feature = "driver")]
    pub encoding: Option<&'static encoding_rs::Encoding>,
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
