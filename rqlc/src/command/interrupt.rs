//! The signals that ask the process to end, such as Ctrl-C.
//!
//! Each ends the process at once, except while there is something to clean up. At the prompt, Ctrl-C
//! only stops what is being done.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};

#[cfg(unix)]
use rql_runtime::__private::host::terminating_signals;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

#[cfg(not(unix))]
fn terminating_signals() -> [std::ffi::c_int; 2] {
    [SIGINT, signal_hook::consts::SIGTERM]
}

#[derive(Default)]
struct Signals {
    are_immediate: Arc<AtomicBool>,
    /// The number of the one that was put off, or zero.
    pending: Arc<AtomicUsize>,
}

static CAUGHT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on Ctrl-C only sets this flag. Call it before any [`put_off`].
pub(super) fn catch() -> &'static Arc<AtomicBool> {
    CAUGHT.get_or_init(|| {
        let caught = Arc::default();
        // A signal that cannot be handled keeps its usual effect.
        let _ = flag::register(SIGINT, Arc::clone(&caught));
        caught
    })
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals::default();
    let is_caught = |signal| signal == SIGINT && CAUGHT.get().is_some();
    for signal in terminating_signals().into_iter().filter(|&signal| !is_caught(signal)) {
        // A signal that cannot be handled keeps its usual effect.
        let _ = flag::register_conditional_default(signal, signals.are_immediate.clone())
            .and_then(|_| flag::register_usize(signal, signals.pending.clone(), signal as usize));
    }
    signals.are_immediate.store(true, SeqCst);
    signals
});

/// Puts the signals off until `work` returns. One that came then ends the process as it would
/// have, which is how a shell knows to stop its script too.
pub(super) fn put_off<T>(work: impl FnOnce() -> T) -> T {
    let is_outermost = SIGNALS.are_immediate.swap(false, SeqCst);
    let outcome = work();
    SIGNALS.are_immediate.store(is_outermost, SeqCst);
    if is_outermost && is_pending() {
        let _ = signal_hook::low_level::emulate_default_handler(SIGNALS.pending.load(SeqCst) as _);
    }
    outcome
}

/// Whether a signal is waiting for [`put_off`] to return.
pub(super) fn is_pending() -> bool {
    SIGNALS.pending.load(SeqCst) != 0
}
