//! A change costs what it changes. The work is counted by a function that the rules call.

use std::cell::Cell;

use rql_macros::rql;
use rql_runtime::__private::tuning::{shrunk, Counts};
use rql_runtime::Program;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

fn counted(number: u32) -> u32 {
    CALLS.set(CALLS.get() + 1);
    number
}

rql! {
    program Web;
    extern fn counted(u32) -> u32 = counted;
    input relation root(node: u32)
    input relation link(from: u32, to: u32)
    input relation shut(node: u32)
    input relation customer(id: u32)
    input relation order(id: u32, customer: u32)
    input relation line(order: u32, amount: u32)

    output relation rec reach(b) | root(b) | reach(a) and link(a, b) and not shut(b) and counted b = b
    output relation spent(c, total)
    | customer(c) and total = sum(counted a) { order(o, c) and line(o, a) }
}

/// How often a run calls the function. With shrunk cut-offs, that does not depend on the clock.
fn calls(web: &mut Web) -> usize {
    web.set_threads(1);
    shrunk(&Counts::default(), || web.run()).unwrap();
    CALLS.take()
}

#[test]
fn an_aggregate_recomputes_only_the_groups_that_changed() {
    let mut web = Web::new();
    web.customer_mut().extend(0..100);
    web.order_mut().extend((0..300).map(|id| (id, id / 3)));
    web.line_mut().extend((0..300).map(|order| (order, order)));
    assert_eq!(calls(&mut web), 300);
    web.line_mut().remove((31, 31));
    assert!(calls(&mut web) < 12);
    assert!(web.spent().contains((10, 30 + 32)) && web.spent().len() == 100);
}

#[test]
fn a_deletion_stops_at_rows_that_have_an_older_derivation() {
    let mut web = Web::new();
    web.root_mut().insert(0);
    // A ring, in which each node is linked to the next three and to the one before.
    web.link_mut().extend((0..600).flat_map(|a| [1, 2, 3, 599].map(|step| (a, (a + step) % 600))));
    assert!(calls(&mut web) >= 600);
    // The first deletion puts the whole ring in doubt, and so has the ranks recorded.
    web.link_mut().remove((5, 6));
    calls(&mut web);
    web.link_mut().remove((299, 301));
    web.shut_mut().insert(400);
    assert!(calls(&mut web) < 60);
    assert!(web.reach().iter().eq((0..600).filter(|&node| node != 400)));
}

#[test]
fn a_cycle_does_not_hold_itself_up() {
    let mut web = Web::new();
    web.root_mut().extend((10..40).chain([1]));
    web.link_mut().extend([(1, 2), (2, 3), (3, 2)]);
    calls(&mut web);
    web.link_mut().remove((1, 2));
    calls(&mut web);
    assert!(web.reach().iter().eq([1].into_iter().chain(10..40)));
}

rql! {
    program Tally;
    input relation fee(at: Int, amount: Int)
    val total = (for (_, a) in fee do fn sum -> if (a < 0) sum else sum + a) 0
    val digits = (for (_, a) in fee do fn sum -> sum * 10 + a) 0
}

#[test]
fn folds_in_any_order_and_in_sorted_order_share_a_relation() {
    let mut tally = Tally::new();
    for (at, amount, total) in [(5, 1, 1), (3, 2, 3), (4, -1, 3), (1, 4, 7)] {
        tally.fee_mut().insert((at, amount));
        assert_eq!(tally.total().unwrap(), total);
    }
    assert_eq!(tally.digits().unwrap(), 4000 + 200 - 10 + 1);
    tally.fee_mut().insert((2, 5));
    assert_eq!((tally.total().unwrap(), tally.digits().unwrap()), (12, 45_191));
    tally.fee_mut().extend((10..2000).map(|at| (at, 1)));
    assert_eq!(tally.total().unwrap(), 12 + 1990);
}
