//! The macros and `Build`, as ways to bring rules into a crate.

use std::fs;

use rql_macros::{include_rql, rql};
use rqlc::{Build, Dialect};

use crate::assert_rows;

#[test]
fn a_fault_names_the_line_in_the_rust_file() {
    let before = line!();
    rql! {
        /// A doc comment is a token, and a plain comment is not.
        input relation divisor(d: Int)
        // Neither may move the lines that follow.

        relation share(s)
        | s = 0
        | divisor(d) and s = 100 / d
    }
    let mut rules = Rules::new();
    rules.divisor_mut().insert(0);
    let error = rules.run().unwrap_err().to_string();
    assert!(error.contains(&format!("{}:{}", file!(), before + 8)), "{error}");
}

#[test]
fn another_macro_can_write_the_rules() {
    macro_rules! multiples {
        ($name:ident, $ty:ty, $step:literal) => {
            rql! {
                program $name;
                /// The first three.
                relation multiple(m: $ty) | n in 1..=3 and m = n * $step
            }
        };
    }
    multiples!(Descending, i8, -2);
    let mut rules = Descending::new();
    rules.run().unwrap();
    assert_rows!(rules.multiple(), [-6, -4, -2]);
}

#[test]
fn a_file_may_have_a_byte_order_mark_and_carriage_returns() {
    include_rql!("tests/language/programs/windows.rql");
    let mut rules = Windows::new();
    rules.run().unwrap();
    assert_rows!(rules.text(), ["two\nlines"]);
}

#[test]
fn a_file_may_be_utf_16() {
    include_rql!("tests/language/programs/wide.rql");
    let mut rules = Wide::new();
    rules.run().unwrap();
    assert_rows!(rules.name(), ["Zoë"]);

    let directory = tempfile::tempdir().unwrap();
    Build::new("tests/language/programs/wide.rql").out_dir(directory.path()).compile().unwrap();
    assert!(fs::read_to_string(directory.path().join("wide.rs")).unwrap().contains("\"Zoë\""));
}

#[test]
fn text_stays_text_in_generated_code() {
    let directory = tempfile::tempdir().unwrap();
    let rules = directory.path().join("text.rql");
    let text = "/// */ \u{202E}\"]\nrelation text(t) | t = \"\\\"]; */ \u{202E}\\r{}\"";
    fs::write(&rules, text).unwrap();
    Build::new(&rules).out_dir(directory.path()).compile().unwrap();
    let code = fs::read_to_string(rules.with_extension("rs")).unwrap();
    assert!(code.contains(r#"/// */ \u{202e}"]"#) && code.contains(r#""\"]; */ \u{202e}\r{}""#));
}

#[test]
fn build_writes_a_file_named_after_the_program() {
    let directory = tempfile::tempdir().unwrap();
    let rules = directory.path().join("family-tree.txt");
    fs::write(&rules, "parent(ann, bob). child(X, Y) :- parent(Y, X).").unwrap();
    Build::new(&rules).dialect(Dialect::Textbook).out_dir(directory.path()).compile().unwrap();
    let code = fs::read_to_string(directory.path().join("family-tree.rs")).unwrap();
    assert!(code.contains("pub struct FamilyTree") && code.contains("pub fn child("), "{code}");
}

#[test]
fn build_reports_every_mistake_with_its_line() {
    let directory = tempfile::tempdir().unwrap();
    let rules = directory.path().join("bad.rql");
    let build = Build::new(&rules).out_dir(directory.path());
    assert!(build.compile().unwrap_err().to_string().starts_with("error: cannot read"));

    fs::write(&rules, "relation a(x) | b(x)\r\nrelation c(x) | d(x)\r\n").unwrap();
    let report = format!("{:?}", build.compile().unwrap_err());
    assert!(
        report.contains("bad.rql:1:17") && report.contains("2 | relation c(x) | d(x)\n"),
        "{report}"
    );
    assert!(!directory.path().join("bad.rs").exists());
}

#[test]
fn build_takes_the_options_of_a_souffle_program() {
    let directory = tempfile::tempdir().unwrap();
    let (rules, shared) = (directory.path().join("sizes.dl"), directory.path().join("shared"));
    fs::create_dir(&shared).unwrap();
    fs::write(shared.join("size.dl"), ".decl NAME(n: number)\n.output NAME").unwrap();
    fs::write(&rules, "#include <size.dl>\nNAME(5000000000).").unwrap();
    let build = Build::new(&rules).out_dir(directory.path()).define("NAME", "bytes");
    assert!(build.compile().unwrap_err().to_string().contains("cannot find the included file"));
    let build = build.include_dir(&shared);
    assert!(build.compile().unwrap_err().to_string().contains("too large for 32 bits"));
    build.wide_numbers(true).compile().unwrap();
    let code = fs::read_to_string(directory.path().join("sizes.rs")).unwrap();
    assert!(code.contains("pub fn bytes(&self) -> ::rql_runtime::Relation<'_, (i64,)>"), "{code}");
}

#[test]
fn facts_of_a_souffle_program_go_where_its_directives_say() {
    use rql_runtime::Program;
    rql_macros::include_rql!("tests/language/programs/directed.dl");

    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("prices.txt"), "tea;2.5\njam;4\n").unwrap();
    let mut program = Directed::new();
    program.load_facts(directory.path()).unwrap();
    program.run().unwrap();
    program.write_facts(directory.path()).unwrap();
    let written = fs::read_to_string(directory.path().join("doubled.csv")).unwrap();
    assert_eq!(written, "item\tcost\njam\t8\ntea\t5\n");
}
