use crate::front::Dialect::Textbook;
use crate::front::{Options, testing};
use crate::ir::*;

/// Each relation as `name(Type, ...)`, marked `<` if it is an input and `>` if it is an output.
fn signatures(program: &Program) -> Vec<String> {
    let signature = |relation: &Relation| {
        let types = relation.columns.iter().map(|column| match column.ty {
            Type::Int(_) => "Int",
            Type::Float(_) => "Float",
            _ => "String",
        });
        let mark = if relation.is_input {
            "<"
        } else {
            ["", ">"][usize::from(relation.output == Output::Yes)]
        };
        format!("{mark}{}({})", relation.name, types.collect::<Vec<_>>().join(", "))
    };
    program.relations.iter().map(signature).collect()
}

#[test]
fn rules_and_facts_decide_types_and_roles() {
    let program = Textbook.accepts(
        "rate(gold, 1.5). rate(tin, 1).
         net-worth(P, W) :- owns(P, M, N), rate(M, R), W = N * R, age(P, A), A-1 > 17.",
    );
    let expected = [
        "rate(String, Float)",
        ">net-worth(String, Float)",
        "<owns(String, String, Float)",
        "<age(String, Int)",
    ];
    assert_eq!(signatures(&program), expected);
}

#[test]
fn statements_end_as_slides_end_them() {
    let program = Textbook.accepts(
        "a(X) :- b(X), X < 10      % no full stop
         a(X) :- c(X),             % a stray comma
         a(X) :-
             b(X),
             not
             c(X)
           , X > 2
             + 1
         c(1). c(2)
         c(3)
         done :- a(3)
         ?- done",
    );
    let bodies: Vec<usize> = program.rules.iter().map(|rule| rule.body.len()).collect();
    assert_eq!(bodies, [2, 1, 3, 0, 0, 0, 1, 2]);
}

#[test]
fn every_kind_of_quote_gives_the_same_string() {
    let program = Textbook.accepts("p(\"a-1\"). p('a-1'). p(“a-1”). p(”a-1”). p(‘a-1’). p(a-1).");
    assert_eq!(program.rules.len(), 6);
    for rule in &program.rules {
        let ExprKind::Constant(value) = &rule.head.arguments[0].kind else { panic!("{rule:?}") };
        assert_eq!(*value, Constant::String("a-1".into()));
    }
}

#[test]
fn mistakes() {
    Textbook.refuses("p(X) :- q(X) «r»(X).", &["expected `,` or `.`, found `r`"]);
    Textbook
        .refuses("p(X) :- q(X, «)».\np(«:»- q(X).", &["a variable or a constant", "syntax error"]);
    Textbook.refuses("p(X) :- q(X), X«.»", &["a comparison"]);
    Textbook.refuses("p(1, 2). q(X) :- «p»(X).", &["as it is first used here"]);
    Textbook.refuses("p(1). p(«one»).", &["expected a number, found `String`"]);
    Textbook.refuses("p(\"a\"). q(Y) :- p(X), Y = «X» + 1.", &["`String` comes from this"]);
    Textbook.refuses("p(«99999999999999999999»).", &["out of range"]);
    Textbook.gives_up(&format!("p(X) :- X = {}1.", "(".repeat(5_000)), "nested more than");
    Textbook.gives_up(&format!("p(X) :- X = 1{}.", "+1".repeat(5_000)), "nested more than");
}

#[test]
fn a_question_replaces_the_queries_and_knows_only_the_programs_relations() {
    let ask = |query: &str| {
        let options =
            Options { dialect: Some(Textbook), query: Some(query.into()), ..Options::default() };
        testing::lower("edge(1, 2). ? edge(X, Y).", &options).1
    };
    let program = ask("?- edge(1, B), edge(B, _)").unwrap();
    let [query] = program.queries.as_slice() else { panic!("one query is left") };
    let columns = &program.relations[query.answers].columns;
    assert_eq!(columns.iter().map(|column| &column.name).collect::<Vec<_>>(), ["B"]);
    assert_eq!(ask("egde(1, B)").unwrap_err()[0].hint.as_deref(), Some("did you mean `edge`?"));
}

#[cfg(feature = "cli")]
#[test]
fn fact_files_decide_what_the_rules_leave_open() {
    let directory = tempfile::tempdir().unwrap();
    let files = [
        ("a.facts", "\u{feff}1\t1\t007\t1\r\n\r\n-2\t2.5\t8\t99999999999999999999\r\n"),
        ("b.csv", "name,cost\n\"Smith, J\",1\nLee,2.5\n"),
        ("c.jsonl", "{\"z\": 1, \"a\": \"2\"}\n{\"a\": \"3\", \"z\": 4}\n"),
        ("d.tsv", "1\n"),
        ("e.tsv", "one\n"),
        ("f.CSV", "Prices;\r;\rItem;Price\rPen;1,5\rInk;2\r"),
    ];
    files
        .iter()
        .for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    let options = Options {
        dialect: Some(Textbook),
        facts: Some(directory.path().into()),
        ..Options::default()
    };
    let rules = "p() :- a(_, _, _, _), b(_, C), C > 1, c(_, _), d(X), e(X), absent(_), f(_, _).";
    let program = testing::lower(rules, &options).1.unwrap();
    let expected = [
        ">p()",
        "<a(Int, Float, String, String)",
        "<b(String, Float)",
        "<c(Int, String)",
        "<d(String)",
        "<e(String)",
        "<absent(String)",
        "<f(String, Float)",
    ];
    assert_eq!(signatures(&program), expected);
    assert_eq!(program.relations.raw[2].columns[1].name, "cost");
}

#[cfg(feature = "cli")]
#[test]
fn types_come_from_the_cells_that_a_run_will_read() {
    use rql_runtime::{DecimalMark, ReadOptions};
    let unstated = ReadOptions::default;
    for (extension, text, reading, types) in [
        ("csv", "sep=|\na|9\nb|10\n", unstated(), "String, Int"),
        ("csv", "a|9\nb|10\n", unstated().delimiter('|'), "String, Int"),
        ("csv", "a, 9\nb, 10\n", unstated(), "String, Int"),
        ("csv", "Stock, 2024\nitem;count\na;9\nb;1.234,5\n", unstated(), "String, Float"),
        ("csv", "2023,2024\n9,1.5\n", unstated().header(true), "Int, Float"),
        ("csv", "item,count\na,9\n", unstated().header(false), "String, String"),
        ("tsv", "a\t9,5\nb\t10\n", unstated().decimal(DecimalMark::Comma), "String, Float"),
        ("tsv", "a\t9\nb\t1.000\n", unstated().decimal(DecimalMark::Comma), "String, Int"),
        ("tsv", "Stock\n\"item\"\t\"count\"\n\"a\"\t\"9\"\n", unstated(), "String, Int"),
        ("tsv", "\"a\" b\t9\n", unstated(), "String, Int"),
        ("facts", "root\tleaf\nleaf\t9\n", unstated(), "String, String"),
        ("json", "[{\"n\": 9, \"x\": NaN},\n {\"x\": 1, \"n\": 10}]", unstated(), "Int, Float"),
    ] {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("r").with_extension(extension), text).unwrap();
        let facts = Some(directory.path().into());
        let options = Options { dialect: Some(Textbook), facts, reading, ..Options::default() };
        let program = testing::lower("p() :- r(_, _).", &options).1.unwrap();
        assert_eq!(signatures(&program)[1], format!("<r({types})"), "{text}");
    }
}
