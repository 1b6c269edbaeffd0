//! Bits, dates, decimals, text, lists, `or`, groups and `include`. The command's tests interpret the
//! same cases.

use rql_macros::{include_rql, rql};
use rql_runtime::{DateTime, Decimal, Duration};

include_rql!("tests/language/programs/words.rql");

#[test]
fn every_case_holds() {
    let mut words = Words::new();
    words.run().unwrap();
    let wrong: Vec<_> = words.case().iter().filter(|(_, holds)| !holds).collect();
    assert_eq!((wrong, words.case().len()), (vec![], 70));
}

rql! {
    program Loans;
    input relation loan(amount: Decimal, start: DateTime, term: Duration)
    output relation due(half, end) | loan(amount, start, term) and half = amount / 2 and end = start + term
}

#[test]
fn decimals_and_durations_cross_to_rust() {
    let mut loans = Loans::new();
    let start: DateTime = "2023-12-31T00:00:00Z".parse().unwrap();
    let (amount, term): (Decimal, Duration) = ("0.05".parse().unwrap(), "P60D".parse().unwrap());
    loans.loan_mut().insert((amount, start, term));
    loans.run().unwrap();
    let (half, end) = loans.due().iter().next().unwrap();
    assert_eq!(format!("{half} {half:.2} {end}"), "0.025 0.03 2024-02-29T00:00:00Z");
}
