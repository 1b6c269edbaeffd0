//! Rules that a `macro_rules!` puts together.

use rql_macros::rql;

#[test]
fn an_expression_stays_whole() {
    macro_rules! rules {
        ($sum:expr, $negative:literal, $call:expr, $either:expr, $binding:expr, $range:expr) => {
            rql! {
                val twice = fn n -> n * 2
                output relation value(case, x)
                | case = 0 and x = $sum * 2
                | case = 1 and x = 10 - $sum
                | case = 2 and x = -$sum
                | case = 3 and x = twice $sum
                | case = 4 and x = twice $negative
                | case = 5 and x = twice $call
                | case = 6 and x = (if ($either && false) 1 else 0)
                | case = 7 and $binding
                | case = 8 and x in $range
            }
        };
    }
    macro_rules! passed_on {
        ($n:expr) => {
            rules!($n * 1, -4, twice(5), true || true, x = 1 + 1, 1 + 1..3);
        };
    }
    passed_on!(1 + 2);
    let mut rules = Rules::new();
    rules.run().unwrap();
    let values: Vec<_> = rules.value().iter().map(|(_, x)| x).collect();
    assert_eq!(values, [6, 7, -3, 6, -8, 20, 0, 2, 2]);
}

#[test]
fn other_fragments_get_no_brackets() {
    macro_rules! rules {
        ($vis:vis, $attribute:meta, $ty:ty, $path:path, $atom:expr, $clauses:expr) => {
            rql! {
                $vis program Parts;
                extern fn magnitude($ty) -> $ty = $path;
                #[$attribute] input relation given(n: $ty)
                output relation size(x) | $atom and x = magnitude(n) | $clauses
            }
        };
    }
    rules!(pub(crate), key(n), i32, i32::abs, given(n), x = 1 | x = 2);
    let mut parts = Parts::new();
    parts.given_mut().insert(-7);
    parts.run().unwrap();
    assert!(parts.size().iter().eq([1, 2, 7]));
}
