//! Scope queries.

use rql_runtime::{Limits, List, Program};

use crate::assert_rows;

/// ```text
/// 0 -Up-> 1 -Up-> 2 -Use-> 4
///         1 -Use-> 3
/// ```
mod policies {
    use super::*;

    rql_macros::rql! {
        type Label | Up | Use | Idle
        #[edges] input relation link(from: u32, label: Label, to: u32)
        input relation item(scope: u32, item: u32)

        relation found(case, items)
        | case = "defaults" and items = collect(i) { query item in 0 |-> all and (_, i) in all }
        | case = "e" and query item filter e in 0 |-> [(_, i)] and items = [i]
        | case = "0" and query item filter 0 in 0 |-> [] and items = []
        | case = "one step" and query item filter Up in 0 |-> [(_, a), (_, b)] and items = [a, b]
        | case = "two steps" and query item filter Up Up in 0 |-> [(_, i)] and items = [i]
        | case = "out of reach" and query item filter Use in 0 |-> [] and items = []
        | case = "precedence" and items = collect(i) {
            query item filter Up Use | Up+ & ~Up? in 0 |-> all and (_, i) in all
          }
        | case = "shortest" and query item min $ < Up in 0 |-> [(_, i)] and items = [i]
        | case = "longest" and query item filter Up* min Up < $ in 0 |-> [(_, i)] and items = [i]
        | case = "preferred label" and query item filter Up (Up | Use)+ min Use < Up in 0 |-> [(_, i)] and items = [i]
        | case = "transitive" and query item filter Up* min $ < Idle Idle < Up in 0 |-> [(_, i)] and items = [i]
        | case = "unordered" and items = collect(i) {
            query item min $ < Idle, Up < Idle, Use < Idle in 2 |-> all and (_, i) in all
          }
        | case = "never" and query item filter ~0 and false in 0 |-> [] and items = []
        | case = "no shadowing" and items = collect(i) {
            query item filter Up* min $ < Up and false in 0 |-> all and (_, i) in all
          }

        val rec scopes = fn PathEmpty s -> [s] | PathStep rest _ s -> scopes rest ++ [s]
        val end = fn (path : Path u32 Label) -> path.target
        relation farthest(visited, last, target, text)
        | query () filter Up* Use min Up < Use in 0 |-> [(path, target)] and path.target = end path
          and visited = scopes path and path = PathStep _ last _ and text = show(path)
        relation stays(s) | query () min $ < Up, $ < Use in 1 |-> [(PathEmpty s, s)]
        relation leaf(s) | item(s, _) and not query () filter ~e in s |-> Cons _ _
    }

    fn resolved() -> Rules {
        let mut rules = Rules::new();
        let (up, uses) = (Label::Up, Label::Use);
        rules.link_mut().extend([(0, up, 1), (1, up, 2), (1, uses, 3), (2, uses, 4)]);
        rules.item_mut().extend([(0, 5), (1, 10), (1, 11), (2, 20), (3, 30), (4, 20)]);
        rules.run().unwrap();
        rules
    }

    #[test]
    fn labels_and_their_order_select_the_data() {
        let expected: [(&str, &[u32]); 14] = [
            ("0", &[]),
            ("defaults", &[5, 10, 11, 20, 20, 30]),
            ("e", &[5]),
            ("longest", &[20]),
            ("never", &[]),
            ("no shadowing", &[5, 10, 11, 20]),
            ("one step", &[10, 11]),
            ("out of reach", &[]),
            ("precedence", &[20, 30]),
            ("preferred label", &[30]),
            ("shortest", &[5]),
            ("transitive", &[5]),
            ("two steps", &[20]),
            ("unordered", &[20, 20]),
        ];
        assert_rows!(resolved().found(), expected);
    }

    #[test]
    fn a_path_is_matched_printed_and_gives_its_target() {
        let rules = resolved();
        let text = "PathStep (PathStep (PathStep (PathEmpty 0) Up 1) Up 2) Use 4";
        assert_rows!(rules.farthest(), [(List::from([0, 1, 2, 4]), Label::Use, 4, text)]);
        assert_rows!(rules.stays(), [1]);
        assert_rows!(rules.leaf(), [3, 4]);
    }
}

mod lambdas {
    use super::*;

    rql_macros::rql! {
        type Label | Up
        type Name | Field String | Method String u32
        #[edges] input relation link(from: String, label: Label, to: String)
        #[functional] input relation member(class: String, name: Name, id: u32)
        input relation pair(class: String, a: u32, b: u32)
        input relation marked(class: String)
        input relation private(name: Name)
        input relation wanted(name: String)

        relation overrides(a: Name, b: Name) | a = Method n _ and b = Method n _ | a = Field n and b = Field n
        val atMost = fn (a, b) -> a <= b
        #[inline] relation either(class, n) | pair(class, n, _) | pair(class, _, n)

        output relation ids(case, id)
        | case = "constant" and query member filter e and { Field "x" } in "C" |-> [(_, (_, id))]
        | case = "outer" and wanted(n) and query member filter Up* and { Method m _ :- m = n } min $ < Up in "C" |-> [(_, (_, id))]
        | case = "hides outer" and wanted(n) and query member filter Up Up and { n :- n = Field "y" } in "C" |-> [(_, (_, id))]
        | case = "atom" and query member filter Up+ and { n :- not private(n) and n = Field _ } in "C" |-> [(_, (_, id))]
        | case = "same key" and query member min $ < Up and { x, x } in "C" |-> all and (_, (_, id)) in all
        | case = "relation" and query member min $ < Up and overrides in "C" |-> all and (_, (_, id)) in all
        | case = "nested" and query () filter Up* and { c :- query marked filter Up in c |-> [(_, ())] } in "C" |-> [(_, c)]
          and member(c, Field _, id)

        output relation pairs(case, pair)
        | case = "columns" and query pair filter e and { (1, b) :- b > 1 } in "C" |-> [(_, pair)]
        | case = "repeated" and query pair filter Up* and { (x, x) } in "C" |-> [(_, pair)]
        | case = "whole" and query pair filter Up* and { p :- p.0 > 1 } in "C" |-> [(_, (a, b))] and pair = (a, b)
        | case = "val" and query pair min $ < Up and atMost in "C" |-> all and (_, pair) in all
        | case = "stays here" and query pair filter e and { (2, _) } in "C" |-> [_] and pair = (0, 0)
        output relation numbers(n) | query either filter e in "C" |-> all and length(all) = 3 and (_, n) in all
        output relation shares(q) | wanted(_) and query pair filter e and { (a, b) :- b >= a and 6 / (b - a) = q } in "C" |-> [_] and q = 3
    }

    fn classes() -> Rules {
        let (field, method) =
            (|n: &str| Name::Field(n.into()), |n: &str, k| Name::Method(n.into(), k));
        let mut rules = Rules::new();
        rules.link_mut().extend([("C", Label::Up, "B"), ("B", Label::Up, "A")]);
        rules.member_mut().extend([
            ("C", field("x"), 1),
            ("B", field("x"), 2),
            ("B", method("run", 1), 3),
            ("A", method("run", 2), 4),
            ("A", field("y"), 5),
        ]);
        rules.pair_mut().extend([("C", 1, 0), ("C", 1, 3), ("B", 0, 9), ("A", 4, 4)]);
        rules.marked_mut().insert("A");
        rules.private_mut().insert(field("x"));
        rules
    }

    fn resolved() -> Rules {
        let mut rules = classes();
        rules.wanted_mut().insert("run");
        rules.run().unwrap();
        rules
    }

    #[test]
    fn lambdas_see_the_key_of_a_functional_relation() {
        let rules = resolved();
        let ids = |case: &str| {
            Vec::from_iter(rules.ids().iter().filter(|row| row.0 == case).map(|row| row.1))
        };
        let cases = ["constant", "outer", "hides outer", "atom", "nested", "same key", "relation"];
        assert_eq!(cases.map(ids), [&[1][..], &[3], &[5], &[5], &[2], &[1, 3, 4, 5], &[1, 3, 5]]);
    }

    #[test]
    fn lambdas_see_every_column_of_a_predicative_relation() {
        let expected = [
            ("columns", (1, 3)),
            ("repeated", (4, 4)),
            ("val", (0, 9)),
            ("val", (1, 0)),
            ("val", (1, 3)),
            ("whole", (4, 4)),
        ];
        let rules = resolved();
        assert_rows!(rules.pairs(), expected);
        assert_rows!(rules.numbers(), [0, 1, 3]);
    }

    #[test]
    fn a_fault_in_a_filter_stops_the_run() {
        let mut rules = resolved();
        assert_rows!(rules.shares(), [3]);
        rules.pair_mut().insert(("C", 7, 7));
        assert!(
            rules
                .run()
                .unwrap_err()
                .to_string()
                .starts_with("division by zero in the rule for `shares`")
        );
    }
}

mod derived {
    use super::*;

    rql_macros::rql! {
        type Label | Up | Use
        #[functional] input relation module(scope: u32, name: String, body: u32)
        input relation import(scope: u32, name: String)
        input relation value(scope: u32, name: String)
        input relation reference(scope: u32, name: String)

        #[edges] input output relation link(from: u32, label: Label, to: u32)
        | import(from, m) and label = Use and
          query module over link filter Up* and { n :- n = m } min $ < Up in from |-> [(_, (_, to))]

        // Data made from the answers of one query, for another.
        relation exported(scope, name) | link(scope, Up, _) and
          query value over link filter Use+ in scope |-> all and (_, name) in all
        output relation bound(scope, name) | reference(scope, name) and
          query exported over link filter Up* and { n :- n = name } in scope |-> Cons _ _
        query visible(scope) -> (name) |
          query exported over link filter Up* in scope |-> all and (_, name) in all

        type Way | Down
        #[edges] relation countdown(from: u32, way, to) | way = Down and from > 0 and to = from - 1
        output relation bottom(n) | query () over countdown min Down < $ in 50 |-> [(_, n)]
    }

    fn project() -> Rules {
        let mut rules = Rules::new();
        rules.link_mut().extend([(1, Label::Up, 0), (2, Label::Up, 0), (3, Label::Up, 1)]);
        rules.module_mut().extend([(0, "a", 1), (0, "b", 2)]);
        rules.import_mut().extend([(1, "b"), (2, "a")]);
        rules.value_mut().extend([(1, "x"), (2, "y")]);
        rules.reference_mut().extend([(3, "x"), (3, "y"), (2, "x")]);
        rules.run().unwrap();
        rules
    }

    #[test]
    fn edges_and_data_come_from_earlier_queries() {
        let mut rules = project();
        assert!(rules.link().contains((1, Label::Use, 2)) && rules.link().len() == 5);
        assert_rows!(rules.bound(), [(2, "x"), (3, "y")]);
        assert_eq!(rules.visible(3).unwrap(), ["y"]);
        assert_rows!(rules.bottom(), [0]);
    }

    #[test]
    fn a_new_fact_can_take_an_answer_away() {
        let mut rules = project();
        rules.module_mut().insert((1, "b", 9));
        rules.run().unwrap();
        assert_rows!(rules.bound(), [(2, "x")]);
        assert!(rules.visible(3).unwrap().is_empty());
        rules.module_mut().remove((1, "b", 9));
        rules.run().unwrap();
        assert_rows!(rules.bound(), [(2, "x"), (3, "y")]);
    }
}

mod diamonds {
    use super::*;

    rql_macros::rql! {
        type Label | Left | Right
        #[edges] input relation link(from: u32, label: Label, to: u32)
        input relation start(scope: u32)
        relation ways(scope, paths, ends)
        | start(scope) and query () in scope |-> all and paths = length(all)
          and ends = count { query () filter Left* | Right* in scope |-> some and (_, _) in some }
    }

    /// From its first scope there are `2 ^ (length + 1) - 1` paths.
    fn ladder(length: u32) -> Rules {
        let mut rules = Rules::new();
        let rungs =
            (0..length).flat_map(|at| [(at, Label::Left, at + 1), (at, Label::Right, at + 1)]);
        rules.link_mut().extend(rungs);
        rules.start_mut().insert(0);
        rules
    }

    #[test]
    fn the_limit_on_paths_is_named_and_can_be_raised() {
        let mut rules = ladder(5);
        rules.set_limits(Limits::default().paths(62));
        let error = rules.run().unwrap_err().to_string();
        assert!(error.starts_with("too many paths for a scope query in the rule for `ways` at "));
        assert!(
            error.ends_with(": the limit is 62, set by --max-paths or Limits::paths"),
            "{error}"
        );
        rules.set_limits(Limits::default().paths(63));
        rules.run().unwrap();
        assert_rows!(rules.ways(), [(0, 63, 11)]);
    }

    #[test]
    fn threads_do_not_change_the_answers() {
        let answers = [1, 4].map(|threads| {
            let mut rules = ladder(3);
            rules.set_threads(threads);
            rules.link_mut().extend((10..5000).map(|at| (at, Label::Left, at % 4)));
            rules.start_mut().extend(10..5000);
            rules.run().unwrap();
            Vec::from_iter(rules.ways())
        });
        assert_eq!((answers[0].len(), &answers[0]), (4991, &answers[1]));
    }
}
