//! Queries and reports between runs.

use std::borrow::Cow;

use rql_runtime::Program;

macro_rules! tests {
    ($module:ident, $backend:tt) => {
        mod $module {
            use super::*;

            rql_macros::rql! {
                #![backend = $backend]
                input relation edge(from: String, to: String)
                output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
                #[eqrel] output relation linked(a, b) | edge(a, b)
                output relation any() | edge(_, _)
                query after(a) -> (b) | path(a, b) and linked(a, b) and any()
                val fanOut = fn from -> (for (a, _) in path do fn n -> if (a = from) n + 1 else n) 0
            }

            /// All that inputs and outputs show, by each way of reading them.
            fn shown(rules: &Rules) -> String {
                let pairs = [rules.edge(), rules.path(), rules.linked()];
                let probes = [("a", "b"), ("b", "c"), ("b", "d")];
                let found = pairs.map(|rows| (rows.len(), probes.map(|row| rows.contains(row))));
                format!("{rules:?} {pairs:?} {found:?} {:?}", rules.any())
            }

            #[test]
            fn any_string_is_an_argument() {
                let mut rules = Rules::new();
                rules.edge_mut().insert(("a", "b"));
                assert_eq!(rules.after(String::from("a")).unwrap(), ["b"]);
                assert_eq!(rules.fan_out(Cow::from("a")).unwrap(), 1);
            }

            #[test]
            fn a_question_sees_the_edits_and_relations_show_the_last_run() {
                let mut rules = Rules::new();
                let empty = shown(&rules);
                rules.edge_mut().extend([("a", "b"), ("b", "c")]);
                assert_eq!(rules.after("a").unwrap(), ["b", "c"]);
                assert_eq!(shown(&rules), empty);

                rules.run().unwrap();
                assert_eq!((rules.path().len(), rules.linked().len()), (3, 9));
                let first = shown(&rules);
                rules.edge_mut().insert(("b", "d"));
                assert_eq!(rules.fan_out("a").unwrap(), 3);
                assert_eq!(shown(&rules), first);
                // Enough strings pass through for those that no present row holds to be released.
                for round in 0..40 {
                    let name = format!("{round:20000}");
                    rules.edge_mut().clear();
                    assert!(rules.after("x").unwrap().is_empty());
                    rules.edge_mut().insert(("x", &name));
                    assert_eq!(rules.after("x").unwrap(), [name]);
                    assert_eq!(shown(&rules), first);
                }
                rules.run().unwrap();
                assert_eq!((rules.path().len(), rules.linked().len()), (1, 4));
            }

            #[test]
            fn a_question_in_a_transaction_hides_nothing_from_its_commit() {
                let mut rules = Rules::new();
                rules.edge_mut().insert(("a", "b"));
                let mut edits = rules.transaction().unwrap();
                let before = shown(&edits);
                edits.edge_mut().insert(("b", "c"));
                assert_eq!(edits.after("b").unwrap(), ["c"]);
                assert_eq!(shown(&edits), before);
                assert_eq!(edits.commit().unwrap().added(Rules::path).len(), 2);
            }
        }
    };
}

tests!(native, "native");
tests!(dataflow, "dataflow");
