//! Events and reports.

use crate::Folder;

const SHOP: &str = r#"
type Item | Book | Pen
type Sale : Event { price: Int, item: Item }
type Visit : Event {}
output relation takings(contract, total) | Sale {} @ contract and total = sum(p) { Sale { price = p } @ contract }
relation prices(item, price) | Sale { item = item, price = price } @ _
relation visits(at) | Visit { timestamp = at } @ _
val above = \item -> \floor -> (for (i, p) in prices do \ps -> if (i = item && p > floor) Cons p ps else ps) []
val latest = (for at in visits do \_ -> Some at) None
query sold(item) -> (price) | prices(item, price)
"#;

const EVENTS: &str = r#"{"type": "Sale", "contract": "c1", "price": 10, "item": "Book"}
{"type": "Sale", "contract": "c1", "price": 10, "item": "Book", "agent": "unread"}

{"item": "Book", "price": -2, "contract": "c2", "type": "Sale"}
{"type": "Visit", "contract": "c1", "timestamp": "2024-01-01T01:00:00+01:00"}
"#;

fn shop() -> Folder {
    Folder::new(&[("shop.rql", SHOP), ("events.jsonl", EVENTS)])
}

#[test]
fn reports_take_typed_arguments() {
    let folder = shop();
    let report = |question: &[&str]| {
        folder.succeeds(
            &[&["shop.rql", "--report"], question, &["--events", "events.jsonl"]].concat(),
        )
    };
    assert_eq!(report(&["above", "Book", "-5"]), "[10, -2]\n");
    assert_eq!(report(&["above", "Book", "0", "--format", "jsonl"]), "[10]\n");
    assert_eq!(report(&["latest"]), "Some \"2024-01-01T00:00:00Z\"\n");
    assert_eq!(report(&["sold", "Book"]), "-2\n10\n");
}

#[test]
fn equal_events_count_apart_whichever_file_they_are_in() {
    let folder = shop();
    folder.write("Sale.csv", "item,note,contract,price\nBook,,c1,10\nPen,x,c2,3\n");
    assert_eq!(folder.succeeds(&["shop.rql", "--events", "events.jsonl"]), "c1\t30\nc2\t1\n");
    folder.write("Sale.csv", "item,contract\n");
    assert_eq!(folder.fails(1, &["shop.rql"]), "./Sale.csv:1: the header lacks `price`");
}

#[test]
fn a_bad_event_is_reported_with_its_line() {
    let folder = shop();
    for (event, error) in [
        (r#"{"type": "Sail"}"#, "unknown event type `Sail`; the program has Sale, Visit"),
        (r#"{"contract": "c"}"#, "the event has no `type`"),
        (r#"{"type": "Visit", "contract": "c"}"#, "field `timestamp` of `Visit`: it is missing"),
        (
            r#"{"type": "Sale", "contract": "c", "price": "1"}"#,
            "field `price` of `Sale`: expected Int, found `\"1\"`",
        ),
        (
            r#"{"type": "Sale", "contract": "c", "price": 1, "item": "Cup"}"#,
            "field `item` of `Sale`: expected Item (Book | Pen), found `Cup`",
        ),
        (r#"{"type": "Sale""#, "malformed JSON: EOF while parsing an object at character 15"),
    ] {
        folder.write("bad.jsonl", &format!("{EVENTS}{event}"));
        assert_eq!(
            folder.fails(1, &["shop.rql", "--events", "bad.jsonl"]),
            format!("bad.jsonl:6: {error}")
        );
    }
}

#[test]
fn a_wrong_question_is_wrong_usage() {
    let folder = shop();
    let error =
        |question: &[&str]| folder.fails(2, &[&["shop.rql", "--report"], question].concat());
    assert_eq!(error(&["below"]), "unknown report `below`; the program has above, latest, sold");
    assert_eq!(
        error(&["above", "Pen"]),
        "`above(item: Item, floor: Int)` takes 2 arguments, not 1"
    );
    assert_eq!(
        error(&["above", "Pen", "x"]),
        "argument `floor` of `above`: expected Int, found `x`"
    );
}
