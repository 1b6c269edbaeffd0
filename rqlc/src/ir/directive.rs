//! Where and how relations are read and written, in programs that say so themselves.

use super::RelationId;

/// All the files and streams of a program.
#[derive(Clone, Debug)]
pub(crate) struct IoDirectives {
    /// Where relative files are read, unless the user names another folder.
    pub input_directory: String,
    /// Where they are written. `-` sends every output to standard output.
    pub output_directory: String,
    /// Each fills a relation that `is_input`.
    pub inputs: Vec<IoDirective>,
    /// Each shows a relation that is an output.
    pub outputs: Vec<IoDirective>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct IoDirective {
    pub relation: RelationId,
    /// What headings and databases call the relation.
    pub name: String,
    /// `None` for standard input or output.
    pub file: Option<String>,
    /// Whether the directive gives that name, as opposed to leaving it to the default.
    pub is_named: bool,
    /// Whether an input whose file is missing is just empty.
    pub is_optional: bool,
    pub encoding: Encoding,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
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
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Delimited {
    pub delimiter: String,
    /// The line that names the columns, and whether files have it.
    pub header: String,
    pub has_header: bool,
    /// Whether fields may be quoted, as in RFC 4180.
    pub is_quoted: bool,
    /// For each column, the field of a line that it is read from.
    pub fields: Vec<usize>,
    /// Columns of strings that may all be taken as empty.
    pub unread: Vec<usize>,
    /// Whether it is written with gzip. An input is told to be compressed by its content.
    pub is_compressed: bool,
}

#[cfg(feature = "cli")]
impl IoDirectives {
    pub fn all(&self) -> impl Iterator<Item = &IoDirective> {
        self.inputs.iter().chain(&self.outputs)
    }
}
