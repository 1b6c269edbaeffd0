//! Cleaning up when the process is asked to end.

use rql_runtime::__private::host::{abandon_all, terminating_signals};

/// From now on each terminating signal first removes the temporary files. It then ends the process
/// as it would have, which is how a shell knows to stop its script too.
pub(super) fn clean_up_on_signals() {
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let (sender, listening) = std::sync::mpsc::channel::<()>();
    // The thread registers, so that the signals keep their usual effect if it cannot start.
    let listen = move || {
        let signals = Signals::new(terminating_signals());
        drop(sender);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            abandon_all(|| drop(emulate_default_handler(signal)));
        }
    };
    if std::thread::Builder::new().spawn(listen).is_ok() {
        let _ = listening.recv();
    }
}
