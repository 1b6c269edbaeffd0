//! Datalog as a database course teaches it.

use rql_macros::include_rql;

use crate::assert_rows;

include_rql!("tests/language/programs/library.datalog");
include_rql!("tests/language/programs/rivers.datalog");
include_rql!("tests/language/programs/runaway.datalog");

fn library() -> Library {
    let mut library = Library::new();
    let books = [
        ("B-1", "Hill", 900),
        ("B-2", "Harbour", 150),
        ("B-3", "Harbour", 450),
        ("B-4", "Harbour", 700),
        ("B-5", "Harbour", 400),
    ];
    library.book_mut().extend(books);
    library.loan_mut().extend([("ann", "B-1"), ("bob", "B-2")]);
    library.wishes_mut().extend([("bob", "B-2"), ("cy", "B-4")]);
    library.run().unwrap();
    library
}

#[test]
fn a_view_selects_and_queries_show_whole_rows() {
    let mut library = library();
    assert_rows!(library.long_at_harbour(), [("B-3", 450), ("B-4", 700)]);
    assert_rows!(library.query1().unwrap(), [("B-3", 450)]);
    assert_rows!(library.query2().unwrap(), [("B-4", 700)]);
    assert_rows!(library.query3().unwrap(), [("B-1", 900, "ann", 450)]);
}

#[test]
fn views_build_on_views_with_arithmetic_and_negation() {
    let library = library();
    assert_rows!(library.fee_rate(), [("B-1", 3), ("B-2", 2), ("B-3", 2), ("B-4", 3), ("B-5", 2)]);
    assert_rows!(library.fee(), [("B-2", 3), ("B-3", 9), ("B-4", 21), ("B-5", 8)]);
    assert_rows!(library.not_wishing(), ["ann"]);
}

#[test]
fn rules_express_the_relational_operations() {
    let library = library();
    assert_rows!(library.title(), ["B-1", "B-2", "B-3", "B-4", "B-5"]);
    assert_eq!(library.both().len(), 2 * 2);
    assert!(library.both().contains(("ann", "B-1", "cy", "B-4")));
    assert_rows!(library.either(), [("ann", "B-1"), ("bob", "B-2"), ("cy", "B-4")]);
    assert_rows!(library.only_lent(), [("ann", "B-1")]);
}

#[test]
fn recursion_reaches_the_same_fixpoint_from_either_side() {
    let mut rivers = Rivers::new();
    rivers.run().unwrap();
    assert_rows!(rivers.feeds_long(), ["brook", "burn", "creek", "rill"]);
    assert_eq!(rivers.right().len(), 3 + 2 + 3 + 2 + 1 + 1);
    assert!(rivers.right().iter().eq(rivers.left()));
    assert_rows!(rivers.depth(), [0, 1, 2, 3]);
}

#[test]
fn a_safe_program_can_still_outgrow_its_numbers() {
    let error = Runaway::new().run().unwrap_err().to_string();
    assert!(error.contains("overflow") && error.contains("runaway.datalog:1"), "{error}");
}

#[test]
fn unsafe_and_unlayered_rules_are_refused() {
    let refusals = [
        ("taller(X, Y) :- X > Y", "unbound variable `X`"),
        ("absent(R, B) :- not loan(R, B)", "unbound variable `R`"),
        ("Q(A) :- r(B)", "unbound variable `A`"),
        ("idle(R) :- reader(R), not loan(R, B).", "unbound variable `B`"),
        ("likes(X, tea).", "unbound variable `X`"),
        ("wins(X) :- move(X, Y), not wins(Y).", "negation through recursion"),
    ];
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("rules.datalog");
    for (rule, cause) in refusals {
        std::fs::write(&file, rule).unwrap();
        let error = rqlc::Build::new(&file).out_dir(directory.path()).compile().unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
