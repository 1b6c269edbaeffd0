//! Relations and reports over events.

use rql_macros::{include_rql, rql};
use rql_runtime::{DateTime, Program};

use crate::assert_rows;
use Animal::*;

include_rql!("tests/language/programs/clinic.rql");

fn on_day(day: i64) -> DateTime {
    format!("2031-03-{day:02}T08:00:00Z").parse().unwrap()
}

fn clinic() -> Clinic {
    let mut clinic = Clinic::new();
    let visits = [
        (7, 30, Cat, "north"),
        (8, 55, Dog, "north"),
        (7, 30, Cat, "south"),
        (8, 35, Cat, "south"),
        (9, 80, Parrot, "north"),
    ];
    for (visit_id, fee, animal, contract) in visits {
        clinic.append(Visit { timestamp: on_day(visit_id), visit_id, fee, animal }, contract);
    }
    let settlements = [
        ("ida", 30, 7, "north"),
        ("jo", 30, 7, "south"),
        ("kim", 80, 9, "north"),
        ("jo", 5, 2, "south"),
    ];
    for (payee, amount, id, contract) in settlements {
        clinic.append(Settlement { payee: payee.into(), amount, id }, contract);
    }
    clinic.run().unwrap();
    clinic
}

#[test]
fn event_clauses_select_fields() {
    let clinic = clinic();
    assert_rows!(
        clinic.visit_ids(),
        [(7, "north"), (7, "south"), (8, "north"), (8, "south"), (9, "north")]
    );
    assert_rows!(
        clinic.visits(),
        [
            (7, 30, Cat, "north"),
            (7, 30, Cat, "south"),
            (8, 35, Cat, "south"),
            (8, 55, Dog, "north"),
            (9, 80, Parrot, "north")
        ]
    );
    assert_rows!(clinic.cat_visits(), [(7, 30, "north"), (7, 30, "south"), (8, 35, "south")]);
    assert_rows!(
        clinic.settlements(),
        [
            ("ida", 30, 7, "north"),
            ("jo", 5, 2, "south"),
            ("jo", 30, 7, "south"),
            ("kim", 80, 9, "north")
        ]
    );
}

#[test]
fn shared_variables_join_and_clauses_unite() {
    let clinic = clinic();
    assert_rows!(
        clinic.settled_visits(),
        [(7, 30, Cat, "north"), (7, 30, Cat, "south"), (9, 80, Parrot, "north")]
    );
    assert_rows!(clinic.settled_cats(), [(7, 30, "north"), (7, 30, "south")]);
    assert_rows!(clinic.settled_cats_inline(), [(7, 30, "north"), (7, 30, "south")]);
    assert_rows!(clinic.dog_or_parrot(), [(8, 55, "north"), (9, 80, "north")]);
    assert_rows!(
        clinic.mentioned(),
        [(2, "south"), (7, "north"), (7, "south"), (8, "north"), (8, "south"), (9, "north")]
    );
}

#[test]
fn reports_count_rows() {
    let mut clinic = clinic();
    assert_eq!(["north", "south", "east"].map(|name| clinic.cats(name).unwrap()), [1, 2, 0]);
    assert_eq!(clinic.cats_on_top("south", 40).unwrap(), 42);
    assert_eq!((clinic.sum().unwrap(), clinic.all_on_top(10).unwrap()), (3, 13));

    clinic.append(Visit { timestamp: on_day(20), visit_id: 1, fee: 0, animal: Cat }, "east");
    assert_eq!((clinic.cats("east").unwrap(), clinic.sum().unwrap()), (1, 4));
}

#[test]
fn closures_over_events_stay_within_a_contract() {
    rql! {
        type Graft : Event { branch: String, stock: String }
        relation onto(stock, branch, cid) | Graft { stock = stock, branch = branch } @ cid
        relation rec carries(low, high, cid)
        | onto(low, high, cid)
        | carries(low, x, cid) and onto(x, high, cid)
        relation carriesOrIs(low, high, cid)
        | Graft { branch = low } @ cid and low = high
        | carries(low, high, cid)
    }
    let mut rules = Rules::new();
    for (stock, branch, tree) in
        [("a", "b", "t"), ("a", "c", "t"), ("c", "d", "t"), ("d", "e", "u")]
    {
        rules.append(Graft { stock: stock.into(), branch: branch.into() }, tree);
    }
    rules.run().unwrap();
    assert_rows!(
        rules.onto(),
        [("a", "b", "t"), ("a", "c", "t"), ("c", "d", "t"), ("d", "e", "u")]
    );
    assert_rows!(
        rules.carries(),
        [("a", "b", "t"), ("a", "c", "t"), ("a", "d", "t"), ("c", "d", "t"), ("d", "e", "u")]
    );
    let added = rules.carries_or_is().iter().filter(|row| !rules.carries().contains(row.clone()));
    assert_rows!(added, [("b", "b", "t"), ("c", "c", "t"), ("d", "d", "t"), ("e", "e", "u")]);
    assert_eq!(rules.carries_or_is().len(), 9);
}

#[test]
fn a_clause_matches_subtypes_and_equal_events_count_apart() {
    rql! {
        type Gift : Transfer { note: String }
        type Transfer : Event { amount: Int }
        type Login : Event {}
        relation active(c) | Event {} @ c
        relation moved(c, n, total) | active(c)
            and n = count { Event {} @ c } and total = sum(amount) { Transfer { amount } @ c }
        relation byAda(amount) | Transfer { agent = "ada", amount } @ _
        relation early(note) | Gift { note, timestamp = t } @ "c1" and t < "2031-03-02T00:00:00+01:00"
        relation quiet(c) | active(c) and not Transfer {} @ c
    }
    let mut rules = Rules::new();
    let gift = |day, note: &str| Gift {
        agent: "ada".into(),
        timestamp: on_day(day),
        amount: 5,
        note: note.into(),
    };
    rules.append(gift(1, "first"), "c1");
    rules.append(gift(2, "second"), "c1");
    rules.append(Transfer { agent: "bo".into(), amount: 1 }, "c1");
    rules.append(Transfer { agent: "bo".into(), amount: 1 }, "c1");
    rules.append(Login {}, "c2");
    rules.run().unwrap();
    assert_rows!(rules.moved(), [("c1", 4, 12), ("c2", 1, 0)]);
    assert_rows!(rules.by_ada(), [5]);
    assert_rows!(rules.early(), ["first"]);
    assert_rows!(rules.quiet(), ["c2"]);
}
