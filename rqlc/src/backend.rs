//! The two ways in which a compiled program can be evaluated.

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

/// The back end that a flag or a macro's option names. The error is a whole message.
pub fn backend_named(name: &str) -> Result<Backend, String> {
    match name {
        "native" => Ok(Backend::Native),
        "dataflow" => Ok(Backend::Dataflow),
        _ => Err(format!("there is no back end `{name}`, only `native` and `dataflow`")),
    }
}
