//! What the cache must tell apart, and what it must not depend on.

use crate::{Folder, results};

#[test]
fn a_change_to_what_a_functor_takes_in_is_noticed() {
    let functors = r#"
        mod helper;
        pub fn word() -> String { [helper::WORD, include_str!("a word"), env!("WORD")].concat() }"#;
    let folder = Folder::new(&[
        ("p.dl", ".functor word(): symbol .decl o(s: symbol) .output o o(@word())."),
        ("p.rs", functors),
        ("helper.rs", r#"pub const WORD: &str = "a";"#),
        ("a word", "b"),
    ]);
    let run = |word, rustc: Option<&str>| {
        let mut command = folder.command(&["p.dl", "--opt-level", "0"]);
        command.env("WORD", word).envs(rustc.map(|rustc| ("RUSTC", rustc)));
        results(command.output().unwrap());
        folder.read("o.csv")
    };
    assert_eq!(run("c", None), "abc\n");
    folder.write("a word", "B");
    assert_eq!(run("c", None), "aBc\n");
    assert_eq!(run("C", None), "aBC\n");
    assert_eq!(run("c", Some("no compiler is needed")), "aBc\n");
}

/// A folder whose commands have an empty cache, and the script `tool`.
#[cfg(target_os = "linux")]
fn with_tool(script: &str) -> (Folder, std::process::Command) {
    let folder = Folder::new(&[("p.rql", "relation o(n) | n = 1"), ("tool.txt", script)]);
    // A file that this process has had open for writing may be too busy to run.
    let mut install = std::process::Command::new("install");
    results(install.args(["tool.txt", "tool"]).current_dir(&folder.0).output().unwrap());
    let mut command = folder.command(&["-c", "p.rql"]);
    command.env("RQLC_CACHE", folder.0.join("cache"));
    (folder, command)
}

#[cfg(target_os = "linux")]
#[test]
fn the_users_cargo_settings_do_not_reach_the_runtime() {
    // This compiler notes how it is asked to compile for the target, and then fails.
    let (folder, mut command) = with_tool(
        r#"#!/bin/sh
        case "$*" in
            *--print*) exec rustc "$@" ;;
            *--target*) echo "$*" >> "$0.calls"; exit 1 ;;
            *) exec rustc "$@" ;;
        esac"#,
    );
    let configured = "[profile.release]\ndebug = 2\n[profile.release.package.'*']\nopt-level = 0";
    folder.write(".cargo/config.toml", configured);
    command.env("RUSTC", folder.0.join("tool")).env("RUSTFLAGS", "-Ctarget-cpu=native");
    command
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_RELEASE_PANIC", "unwind");
    command.env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "256").env("RUSTC_WRAPPER", "false");
    assert!(!command.output().unwrap().status.success());
    for call in folder.read("tool.calls").lines() {
        assert!(call.rsplit_once("opt-level=").unwrap().1.starts_with('3'), "{call}");
        assert!(call.contains("panic=abort") && call.contains("codegen-units=16"), "{call}");
        assert!(!call.contains("debuginfo=2") && !call.contains("target-cpu"), "{call}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_cargo_has_started_ends_with_the_command() {
    use std::io::Read;

    for signal in ["TERM", "HUP", "KILL"] {
        let (folder, mut command) =
            with_tool("#!/bin/sh\n(sleep 30; echo survived) > \"$0.pipe\" & wait");
        let pipe = folder.0.join("tool.pipe");
        results(std::process::Command::new("mkfifo").arg(&pipe).output().unwrap());
        let mut process = command.env("CARGO", folder.0.join("tool")).spawn().unwrap();
        // The pipe opens once cargo's child is running, and ends when that does.
        let (mut pipe, mut said) = (std::fs::File::open(pipe).unwrap(), String::new());
        crate::limits::send(signal, &process);
        assert_eq!(process.wait().unwrap().code(), None);
        pipe.read_to_string(&mut said).unwrap();
        assert_eq!(said, "", "{signal}");
    }
}
