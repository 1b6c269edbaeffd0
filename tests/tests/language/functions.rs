//! Vals, and the reports that fold over relations.

use rql_macros::rql;

use crate::assert_rows;

#[test]
fn vals_are_generic_curried_and_in_any_order() {
    rql! {
        val sizes = map length (map (fn n -> show(n)) (map (add 95) [1, 5]))
        val wrapped = map Some (map (Cons 0) [[], [1]])
        val total = fold add 0 [1, 2, 3]
        val halves = fold add 0.0 [0.5, 0.25]
        val add = fn a -> fn b -> a + b
        val rec map : (a -> b) -> List a -> List b = fn f -> fn
            Nil -> Nil
            | Cons head tail -> Cons (f head) (map f tail)
        val rec fold = fn f -> fn state -> fn items -> match items {
            [] -> state,
            Cons head tail -> fold f (f state head) tail,
        }
        val twice = fn f -> fn x -> f (f x)
        val sixteen = let square = fn x -> x * x in twice square 2
        val rec isEven = fn 0 -> True | n -> isOdd (n - 1)
        with isOdd = fn 0 -> False | n -> isEven (n - 1)
    }
    let mut rules = Rules::new();
    assert_rows!(&rules.sizes().unwrap(), [2, 3]);
    assert_rows!(&rules.wrapped().unwrap(), [Some(vec![0]), Some(vec![0, 1])]);
    assert_eq!((rules.total().unwrap(), rules.halves().unwrap()), (6, 0.75));
    assert_eq!((rules.add(1, 2).unwrap(), rules.sixteen().unwrap()), (3, 16));
    assert!(rules.is_odd(7).unwrap());
}

#[test]
fn clauses_call_vals() {
    rql! {
        type Size | Small | Large Int
        val classify = fn n -> if (n < 10) Small else Large (n - 10)
        val excess = fn Small -> 0 | Large by -> by
        val isOdd = fn n -> n % 2 = 1
        input relation number(n: Int)
        relation over(n, e) | number(n) and isOdd n and e = excess (classify n)
        relation shadowed(n) | number(excess) and n = let excess = excess + 1 in excess * 2
    }
    let mut rules = Rules::new();
    rules.number_mut().extend([3, 12, 15]);
    rules.run().unwrap();
    assert_rows!(rules.over(), [(3, 0), (15, 5)]);
    assert_rows!(rules.shadowed(), [8, 26, 32]);
}

#[test]
fn a_fold_visits_the_matching_rows_in_sorted_order() {
    rql! {
        type Entry { cost: Int }
        input relation word(rank: Int, text: String)
        input relation entry(e: Maybe Entry)
        val sentence = (for (_, w) in word do fn text -> text ++ w) ""
        val first = (for (1, w) in word do Cons w) []
        val rows = (for row in word do Cons row) []
        val cost = (for Some e in entry do fn sum -> sum + e.cost) 0
        val pairs = (for (a, _) in word do for (b, _) in word do fn n -> if (a < b) n + 1 else n) 0
        val twice = let step = for _ in word do fn n -> n + 1 in step (step 0)
    }
    let mut rules = Rules::new();
    rules.word_mut().extend([(2, "c"), (1, "b"), (-1, "z"), (1, "a")]);
    rules.entry_mut().extend([None, Some(Entry { cost: 2 }), Some(Entry { cost: 5 })]);
    assert_eq!(rules.sentence().unwrap(), "zabc");
    assert_rows!(&rules.first().unwrap(), ["b", "a"]);
    assert_rows!(&rules.rows().unwrap(), [(2, "c"), (1, "b"), (1, "a"), (-1, "z")]);
    assert_eq!([rules.cost(), rules.pairs(), rules.twice()].map(Result::unwrap), [7, 5, 8]);
}
