//! A habit from another language gets the RQL for it.

use crate::front::Dialect::Rql;

#[track_caller]
fn refuses(marked: &str, expected: &str) {
    Rql.refuses(&format!("input relation edge(from: Int, to: Int);\n{marked}"), &[expected]);
}

#[test]
fn arrows() {
    refuses(
        "«path»(X, Z) :- path(X, Y), edge(Y, Z).",
        "write `relation rec path(x, z) | path(x, y) and edge(y, z)`",
    );
    refuses(
        "relation a(x) «:»- edge(x, _), !edge(_, x).",
        "write `relation a(x) | edge(x, _) and not edge(_, x)`",
    );
    refuses("a(x) «<--» edge(x, y), x <= y;", "write `relation a(x) | edge(x, y) and x <= y`");
    refuses("relation b(x) | edge(x, _) a(x) «<--» b(x);", "write `relation a(x) | b(x)`");
    refuses("«a»(x) <- edge(x, _);", "write `relation a(x) | edge(x, _)`");
}

#[test]
fn connectives() {
    refuses("relation a(x) | edge(x, y) and (y = 1 | y «=» 2)", "join clauses with `or`");
    refuses("relation a(x) | edge(x, y)«,» edge(y, _)", "join conditions with `and`");
    refuses("relation a(x) | edge(x, y) and x < y«,» y < 3", "join conditions with `and`");
    refuses("relation a(x) | edge(x, y) and «!»edge(y, x)", "write `not edge(...)`");
    refuses("relation a(x) | edge(x, 1) «&&» edge(x, 2)", "join clauses with `and`");
    refuses("relation a(x) | edge(x, 1) «||» edge(x, 2)", "join clauses with `or`");
    refuses("relation a(x) | edge(x, 1); «edge»(x, 2)", "join alternatives with `or`");
    refuses("relation a(x) | edge(x, 1)«.»", "needs no `.`");
}

#[test]
fn capitalised_variables() {
    refuses("relation a(«Node») | edge(Node, _)", "write `node`");
    refuses("relation a(x) | edge(x, «Y»)", "a variable starts with a small letter");
}

#[test]
fn rust_types_and_paths() {
    refuses("input relation a(x: Vec«<»u32>)", "`List u32`");
    refuses("input relation a(x: Option«<»u32>)", "`Maybe u32`");
    refuses("input relation a(x: «&»str)", "a string is a `String`");
    refuses("type Op | Add relation a(x) | x = Op:«:»Add", "without its type, as `Add`");
}

#[test]
fn columns_without_names() {
    refuses("relation link(«u32», u32);", "write `input relation link(a: u32, b: u32)`");
    refuses("input relation link(«u32», i64)", "write `input relation link(a: u32, b: i64)`");
    refuses("input relation link(«String», u32)", "as in `name: String`");
}

#[test]
fn values_in_a_head() {
    refuses("relation a(x, «0») | edge(x, _)", "add `and n = 0`");
    refuses("relation a(x «+» 1) | edge(x, _)", "add `and n = x + 1`");
    refuses("relation a(x, «x») | edge(x, _)", "add `and b = a`");
}

#[test]
fn a_role_before_with() {
    refuses(
        "relation rec a(x) | edge(x, _) | b(x) «output» with b(x) | a(x)",
        "write `with output name(...)`",
    );
}
