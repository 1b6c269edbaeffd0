//! `--save` and `--load`.

use std::fs;
use std::process::Stdio;
use std::time::Instant;

use super::Folder;

const RULES: &str = "input relation edge(from: String, to: String)
    output relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)";

fn folder() -> Folder {
    Folder::new(&[("path.rql", RULES), ("edge.tsv", "a\tb\nb\tc\n")])
}

#[test]
fn a_state_carries_a_program_from_one_run_to_the_next() {
    let folder = folder();
    let first = folder.succeeds(&["run", "path.rql", "--save", "state"]);
    fs::remove_file(folder.0.join("edge.tsv")).unwrap();
    assert_eq!(folder.succeeds(&["run", "path.rql", "--load", "state"]), first);

    // The transaction that is left open is dropped.
    folder
        .write("script", r#"start; delete edge("a", "b"); commit; start; insert edge("x", "y");"#);
    folder.succeeds(&[
        "run",
        "path.rql",
        "--load",
        "state",
        "--commands",
        "script",
        "--save",
        "state",
    ]);
    folder.write("more/edge.tsv", "c\td\n");
    let paths = folder.succeeds(&["run", "path.rql", "--load", "state", "-F", "more"]);
    assert_eq!(paths, "b\tc\nb\td\nc\td\n");
}

#[test]
fn a_state_is_the_same_in_each_mode_and_on_any_threads() {
    let folder = folder();
    folder.succeeds(&["run", "path.rql", "--save", "one", "-j1"]);
    folder.write("edge.tsv", "b\tc\na\tb\n");
    folder.succeeds(&["run", "path.rql", "--save", "other", "-j3", "-c"]);
    let [one, other] = ["one", "other"].map(|name| fs::read(folder.0.join(name)).unwrap());
    assert_eq!(one, other);
}

#[test]
fn no_state_is_read_from_another_file_or_written_over_one_that_was_read() {
    let folder = folder();
    let error = folder.fails(1, &["run", "path.rql", "--load", "edge.tsv"]);
    assert_eq!(error, "edge.tsv: this is not a saved state of RQL");
    for file in ["edge.tsv", "path.rql"] {
        let error = folder.fails(1, &["run", "path.rql", "-D", "out", "--save", file]);
        assert_eq!(error, format!("--save would replace {file}, which this run read"));
    }
}

#[test]
fn a_save_that_is_killed_leaves_the_old_state_or_the_new() {
    let folder = folder();
    let state = || fs::read(folder.0.join("state")).unwrap();
    let save = ["run", "path.rql", "--save", "state"];
    folder.succeeds(&save);
    let old = state();
    let long = "x".repeat(20_000);
    folder.write("edge.tsv", &String::from_iter((0..100).map(|n| format!("{n}{long}\tend\n"))));
    let start = || folder.command(&save).stdout(Stdio::null()).spawn().unwrap();
    let began = Instant::now();
    assert!(start().wait().unwrap().success());
    let (whole, new) = (began.elapsed(), state());
    for moment in 1..=12 {
        folder.write("state", &old);
        let mut run = start();
        // The save comes last.
        std::thread::sleep(whole.mul_f64(0.5 + 0.05 * f64::from(moment)));
        run.kill().unwrap();
        run.wait().unwrap();
        assert!([&old, &new].contains(&&state()));
    }
}
