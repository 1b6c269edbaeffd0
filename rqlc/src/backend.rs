//! The two ways in which a compiled program can be evaluated.

use crate::Error;

/// What evaluates a program. Its Rust interface and its results are the same on either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Specialized joins: the fastest first answer. A deletion derives what it reaches anew.
    #[default]
    Native,
    /// Operators of `differential-dataflow`: an update costs what it changes. It needs the feature
    /// `dataflow` of `rql-runtime`.
    Dataflow,
}

/// Reads `native` or `dataflow`.
impl std::str::FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "native" => Ok(Self::Native),
            "dataflow" => Ok(Self::Dataflow),
            _ => Err(Error::message(format!(
                "there is no back end `{name}`, only `native` and `dataflow`"
            ))),
        }
    }
}
