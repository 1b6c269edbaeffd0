use super::Lint::{self, CrossProduct, LoneVariable, UnusedRelation};
use crate::Error;
use crate::front::{self, Dialect, Options};
use crate::source::Sources;

/// Checks the warnings about a program, in which `«` and `»` mark the place of each.
#[track_caller]
fn warns(dialect: Dialect, marked: &str, expected: &[Lint]) {
    let (mut sources, mut found) = (Sources::default(), marked.replace(['«', '»'], ""));
    let file = sources.add("test", &found);
    let options = Options { dialect: Some(dialect), ..Options::default() };
    let program = front::lower(&mut sources, file, &options);
    let program = program.map_err(|errors| Error::new(&sources, &errors)).unwrap();
    let warnings = super::warnings(&program, &sources, file);
    for span in warnings.iter().rev().map(|warning| warning.diagnostic.primary.span) {
        found.insert(span.end, '»');
        found.insert(span.start, '«');
    }
    assert_eq!(found, marked);
    assert_eq!(Vec::from_iter(warnings.iter().map(|warning| warning.lint)), expected);
}

const EACH: [Lint; 3] = [UnusedRelation, LoneVariable, CrossProduct];

#[test]
fn every_language_gets_every_warning() {
    let rql = "input relation e(a: Int, b: Int)
        relation rec «idle»(a) | e(a, _) | idle(a)
        output relation source(a) | e(a, «b»)
        output relation pair(a, b) | e(a, _) and «e(_, b)»";
    warns(Dialect::Rql, rql, &EACH);
    let textbook = "«idle»(1). source(A) :- e(A, «B»). pair(A, B) :- e(A, _), «e(_, B)».";
    warns(Dialect::Textbook, textbook, &EACH);
    let souffle = ".decl e, pair(a: number, b: number) .decl «idle», source(a: number)
        .input e .output source, pair
        source(a) :- e(a, «b»).
        pair(a, b) :- e(a, _), «e(_, b)».";
    warns(Dialect::Souffle, souffle, &EACH);
    let ddlog = "input relation E(a: s64, b: s64) relation «Idle»(a: s64)
        output relation Source(a: s64) output relation Pair(a: s64, b: s64)
        Source(a) :- E(a, «b»).
        Pair(a, b) :- E(a, _), «E(_, b)».";
    warns(Dialect::Ddlog, ddlog, &EACH);
}

#[test]
fn an_underscore_says_that_it_is_meant() {
    let rql = "input relation e(a: Int, b: Int)
        relation _idle(a) | e(a, _)
        output relation source(a) | e(a, _b)
        output relation pair(a, _b) | e(a, _) and e(_, _b)";
    warns(Dialect::Rql, rql, &[]);
}

#[test]
fn a_comment_allows_one_kind_on_one_line() {
    let textbook = "p(A, B) :- n(A), n(B). % allow(cross-product)
        p(A, B) :- n(A), «n(B)».
        % allow(cross-product)
        p(A, B) :- n(A), e(B, «C»).";
    warns(Dialect::Textbook, textbook, &[CrossProduct, LoneVariable]);
}

#[test]
fn atoms_that_are_related_or_narrow_make_no_cross_product() {
    let rql = "input relation n(a: Int) input relation setting(name: String, value: Int)
        relation total(t) | t = count { n(_) }
        relation least(min m) | n(m)
        relation next(a, b) | b = a + 1
        relation pair(a, b)
        | n(a) and n(b) and a < b
        | n(a) and n(b) and not setting(show(a), b)
        | n(a) and n(b) and next(a, b)
        | n(a) and total(b)
        | n(a) and least(b)
        | n(a) and setting(\"depth\", b)
        | n(a) and b = a and setting(_, _)
        query beside(a: Int) -> (b) | n(b)";
    warns(Dialect::Rql, rql, &[]);
}

#[test]
fn what_is_written_once_is_warned_of_once() {
    let souffle = "#define TWICE(x) e(x, x)
        .decl e(a: number, b: number) .input e
        .decl out, other(a: number) .output out, other
        out(a), other(b) :- e(a, b).
        out(a) :- e(a, b), (b = 1; a = 2).
        out(a) :- e(a, _), TWICE(b).
        out(a) :- e(a, «b»), (a = 1; a = 2).
        .comp C { .decl some, «none»(a: number) some(a) :- e(a, «b»). }
        .init first = C .init second = C
        .output first.some";
    warns(Dialect::Souffle, souffle, &[LoneVariable, UnusedRelation, LoneVariable]);
    warns(Dialect::Souffle, ".pragma \"no-warn\" \"\" .decl idle(a: number)", &[]);
}

#[test]
fn what_the_compiler_makes_is_not_warned_of() {
    let ddlog = "input relation E(a: s64, b: s64)
        output relation Out(a: s64, b: s64)
        relation Indexed(a: s64)
        index ByA(a: s64) on Indexed(a)
        Out(a, n) :- E(a, b), var n = b.group_by(a).max().
        Out(row.a, 0) :- row in E(_, _).
        for (row in E) { Out(row.a, 1); Out(row.b, 2) }";
    warns(Dialect::Ddlog, ddlog, &[]);
}
