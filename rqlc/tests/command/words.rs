//! Built-in functions and newer forms of clause, interpreted.

use crate::Folder;

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/tests/language/programs");

#[test]
fn every_case_of_the_compiled_tests_holds() {
    let rows = Folder::new(&[("empty", "")]).succeeds(&[&format!("{PROGRAMS}/words.rql")]);
    let wrong: Vec<_> = rows.lines().filter(|row| !row.ends_with("\ttrue")).collect();
    assert_eq!((wrong, rows.lines().count()), (vec![], 70));
}

#[test]
fn a_value_that_does_not_exist_is_an_error_of_its_rule() {
    for (value, cause) in [
        ("date(2023, 2, 28 + n)", "does not exist"),
        ("date(9999, 12, 31) + days(n)", "does not exist"),
        ("weeks(n << 40)", "overflow"),
        ("toDecimal(n) * 9e12 * 2", "overflow"),
        ("toDecimal(n) / 0", "division by zero"),
        (r#"matches(show(n), "(")"#, "invalid regular expression"),
        (r#"formatDate(date(2024, 1, n), "%Q")"#, "date format"),
    ] {
        let rules = format!("output relation o(x) | n in 1..2 and x = {value}");
        let error = Folder::new(&[("p.rql", &rules)]).fails(1, &["p.rql"]);
        assert!(error.contains(cause) && error.contains("p.rql:1"), "{value}: {error}");
    }
}

#[test]
fn files_hold_decimals_durations_characters_and_wide_integers() {
    let rules = "input output relation r(d: Decimal, t: Duration, c: char, w: i128)";
    let rows = "-0.5\tPT1H30M\t\\t\t-170141183460469231731687303715884105728\n12\tP2D\té\t7\n";
    let folder = Folder::new(&[("p.rql", rules), ("r.facts", rows)]);
    assert_eq!(folder.succeeds(&["p.rql"]), rows);
    for format in ["csv", "jsonl"] {
        folder.succeeds(&["p.rql", "--format", format, "-D", format]);
        assert_eq!(folder.succeeds(&["p.rql", "-F", format]), rows);
    }
    folder.write("r.facts", "0.1234567\tP1D\tx\t1\n");
    assert!(folder.fails(1, &["p.rql"]).contains("r.facts:1"));
}

#[test]
fn an_included_file_is_found_beside_its_includer_or_by_a_flag() {
    let folder = Folder::new(&[
        ("src/p.rql", "include \"parts/a.rql\"\noutput relation n(x) | x = 1"),
        ("src/parts/a.rql", "include \"b.rql\"\nrelation extend n(x) | x = 2"),
        ("lib/b.rql", "relation extend rec n(x) | n(y) and y < 3 and x = y + 10"),
    ]);
    assert_eq!(folder.succeeds(&["src/p.rql", "-I", "lib"]), "1\n2\n11\n12\n");
    let messages = folder.command(&["src/p.rql"]).output().unwrap().stderr;
    let messages = String::from_utf8(messages).unwrap();
    assert!(messages.contains("cannot find `b.rql`") && messages.contains("a.rql:1"), "{messages}");
}

#[test]
fn the_new_words_are_still_names() {
    let rules = r#"
        relation extend(by) | by in [1, 2]
        relation or(include, as) | extend(include) and as = include + 1
        val top = \context -> \rust -> context * rust
        val year = \day -> day + 2000
        val sort = \or -> \include -> top or include
        output relation first(map, split) | or(map, by) and split = year (sort by map)"#;
    assert_eq!(Folder::new(&[("p.rql", rules)]).succeeds(&["p.rql"]), "1\t2002\n2\t2006\n");
}

#[test]
fn rust_in_a_rule_file_is_compiled_but_a_context_is_refused() {
    let rules = r#"output relation o(c: char) | s = "ab" and c in rust { s.chars().map(shout) }"#;
    let folder = Folder::new(&[
        ("p.rql", rules),
        ("own.rs", "pub fn shout(c: char) -> char { c.to_ascii_uppercase() }"),
        ("context.rql", "context n: u8; output relation o(x: u8) | x = rust { *n }"),
    ]);
    assert_eq!(folder.succeeds(&["p.rql", "-l", "own", "--opt-level", "0"]), "A\nB\n");
    let refusal = folder.command(&["context.rql"]).output().unwrap();
    assert!(!refusal.status.success());
    assert!(String::from_utf8(refusal.stderr).unwrap().contains("context"));
}
