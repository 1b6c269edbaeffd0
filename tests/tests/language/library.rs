//! DDlog's values and standard library.

use std::collections::{BTreeMap, BTreeSet};

use rql_macros::include_rql;
use rql_runtime::BigInt;

use crate::assert_rows;

include_rql!("tests/language/programs/library.dl");

fn run() -> Library {
    let mut library = Library::new();
    for (shop, item, price) in
        [("a", "pen", 5), ("a", "pen", 10), ("a", "ink", 5), ("b", "cap", -1)]
    {
        library.sale_mut().insert((shop, item, BigInt::from(price)));
    }
    library.run().unwrap();
    library
}

#[test]
fn integers_wrap_at_their_widths() {
    let rows = [
        ("a long literal", "1"),
        ("bigint grows", &format!("1{}1", "0".repeat(39))),
        ("bigint truncates", "-3 -1"),
        ("bit<5> inverts", "30"),
        ("bit<5> wraps", "1"),
        ("from a float", "(ddlog_std::Some{-2}, ddlog_std::None{})"),
        ("locals in a fact", "16"),
        ("s128 wraps", &i128::MIN.to_string()),
        ("signed<12> wraps", "-2048"),
        ("slice and join", &format!("{:x}", 0x12_u128 << 72 | 0xff)),
        ("u128 wraps", &u128::MAX.to_string()),
    ];
    assert_rows!(run().integer(), rows);
}

#[test]
fn places_change_and_copies_do_not() {
    let shown: BTreeMap<_, _> = run().shown().iter().collect();
    assert_eq!(shown["loop"], r#"Tally{2,["a0", "b1"]}"#);
    assert_eq!(shown["match"], "(ddlog_std::Some{[1]}, ddlog_std::Some{[1, 2]})");
    assert_eq!(shown["alias"], "[1, 2, 1, 2]");
    assert_eq!(shown["default"], "(Leaf{}, 0, [])");
}

#[test]
fn the_library_computes() {
    let shown: BTreeMap<_, _> = run().shown().iter().collect();
    assert_eq!(shown["sort"], "[-1, 2.5, NaN]");
    assert_eq!(shown["sets"], "[2, 6]");
    assert_eq!(shown["maps"], r#"[("b", 3)]"#);
    assert_eq!(
        shown["float keys"],
        r#"([Point{1.5,9}, Point{NaN,1}, Point{NaN,2}], [-1, 0.5], ddlog_std::Some{"half"})"#
    );
    assert_eq!(shown["strings"], "A+É");
    assert_eq!(shown["utf8"], r#"(ddlog_std::Ok{"é"}, false)"#);
    assert_eq!(shown["regex"], "é ab");
    assert_eq!(shown["hash"], "(true, false)");
}

#[test]
fn rows_hold_collections_and_functions() {
    let library = run();
    let prices = |all: &[i32]| all.iter().map(|&price| price.into()).collect::<BTreeSet<BigInt>>();
    let first = BTreeMap::from([("ink", prices(&[5])), ("pen", prices(&[5, 10]))]);
    assert_rows!(library.stock(), [("a", first, 20), ("b", [("cap", prices(&[-1]))].into(), -1)]);
    assert_rows!(library.offer(), [3, 4, 8, 9]);
}
