//! Clauses, and the ways to combine them.

use rql_macros::rql;

use crate::assert_rows;

#[test]
fn equalities_list_values_and_an_atom_renames_a_relation() {
    rql! {
        relation answer(x) | x = 42
        relation squares(x) | x = 9 | 1 = x | x = 4 | x = 4
        relation alias(x) | squares(x)
        relation hasFour() | squares(4)
        relation hasFive() | squares(5)
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    assert_rows!(rules.answer(), [42]);
    assert_rows!(rules.squares(), [1, 4, 9]);
    assert_rows!(rules.alias(), [1, 4, 9]);
    assert_eq!((rules.has_four().len(), rules.has_five().len()), (1, 0));
}

#[test]
fn an_infinite_relation_is_expanded_where_it_is_used() {
    rql! {
        input relation pair(a: Int, b: Int)
        relation equal(x : Int, y : Int) | x = y
        relation near(x, y) | y = x + 1 | y = x - 1
        relation diagonal(a) | equal(a, b) and pair(a, b)
        relation neighbour(y) | near(x, y) and pair(x, 7)
        relation far(a, b) | pair(a, b) and not near(a, b) and not equal(a, b)
    }
    let mut rules = Rules::new();
    rules.pair_mut().extend([(1, 1), (2, 3), (4, 7)]);
    rules.run().unwrap();
    assert_rows!(rules.diagonal(), [1]);
    assert_rows!(rules.neighbour(), [3, 5]);
    assert_rows!(rules.far(), [(4, 7)]);
}

#[test]
fn constants_and_repeated_variables_select_and_negation_excludes() {
    rql! {
        input relation edge(from: u8, to: u8)
        relation node(n) | edge(n, _) | edge(_, n)
        relation looped(n) | edge(n, n)
        relation afterOne(n) | edge(1, n)
        relation sink(n) | not edge(n, _) and node(n)
        relation oneWay(a, b) | edge(a, b) and not (edge(b, a) and a != b) and not a = b
        relation source(n) | node(n) and not not edge(n, _)
        relation up(a, b, d) | d = b - a and edge(a, b) and a < b
    }
    let mut rules = Rules::new();
    rules.edge_mut().extend([(1, 2), (2, 1), (2, 2), (1, 5)]);
    rules.run().unwrap();
    assert_rows!(rules.looped(), [2]);
    assert_rows!(rules.after_one(), [2, 5]);
    assert_rows!(rules.sink(), [5]);
    assert_rows!(rules.one_way(), [(1, 5)]);
    assert_rows!(rules.source(), [1, 2]);
    assert_rows!(rules.up(), [(1, 2, 1), (1, 5, 4)]);
}

#[test]
fn ranges_and_lists_generate_and_test() {
    rql! {
        val limit = 3
        relation below(n) | n in 0..limit
        relation through(n) | n in -1..=1
        relation top(n: u8) | n in 254..=255
        relation listed(n, s) | (n, s) in [(2, "b"), (1, "a"), (2, "b")]
        relation outside(n) | below(n) and not n in [0, 2]
        relation long(n) | n in 0..100 and not n in [
            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
            24, 25, 26, 27, 28, 29, 30, 31, 32, 34, 35, 36, 37, 38, 39,
        ] and n < 41
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    assert_rows!(rules.below(), [0, 1, 2]);
    assert_rows!(rules.through(), [-1, 0, 1]);
    assert_rows!(rules.top(), [254, 255]);
    assert_rows!(rules.listed(), [(1, "a"), (2, "b")]);
    assert_rows!(rules.outside(), [1]);
    assert_rows!(rules.long(), [33, 40]);
}

#[test]
fn relations_recurse_alone_and_together() {
    rql! {
        input relation next(a: Int, b: Int)
        relation rec even(n) | n = 0 | odd(m) and next(m, n)
        with odd(n) | even(m) and next(m, n)
        relation rec hops(n, min d) | n = 0 and d = 0 | hops(m, k) and next(m, n) and d = k + 1
        relation rec highest(n, max top) | next(n, top) | next(n, m) and highest(m, top)
    }
    let mut rules = Rules::new();
    rules.next_mut().extend([(0, 1), (1, 2), (2, 3), (0, 3), (3, 2)]);
    rules.run().unwrap();
    assert_rows!(rules.even(), [0, 2]);
    assert_rows!(rules.odd(), [1, 3]);
    assert_rows!(rules.hops(), [(0, 0), (1, 1), (2, 2), (3, 1)]);
    assert_rows!(rules.highest(), [(0, 3), (1, 3), (2, 3), (3, 3)]);
}

#[test]
fn attributes_merge_rows_or_leave_the_answer_alone() {
    rql! {
        input relation edge(from: Int, to: Int)
        #[eqrel] output relation linked(a, b) | edge(a, b)
        #[choice(a)] output relation one(a, b) | edge(a, b)
        #[inline] relation back(a, b) | edge(b, a)
        #[magic] #[no_inline] relation rec above(a, b) | back(a, b) | above(a, x) and back(x, b)
        #[no_magic] output relation aboveThree(b) | above(3, b)
    }
    let mut rules = Rules::new();
    rules.edge_mut().extend([(1, 2), (1, 3), (7, 7)]);
    rules.run().unwrap();
    assert_eq!(rules.linked().len(), 3 * 3 + 1);
    assert!(rules.linked().contains((3, 2)));
    assert_rows!(rules.one().iter().map(|(a, _)| a), [1, 7]);
    assert_rows!(rules.above_three(), [1]);
}

#[test]
fn a_query_answers_for_its_arguments() {
    rql! {
        input relation edge(from: String, to: String)
        relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
        query reachable(from) -> (to) | path(from, to) | to = from
        query connects(a, b) -> () | path(a, b)
    }
    let mut rules = Rules::new();
    rules.edge_mut().extend([("a", "b"), ("b", "c"), ("x", "y")]);
    assert_eq!(rules.reachable("a").unwrap(), ["a", "b", "c"]);
    assert_eq!(rules.reachable("y").unwrap(), ["y"]);
    assert!(rules.connects("a", "c").unwrap() && !rules.connects("c", "a").unwrap());
}

#[test]
fn words_with_other_meanings_name_relations_fields_and_variables() {
    rql! {
        type Vec { type: Int, for: Int }
        input relation input(self: Int, min: Int)
        relation count(sum, max) | input(use, min) and sum = use + min and max = max(use, min)
        relation type(val) | val = count { count(_, _) }
        relation Box(query) | type(type) and query = Vec { type, for = 0 };
        relation length(run) | run = length("four")
    }
    let mut rules = Rules::new();
    rules.input_mut().insert((2, 5));
    rules.run().unwrap();
    assert_rows!(rules.count(), [(7, 5)]);
    assert_rows!(rules.r#type(), [1]);
    assert!(rules.r#box().contains(Vec { r#type: 1, r#for: 0 }));
    assert_rows!(rules.length(), [4]);
}
