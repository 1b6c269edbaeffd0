//! The same code on both back ends. Random programs cover the rest of the language.

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(String::from).collect()
}

fn median(sorted: &[String]) -> Option<String> {
    sorted.get(sorted.len() / 2).cloned()
}

fn half(number: i64) -> i64 {
    assert!(number % 2 == 0, "{number} is odd");
    number / 2
}

macro_rules! on_backend {
    ($module:ident, $backend:literal) => {
        mod $module {
            use std::panic::{catch_unwind, AssertUnwindSafe};

            use rql_runtime::Program;

            use super::{half, median, words};

            rql_macros::rql! {
                #![backend = $backend]
                program Mixed;
                extern generator words(String) -> String = words;
                extern aggregator median(String) -> String = median;
                extern fn half(Int) -> Int = half;
                type Sale : Event { price: Int }

                #[key(number)] input relation line(number: Int, text: String)
                relation word(n, w) | line(n, text) and w in words(text)
                output relation middle(n, m) | line(n, _) and m = median(w) { word(n, w) }
                output relation all(n, ws) | line(n, _) and ws = collect(w) { word(n, w) and w != "a" }

                input relation link(a: Int, b: Int, cost: Int)
                #[eqrel] output relation linked(a, b) | link(a, b, _)
                output relation rec cheapest(a, b, min cost)
                | link(a, b, cost)
                | cheapest(a, x, c) and link(x, b, d) and cost = c + d
                query share(a) -> (b, s) | link(a, b, cost) and s = 100 / cost

                input relation even(n: Int)
                output relation halved(h) | even(n) and h = half(n)
                output relation copied(n) | even(n)

                relation sales(price, shop) | Sale { price } @ shop
                val takings = (for (price, _) in sales do fn sum -> sum + price) 0
            }

            #[test]
            fn generators_and_aggregators_follow_a_keyed_input() {
                let mut program = Mixed::new();
                program.line_mut().extend([(1, "c a b"), (2, "a")]);
                let mut transaction = program.transaction().unwrap();
                assert!(transaction.all().iter().eq([(1, ["b".into(), "c".into()].into()), (2, [].into())]));
                transaction.line_mut().insert_or_update((1, "d c a"));
                let changes = transaction.commit().unwrap();
                assert!(changes.removed(Mixed::middle).eq([(1, "b".into())]));
                assert!(changes.added(Mixed::middle).eq([(1, "c".into())]));
            }

            #[test]
            fn a_deletion_splits_a_class_and_raises_a_minimum() {
                let mut program = Mixed::new();
                program.link_mut().extend([(1, 2, 1), (2, 3, 1), (1, 3, 5), (3, 4, 1)]);
                let mut transaction = program.transaction().unwrap();
                assert_eq!(transaction.linked().len(), 16);
                transaction.link_mut().remove((2, 3, 1));
                transaction.link_mut().remove((3, 4, 1));
                let changes = transaction.commit().unwrap();
                assert!(changes.added(Mixed::cheapest).eq([(1, 3, 5)]));
                assert!(changes.removed(Mixed::linked).all(|(a, b)| a == 4 || b == 4));
                assert_eq!(program.linked().len(), 9);
            }

            #[test]
            fn a_fault_fails_only_what_reads_it_and_goes_with_its_fact() {
                let mut program = Mixed::new();
                program.link_mut().extend([(1, 2, 0), (1, 3, 4)]);
                let error = program.share(1).unwrap_err().to_string();
                assert!(error.starts_with("division by zero in the rule for `share`"), "{error}");
                program.run().unwrap();
                program.link_mut().remove((1, 2, 0));
                assert_eq!(program.share(1).unwrap(), [(3, 25)]);
            }

            #[test]
            fn a_report_follows_its_events() {
                let mut program = Mixed::new();
                for (price, total) in [(3, 3), (4, 7)] {
                    program.append(Sale { price }, "shop");
                    assert_eq!(program.takings().unwrap(), total);
                }
            }

            #[test]
            fn a_program_outlives_a_panic_and_a_change_of_threads() {
                let mut program = Mixed::new();
                program.even_mut().extend([2, 3]);
                let panic = catch_unwind(AssertUnwindSafe(|| program.run())).unwrap_err();
                assert_eq!(panic.downcast_ref::<String>().unwrap(), "3 is odd");
                program.even_mut().remove(3);
                for (threads, new) in [(1, 4), (3, 6), (2, 8)] {
                    program.set_threads(threads);
                    let mut transaction = program.transaction().unwrap();
                    transaction.even_mut().clear();
                    transaction.even_mut().extend([0, 2, new]);
                    let changes = transaction.commit().unwrap();
                    assert_eq!(changes.added(Mixed::copied).next_back(), Some(new));
                    assert!(program.halved().iter().eq([0, 1, new / 2]));
                    assert!(program.copied().iter().eq([0, 2, new]));
                }
            }
        }
    };
}

on_backend!(native, "native");
on_backend!(dataflow, "dataflow");
