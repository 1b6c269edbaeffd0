//! Runaway programs under a cap on memory and processor time, and Ctrl-C.

#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::time::Duration;

use crate::{Folder, results};

/// The row of `mode` says how it runs away.
const PROGRAM: &str = r#"
input relation mode(name: String)
output relation rec counted(n) | mode("count") and n = 0 | counted(m) and n = m + 1
output relation spanned(n) | mode("span") and m in 0..1_000_000_000_000 and n = m * 100
relation side(n) | mode("square") and m in 0..100_000 and n = m * 100
output relation square(a, b) | side(a) and side(b)
output relation rec doubled(text) | mode("double") and text = "ab" | doubled(t) and text = t ++ t
output relation rec best(max n) | mode("improve") and n = 0 | best(m) and n = m + 1
val rec chain = \(n: Int) -> if (n = 0) [] else Cons n (chain (n - 1))
output relation chained(all) | mode("recur") and all = chain (-1)
"#;

const SIGINT: i32 = 2;

fn built() -> Folder {
    let folder = Folder::new(&[("p.rql", PROGRAM), ("mode.facts", "")]);
    let build =
        folder.command(&["build", "p.rql", "-o", "p", "--wno", "cross-product"]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&build.stderr), "", "only a terminal shows progress");
    folder
}

/// The error of `rqlc`, or of the program that it runs, within 1 GB and a minute.
#[track_caller]
fn capped(folder: &Folder, program: &str, arguments: &str) -> String {
    let script = format!("ulimit -v 1000000; ulimit -t 60; exec \"$0\" {arguments}");
    let output =
        Command::new("sh").args(["-c", &script, program]).current_dir(&folder.0).output().unwrap();
    let error = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]), "{error}");
    error
}

#[test]
fn each_runaway_stops_within_the_caps() {
    let folder = built();
    for (mode, flag, expected) in [
        ("count", "--max-rows 1000", "too many rows while deriving `counted`: the limit is 1000,"),
        ("count", "--max-time 100ms", "out of time while deriving `"),
        ("improve", "--max-rows 1000", "too many rows while deriving `best`"),
        ("span", "--max-rows 1000000", "too many rows while deriving `spanned`"),
        ("span", "--max-memory 50M", "out of memory while deriving `spanned`"),
        ("square", "--max-rows 1000000", "too many rows while deriving `square`"),
        ("square", "--max-memory 50M", "out of memory while deriving `square`"),
        ("double", "--max-memory 50M", "out of memory while deriving `doubled`"),
        ("recur", "", "recursion too deep for the stack in the rule for `chained` at p.rql:10"),
    ] {
        folder.write("mode.facts", mode);
        let error = capped(&folder, "./p", &format!("-j 2 -D out {flag}"));
        assert!(error.starts_with(&format!("error: {expected}")), "{mode}: {error}");
        assert!(!folder.0.join("out").exists());
    }
}

#[test]
fn the_command_passes_the_limits_on() {
    let folder = built();
    folder.write("mode.facts", "count");
    let run = |flag, value| folder.fails(1, &["run", "p.rql", "--interactive", flag, value]);
    assert!(run("--max-rows", "9").ends_with("the limit is 9, set by --max-rows or Limits::rows"));
    assert!(run("--max-memory", "4k").contains("the limit is 4 KiB, set by --max-memory"));
    assert!(run("--max-time", "0.01").contains("the limit is 10ms, set by --max-time"));
}

#[test]
fn programs_that_explode_are_refused_within_the_caps() {
    let inlined = (1..40)
        .map(|n| format!(".decl r{n}(x: number) inline r{n}(x) :- r{0}(x), r{0}(x).\n", n - 1));
    let inlined =
        format!(".decl r0, o(x: number) .output o o(x) :- r39(x).\n{}", String::from_iter(inlined));
    let folder = Folder::new(&[
        ("nested.rql", &format!("val v = {}", "(".repeat(10_000))),
        ("nested.datalog", &format!("p(X) :- X = {}", "(".repeat(10_000))),
        (
            "generic.dl",
            "output relation O(x: u8)\nfunction f(x: 'A): u8 { f((x, x)) }\nO(f(true)).",
        ),
        ("cycle.dl", "#include \"cycle.dl\"\n#include \"cycle.dl\"\n"),
        ("inlined.dl", &inlined),
    ]);
    for (file, expected) in [
        ("nested.rql", "more than 128 levels deep"),
        ("nested.datalog", "more than 128 levels deep"),
        ("generic.dl", "ever larger"),
        ("cycle.dl", "included in a cycle"),
        ("inlined.dl", "longer than 20000 conditions"),
    ] {
        let error = capped(&folder, env!("CARGO_BIN_EXE_rqlc"), &format!("check {file}"));
        assert!(error.contains(expected), "{file}: {error:.500}");
    }
}

/// Sends Ctrl-C's signal to `process` once it `is_ready`, and checks that it ends by it.
#[track_caller]
fn interrupt(mut process: Child, is_ready: impl Fn() -> bool) {
    while !is_ready() {
        assert_eq!(process.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    results(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", process.id())).output().unwrap(),
    );
    assert_eq!(process.wait().unwrap().signal(), Some(SIGINT));
}

#[test]
fn an_interrupted_run_leaves_no_draft_and_replaces_no_output() {
    let folder = built();
    folder.write("out/counted.tsv", "earlier\n");
    // Opening a pipe waits for a reader, by when the outputs before it are drafted.
    results(Command::new("mkfifo").arg(folder.0.join("out/chained.tsv")).output().unwrap());
    let files = || folder.0.join("out").read_dir().unwrap().count();
    let run = Command::new(folder.0.join("p")).args(["-D", "out"]).current_dir(&folder.0).spawn();
    interrupt(run.unwrap(), || files() > 2);
    assert_eq!((files(), &*folder.read("out/counted.tsv")), (2, "earlier\n"));
}

pub fn send(signal: &str, process: &Child) {
    let script = format!("kill -{signal} {}", process.id());
    results(Command::new("sh").args(["-c", &script]).output().unwrap());
}

#[test]
fn a_hangup_leaves_no_temporary_file_and_an_ignored_signal_stays_ignored() {
    const SIGHUP: i32 = 1;
    let folder = built();
    folder.write("out/counted.tsv", "earlier\n");
    results(Command::new("mkfifo").arg(folder.0.join("out/chained.tsv")).output().unwrap());
    let files = || folder.0.join("out").read_dir().unwrap().count();
    let mut shell = Command::new("env");
    shell.args(["--default-signal=HUP", "--ignore-signal=INT", "./p", "-D", "out"]);
    let mut run = shell.current_dir(&folder.0).spawn().unwrap();
    while files() <= 2 {
        assert_eq!(run.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    let status = std::fs::read_to_string(format!("/proc/{}/status", run.id())).unwrap();
    send("INT", &run);
    send("HUP", &run);
    assert_eq!((run.wait().unwrap().signal(), files()), (Some(SIGHUP), 2));
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() >> (SIGINT - 1) & 1, 1);
}

#[test]
fn an_interrupted_build_ends_the_compiler_and_leaves_no_draft() {
    let folder = built();
    let stalling = r#"#!/bin/sh
        [ "$1" = -vV ] && exec rustc -vV
        echo > "$3" && echo "$$ $3" > "$0.tmp" && mv "$0.tmp" "$0.started" && exec sleep 60"#;
    folder.write("stalling.txt", stalling);
    folder.write("q.rql", "relation neverBuilt(n) | n = 1");
    // A file that this process has had open for writing may be too busy to run.
    let mut install = Command::new("install");
    results(install.args(["stalling.txt", "stalling"]).current_dir(&folder.0).output().unwrap());

    let mut build = folder.command(&["build", "q.rql", "-o", "q"]);
    let build = build.env("RUSTC", folder.0.join("stalling")).spawn().unwrap();
    interrupt(build, || folder.0.join("stalling.started").exists());
    let started = folder.read("stalling.started");
    let (compiler, draft) = started.trim_end().split_once(' ').unwrap();
    for gone in [folder.0.join("q"), draft.into(), format!("/proc/{compiler}").into()] {
        assert!(!std::path::Path::exists(&gone), "{}", gone.display());
    }
}
