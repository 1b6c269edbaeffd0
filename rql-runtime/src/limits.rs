//! Bounds on the work of a run.

/// Bounds on the work of a run, for [`Program::set_limits`](crate::Program::set_limits). A run
/// that would pass one stops with an error that names it.
///
/// ```
/// let limits = rql_runtime::Limits::default().paths(10_000);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) paths: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { paths: 1_000_000 }
    }
}

impl Limits {
    /// The most paths that a scope query may walk from one scope, the empty path included. The
    /// default is a million.
    #[must_use]
    pub fn paths(mut self, paths: u64) -> Self {
        self.paths = paths;
        self
    }
}
