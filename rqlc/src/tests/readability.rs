//! What a person who opens generated code finds there.

use std::path::Path;

use super::compile;
use crate::Backend;

const ROADS: &str = "input relation road(from: String, to: String)\n";

fn code(backend: Backend, rules: &str) -> String {
    compile((None, backend), Path::new("roads.rql"), &format!("{ROADS}{rules}")).unwrap()
}

/// The doc comment above the first function of a join.
fn first_comment(code: &str) -> Vec<&str> {
    let lines = code.lines().map(str::trim).skip_while(|line| !line.starts_with("/// A join of"));
    lines.map_while(|line| line.strip_prefix("///")).map(str::trim).collect()
}

#[test]
fn a_join_shows_its_rule_its_plan_and_names() {
    let rules = r#"relation near(t) | road("Lyon", s) and road(s, t) and t != "lyon""#;
    for backend in [Backend::Native, Backend::Dataflow] {
        let code = code(backend, rules);
        let comment = first_comment(&code);
        let rule = rules.split_once("| ").unwrap().1;
        assert_eq!(comment[..5], ["A join of `near` at roads.rql:2.", "", "```text", rule, ""]);
        assert!(comment.len() > 7 && comment.last() == Some(&"```"), "{comment:?}");
    }
    let native = code(Backend::Native, rules);
    assert!(native.contains("let __road_0 = ") && native.contains("/// union into near#0"));
    // The two strings differ only in case, and so each needs a name of its own.
    let dataflow = code(Backend::Dataflow, rules);
    assert_eq!(dataflow.matches("const __STR_LYON").count(), 2, "{dataflow}");
    assert!(dataflow.contains("= __STR_LYON;"), "{dataflow}");
}

#[test]
fn rules_that_differ_in_names_and_constants_share_their_code() {
    let functions = |count| {
        let rule = |n| format!("relation r{n}(t{n}) | road(\"{n}\", s{n}) and road(s{n}, t{n})\n");
        code(Backend::Native, &String::from_iter((0..count).map(rule)))
            .matches(" fn __derive")
            .count()
    };
    assert!(functions(2) > 0);
    assert_eq!(functions(2), functions(20));
}

#[test]
fn facts_add_no_code() {
    let calls = |count| {
        let fact = |n| format!(" | p = ([\"k{n}\"], {n}.5) and n = -{n}\n");
        let facts = String::from_iter((1..count).map(fact));
        code(Backend::Native, &format!("relation fact(p, n){facts}")).matches("__values").count()
    };
    assert_eq!(calls(3), calls(300));
}

#[test]
fn no_rule_ends_the_block_or_the_comment_that_quotes_it() {
    let rules =
        "relation near(t) | road(\"\u{202E}\", t) /*\n```\npanic!()\n````\n*/ and t != \"*/\"";
    let code = code(Backend::Native, rules);
    let comment = first_comment(&code);
    assert_eq!((comment[2], comment[comment.len() - 1]), ("`````text", "`````"));
    assert!(
        comment.contains(&"panic!()") && comment.contains(&"*/ and t != \"*/\""),
        "{comment:?}"
    );
    assert!(!comment.concat().contains('\u{202E}'));
    syn::parse_file(&code).unwrap();
}
