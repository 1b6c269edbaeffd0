//! Extreme programs are accepted or refused, without exhausting stack or time.

use crate::front::Dialect::Rql;

const MANY: usize = 5_000;

#[test]
fn deep_nesting_is_refused() {
    let nested = [
        "(",
        "[",
        "Some (",
        "-",
        "not ",
        "\\x -> ",
        "if (a) b else ",
        "let x = ",
        "match ",
        "count { ",
        "\\A -> 1 | B -> ",
    ];
    for opening in nested {
        Rql.gives_up(&format!("relation a() | {}x", opening.repeat(MANY)), "nested more than");
    }
    for link in [" + 1", " ++ x", ".field", " x"] {
        Rql.gives_up(&format!("val v = x{}", link.repeat(MANY)), "nested more than");
    }
    Rql.gives_up(&format!("type F = {}Int", "Int -> ".repeat(MANY)), "nested more than");
    Rql.gives_up(&format!("extern type F = {}u8", "&".repeat(MANY)), "nested more than");
}

#[test]
fn nesting_within_the_limit_is_accepted() {
    let around =
        |open: &str, close: &str, times| format!("{}1{}", open.repeat(times), close.repeat(times));
    for body in [
        around("(", ")", 120),
        around("if (True) 1 else ", "", 120),
        around("match 1 { _ -> ", "}", 40),
    ] {
        assert_eq!(Rql.accepts(&format!("val v = {body}")).functions.len(), 1);
    }
}

#[test]
fn a_mistake_deep_inside_causes_no_backtracking() {
    for opening in ["(", "not (", "count { ", "match x { (", "P { x = ", "f(", "(\\x -> "] {
        Rql.gives_up(&format!("relation a() | {}?", opening.repeat(40)), "syntax error");
    }
}

#[test]
fn long_flat_forms_are_accepted() {
    let conjunction = vec!["x > 0"; MANY].join(" and ");
    let program =
        Rql.accepts(&format!("relation a(x) | {conjunction} val f = \\x -> ({conjunction})"));
    assert_eq!(program.rules[0].body.len(), MANY);

    let program = Rql.accepts(&format!("relation a(x) {}", "| x = if (True) 1 else 2".repeat(500)));
    assert_eq!(program.rules.len(), 500);

    let program = Rql.accepts(&format!("relation a(x) | x in [{}]", "1, ".repeat(MANY)));
    assert_eq!(program.rules.len(), 1);
}

#[test]
fn types_that_explode_are_refused() {
    let doubling = (1..40).map(|n| format!("val f{n} = \\x -> f{} (f{0} x)\n", n - 1));
    Rql.gives_up(&format!("val f0 = \\x -> (x, x)\n{}", doubling.collect::<String>()), "parts");
    Rql.gives_up(&format!("val v = let x = 1 in {}1", "let x = (x, x) in ".repeat(60)), "parts");
    Rql.gives_up("type T a | Leaf a | Node (T (a, a)) input relation r(t: T Int)", "ever larger");
}
