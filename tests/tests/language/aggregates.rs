use rql_macros::rql;

use crate::assert_rows;

#[test]
fn aggregates_range_over_distinct_matches_in_each_group() {
    rql! {
        input relation team(name: String)
        input relation score(team: String, round: Int, points: Int)
        relation totals(t, n, s, all) | team(t)
            and n = count { score(t, _, _) }
            and s = sum(p) { score(t, _, p) }
            and all = collect(p) { score(t, _, p) }
        relation extremes(t, low, high, average) | team(t)
            and low = min(p) { score(t, _, p) }
            and max(p * 10) { score(t, _, p) } = high
            and average = mean(p) { score(t, _, p) }
    }
    let mut rules = Rules::new();
    rules.team_mut().extend(["idle", "red"]);
    rules.score_mut().extend([("red", 1, 4), ("red", 2, 1), ("red", 3, 4), ("other", 1, 9)]);
    rules.run().unwrap();
    assert_rows!(rules.totals(), [("idle", 0, 0, vec![]), ("red", 3, 9, vec![1, 4, 4])]);
    assert_rows!(rules.extremes(), [("red", 1, 40, 3.0)]);
}

#[test]
fn aggregates_stand_in_expressions_negations_and_each_other() {
    rql! {
        input relation edge(from: Int, to: Int)
        relation node(n) | edge(n, _) | edge(_, n)
        relation busy(n) | node(n) and count { edge(n, _) } > 1
        relation balance(n, b) | node(n) and b = count { edge(n, x) } - count { edge(x, n) }
        relation notOne(n) | node(n) and not count { edge(n, _) } = 1
        relation widest(w) | w = max(d) { node(n) and d = count { edge(n, _) } }
        relation sinks(k) | k = count { node(n) and not edge(n, _) }
    }
    let mut rules = Rules::new();
    rules.edge_mut().extend([(1, 2), (1, 3), (2, 3)]);
    rules.run().unwrap();
    assert_rows!(rules.busy(), [1]);
    assert_rows!(rules.balance(), [(1, 2), (2, 0), (3, -2)]);
    assert_rows!(rules.not_one(), [1, 3]);
    assert_rows!(rules.widest(), [2]);
    assert_rows!(rules.sinks(), [1]);
}

#[test]
fn rust_supplies_conditions_values_generators_and_aggregators() {
    fn is_prime(n: u32) -> bool {
        n > 1 && divisors(n).count() == 2
    }
    fn divisors(n: u32) -> impl Iterator<Item = u32> {
        (1..=n).filter(move |&d| n.is_multiple_of(d))
    }
    fn middle(sorted: &[u32]) -> Option<u32> {
        sorted.get(sorted.len() / 2).copied()
    }
    rql! {
        extern fn isPrime(u32) -> Bool = is_prime
        extern fn power(base: u32, exponent: u32) -> u32 = u32::pow
        extern generator divisors(u32) -> u32 = divisors
        extern aggregator median(u32) -> u32 = middle
        relation factor(d, cube) | d in divisors(12) and isPrime(d) and cube = power(d, 3)
        relation central(m) | m = median(d) { d in divisors(16) }
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    assert_rows!(rules.factor(), [(2, 8), (3, 27)]);
    assert_rows!(rules.central(), [4]);
}
