//! Keys, and transactions that fail.

use rql_runtime::Program;

rql_macros::rql! {
    program Stock;
    #[key(shop, item)] input relation price(shop: String, item: u32, cents: Int)
    output relation perEuro(shop, item, count) | price(shop, item, cents) and count = 100 / cents
}

fn stocked() -> Stock {
    let mut stock = Stock::new();
    stock.price_mut().extend([("north", 1, 20), ("north", 2, 50)]);
    stock.run().unwrap();
    stock
}

fn counts(stock: &Stock) -> Vec<i64> {
    stock.per_euro().iter().map(|(.., count)| count).collect()
}

#[test]
fn a_taken_key_is_refused_once_and_named() {
    let mut stock = stocked();
    stock.price_mut().insert(("north", 1, 10));
    let error = stock.run().unwrap_err().to_string();
    assert_eq!(error, r#"`price` already has a row with the key ("north", 1)"#);
    stock.run().unwrap();
    assert_eq!(counts(&stock), [5, 2]);
}

#[test]
fn a_key_is_free_once_its_row_is_removed() {
    let mut stock = stocked();
    stock.price_mut().remove(("north", 1, 99));
    stock.price_mut().remove(("unheard of", 1, 20));
    assert!(stock.price_mut().remove_key(("north", 1)));
    assert!(!stock.price_mut().remove_key(("unheard of", 1)));
    stock.price_mut().remove(("north", 2, 50));
    stock.price_mut().extend([("north", 1, 1), ("north", 2, 4)]);
    stock.run().unwrap();
    assert_eq!(counts(&stock), [100, 25]);
}

#[test]
fn a_fault_restores_rows_and_keys() {
    let mut stock = stocked();
    let mut transaction = stock.transaction().unwrap();
    transaction.price_mut().clear();
    transaction.price_mut().insert(("south", 3, 0));
    assert!(transaction.commit().unwrap_err().to_string().contains("division by zero"));
    assert_eq!(counts(&stock), [5, 2]);
    assert!(!stock.price_mut().remove_key(("south", 3)));
    assert!(stock.price_mut().remove_key(("north", 2)));
}

#[test]
fn transactions_do_not_nest() {
    let mut stock = stocked();
    let mut outer = stock.transaction().unwrap();
    outer.price_mut().insert_or_update(("north", 1, 25));
    assert!(outer.transaction().is_err());
    assert!(outer.commit().unwrap().added(Stock::per_euro).eq([("north".into(), 1, 4)]));
}

#[test]
fn a_file_with_a_repeated_key_adds_nothing() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("price.tsv"), "south\t1\t5\nsouth\t1\t6\n").unwrap();
    let mut stock = stocked();
    assert!(stock.load_facts(directory.path()).unwrap_err().to_string().contains("key"));
    stock.run().unwrap();
    assert_eq!(counts(&stock), [5, 2]);
}
