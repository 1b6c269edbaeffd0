//! A long-running program lets go of the values that it no longer uses.

use std::sync::Arc;

/// Its copies can be counted.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Token(u32, Arc<()>);

macro_rules! on_backend {
    ($module:ident, $backend:literal) => {
        mod $module {
            use rql_runtime::Program;

            use super::*;

            rql_macros::rql! {
                #![backend = $backend]
                program Notes;
                extern type Token = Token;
                input relation note(text: String, token: Token)
                output relation quoted(parts) | note(text, _) and parts = [text ++ "!", "by", text]
                output relation tokens(n) | n = count { note(_, _) }
                query has(text: String) -> () | note(text, _)
            }

            #[test]
            fn values_that_came_and_went_are_released_and_the_others_stay() {
                let (mut notes, copies) = (Notes::new(), Arc::new(()));
                notes.set_threads(1);
                let row = |n: u32| (format!("{n:500}"), Token(n, copies.clone()));
                let quoted =
                    |n: u32| [format!("{n:500}!"), "by".to_owned(), format!("{n:500}")].into();
                notes.note_mut().insert(row(0));
                for n in 1..=1500 {
                    let mut transaction = notes.transaction().unwrap();
                    transaction.note_mut().insert(row(n));
                    if n > 1 {
                        transaction.note_mut().remove(row(n - 1));
                    }
                    let changes = transaction.commit().unwrap();
                    assert!(changes.added(Notes::quoted).eq([quoted(n)]));
                    assert!(changes.removed(Notes::quoted).eq((n > 1).then(|| quoted(n - 1))));
                }
                assert!(notes.quoted().iter().eq([quoted(0), quoted(1500)]));
                assert_eq!(
                    [0, 1, 1500].map(|n| notes.has(&row(n).0).unwrap()),
                    [true, false, true]
                );
                assert!(
                    Arc::strong_count(&copies) < 300,
                    "{} are left",
                    Arc::strong_count(&copies)
                );
            }
        }
    };
}

on_backend!(native, "native");
on_backend!(dataflow, "dataflow");
