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

#[cfg(target_os = "linux")]
#[test]
fn an_edit_compiles_only_the_joins_that_are_new() {
    // Each divisor is part of the code, so each rule has a shape of its own.
    let rules = |last: u64| {
        let rule = |by| format!("o(n / {by}) :- n(n).\n");
        let rules = String::from_iter((2..40).chain([last]).map(rule));
        format!(".decl n, o(n: unsigned) .output o n(1). n(4294967295).\n{rules}")
    };
    // This compiler notes how many functions each piece has.
    let (folder, _) = with_tool(
        r#"#!/bin/sh
        case "$*" in *--crate-name\ piece_*) grep -c 'pub fn' "$1" >> "$0.pieces" ;; esac
        exec rustc "$@""#,
    );
    folder.write("p.dl", &rules(40));
    folder.succeeds(&["p.dl", "--opt-level", "0"]);

    // The cache outlives the test, so the new rule must be one that no earlier run had.
    let now = std::time::SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    folder.write("p.dl", &format!(".decl first(s: symbol) .output first\n{}", rules(now)));
    let mut edited = folder.command(&["p.dl", "--opt-level", "0"]);
    results(edited.env("RUSTC", folder.0.join("tool")).output().unwrap());
    assert_eq!(folder.read("tool.pieces"), "1\n");
    let quotients =
        [0].into_iter().chain([now].into_iter().chain((2..40).rev()).map(|by| 4294967295 / by));
    assert_eq!(folder.read("o.csv"), String::from_iter(quotients.map(|it| format!("{it}\n"))));
}

#[test]
fn the_cache_is_shown_and_cleared() {
    let entry = format!("cache/programs/{}/program", "0".repeat(32));
    let folder = Folder::new(&[(&entry, &"x".repeat(3 << 19)), ("cache/history", "? a(x)")]);
    let cache = |arguments: &[&str], limit| {
        let mut command = folder.command(arguments);
        command.env("RQLC_CACHE", folder.0.join("cache")).env("RQLC_CACHE_LIMIT", limit);
        command.output().unwrap()
    };
    let total = || {
        let shown = results(cache(&["cache"], "1G"));
        Vec::from_iter(shown.lines().last().unwrap().split_whitespace()).join(" ")
    };
    assert_eq!(total(), "total 1 1.5 MB of 1024.0 MB");
    results(cache(&["cache", "clear"], ""));
    assert_eq!(total(), "total 0 0.0 MB of 1024.0 MB");
    assert_eq!(folder.read("cache/history"), "? a(x)");
    let error = String::from_utf8(cache(&["cache"], "lots").stderr).unwrap();
    assert!(error.contains("RQLC_CACHE_LIMIT is \"lots\""), "{error}");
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
