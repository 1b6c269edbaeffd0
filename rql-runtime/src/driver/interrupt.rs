//! Ctrl-C, and a request to terminate.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::facts::abandon_drafts;

/// From now on either signal first removes the files that are half written. It then ends the
/// process as it would have, which is how a shell knows to stop its script too.
pub(super) fn clean_up_on_signals() {
    let (sender, listening) = std::sync::mpsc::channel::<()>();
    // The thread registers, so that the signals keep their usual effect if it cannot start.
    let listen = move || {
        let signals = Signals::new([SIGINT, SIGTERM]);
        drop(sender);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            abandon_drafts(|| drop(emulate_default_handler(signal)));
        }
    };
    if std::thread::Builder::new().spawn(listen).is_ok() {
        let _ = listening.recv();
    }
}
