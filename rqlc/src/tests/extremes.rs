//! Short programs that would take exponential time or space.

use std::path::Path;

use super::compile;
use crate::Backend;
use crate::Dialect::{self, Ddlog, Rql, Souffle, Textbook};

fn outcome(dialect: Dialect, text: &str) -> Result<String, String> {
    let declarations = match dialect {
        Rql => "input relation a(x: Int) input relation e(x: Int, y: Int)",
        Souffle => ".decl a, o(x: number) .input a .output o",
        Ddlog => "input relation A(x: u32) output relation O(x: u32)",
        Textbook => "a(1).",
    };
    compile((Some(dialect), Backend::Native), Path::new("test"), &format!("{declarations}\n{text}"))
}

#[track_caller]
fn refuses(dialect: Dialect, text: &str, cause: &str) {
    let error = outcome(dialect, text).map(drop).expect_err("it is refused");
    assert!(error.contains(cause), "{error:.500}");
}

/// The line for each level from 1 up to `levels`, given that level and the one below.
fn tower(levels: usize, line: impl Fn(usize, usize) -> String) -> String {
    (1..=levels).map(|level| line(level, level - 1) + "\n").collect()
}

fn times(count: usize, item: &str, separator: &str) -> String {
    vec![item; count].join(separator)
}

#[test]
fn backtracking_is_cut_short() {
    refuses(Souffle, &format!("o(x) :- {}", "(count : { ".repeat(40)), "too many steps to parse");
    for opening in ["x.f(", "if (true) f("] {
        refuses(Ddlog, &format!("O(x) :- A(x), {}#", opening.repeat(40)), "syntax error");
    }
}

#[test]
fn a_rule_has_a_limited_number_of_conditions() {
    let cause = "more than 500 conditions";
    refuses(Rql, &format!("relation o(x) | {}", times(501, "a(x)", " and ")), cause);
    refuses(Souffle, &format!("o(x) :- {}.", times(501, "a(x)", ", ")), cause);
    refuses(Ddlog, &format!("O(x) :- {}.", times(501, "A(x)", ", ")), cause);
    refuses(Textbook, &format!("o(X) :- {}.", times(501, "a(X)", ", ")), cause);
}

#[test]
fn disjunctions_multiply_only_so_far() {
    let cause = "grows by more than 200000 conditions";
    let either = times(11, "(a(x); a(-x))", ", ");
    refuses(Souffle, &format!("o(x) :- {either}, {}.", times(100, "a(x)", ", ")), cause);
    refuses(Souffle, &format!("{} :- {either}.", times(10, "o(x)", ", ")), cause);

    let either = times(10, "r(x)", " and ");
    let inline = "#[inline] relation r(x) | a(x) | e(x, _)";
    let negated = format!("{inline} output relation o(x) | {either} and not ({either})");
    refuses(Rql, &negated, cause);
    let wide = format!("{inline} output relation o(x) | {}", times(40, "r(x)", " and "));
    refuses(Rql, &wide, "more than 4096 combinations");
}

#[test]
fn inlining_doubles_only_so_often() {
    let line = |n, m| format!("#[inline] relation r{n}(x) | r{m}(x) and r{m}(x)");
    let text = format!("relation r0(x) | a(x) {} output relation o(x) | r40(x)", tower(40, line));
    refuses(Rql, &text, "longer than 20000 conditions");
}

#[test]
fn components_multiply_only_so_far() {
    let doubling = tower(12, |n, m| format!(".comp C{n} {{ .init l = C{m} .init r = C{m} }}"));
    let text = format!(".comp C0 {{ {} }} {doubling} .init c = C12", "o(1). ".repeat(100));
    refuses(Souffle, &text, "100000 instances, declarations and rules");
}

#[test]
fn records_double_only_so_often() {
    let doubling = tower(50, |n, m| format!(", x{n} = [x{m}, x{m}]"));
    refuses(Souffle, &format!("o(1) :- x0 = 1 {doubling}."), "more than 500 parts");

    let doubling = tower(50, |n, m| format!("typedef T{n} = T{n}{{l: T{m}, r: T{m}}}"));
    let used = "input relation R(x: T50)";
    refuses(Ddlog, &format!("typedef T0 = T0{{x: u8}} {doubling} {used}"), "at most 10000 fields");

    // The same shape is small if it is recursive, as the levels of a grammar are.
    let doubling = tower(20, |n, m| format!("type T{n} {{ l: T{m}, r: T{m} }}"));
    outcome(Rql, &format!("type T0 | Leaf | Group T20 {doubling} input relation r(x: T20)"))
        .unwrap();
}

#[test]
fn a_query_restricts_a_relation_in_only_so_many_ways() {
    let row = |free: usize| {
        let column = |at| if at == free { "_".to_owned() } else { format!("x{at}") };
        (0..16).map(column).collect::<Vec<_>>().join(", ")
    };
    let (all, base) = (row(16), tower(16, |_, at| format!("and a(x{at})")));
    let rules = tower(16, |_, at| format!("| p({}) and x{at} = 0", row(at)));
    let text =
        format!("relation rec p({all}) | a(_) {base} {rules} query q({all}) -> () | p({all})");
    let mut sources = crate::source::Sources::default();
    let file = sources.add("test", format!("input relation a(x: Int) {text}"));
    let mut program = crate::front::lower(&mut sources, file, &Default::default()).unwrap();
    crate::pipeline::check_and_mark(&mut program, Backend::Native).unwrap();
    crate::rewrite::rewrite(&mut program, Backend::Native).unwrap();
    assert!((64..200).contains(&program.relations.len()), "{}", program.relations.len());
}

#[test]
fn the_name_of_a_rust_item_may_be_a_keyword() {
    let functor = |name| {
        format!(".functor {name}(x: number): number .decl z(x: number) .output z z(@{name}(1)).")
    };
    assert!(outcome(Souffle, &functor("loop")).unwrap().contains("r#loop("));
    refuses(Souffle, &functor("a?b"), "no Rust item can be called `a?b`");
    let ty = |name| format!("extern type {name} input relation Z(x: {name})");
    assert!(outcome(Ddlog, &ty("impl")).unwrap().contains("<r#impl>"));
    refuses(Ddlog, &ty("crate"), "no Rust item can be called `crate`");
}

#[test]
fn each_dash_of_a_slide_subtracts() {
    let code = |dash| {
        let file = outcome(Textbook, &format!("z(X) :- X = 5 {dash} 2.")).unwrap();
        // Comments quote the rule as it was written.
        file.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<String>()
    };
    assert!(code("−") == code("-") && code("–") == code("-") && code("+") != code("-"));
}
