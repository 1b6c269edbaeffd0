//! Why a run, or reading or writing facts, fails.

use std::fmt;

use crate::Limits;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// An integer result lies outside its type's range.
    Overflow,
    /// An integer is divided by zero.
    DivisionByZero,
    /// A number is converted to a type that cannot hold it.
    OutOfRange,
    /// A string is converted to a number, and starts with none that fits.
    NotANumber,
    /// A number is taken as the id of a string, and no string has it.
    UnknownString,
    /// A variable of function type is called before it is given a function.
    UnsetFunction,
    /// A date does not exist, or lies outside the years 0 to 9999.
    NoSuchDate,
    /// A regular expression or the format of a date is malformed.
    InvalidPattern,
    /// A scope query walks more paths than the limits allow.
    TooManyPaths,
    /// A recursive function takes more stack than its thread can spare.
    TooDeep,
    /// The run is being stopped, for a cause that is reported in place of this.
    Stopped,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::Overflow => "integer overflow",
            Fault::DivisionByZero => "division by zero",
            Fault::OutOfRange => "conversion of a number to a type that cannot hold it",
            Fault::NotANumber => "conversion of a string that spells no number of the type",
            Fault::UnknownString => "cast to a symbol of a number that stands for none",
            Fault::UnsetFunction => "call of a function value that was never set",
            Fault::NoSuchDate => "a date that does not exist in the years 0 to 9999",
            Fault::InvalidPattern => "an invalid regular expression or date format",
            Fault::TooManyPaths => "too many paths for a scope query",
            Fault::TooDeep => "recursion too deep for the stack",
            Fault::Stopped => "the run was stopped",
        })
    }
}

impl Fault {
    fn kind(self) -> ErrorKind {
        match self {
            Fault::TooManyPaths => ErrorKind::PathLimit,
            Fault::TooDeep => ErrorKind::StackLimit,
            _ => ErrorKind::Other,
        }
    }
}

/// Tells the errors of [`Limits`] from each other, and from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A relation grew past [`Limits::rows`].
    RowLimit,
    /// The program grew past [`Limits::memory`].
    MemoryLimit,
    /// The run took longer than [`Limits::time`].
    TimeLimit,
    /// A scope query walked more than [`Limits::paths`].
    PathLimit,
    /// A recursive function went deeper than [`Limits::stack`], or than a worker's stack.
    StackLimit,
    /// The token of [`Limits::cancelled_by`] was cancelled.
    Cancelled,
    /// Anything else, such as an overflow or a bad file. A later release may give some of these a
    /// kind of their own, so match them with `_`.
    Other,
}

impl ErrorKind {
    /// Why a run was stopped.
    fn cause(self) -> &'static str {
        match self {
            ErrorKind::RowLimit => "too many rows",
            ErrorKind::MemoryLimit => "out of memory",
            ErrorKind::TimeLimit => "out of time",
            _ => "cancelled",
        }
    }
}

/// A failure to evaluate a program, or to read or write its data.
///
/// The message gives the cause and its place: a rule, a relation, or a file and line. `Debug`
/// prints it as `Display` does, so that `unwrap` and `?` in `main` are readable.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    kind: ErrorKind,
    relation: Option<&'static str>,
}

impl Error {
    /// Which limit stopped the run, if one did.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The relation that was growing when a run was cancelled, or ran out of rows, memory or time.
    pub fn relation(&self) -> Option<&str> {
        self.relation
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), kind: ErrorKind::Other, relation: None }
    }

    /// `rule` names it and gives its place, as in "`path` at graph.rql:3".
    pub(crate) fn in_rule(rule: &str, fault: Fault) -> Self {
        Self { kind: fault.kind(), ..Self::new(format!("{fault} in the rule for {rule}")) }
    }

    /// `stop` is why the report was stopped, if it was.
    pub(crate) fn in_report(name: &str, fault: Fault, stop: Option<ErrorKind>) -> Self {
        let cause = stop.map_or(fault.to_string(), |kind| kind.cause().to_owned());
        let kind = stop.unwrap_or(fault.kind());
        Self { kind, ..Self::new(format!("{cause} in the report `{name}`")) }
    }

    /// A run that was stopped when `relation` had had this many `rows`.
    pub(crate) fn while_deriving(relation: &'static str, rows: u64, kind: ErrorKind) -> Self {
        let size = match (kind, rows) {
            (ErrorKind::RowLimit, _) | (_, 0 | 1) => String::new(),
            _ => format!(", after {rows} rows"),
        };
        let message = format!("{} while deriving `{relation}`{size}", kind.cause());
        Self { message, kind, relation: Some(relation) }
    }

    /// Adds the setting that causes it, if one does.
    pub(crate) fn naming_limit(mut self, limits: &Limits) -> Self {
        let (most, name) = match self.kind {
            ErrorKind::RowLimit => (limits.rows.map(|rows| rows.to_string()), "rows"),
            ErrorKind::MemoryLimit => (limits.memory.map(size), "memory"),
            ErrorKind::TimeLimit => (limits.time.map(|time| format!("{time:?}")), "time"),
            ErrorKind::PathLimit => (Some(limits.paths.to_string()), "paths"),
            ErrorKind::StackLimit | ErrorKind::Cancelled | ErrorKind::Other => return self,
        };
        let most = most.unwrap_or_default();
        self.message += &format!(": the limit is {most}, set by --max-{name} or Limits::{name}");
        self
    }
}

/// A number of bytes, in the largest unit that divides it.
fn size(bytes: usize) -> String {
    let power = (bytes.max(1).trailing_zeros() as usize / 10).min(3);
    format!("{} {}", bytes >> (10 * power), ["bytes", "KiB", "MiB", "GiB"][power])
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
