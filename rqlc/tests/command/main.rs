//! The `rqlc` command, as its users run it.
//!
//! Each distinct program costs a call of rustc, so the tests share a few, and one cache.

#![cfg(feature = "cli")]

mod cache;
mod cluster;
mod collections;
mod commands;
mod ddlog;
mod debugging;
mod facts;
mod functors;
mod interpreter;
mod limits;
mod lsp;
mod overwriting;
mod proofs;
mod repl;
mod reports;
mod saving;
mod scopes;
mod souffle;
mod states;
mod tables;
mod transactions;
mod tutorial;
mod words;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// An empty folder of one test's own, in which it runs the command.
struct Folder(PathBuf);

impl Folder {
    fn new(files: &[(&str, &str)]) -> Self {
        #[cfg(unix)]
        stop_ignoring_signals();
        let test = std::thread::current().name().unwrap().replace("::", "-");
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("command").join(test));
        if folder.0.exists() {
            fs::remove_dir_all(&folder.0).unwrap();
        }
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, text: &(impl AsRef<[u8]> + ?Sized)) {
        fs::create_dir_all(self.0.join(name).parent().unwrap()).unwrap();
        fs::write(self.0.join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rqlc"));
        command.args(arguments).current_dir(&self.0);
        command.env("RQLC_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command
    }

    /// The standard output of a run that succeeds.
    #[track_caller]
    fn succeeds(&self, arguments: &[&str]) -> String {
        results(self.command(arguments).output().unwrap())
    }

    /// The last error of a run that prints no result and exits with `status`.
    #[track_caller]
    fn fails(&self, status: i32, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            (output.status.code(), &output.stdout[..]),
            (Some(status), &b""[..]),
            "{messages}"
        );
        messages.rsplit_once("error: ").unwrap().1.trim_end().replace('\\', "/")
    }
}

#[track_caller]
fn results(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A background job ignores some signals, and so would the commands that it starts. They inherit no
/// handler, so with one here they can be interrupted however the tests were started.
#[cfg(unix)]
fn stop_ignoring_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT};

    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        for signal in [SIGHUP, SIGINT] {
            let always = std::sync::Arc::new(true.into());
            signal_hook::flag::register_conditional_default(signal, always).unwrap();
        }
    });
}
