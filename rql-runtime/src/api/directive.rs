//! The static description of the files and streams that a program names.

use crate::extension::Extensions;

/// Where and how a program's relations are read and written.
pub struct IoDirectives {
    /// Where relative files are read, unless the command line names another folder.
    pub input_directory: &'static str,
    /// Where they are written. `-` sends every output to standard output.
    pub output_directory: &'static str,
    pub inputs: &'static [IoDirective],
    pub outputs: &'static [IoDirective],
    pub extensions: Extensions,
}

/// One place where a relation is read or written.
pub struct IoDirective {
    pub relation: usize,
    /// What headings and databases call the relation.
    pub name: &'static str,
    /// `None` for standard input or output.
    pub file: Option<&'static str>,
    /// Whether the directive gives that name, as opposed to leaving it to the default.
    pub is_named: bool,
    /// Whether an input whose file is missing is just empty.
    pub is_optional: bool,
    pub encoding: Encoding,
}

/// The form that rows take there.
pub enum Encoding {
    Delimited(Delimited),
    /// One array of all the rows. Rows and records are objects if `is_keyed`, and else arrays.
    Json {
        is_keyed: bool,
    },
    /// A table or view of a SQLite database.
    Sqlite,
    /// The name and the number of rows.
    Size,
}

/// A line for each row, in which strings stand as they are.
pub struct Delimited {
    /// Not empty. An input's lines are never cut by one that has a line feed.
    pub delimiter: &'static str,
    /// The line that names the columns.
    pub header: &'static str,
    pub has_header: bool,
    /// Whether fields may be quoted, as in RFC 4180.
    pub is_quoted: bool,
    /// For each column, the field of a line that it is read from.
    pub fields: &'static [usize],
    /// Columns of strings that may all be taken as empty.
    pub unread: &'static [usize],
    /// Whether it is written with gzip. An input is told to be compressed by its content.
    pub is_compressed: bool,
}
