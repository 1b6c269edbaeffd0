//! The subcommands, their flags and the cache.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::{Folder, results};

const GRAPH: &str = "\
input relation edge(from: u32, to: u32)
output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
";
const PATHS: &str = "1\t2\n1\t10\n2\t10\n";

fn graph() -> Folder {
    Folder::new(&[("graph.rql", GRAPH), ("in/edge.facts", "2\t10\n1\t2\n")])
}

#[test]
fn run_is_the_default_and_flags_come_in_any_order() {
    let folder = graph();
    assert_eq!(folder.succeeds(&["run", "graph.rql", "-F", "in"]), PATHS);
    assert_eq!(folder.succeeds(&["-Fin", "-j", "1", "graph.rql", "-D", "-"]), PATHS);
    assert_eq!(folder.succeeds(&["graph.rql", "-D", "new/out", "-F", "in", "-jauto"]), "");
    assert_eq!(folder.read("new/out/path.tsv"), PATHS);
    assert_eq!(folder.0.join("new/out").read_dir().unwrap().count(), 1);
}

#[test]
fn a_cached_program_needs_no_compiler() {
    let folder = graph();
    folder.succeeds(&["-c", "graph.rql", "-F", "in"]);
    let without_rustc =
        |arguments| folder.command(arguments).env("RUSTC", "absent").output().unwrap();
    assert_eq!(results(without_rustc(&["-c", "graph.rql", "-F", "in"])), PATHS);
    folder.write("graph.rql", &format!("{GRAPH} | a = 7 and b = 7"));
    let changed = without_rustc(&["-c", "graph.rql", "-F", "in"]);
    assert!(String::from_utf8_lossy(&changed.stderr).contains("cannot start `absent`"));
}

#[test]
fn a_query_is_all_that_is_computed() {
    let folder = graph();
    folder.write(
        "graph.rql",
        &format!("{GRAPH} output relation bad(x) | edge(a, _) and x = a / (a - a)"),
    );
    let arguments = ["graph.rql", "-F", "in", "--query", "path(1, x)", "--opt-level", "0"];
    let runs = [(); 3].map(|()| folder.command(&arguments).stdout(Stdio::piped()).spawn().unwrap());
    for run in runs {
        assert_eq!(results(run.wait_with_output().unwrap()), "2\n10\n");
    }
}

#[test]
fn a_built_executable_takes_the_data_flags() {
    let folder = graph();
    folder.succeeds(&["build", "graph.rql", "-o", "bin/graph"]);
    let run = |flags: &[&str]| {
        Command::new(folder.0.join("bin/graph"))
            .args(flags)
            .current_dir(&folder.0)
            .output()
            .unwrap()
    };
    assert_eq!(results(run(&["-Fin", "--format=csv"])), PATHS.replace('\t', ","));
    let help = results(run(&["--help"]));
    assert!(help.contains("edge(from: u32, to: u32)") && help.contains("Examples:"));
    assert_eq!(run(&["--why", "path(1, 3)"]).status.code(), Some(2));
    assert_eq!(run(&["--query", "path(1, x)"]).status.code(), Some(2));
    assert_eq!(
        folder.fails(1, &["build", "graph.rql", "-o", "./graph.rql"]),
        "./graph.rql is the program itself"
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = graph();
    folder.succeeds(&["graph.rql", "-F", "in"]);
    folder.write("edge.tsv", &(0..600).map(|n| format!("{n}\t{}\n", n + 1)).collect::<String>());
    let mut command = folder.command(&["graph.rql"]);
    let mut run = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    run.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = run.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn mistakes_and_wrong_usage_have_their_own_statuses() {
    let folder = graph();
    assert_eq!(folder.succeeds(&["check", "graph.rql"]), "");
    folder.write("typo.rql", &GRAPH.replace("| edge", "| edeg"));
    assert!(folder.fails(1, &["check", "typo.rql"]).contains("typo.rql:2:"));
    folder.write("wide.rql", &format!("relation r(x) | x = [({})]", ["0"; 13].join(", ")));
    assert!(folder.fails(1, &["check", "wide.rql"]).starts_with("a tuple has at most 12 elements"));
    assert!(folder.fails(1, &["absent.rql"]).starts_with("cannot read absent.rql"));
    assert!(folder.fails(2, &["graph.rql", "--opt-level", "4"]).contains("--opt-level"));
    assert!(folder.fails(2, &["-F", "in"]).contains("<PROGRAM>"));
}

#[test]
fn plan_and_gen_print_what_they_make() {
    let folder = graph();
    assert!(folder.succeeds(&["plan", "graph.rql"]).contains("path"));
    let code = folder.succeeds(&["gen", "graph.rql"]);
    assert!(code.contains("pub fn edge_mut(&mut self)") && !code.contains("unsafe"));
    folder.succeeds(&["gen", "graph.rql", "-o", "graph.rs"]);
    assert_eq!(folder.read("graph.rs"), code);
}

#[test]
fn a_generated_crate_keeps_its_manifest_and_replaces_only_its_own_kind() {
    let folder = graph();
    folder.succeeds(&["gen", "graph.rql", "--crate", "made"]);
    assert!(folder.read("made/src/rules.rs").contains("pub struct Graph"));
    let manifest = folder.read("made/Cargo.toml").replace("graph", "renamed") + "[workspace]\n";
    folder.write("made/Cargo.toml", &manifest);
    let again =
        folder.command(&["gen", "graph.rql", "--crate", "made", "--backend", "dataflow"]).output();
    assert!(String::from_utf8(again.unwrap().stderr).unwrap().contains("the feature `dataflow`"));
    assert_eq!(folder.read("made/Cargo.toml"), manifest);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(folder.0.join("made"));
    assert!(results(cargo.output().unwrap()).contains(r#""name":"renamed""#));
    folder.write("mine/src/main.rs", "mine");
    assert!(folder.fails(1, &["gen", "graph.rql", "--crate", "mine"]).contains("in the way"));
    assert_eq!(folder.read("mine/src/main.rs"), "mine");
}
