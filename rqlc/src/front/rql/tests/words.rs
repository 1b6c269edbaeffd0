//! Mistakes with `or`, `extend`, `include`, `top`, decimals, dates and bits.

use crate::front::Dialect::Rql;

#[track_caller]
fn refuses(marked: &str, expected: &str) {
    Rql.refuses(&format!("input relation edge(from: Int, to: Int);\n{marked}"), &[expected]);
}

#[test]
fn disjunctions() {
    refuses("relation a(n) | n = count { edge(x, «_») or edge(x, x) }", "in one alternative only");
    refuses("relation a(x) | edge(x, _) o«r»", "expected a clause");
}

#[test]
fn additions() {
    refuses("relation extend «egde»(a, b) | a = b", "did you mean `edge`?");
    refuses("relation «extend» edge(a: Int, b) | a = b", "adds clauses, and nothing else");
    refuses(r#"include «"missing.rql"» relation a(x) | unknown(x)"#, "cannot read missing.rql");
}

#[test]
fn aggregates() {
    refuses("relation a(n) | n = count by «y» { edge(x, x) }", "no match has a `y`");
    refuses("relation a(x) | x = «top»(y) { edge(y, _) }", "write `top(3, value) { ... }`");
}

#[test]
fn types_that_do_not_mix() {
    refuses("val a : Decimal = «0.1234567»", "six");
    refuses("val a = date(2024, 1, 1) + «date(2024, 1, 1)»", "expected `Duration`");
    refuses("val a = «1.5» & 1", "integer");
    refuses(r#"val a = «"1"» as u8"#, "type clash");
}
