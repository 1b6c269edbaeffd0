//! The signals that ask a process to end: Ctrl-C, `kill`, and the closing of its terminal.

use std::ffi::c_int;

/// The signals to clean up after. One that the parent had ignored, as `nohup` and a shell's `&`
/// do, is left out, so that it stays ignored.
pub fn terminating_signals() -> Vec<c_int> {
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM]
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .collect()
}

#[expect(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: `sigaction` is a C struct of integers and an optional function pointer, for which all
    // zeros are valid. Given no new action, the call only writes the current one to `current`.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}
