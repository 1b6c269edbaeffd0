//! Running without rustc.

use std::collections::BTreeSet;

use crate::{Folder, results};

/// The output of a run that can find no tool, and has an empty cache.
fn alone(folder: &Folder, arguments: &[&str]) -> std::process::Output {
    let mut command = folder.command(arguments);
    command.env_clear().env("PATH", "").env("RQLC_CACHE", folder.0.join("cache"));
    command.output().unwrap()
}

#[test]
fn a_run_needs_no_compiler_and_leaves_nothing_in_the_cache() {
    let folder = Folder::new(&[("p.rql", "output relation o(n) | x in [1, 2] and n = x * 10")]);
    assert!(results(alone(&folder, &["p.rql"])).ends_with("10\n20\n"));
    assert!(!folder.0.join("cache").exists());
    assert!(!alone(&folder, &["-c", "p.rql"]).status.success());
}

#[test]
fn ids_are_the_same_on_any_number_of_threads() {
    let rules = ".decl n(x: number) n(x) :- x = range(0, 3000).
        .decl pair(x: number, y: number) pair(x, y) :- n(x), n(y), x < y, y < x + 4.
        .decl name(s: symbol) name(cat(to_string(x), to_string(y))) :- pair(x, y).
        .decl o(s: symbol, id: number) .output o o(s, ord(s)) :- name(s).";
    let folder = Folder::new(&[("p.dl", rules)]);
    let outputs = ["-j1", "-j2", "-j4", "-j4"].map(|threads| {
        results(alone(&folder, &["p.dl", threads]));
        folder.read("o.csv")
    });
    assert_eq!(outputs[0].lines().count(), 3 * 3000 - 6);
    assert_eq!(BTreeSet::from(outputs).len(), 1);
}

#[test]
fn a_stored_key_faults_only_for_a_match_that_the_rule_accepts() {
    let rules = |guard: &str| {
        format!(
            "relation pair(a, b) | (a, b) in [(6, 0), (2, 2), (4, 2)]
             relation usable(a) | a in [{guard}]
             output relation rec share(a) | a = 1 | pair(a, b) and usable(a) and share(a / b)"
        )
    };
    let folder = Folder::new(&[("safe.rql", &rules("2, 4")), ("unsafe.rql", &rules("2, 6"))]);
    assert!(folder.succeeds(&["safe.rql"]).ends_with("1\n2\n4\n"));
    assert!(folder.fails(1, &["unsafe.rql"]).contains("division by zero"));
}

#[test]
fn relations_with_the_same_rules_are_one_only_if_they_choose_alike() {
    let rules = ".decl e(a: number, b: number) e(1, 1). e(1, 2). e(2, 1).
        .decl by_a, again(a: number, b: number) choice-domain a
        .decl by_b(a: number, b: number) choice-domain b
        .decl all(a: number, b: number)
        .output by_a, again, by_b, all
        by_a(a, b), again(a, b), by_b(a, b), all(a, b) :- e(a, b), a > 0.";
    let folder = Folder::new(&[("p.dl", rules)]);
    folder.succeeds(&["p.dl"]);
    assert_eq!(
        ["by_a", "again", "by_b", "all"].map(|name| folder.read(&format!("{name}.csv"))),
        ["1\t1\n2\t1\n", "1\t1\n2\t1\n", "1\t1\n1\t2\n", "1\t1\n1\t2\n2\t1\n"]
    );
}
