//! Room for the recursive passes, which take far more stack than a thread has by default.
//!
//! Switching stacks in place takes a C compiler to build. The command needs one anyway, and its
//! interpreter switches all the time. A macro or a build script runs on a thread of its own instead.

/// Enough for the deepest program that the front ends accept, in an unoptimised build.
const BYTES: usize = 256 << 20;

/// Runs a whole compilation for a macro or a build script.
pub(crate) fn on_own_thread<T: Send>(compile: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, compile);
        let outcome = thread.expect("the system starts a thread").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs one stage. Without the command, the caller is within [`on_own_thread`].
pub(crate) fn on_large_stack<T>(stage: impl FnOnce() -> T) -> T {
    std::cfg_select! {
        any(feature = "cli", test) => stacker::grow(BYTES, stage),
        _ => stage(),
    }
}

/// Goes one level deeper in a recursion that only the size of the program bounds.
pub(crate) fn descend<T>(deeper: impl FnOnce() -> T) -> T {
    std::cfg_select! {
        any(feature = "cli", test) => stacker::maybe_grow(128 << 10, 16 << 20, deeper),
        _ => deeper(),
    }
}
