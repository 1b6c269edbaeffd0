//! Warnings, drawings, and what helps shells and editors.

use std::process::Command;

use serde_json::{Value, json};

use crate::{Folder, results};

const DOUBTFUL: &str = "idle(1).\nsource(A) :- e(A, \"é\", B).\npair(A, B) :- n(A), n(B).\n";

#[test]
fn flags_choose_the_warnings() {
    let folder = Folder::new(&[("p.datalog", DOUBTFUL)]);
    let kinds = |flags: &[&str]| {
        let output = folder.command(&[&["check", "p.datalog"], flags].concat()).output().unwrap();
        let messages = String::from_utf8(output.stderr.clone()).unwrap();
        assert_eq!(results(output), "");
        let kind = |line: &str| Some(line.strip_prefix("warning[")?.split_once(']')?.0.to_owned());
        messages.lines().filter_map(kind).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(kinds(&[]), "unused-relation var-appears-once cross-product");
    assert_eq!(
        kinds(&["--wno=var-appears-once", "--wno=dollar-sign"]),
        "unused-relation cross-product"
    );
    assert_eq!(kinds(&["-W", "cross-product"]), "cross-product");
    assert_eq!(kinds(&["--query", "n(A), n(B)"]), "var-appears-once cross-product");
    assert_eq!(kinds(&["-w"]) + &kinds(&["--wno", "all"]), "");
    assert!(folder.fails(2, &["check", "p.datalog", "--wno", "typo"]).contains("cross-product"));
}

#[test]
fn a_build_script_passes_warnings_to_cargo() {
    // The test runs itself as the script, to see what that prints.
    if let Ok(warns) = std::env::var("RQL_TEST_WARNS") {
        let build = rqlc::Build::new("p.datalog").out_dir("out");
        return build.warnings(warns == "true").compile().unwrap();
    }
    let folder = Folder::new(&[("p.datalog", DOUBTFUL)]);
    let count = |warns: bool| {
        let mut script = Command::new(std::env::current_exe().unwrap());
        script.args([std::thread::current().name().unwrap(), "--nocapture"]).current_dir(&folder.0);
        let printed = results(script.env("RQL_TEST_WARNS", warns.to_string()).output().unwrap());
        printed.lines().filter(|line| line.starts_with("cargo::warning=warning[")).count()
    };
    assert_eq!([count(true), count(false)], [3, 0]);
}

#[test]
fn editors_get_an_object_a_line() {
    let folder = Folder::new(&[("p.datalog", DOUBTFUL), ("bad.datalog", "p(X) :- q(Y).")]);
    let check = |program, status| -> Vec<Value> {
        let arguments = ["check", program, "--message-format", "json"];
        let output = folder.command(&arguments).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &b""[..]));
        let lines = String::from_utf8(output.stdout).unwrap();
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let (start, end) = (json!({"line": 2, "column": 24}), json!({"line": 2, "column": 25}));
    let expected = json!({
        "severity": "warning", "code": "var-appears-once",
        "message": "the variable `B` is used only once",
        "file": "p.datalog", "start": start, "end": end,
        "labels": [{"message": "matches any value", "file": "p.datalog", "start": start, "end": end}],
        "hint": "if that is meant, start its name with `_`",
    });
    assert_eq!(check("p.datalog", 0)[1], expected);
    let [mistake] = &check("bad.datalog", 1)[..] else { panic!("one mistake, and no warning") };
    assert_eq!([&mistake["severity"], &mistake["message"]], ["error", "unbound variable `X`"]);
    assert_eq!(check("absent.rql", 1)[0]["file"], Value::Null);
}

#[test]
fn the_plan_is_drawn_by_stratum() {
    let program = "input relation e(a: String)
        relation rec a(x) | e(x) | b(x) with b(x) | a(x)
        output relation c(x, n) | e(x) and not a(x) and n = count { b(_) }";
    let folder = Folder::new(&[("p.rql", program)]);
    let expected = r#"digraph "P" {
    subgraph cluster_0 {
        label="layer 1";
        r1 [label="a"];
        r2 [label="b"];
    }
    subgraph cluster_1 {
        label="layer 2";
        r3 [label="c", peripheries=2];
    }
    r0 [label="e", shape=box];
    r0 -> r1;
    r0 -> r3;
    r1 -> r2;
    r1 -> r3 [label="not", style=dashed, color=red];
    r2 -> r1;
    r2 -> r3 [label="aggregate", style=dashed, color=blue];
}
"#;
    assert_eq!(folder.succeeds(&["plan", "p.rql", "--format", "dot"]), expected);
    let drawn =
        folder.succeeds(&["plan", "p.rql", "--format", "dot", "--query", r#"e("\\N&lt;")"#]);
    assert!(drawn.contains(r#"[label="e(\"\\\\N&amp;lt;\")"];"#), "{drawn}");
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::new(&[("empty", "")]);
    assert!(folder.succeeds(&["--help"]).contains("Examples:\n  rqlc "));
    for command in ["run", "check", "plan", "build", "gen", "completions"] {
        let help = folder.succeeds(&[command, "--help"]);
        assert!(help.contains(&format!("Examples:\n  rqlc {command} ")), "{help}");
    }
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(folder.succeeds(&["completions", shell]).contains("why-steps"));
    }
    assert!(folder.fails(2, &["completions", "csh"]).contains("bash"));
}
