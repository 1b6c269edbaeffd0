//! Operators, functions and closures, against what Rust itself computes.

use rql_macros::rql;
use rql_runtime::List;

rql! {
    program Functions;
    type Term | Number Int | Name String | Plus Term Term | Scaled { by: Int, term: Term }
    type Person { name: String, age: u8, boss: Maybe Person }

    val rec evaluate = fn term -> match term {
        Number n -> n,
        Name "one" -> 1,
        Name other -> length other,
        Plus (Number 0) b -> evaluate b,
        Plus a b -> evaluate a + evaluate b,
        Scaled { by = k, term = t } -> k * evaluate t
    }
    val rec map = fn f -> fn xs -> match xs { [] -> [], Cons x rest -> Cons (f x) (map f rest) }
    val greet = fn (prefix: String) -> fn (names: List String) -> map (fn n -> prefix ++ " " ++ n ++ "!") names
    val compose = fn f -> fn g -> fn x -> f (g x)
    val rec chain = fn (fs: List (Int -> Int)) -> match fs { [] -> (fn x -> x), Cons f rest -> compose f (chain rest) }
    val affine = fn a -> fn b -> fn x -> chain [fn y -> y + b, fn y -> y * a] x
    val rec top = fn (p: Person) -> match p.boss { None -> (uppercase p.name, p.age), Some b -> top b }
    val divide = fn (a: i8) -> fn b -> (a / b, a % b, -a, abs b)
    val narrow = fn (x: Float) -> (convert x : u8)
    val same = fn (a: Float) -> fn b -> (a = b, [a] = [b], max(a, b))
    val text = fn s -> (substring(s, 1, 2), contains(s, "b"), min(s, "b"),
        (parse(s) : Maybe Int), show((s, [-1] ++ [2])))

    input relation person(p: Person)
    output relation reports(name, to) | person(p) and to = (top p).0 and name = p.name and p.age >= 18 and name < "x"
    output relation ages(total, average, all, first)
    | total = sum(toInt p.age) { person(p) } and average = mean(toFloat p.age / 2.0) { person(p) }
      and all = collect(p.name) { person(p) } and first = min(p.name) { person(p) }
}

#[test]
fn matching_goes_through_recursive_fields() {
    let name = |text: &str| Term::Name(text.into()).into();
    let sum = Term::Plus(Term::Number(0).into(), Term::Plus(name("one"), name("three")).into());
    let term = Term::Scaled { by: -7, term: sum.into() };
    assert_eq!(Functions::new().evaluate(&term).unwrap(), -7 * (1 + 5));
}

#[test]
fn closures_capture_and_outlive_their_makers() {
    let mut functions = Functions::new();
    let names: List<String> = ["a", "b"].map(String::from).into();
    assert_eq!(functions.greet("hi", names).unwrap(), ["hi a!", "hi b!"].map(String::from).into());
    assert_eq!(functions.affine(3, 4, 5).unwrap(), 3 * 5 + 4);
    let error = functions.affine(i64::MAX, 0, 2).unwrap_err();
    assert_eq!(error.to_string(), "integer overflow in the report `affine`");
}

#[test]
fn integer_operators_agree_with_checked_arithmetic() {
    let mut functions = Functions::new();
    for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| [i8::MIN, -3, -1, 0, 1, 7].map(|b| (a, b))) {
        let expected = || Some((a.checked_div(b)?, a % b, a.checked_neg()?, b.checked_abs()?));
        assert_eq!(functions.divide(a, b).ok(), expected(), "{a} and {b}");
    }
    let narrowed = [255.9, 256.0, -1.0, f64::NAN].map(|x| functions.narrow(x).ok());
    assert_eq!(narrowed, [Some(255), None, None, None]);
}

#[test]
fn floats_compare_in_expressions_as_in_rows() {
    let mut functions = Functions::new();
    assert_eq!(functions.same(-0.0, 0.0).unwrap(), (true, true, 0.0));
    assert_eq!(functions.same(-2.0, 1.0).unwrap(), (false, false, 1.0));
    assert!(matches!(functions.same(f64::NAN, f64::NAN), Ok((true, true, _))));
}

#[test]
fn strings_are_sliced_parsed_and_shown() {
    let mut functions = Functions::new();
    let shown = r#"("çéb", [-1, 2])"#.to_owned();
    assert_eq!(functions.text("çéb").unwrap(), ("éb".into(), true, "b".into(), None, shown));
    assert_eq!(functions.text("-12").unwrap().3, Some(-12));
}

#[test]
fn rules_read_fields_call_functions_and_aggregate() {
    let person = |name: &str, age, boss: Option<&Person>| Person {
        name: name.into(),
        age,
        boss: boss.cloned().into(),
    };
    let zoe = person("zoe", 60, None);
    let max = person("max", 30, Some(&zoe));
    let mut functions = Functions::new();
    functions.person_mut().extend([&zoe, &max, &person("ben", 12, Some(&max))]);
    functions.run().unwrap();
    assert_eq!(functions.reports().iter().collect::<Vec<_>>(), [("max".into(), "ZOE".into())]);
    let names = ["ben", "max", "zoe"].map(String::from).into();
    assert_eq!(functions.ages().iter().collect::<Vec<_>>(), [(102, 17.0, names, "ben".into())]);
}
