//! The automata of scope queries, and their mistakes.

use crate::front::Dialect::Rql;
use crate::ir::LiteralKind;

const GRAPH: &str = "
type Label | P | I
#[edges] input relation link(from: Int, label: Label, to: Int)
#[functional] input relation var(scope: Int, name: String, ty: String)";

/// The number of states, and the labels that can be followed.
fn automaton(labels: &str) -> (usize, Vec<usize>) {
    let program =
        Rql.accepts(&format!("relation r() | query () filter {labels} in 0 |-> []{GRAPH}"));
    let LiteralKind::Resolve(_, query) = &program.rules[0].body[0].kind else { panic!("no query") };
    (query.automaton.len(), query.edges.keys().copied().collect())
}

#[test]
fn automata_are_minimal_and_follow_only_useful_labels() {
    assert_eq!(automaton("P* I?"), (2, vec![0, 1]));
    assert_eq!(automaton("(P* I*)*"), (1, vec![0, 1]));
    assert_eq!(automaton("P P* | e"), (1, vec![0]));
    assert_eq!(automaton("~(~0 I ~0)"), (1, vec![0]));
    assert_eq!(automaton("P | I 0"), (2, vec![0]));
    assert_eq!(automaton("P+ & I+"), (1, vec![]));
    // It must remember the last three labels.
    assert_eq!(automaton("~0 P (P | I) (P | I)"), (8, vec![0, 1]));
}

#[track_caller]
fn refuses(clause: &str, expected: &str) {
    Rql.refuses(&format!("relation r(s) | var(s, name, _) and {clause}{GRAPH}"), &[expected]);
}

#[test]
fn syntax() {
    refuses("query var filter «in» s |-> []", "expected a label");
    refuses("query var filter P* «var» in s |-> []", "found `var`");
    refuses("query var min P < «var» in s |-> []", "a label or `$`");
    refuses("query var in s «|» []", "`|->`");
    refuses("query var min and { x «}» in s |-> []", "`,`");
    Rql.accepts("input relation query(over: Int) relation r(filter) | query(filter)");
}

#[test]
fn names_and_types() {
    refuses("query «vra» in s |-> []", "did you mean `var`?");
    refuses("query var filter «Q»* in s |-> []", "unknown label `Q`");
    refuses("query var over «var» in s |-> []", "not marked `#[edges]`");
    refuses("query var in «name» |-> []", "type clash");
    refuses("query var filter P and { «(a, b)» } in s |-> []", "type clash");
    refuses("query var filter P and { «name» } in s |-> []", "{ it :- it = name }");
    refuses("query var filter «Q» in s |-> [] type Other | Q", "type clash");
    refuses("(«query var in s |-> []») = true", "this is a clause");
}

#[test]
fn orders_are_strict() {
    refuses("query var min «P < P» in s |-> []", "cannot come before itself");
    refuses("query var min $ < P, P < I, «I < $» and false in s |-> []", "`$ < I` follows");
}

#[test]
fn graphs() {
    Rql.refuses("relation r() | «query» () in 0 |-> []", &["needs a graph"]);
    let second = "«query» var in s |-> [] #[edges] input relation other(a: Int, l: Label, b: Int)";
    refuses(second, "write `over other`");
    Rql.refuses("#[edges] input relation «e»(a: Int, b: Int)", &["three columns"]);
    Rql.refuses("#[edges] input relation e(a: Int, «l»: Int, b: Int)", &["without fields"]);
    Rql.refuses("#[functional] input relation «f»(a: Int)", &["an output last"]);
}

#[test]
fn expressions_are_limited() {
    let query =
        |labels: String| format!("relation r() | query () filter {labels} in 0 |-> []{GRAPH}");
    Rql.gives_up(&query(format!("~0 P{}", " (P | I)".repeat(30))), "more than 1000 states");
    Rql.gives_up(&query("~".repeat(10_000) + "P"), "levels deep");
    Rql.gives_up(&query("P ".repeat(10_000)), "levels deep");
    Rql.gives_up(&query("(".repeat(10_000)), "levels deep");
}
