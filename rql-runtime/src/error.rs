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
    /// A scope query walks more paths than the limits allow.
    TooManyPaths,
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
            Fault::TooManyPaths => "too many paths for a scope query",
        })
    }
}

/// A failure to evaluate a program, or to read or write its data.
///
/// The message gives the cause and its place: a rule, or a file and line. `Debug` prints it as
/// `Display` does, so that `unwrap` and `?` in `main` are readable.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }

    /// `rule` names it and gives its place, as in "`path` at graph.rql:3".
    pub(crate) fn in_rule(rule: &str, fault: Fault) -> Self {
        Self::new(format!("{fault} in the rule for {rule}"))
    }

    /// Adds the setting that causes `fault`, if one does.
    pub(crate) fn naming_limit(mut self, fault: Fault, limits: &Limits) -> Self {
        if fault == Fault::TooManyPaths {
            let most = limits.paths;
            self.message += &format!(": the limit is {most}, set by --max-paths or Limits::paths");
        }
        self
    }

    pub(crate) fn in_report(name: &str, fault: Fault) -> Self {
        Self::new(format!("{fault} in the report `{name}`"))
    }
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
