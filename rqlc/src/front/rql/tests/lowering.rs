//! What the core program looks like, where that is not visible in its answers.

use crate::front::Dialect::Rql;
use crate::front::{Options, testing};
use crate::ir::*;

fn columns(program: &Program, relation: RelationId) -> Vec<&str> {
    program.relations[relation].columns.iter().map(|column| column.name.as_str()).collect()
}

#[test]
fn a_report_folds_without_closures() {
    let program = Rql.accepts(
        "type Ping : Event {}
         relation pings(t, cid) | Ping { timestamp = t }@cid
         val tally = \\cid -> for (_, c) in pings do if (c = cid) \\x -> 1 + x else \\x -> x
         val total = \\cid -> tally cid 0",
    );
    let signatures: Vec<_> =
        program.functions.iter().map(|f| (&*f.name, f.parameters.len(), f.is_exported)).collect();
    assert_eq!(signatures, [("tally", 2, true), ("total", 1, true)]);
    for function in &program.functions {
        let FunctionBody::Expr(body) = &function.body else { panic!("a val has a body") };
        assert!(matches!(body.kind, ExprKind::Fold(_) | ExprKind::Call(..)));
        body.walk(&mut |expr| assert!(!matches!(expr.ty, Type::Function(..)), "{expr:?}"));
    }
}

#[test]
fn generic_declarations_have_an_instance_for_each_use() {
    let program = Rql.accepts(
        "type Pair a | Pair a a
         val twin = \\x -> Pair x x
         val unused = \\x -> x
         relation both(a, b, c) | a = twin 1 and b = twin \"s\" and c = twin 2",
    );
    let types: Vec<&str> = program.adts.iter().map(|adt| adt.name.as_str()).collect();
    assert_eq!(types, ["PairInt", "PairString"]);
    assert_eq!(program.functions.iter().map(|f| f.is_exported).collect::<Vec<_>>(), [false; 2]);
}

#[test]
fn subqueries_own_their_local_variables() {
    let program = Rql.accepts(
        "input relation e(a: Int, b: Int)
         relation r(n, s, t) | e(n, _) and not e(_, n) and s = sum(x) { e(n, x) } and t = max(x) { e(x, _) }",
    );
    let rule = &program.rules[0];
    let subqueries: Vec<&Subquery> = rule.body.iter().flat_map(Literal::subqueries).collect();
    let names = |inner: &&Subquery| {
        inner.locals.iter().map(|&id| rule.variables[id].name.as_deref()).collect()
    };
    let locals: Vec<Vec<_>> = subqueries.iter().map(names).collect();
    assert_eq!(locals, [vec![None], vec![Some("x")], vec![Some("x"), None]]);
    assert_ne!(subqueries[1].locals[0], subqueries[2].locals[0]);
}

#[test]
fn events_carry_only_the_built_in_fields_that_are_read() {
    let program = Rql.accepts(
        "type Refund : Pay { why: String }
         type Pay : Event { amount: Int }
         type Ping : Event {}
         relation payer(a) | Pay { agent = a } @ _
         relation late(t) | Refund { timestamp = t } @ _ and Ping { agent = _ } @ _",
    );
    let logs: Vec<_> =
        program.events.iter().map(|event| columns(&program, event.log)[2..].join(" ")).collect();
    assert_eq!(logs, ["agent amount", "agent timestamp amount why", ""]);
}

#[test]
fn docs_reach_what_they_stand_above() {
    let program = Rql.accepts(
        "/// The program.
         pub(crate) program P;
         /// A point.
         type Point {
             /// Across.
             x: Int }
         /// First.
         // Not this.
         #[no_magic]
         /// Second.
         relation r(x) | x = 1",
    );
    assert_eq!((&*program.name, &*program.visibility), ("P", "pub(crate)"));
    assert_eq!(program.docs, ["The program."]);
    assert_eq!(program.adts[0].docs, ["A point."]);
    assert_eq!(program.adts[0].constructors[0].fields[0].docs, ["Across."]);
    assert_eq!(program.relations[0].docs, ["First.", "Second."]);
}

#[test]
fn a_question_replaces_the_outputs() {
    let options =
        Options { query: Some("e(1, z) and e(z, a) and e(a, _)".into()), ..Options::default() };
    let program = testing::lower("input output relation e(a: Int, b: Int)", &options).1.unwrap();
    assert!(program.queries[0].is_printed);
    assert_eq!(columns(&program, program.queries[0].answers), ["z", "a"]);
    assert!(program.relations.iter().all(|relation| relation.output == Output::No));
}

#[test]
fn most_keywords_are_names_too() {
    for name in "count min max sum merge input output use type self run val with rec query program pub extern length".split(' ') {
        let program = Rql.accepts(&format!(
            "type T {{ {name}: Int }}
             input relation {name}({name}: Int)
             relation r({name}) | {name}({name}) and t = T {{ {name} }} and t.{name} = {name};
             relation s(min {name}) | r({name}) and 1 = count {{ r({name}) }}"
        ));
        assert_eq!(program.relations[0].name, name);
    }
}
