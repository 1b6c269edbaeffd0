//! Runs that would never end, on both back ends.

/// Each input starts one way of running away.
macro_rules! on_backend {
    ($module:ident, $backend:literal) => {
        mod $module {
            use std::time::Duration;

            use rql_runtime::{CancelToken, Error, ErrorKind, Limits, Program};

            rql_macros::rql! {
                #![backend = $backend]
                program Runaway;
                input relation countTo(end: Int)
                output relation rec counted(n)
                | countTo(_) and n = 0
                | counted(m) and countTo(end) and m + 1 < end and n = m + 1

                input relation spanTo(end: Int)
                output relation spanned(n) | spanTo(end) and n in 0..end

                input relation side(n: Int)
                output relation square(a, b) | side(a) and side(b)

                input relation seed(text: String)
                output relation rec doubled(text) | seed(text) | doubled(t) and text = t ++ t

                input relation item(n: Int)
                output relation rec listed(all) | item(n) and all = [n] | listed(l) and all = l ++ l

                input relation bid(n: Int)
                output relation rec best(max n) | bid(n) | best(m) and n = m + 1

                input relation searchTo(end: Int)
                output relation found(n) | searchTo(end) and n in 0..end and n * 2 = 1

                input relation gatherTo(end: Int)
                output relation gathered(all) | gatherTo(end) and all = collect(n) { n in 0..end }

                val rec depth = fn (n: Int) -> if (n = 0) 0 else 1 + depth (n - 1)
                val rec slow = fn (n: Int) -> if (n < 2) 1 else slow (n - 1) + slow (n - 2)
                input relation deep(n: Int)
                output relation measured(d) | deep(n) and d = depth n
            }

            const ENDLESS: i64 = 1_000_000_000_000;

            fn within(limits: Limits) -> Runaway {
                let mut program = Runaway::new();
                program.set_threads(2);
                program.set_limits(limits);
                program
            }

            /// Runs into a limit in a transaction, after which the program must work as before.
            #[track_caller]
            fn stops(limits: Limits, edit: impl FnOnce(&mut Runaway)) -> Error {
                let mut program = Runaway::new();
                program.set_threads(2);
                program.count_to_mut().insert(3);
                let mut transaction = program.transaction().unwrap();
                transaction.set_limits(limits);
                edit(&mut transaction);
                let error = transaction.commit().unwrap_err();
                assert!(program.counted().iter().eq(0..3));
                assert!(program.square().is_empty() && program.doubled().is_empty());
                program.set_limits(Limits::default().rows(4).memory(1 << 20));
                program.count_to_mut().insert(4);
                program.run().unwrap();
                assert!(program.counted().iter().eq(0..4));
                error
            }

            #[track_caller]
            fn blames(error: Error, kind: ErrorKind, relation: &str) {
                assert_eq!((error.kind(), error.relation()), (kind, Some(relation)), "{error}");
                assert!(error.to_string().contains(&format!("`{relation}`")), "{error}");
            }

            fn scattered() -> impl Iterator<Item = i64> {
                (0..20_000).map(|n| n * 100)
            }

            #[test]
            fn a_relation_may_have_as_many_rows_as_the_limit_and_no_more() {
                let mut program = within(Limits::default().rows(50));
                program.count_to_mut().insert(50);
                program.run().unwrap();
                program.count_to_mut().insert(51);
                assert_eq!(
                    program.run().unwrap_err().to_string(),
                    "too many rows while deriving `counted`: \
                     the limit is 50, set by --max-rows or Limits::rows"
                );
                program.set_limits(Limits::default());
                program.run().unwrap();
                assert_eq!(program.counted().len(), 51);
            }

            #[test]
            fn rows_bound_rounds_improvements_and_one_huge_round() {
                let (limits, kind) = (|| Limits::default().rows(200), ErrorKind::RowLimit);
                blames(stops(limits(), |it| it.count_to_mut().insert(ENDLESS)), kind, "counted");
                blames(stops(limits(), |it| it.bid_mut().insert(0)), kind, "best");
                blames(stops(limits(), |it| it.span_to_mut().insert(ENDLESS)), kind, "spanned");
                blames(stops(limits(), |it| it.side_mut().extend(scattered())), kind, "square");
            }

            #[test]
            fn memory_bounds_values_and_one_huge_round() {
                let (limits, kind) = (|| Limits::default().memory(8 << 20), ErrorKind::MemoryLimit);
                blames(stops(limits(), |it| it.seed_mut().insert("ab")), kind, "doubled");
                blames(stops(limits(), |it| it.side_mut().extend(scattered())), kind, "square");
                let limits = || Limits::default().memory(1 << 20);
                blames(stops(limits(), |it| it.item_mut().insert(1)), kind, "listed");
                blames(stops(limits(), |it| it.span_to_mut().insert(ENDLESS)), kind, "spanned");
                let error = stops(limits(), |it| it.gather_to_mut().insert(ENDLESS));
                assert!(
                    error.to_string().contains("limit is 1 MiB, set by --max-memory"),
                    "{error}"
                );
                blames(error, kind, "gathered");
            }

            #[test]
            fn time_bounds_work_that_derives_nothing() {
                let limits = || Limits::default().time(Duration::from_millis(200));
                let error = stops(limits(), |it| it.search_to_mut().insert(ENDLESS));
                assert_eq!(error.kind(), ErrorKind::TimeLimit);
                assert_eq!(
                    stops(limits(), |it| it.bid_mut().insert(0)).kind(),
                    ErrorKind::TimeLimit
                );
                assert_eq!(
                    within(limits()).slow(80).unwrap_err().to_string(),
                    "out of time in the report `slow`: \
                     the limit is 200ms, set by --max-time or Limits::time"
                );
            }

            #[test]
            fn another_thread_cancels() {
                let token = CancelToken::new();
                let error = stops(Limits::default().cancelled_by(&token), |it| {
                    it.count_to_mut().insert(ENDLESS);
                    std::thread::spawn(move || {
                        std::thread::sleep(Duration::from_millis(50));
                        token.cancel();
                    });
                });
                assert_eq!(error.kind(), ErrorKind::Cancelled);
            }

            #[test]
            fn endless_recursion_is_an_error() {
                let mut program = within(Limits::default());
                assert_eq!(program.depth(100).unwrap(), 100);
                assert_eq!(program.depth(-1).unwrap_err().kind(), ErrorKind::StackLimit);
                program.set_limits(Limits::default().stack(100));
                assert_eq!(program.depth(100).unwrap_err().kind(), ErrorKind::StackLimit);

                let error = stops(Limits::default(), |it| it.deep_mut().insert(-1));
                assert_eq!(error.kind(), ErrorKind::StackLimit);
                assert!(error.to_string().contains("in the rule for `measured`"), "{error}");
            }
        }
    };
}

on_backend!(native, "native");
on_backend!(dataflow, "dataflow");
