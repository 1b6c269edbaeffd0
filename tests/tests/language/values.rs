//! Types, patterns and expressions in clauses.

use rql_macros::rql;

use crate::assert_rows;

#[test]
fn patterns_take_values_apart_to_any_depth() {
    rql! {
        type Id = u32
        type Point { x: Int, y: Int }
        type Shape | Dot Point | Ring { centre: Point, radius: Int } | Group (List Shape)
        type Tagged a { id: Id, value: a }
        relation shape(s)
        | s = Tagged { id = 1, value = Dot Point { x = 0, y = 5 } }
        | s = Tagged { id = 2, value = Ring { centre = Point { x = 3, y = 4 }, radius = 2 } }
        | s = Tagged { id = 3, value = Group [Group [], Dot (Point { x = 7, y = 8 })] }
        relation onAxis(id, y) | shape(Tagged { id, value = Dot Point { x = 0, y } })
        relation reach(id, r) | shape(s) and id = s.id
            and s.value = Ring { centre, radius } and r = centre.x + radius
        relation second(x) | shape(Tagged { value = Group [Group Nil, Dot p] }) and x = p.x
        relation rec suffix(l) | l = [1, 2] | suffix(Cons _ l)
        relation optional(m: Maybe (Tuple Int String)) | m = None | m = Some (1, "one")
        relation present(n, s) | optional(Some pair) and n = pair.0 and (_, s) = pair
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    assert_rows!(rules.on_axis(), [(1, 5)]);
    assert_rows!(rules.reach(), [(2, 5)]);
    assert_rows!(rules.second(), [7]);
    assert_rows!(rules.suffix(), [vec![], vec![1, 2], vec![2]]);
    assert_rows!(rules.optional(), [None, Some((1, "one"))]);
    assert_rows!(rules.present(), [(1, "one")]);
}

#[test]
fn operators_bind_as_in_rust() {
    rql! {
        val arithmetic = (2 + 3 * 4 - 10 / 3 % 2, 10 - 3 - 2, -7 / 2, -(1 + 1), 1.5 * 2)
        val logic = (true || false && false, !(1 < 2) || 2 >= 2, (1 = 1 and not 2 <= 1))
        val literals = (0xff, 0b101, 1_000, 1e3, "a\tb\u{e9}", r#"\n""#, -9223372036854775808)
    }
    let mut rules = Rules::new();
    assert_eq!(rules.arithmetic().unwrap(), (13, 5, -3, -2, 3.0));
    assert_eq!(rules.logic().unwrap(), (true, true, true));
    let literals = (255, 5, 1000, 1000.0, "a\tbé".into(), "\\n\"".into(), i64::MIN);
    assert_eq!(rules.literals().unwrap(), literals);
}

#[test]
fn instants_of_any_year_are_ordered_and_keep_their_precision() {
    rql! {
        relation at(t: DateTime)
        | t = "9999-12-31T23:59:59.999999999Z" | t = "1500-01-01T01:00:00.5+01:00"
        | t = "2024-01-01T00:00:00.000000001Z" | t = "1677-09-21T00:12:43.145224192Z"
        relation early(text) | at(t) and t < "2024-01-01T00:00:00.000000002Z" and text = show(t)
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    let all: Vec<_> = rules.at().iter().map(|instant| instant.to_string()).collect();
    let ascending = [
        "1500-01-01T00:00:00.500Z",
        "1677-09-21T00:12:43.145224192Z",
        "2024-01-01T00:00:00.000000001Z",
        "9999-12-31T23:59:59.999999999Z",
    ];
    assert_eq!(all, ascending);
    assert_eq!(rules.early().len(), 3);
}

#[test]
fn built_in_functions() {
    rql! {
        val numbers = (abs(-3), min(2, 5), max("a", "b"), toInt(-2.9), toFloat(3), convert(200) : u8)
        val strings = ("ab" ++ show(12), length("héé"), substring("datalog", 4, 9), uppercase("a") ++ lowercase("B"))
        val tests = (contains("haystack", "st"), startsWith("hay", "a"), endsWith("hay", "ay"))
        val others = (length([1] ++ [2, 3]), parse("12") : Maybe Int, parse("x") : Maybe Float, Some length("ab"))
    }
    let mut rules = Rules::new();
    assert_eq!(rules.numbers().unwrap(), (3, 2, "b".into(), -2, 3.0, 200));
    assert_eq!(rules.strings().unwrap(), ("ab12".into(), 3, "log".into(), "Ab".into()));
    assert_eq!(rules.tests().unwrap(), (true, false, true));
    assert_eq!(rules.others().unwrap(), (3, Some(12), None, Some(2)));
}

#[test]
fn a_guard_protects_wherever_it_stands() {
    rql! {
        input relation fraction(n: Int, d: Int)
        relation quotient(q) | q = n / d and fraction(n, d) and d != 0
    }
    let mut rules = Rules::new();
    rules.fraction_mut().extend([(6, 3), (1, 0)]);
    rules.run().unwrap();
    assert_rows!(rules.quotient(), [2]);
}

#[test]
fn annotations_stand_anywhere() {
    rql! {
        relation small(x) | x : u8 = 1 | x = 2 : u8 | (x : u8) = 3
        relation doubled(y) | small(x : u8) and y = x * 2
    }
    let mut rules = Rules::new();
    rules.run().unwrap();
    assert_eq!(Vec::<u8>::from_iter(rules.doubled()), [2, 4, 6]);
}
