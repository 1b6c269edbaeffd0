//! Bounds on the work of a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Bounds on the work of a run, for [`Program::set_limits`](crate::Program::set_limits). A run
/// that would pass one stops with an error whose [kind](crate::Error::kind) tells which.
///
/// By default only paths and stack are bounded.
///
/// ```
/// use std::time::Duration;
///
/// let limits = rql_runtime::Limits::default().memory(2 << 30).time(Duration::from_secs(60));
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    pub(crate) rows: Option<u64>,
    pub(crate) memory: Option<usize>,
    pub(crate) time: Option<Duration>,
    pub(crate) token: Option<CancelToken>,
    pub(crate) paths: u64,
    pub(crate) stack: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { rows: None, memory: None, time: None, token: None, paths: 1_000_000, stack: 1 << 20 }
    }
}

impl Limits {
    /// The most rows that a derived relation may have, or a rule may store on its way to one. A
    /// row that the run has replaced by a better one still counts.
    #[must_use]
    pub fn rows(mut self, rows: u64) -> Self {
        self.rows = Some(rows);
        self
    }

    /// The most bytes that the program's rows, indexes and interned values may take. They are
    /// estimated, and sorting takes more for a moment, so leave room for three times as much.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The longest that one run, commit, query or report may take.
    #[must_use]
    pub fn time(mut self, time: Duration) -> Self {
        self.time = Some(time);
        self
    }

    /// Stops a run once `token` is cancelled.
    #[must_use]
    pub fn cancelled_by(mut self, token: &CancelToken) -> Self {
        self.token = Some(token.clone());
        self
    }

    /// The most paths that a scope query may walk from one scope, the empty path included. The
    /// default is a million.
    #[must_use]
    pub fn paths(mut self, paths: u64) -> Self {
        self.paths = paths;
        self
    }

    /// The most bytes of the calling thread's stack that recursive functions may take. The thread
    /// must have that much to spare. The default, 1 MiB, suits any that Rust starts by default.
    #[must_use]
    pub fn stack(mut self, bytes: usize) -> Self {
        self.stack = bytes;
        self
    }

    /// Whether a run must be watched.
    pub(crate) fn can_stop(&self) -> bool {
        self.rows.is_some() || self.memory.is_some() || self.time.is_some() || self.token.is_some()
    }

    /// The limits for restoring what was derived before.
    pub(crate) fn lifted(&self) -> Self {
        Self { paths: u64::MAX, stack: self.stack, ..Self::default() }
    }
}

/// Stops runs from another thread, once given to [`Limits::cancelled_by`]. Its clones are the
/// same token.
///
/// ```
/// let token = rql_runtime::CancelToken::new();
/// let limits = rql_runtime::Limits::default().cancelled_by(&token);
/// std::thread::spawn(move || token.cancel());
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the runs that are under way, and all later ones that have this token.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it, or a clone, has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A token that is cancelled while `flag` is set, which a signal handler can do.
#[cfg(feature = "driver")]
pub fn token_of_flag(flag: Arc<AtomicBool>) -> CancelToken {
    CancelToken(flag)
}
