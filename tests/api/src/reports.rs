//! Events, reports and queries.

use std::cell::Cell;
use std::collections::BTreeSet;

use rql_macros::rql;
use rql_runtime::{DateTime, Program};

thread_local! {
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

/// Counts the steps of a fold.
fn observed(amount: i64) -> i64 {
    STEPS.set(STEPS.get() + 1);
    amount
}

rql! {
    program Ledger;
    extern fn observed(Int) -> Int = observed;
    type Payment : Event { amount: Int }
    input relation void(amount: Int)
    input relation rate(factor: Int)

    relation paid(at, amount, contract)
    | Payment { timestamp = at, amount = amount } @ contract and not void(amount)
    output relation broken(x) | Payment { amount = a } @ _ and x = a / (a - a)

    val total = fn contract -> fn start ->
        (for (_, a, c) in paid do fn sum -> if (c = contract) sum + observed a else sum) start
    val history = (for (_, a, _) in paid do fn text -> text ++ show a ++ " ") ""
    val weighted = (for (_, a, _) in paid do for f in rate do fn sum -> sum + f * a) 0
    query amounts(contract) -> (amount) | paid(_, amount, contract)
    query isPaid(amount) -> () | paid(_, amount, _)
}

fn payment(at: i64, amount: i64) -> Payment {
    Payment { timestamp: DateTime::from_unix_nanos(at), amount }
}

#[test]
fn a_report_continues_from_where_it_stopped() {
    let mut ledger = Ledger::new();
    (0..100).for_each(|at| ledger.append(payment(at, 2), "c"));
    let total = |ledger: &mut Ledger, start| (ledger.total("c", start).unwrap(), STEPS.take());
    assert_eq!(total(&mut ledger, 0), (200, 100));
    assert_eq!(total(&mut ledger, 1), (201, 100));
    ledger.append(payment(100, 5), "c");
    assert_eq!(total(&mut ledger, 0), (205, 1));
    assert_eq!(total(&mut ledger, 0), (205, 0));
    ledger.append(payment(-1, 5), "c");
    assert_eq!(total(&mut ledger, 0), (210, 102));
}

#[test]
fn reports_agree_with_starting_over_after_any_edits() {
    let (mut ledger, mut seed) = (Ledger::new(), 7_u64);
    let mut random = |below: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((seed >> 33) % below) as i64
    };
    let (mut payments, mut void, mut rates) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for step in 0..300 {
        let (at, amount, contract) = (step + random(6), random(50), ["b", "a"][random(2) as usize]);
        match random(10) {
            0 if void.insert(amount) => ledger.void_mut().insert(amount),
            1 if void.remove(&amount) => ledger.void_mut().remove(amount),
            2 if rates.insert(amount) => ledger.rate_mut().insert(amount),
            _ => {
                payments.insert((at, amount, contract));
                ledger.append(payment(at, amount), contract);
            }
        }
        if random(3) == 0 {
            continue;
        }
        let paid = || payments.iter().filter(|row| !void.contains(&row.1));
        let own = || paid().filter(|row| row.2 == contract).map(|row| row.1);
        assert_eq!(ledger.total(contract, 0).unwrap(), own().sum::<i64>());
        assert_eq!(
            ledger.history().unwrap(),
            paid().map(|row| format!("{} ", row.1)).collect::<String>()
        );
        let all: i64 = paid().map(|row| row.1).sum();
        assert_eq!(ledger.weighted().unwrap(), all * rates.iter().sum::<i64>());
        assert_eq!(
            ledger.amounts(contract).unwrap(),
            Vec::from_iter(own().collect::<BTreeSet<_>>())
        );
        assert_eq!(ledger.is_paid(amount).unwrap(), paid().any(|row| row.1 == amount));
    }
}

#[test]
fn a_question_computes_only_what_it_reads() {
    let mut ledger = Ledger::new();
    ledger.append(payment(0, 1), "c");
    assert!(ledger
        .run()
        .unwrap_err()
        .to_string()
        .starts_with("division by zero in the rule for `broken`"));
    assert_eq!(ledger.amounts("c").unwrap(), [1]);
    assert_eq!(ledger.history().unwrap(), "1 ");
}
