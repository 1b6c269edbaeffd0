//! What is asked of scope queries, of changes within a `match`, and of programs for the dataflow back end.

use crate::source::Sources;
use crate::{Backend, Error, front};

const GRAPH: &str = "
type Label | P | I
input relation parent(inner: Int, outer: Int)
input relation import(scope: Int, name: String)
#[functional] input relation module(scope: Int, name: String, body: Int)";

/// The mistakes in a program that the front end accepts.
fn report(rules: &str) -> String {
    mistakes("test.rql", &format!("{rules}{GRAPH}"), Backend::Native)
}

fn mistakes(name: &str, text: &str, backend: Backend) -> String {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let lowered = front::lower(&mut sources, file, &front::Options::default());
    let mut program = lowered.map_err(|errors| Error::new(&sources, &errors)).unwrap();
    let errors = crate::pipeline::check_and_mark(&mut program, backend).err().unwrap_or_default();
    Error::new(&sources, &errors).to_string()
}

#[track_caller]
fn refuses(rules: &str, expected: &str) {
    let report = report(rules);
    assert!(report.contains(expected) && report.matches("error: ").count() == 1, "{report}");
}

/// Import edges from a query that follows `labels`, with `label` said of their own.
fn imports(labels: &str, label: &str) -> String {
    format!(
        "relation imported(a, b) | import(a, m) and
           query module filter {labels} and {{ n :- n = m }} in a |-> [(_, (_, b))]
         #[edges] relation link(a, l, b) | parent(a, b) and l = P | imported(a, b) and {label}"
    )
}

#[test]
fn a_query_depends_only_on_the_labels_that_it_can_follow() {
    for labels in ["P*", "~(~0 I ~0)", "P | I 0", "e"] {
        assert_eq!(report(&imports(labels, "l = I")), "");
    }
    let transitive = "
        #[edges] relation rec link(a, l, b) | parent(a, b) and l = P | link(a, l, x) and link(x, l, b)
        | import(a, _) and I = l and query () filter P in a |-> [(_, b)]";
    assert_eq!(report(transitive), "");
}

#[test]
fn a_cycle_through_a_query_is_shown() {
    let cycle = "scope query through recursion: imported -> query of link[I] -> imported";
    refuses(&imports("P* I?", "l = I"), cycle);
    refuses(&imports("P*", "l in [P, I]"), "imported -> query of link[P] -> imported");
    let graph = "#[edges] input relation link(a: Int, l: Label, b: Int)";
    refuses(
        &format!(
            "{graph} relation r(s, n) | parent(s, _) and query r filter P in s |-> [(_, n)] and n = 1"
        ),
        "r -> query of r",
    );
    refuses(
        &format!(
            "{graph} relation r(s) | parent(s, _) and query () filter P and {{ t :- r(t) }} in s |-> []"
        ),
        "r -> query of r",
    );
}

#[test]
fn a_query_binds_only_its_result() {
    let rule = |clause| {
        format!(
            "#[edges] input relation link(a: Int, l: Label, b: Int) output relation r(x) | {clause}"
        )
    };
    let unbound = "a scope query needs its value, and does not bind it";
    refuses(&rule("query module filter e and { n :- n = x } in 0 |-> [_]"), unbound);
    refuses(&rule("query module min and { a, b :- a = x } in 0 |-> [(_, (x, _))]"), unbound);
    refuses(&rule("query () in x |-> [(_, x)]"), unbound);
    refuses(
        &rule("query () filter e and { s :- s < y } in 0 |-> [(_, x)]"),
        "unbound variable `y`",
    );
}

#[test]
fn a_dataflow_refuses_by_name_what_depends_on_order() {
    let souffle = |text| ("test.dl", format!(".decl a(x: number) .output a a(1). {text}"));
    let cases = [
        ("`choice`", souffle(".decl b(x: number) choice-domain x")),
        ("subsumption", souffle("a(x) <= a(y) :- x < y.")),
        ("`limitsize`", souffle(".limitsize a(n=3)")),
        ("`autoinc`", souffle("a(autoinc()) :- true.")),
        ("`ord`", souffle("a(ord(\"b\")).")),
        ("scope queries", ("test.rql", imports("P*", "l = I") + GRAPH)),
    ];
    for (feature, (name, text)) in cases {
        let report = mistakes(name, &text, Backend::Dataflow);
        let expected = format!("error: the dataflow back end does not support {feature}\n");
        assert!(report.starts_with(&expected), "{report}");
        assert_eq!(mistakes(name, &text, Backend::Native), "");
    }
}

#[test]
fn an_arm_that_changes_a_part_cannot_use_the_whole_before_it() {
    let report = |arm: &str| {
        let text = format!(
            "function f(p: mut (Option<u8>, u8)) {{ match (p.0) {{ Some{{v}} -> {{ {arm} }}, _ -> () }} }}
            output relation R(x: u8)
            R({{ var p = (Some{{1}}, 2); f(p); p.1 }})."
        );
        mistakes("test.dl", &text, Backend::Native)
    };
    for arm in ["v = 1; var c = p; v = 2", "p.0 = None; v = 1", "v = p.0.unwrap_or(0)"] {
        assert!(report(arm).contains("cannot also use it whole"), "{arm}");
    }
    let apart = "if (v > 1) { p.0 = None } else { v = 1 }";
    let left = "if (v > 1) { p.0 = None; return }; v = 1";
    for arm in ["v = p.1", "v = v + 1; p.1 = p.0.unwrap_or(0)", apart, left] {
        assert_eq!(report(arm), "", "{arm}");
    }
}

#[test]
fn aggregates_that_wait_for_each_other_name_a_variable() {
    let text = ".decl a(x: number) a(x) :- x = count : { a(y) }, y = count : { a(x) }.";
    let report = mistakes("test.dl", text, Backend::Native);
    assert!(report.contains("unbound variable `") && !report.contains("`_`"), "{report}");
}
