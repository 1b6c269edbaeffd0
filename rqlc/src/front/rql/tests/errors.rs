//! Each mistake is reported once, at its place.

use crate::front::Dialect::Rql;

const EDGE: &str = "\ninput relation edge(from: Int, to: Int)";

#[track_caller]
fn refuses(marked: &str, expected: &str) {
    Rql.refuses(&format!("{marked}{EDGE}"), &[expected]);
}

#[test]
fn syntax() {
    refuses("input relation a(x: Int «y»: Int)", "`,` or `)`, found `y`");
    refuses("val a = let x = 1 «do» x", "`in`");
    refuses("relation a(x «y») | edge(x, y)", "expected `:`, `,` or `)`, found `y`");
    refuses("relation a(x) | edge(x, «_» // no bracket", "`)`");
    refuses("relation a(x) | edge(x, _) an«d»", "expected a clause");
    refuses("relation a(x) | x «=»= 1", "equality is written `=`");
    refuses("relation a(x) «:»- edge(x, _)", "a clause starts with `|`");
    refuses("relation a(x) | x = «\"»open", "never closed");
    refuses("relation a(x) | x = «\"\\q\"»", "invalid escape `\\q`");
    refuses("relation a(x) | edge(x, y) and 1 < x «<» y", "cannot be chained");
    refuses("relation a(«X») | edge(X, _)", "found `X`");
    refuses("val f = if (True) 1«;»", "`else`");
    refuses("«relaton» a(x) | edge(x, _)", "expected a declaration");
    refuses("relation a(x) | edge(x, _) «with» b(x) | a(x)", "must follow a `relation rec`");
    refuses("«#[inline]» val x = 1", "only a relation");
    refuses("extern type P = «1 + 2»", "expected a Rust type");
    refuses("extern type P = «dyn A + B»", "expected a Rust type");
    refuses("relation a(x) | x = «\"\\u{+41}\"»", "invalid escape `\\u`");
}

#[test]
fn one_pass_finds_the_mistakes_of_every_declaration() {
    let program = "
        relation a(x «|» b(x)
        relation b(x) | x = «)»
        relation c(x) | a(x) and b(x) and «missing»(x)
        relation d(x: Int) | x = «\"one\"»";
    Rql.refuses(program, &["syntax error", "syntax error", "unknown relation", "type clash"]);
}

#[test]
fn unknown_names_come_with_the_nearest() {
    refuses("relation a(x) | «egde»(x, _)", "did you mean `edge`?");
    refuses("relation a(x: «int») | edge(x, _)", "did you mean `Int`?");
    refuses("type Hue | Red relation a(x) | x = «Rde»", "did you mean `Red`?");
    refuses("relation a(x) | edge(x, «Y»)", "a variable starts with a small letter");
    refuses("val f = \\total -> «totl»", "did you mean `total`?");
    refuses("relation a(x) | x = «lenght»(\"a\")", "did you mean `length`?");
    refuses("relation a(x) | x = «cuont» { edge(_, _) }", "did you mean `count`?");
    refuses("type P { left: Int } val p = P { «lfet» = 1 }", "did you mean `left`?");
    refuses("type P { left: Int } val f = \\(p: P) -> p«.lfet»", "did you mean `left`?");
    refuses("type Sale : Event {} relation a(c) | «Sael» {} @ c", "did you mean `Sale`?");
    refuses("type Sale : «Evnet» {}", "did you mean `Event`?");
    refuses("val n = (for _ in «edges» do \\n -> n) 0", "did you mean `edge`?");
    refuses("#[«inlined»] relation a(x) | edge(x, _)", "did you mean `inline`?");
}

#[test]
fn arity() {
    refuses("relation a(x) | «edge»(x)", "takes 2 arguments, but is given 1");
    refuses("relation a(x) | x = «Some» 1 2", "takes 1 argument, but is given 2");
    refuses("relation a(x) | x = «Cons» 1", "takes 2 arguments");
    refuses("relation a(x) | x = «min»(1)", "takes 2 arguments");
    refuses("relation a(x: «List») | x = []", "takes 1 type argument");
    refuses("val f = \\x -> x + 1 val y = f 1 «2»", "takes 1 argument");
    refuses("val n = for «(a, b, c)» in edge do \\n -> n + a", "has 2 columns");
    refuses("relation a(x) | x = «sum» { edge(_, _) }", "needs a value");
    refuses("type P { x: Int, y: Int } val p = «P { x = 1 }»", "`y` of `P` is missing");
}

#[test]
fn a_type_clash_shows_both_places() {
    let program = "input relation age(n: u8) input relation name(n: String)
        relation a(x) | age(x) and name(«x»)";
    let clash = Rql.refuses(program, &["expected `String`, found `u8`"]).remove(0);
    let places: Vec<&str> =
        clash.related[..2].iter().map(|label| &program[label.span.start..label.span.end]).collect();
    assert_eq!(places, ["u8", "String"]);
}

#[test]
fn type_clashes() {
    refuses("relation a(x) | x = 1 | x = «\"one\"»", "expected a number, found a string");
    refuses("relation a(x) | edge(x, «1.5»)", "expected `Int`, found a float");
    refuses("relation a(x) | edge(x, _) and «x + 1»", "expected `Bool`");
    refuses("relation a(x) | x = \"a\" «+» \"b\"", "`++` joins");
    refuses("relation a(x: Agent, c: ContractInstance) | x = «c»", "expected `Agent`");
    refuses("relation a(x) | x = «Some x»", "infinite type");
    refuses("val f = if (True) 1 else «[1]»", "found `List {number}`");
    refuses("val n = for _ in edge do «1»", "expected `_ -> _`");
    refuses("relation a(«x», y: Int) | x = x and y = 1", "cannot infer the type of `x`");
    refuses("val first = \\pair -> pair«.0»", "cannot infer");
    refuses("relation a(x) | «edge»(x, y) edge(y, _)", "join clauses with `and`");
}

#[test]
fn every_clause_mentions_every_parameter() {
    refuses("relation a(x, y) | edge(x, y) | «edge(x, _)»", "`y` does not occur");
    refuses("query q(x) -> (y) | «edge(x, _)»", "`y` does not occur");
    refuses("relation «a»(x: Int)", "has no clauses");
}

#[test]
fn recursion_must_be_declared() {
    refuses("relation «a»(x) | edge(x, _) | a(y) and edge(y, x)", "write `relation rec a`");
    refuses("relation rec a(x) | b(x) relation «b»(x) | a(x) | edge(x, _)", "leads back to `b`");
    refuses("val «f» = \\x -> f x", "write `val rec f`");
    refuses("type «A» = List A", "defined as itself");
    refuses("type A : «B» {} type B : A {}", "cycle");
}

#[test]
fn duplicates() {
    refuses("val a = 1 relation «a»(x) | x = 1", "duplicate name `a`");
    refuses("type A | X type «A» | Y", "duplicate type `A`");
    refuses("type A | X type B | «X»", "duplicate constructor `X`");
    refuses("type A { x: Int, «x»: Int }", "duplicate field `x`");
    refuses("type A : Event { x: Int } type B : A { «x»: Int }", "duplicate field `x`");
    refuses("type A : Event { «agent»: Int }", "already has its `agent`");
    refuses("relation a(x, «x») | edge(x, x)", "duplicate parameter `x`");
    refuses("val f = \\(x, «x») -> x", "duplicate pattern variable `x`");
    refuses("program A; program «B»;", "one `program` line");
}

#[test]
fn literals_must_fit() {
    refuses("relation a(x: u8) | x = 255 | x = «256»", "u8 holds 0 to 255");
    refuses("relation a(x: u32) | x = «-1»", "out of range");
    refuses("relation a(x) | x = -9223372036854775808 | x = «9223372036854775808»", "i64");
    refuses("relation a(x: f32) | x = «1e39»", "out of range for f32");
    refuses("relation a(x) | x = «1e999»", "out of range");
    refuses("relation a(x: DateTime) | x = «\"2023-02-29T00:00:00Z\"»", "invalid DateTime");
    refuses("relation a(x: DateTime) | x = «\"9999-01-01T00:00:00.0001Z\"»", "out of range");
    refuses("val grow = \\x -> x + «300» relation a(x: u8) | x = grow 1", "u8");
}

#[test]
fn patterns_must_cover_every_value() {
    refuses("type Hue | Red | Blue val f = «\\Red -> 1»", "matches `Blue`");
    refuses("val f = \\xs -> «match xs { [] -> 0, [_] -> 1 }»", "`Cons _ (Cons _ _)`");
    refuses("val f = «\\(True, _) -> 1 | (_, Some 1) -> 2 | (_, None) -> 3»", "`(False, Some _)`");
    refuses("val f = \\m -> «let Some x = m in x»", "matches `None`");
}

#[test]
fn no_clause_reaches_a_fold() {
    let size = "val size = (for _ in edge do \\n -> n + 1) 0 val twice = 2 * size";
    refuses(&format!("{size} relation a(n) | n = «twice»"), "the `for` is here");
    refuses("relation a(n) | n = («for» _ in edge do \\n -> n + 1) 0", "cannot be reached");
}

#[test]
fn functions_are_not_data() {
    refuses("input relation a(«f»: Int -> Int)", "a column cannot hold a function");
    refuses("type Box a | Box «a» val b = Box (\\x -> x + 1)", "a field cannot hold");
    refuses("val same = «abs» = abs", "cannot hold a function");
    refuses("relation a(x) | edge(x, _) and «f» = (\\y -> y + x)", "cannot hold a function");
}

#[test]
fn forms_out_of_place() {
    refuses("val n = «count { edge(_, _) }»", "cannot stand here");
    refuses("val n = «_»", "has no value");
    refuses("val n = «edge»(1, 2)", "for row in edge");
    refuses("type Sale : Event {} input relation a(x: «Sale»)", "is not a value");
    refuses("type Sale : Event {} relation a() | «Sale» {}", "@ contract");
    refuses("extern generator g(Int) -> Int = g relation a(x) | x = «g»(1)", "x in g(...)");
    refuses("extern type P = P val f = \\(p: P) -> show(«p»)", "cannot spell");
}

#[test]
fn attributes_and_merged_columns() {
    refuses("#[brie] #[«btree»] relation a(x) | edge(x, _)", "how it is stored");
    refuses("#[eqrel] relation «a»(x) | edge(x, _)", "two columns");
    refuses("#[choice(«z»)] relation a(x) | edge(x, _)", "unknown column");
    refuses("#[inline] #[«no_inline»] relation a(x) | edge(x, _)", "only once");
    refuses("relation a(min x, max «y») | edge(x, y)", "only once");
    refuses("relation a(x, merge «y») | edge(x, y)", "extern type");
}
