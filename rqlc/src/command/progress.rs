//! A line on the terminal that tells what a build is doing.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Does `work`. Meanwhile, if standard error is a terminal, it shows `activity` and the time taken.
pub(super) fn showing<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    // Progress that cannot be shown is no reason to stop.
    let draw = |text: String| drop(io::stderr().write_all(text.as_bytes()));
    let (began, (working, finished)) = (Instant::now(), mpsc::channel::<()>());
    let refresh = move || loop {
        let line = format!("{activity} ({} s)", began.elapsed().as_secs());
        draw(format!("\r{line}"));
        if finished.recv_timeout(Duration::from_millis(500)) != Err(RecvTimeoutError::Timeout) {
            return draw(format!("\r{}\r", " ".repeat(line.len())));
        }
    };
    std::thread::scope(|scope| {
        let _working = working;
        let _ = std::thread::Builder::new().spawn_scoped(scope, refresh);
        work()
    })
}
