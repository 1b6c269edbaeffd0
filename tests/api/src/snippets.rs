//! Rust written inside rules.

use std::sync::atomic::{AtomicUsize, Ordering};

use rql_macros::rql;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Term {
    Number(u8),
    Name(String),
    Negated(Box<Term>),
    Call { name: &'static str, arguments: Vec<Term> },
}

fn call<const N: usize>(name: &'static str, arguments: [Term; N]) -> Term {
    Term::Call { name, arguments: arguments.into() }
}

macro_rules! tests {
    ($module:ident, $backend:tt, $scale:expr) => {
        mod $module {
            use super::*;

            rql! {
                #![backend = $backend]
                extern type Term = Term;
                input relation root(term: Term)

                relation rec part(t: Term)
                | root(t)
                | part(outer) and rust { let Term::Negated(t) = outer }
                | part(outer) and rust { let Term::Call { arguments, .. } = outer && let [_, .., t] = &arguments[..] }
                | part(outer) and t in rust {
                    match outer { Term::Call { arguments, .. } => &arguments[..1], _ => &[] }
                }

                output relation number(n: u8) | part(t) and rust { let Term::Number(n @ 1..) = t }
                output relation named(s: String, arity: usize)
                | part(t) and rust { let Term::Name(s) = t } and arity = 0
                | part(t) and rust { let Term::Call { name: s, arguments } = t && let arity = arguments.len() }
                output relation leaf(t) | part(t) and not rust { let Term::Call { .. } | Term::Negated(_) = t }
                output relation label(text: String)
                | named(s, n) and rust { n > 0 } and text = rust { format!("{s}/{}", n * $scale).trim() }
                output relation letters(all: List char, first: Maybe (usize, char), total: u32)
                | named(s, 0) and all = rust { s.chars() } and first = rust { s.char_indices().next() }
                  and total = rust { all.iter().map(|&s| u32::from(s)).sum() }
                output relation tenth(n) | number(m) and m != 10 and n: u8 = rust { 10 / (10 - m) }
                output relation counted(n: u32) | n = count { part(t) and rust { let Term::Number(_) = t } }
                val shout = fn s: String -> rust { s.to_uppercase() }: String
            }

            #[test]
            fn rust_matches_computes_generates_and_tests() {
                let (x, negated) = (Term::Name("xy".into()), Term::Negated(Term::Number(5).into()));
                let inner = call("g", [Term::Number(0), Term::Number(10)]);
                let mut rules = Rules::new();
                rules.root_mut().extend([call("f", [x, Term::Number(7), negated]), inner]);
                rules.run().unwrap();
                assert!(rules.number().iter().eq([5, 10]));
                assert!(rules.named().iter().eq([("f".into(), 3), ("g".into(), 2), ("xy".into(), 0)]));
                assert_eq!(rules.leaf().len(), 4);
                assert!(rules.label().iter().eq(["f/6", "g/4"]));
                assert!(rules.letters().iter().eq([(['x', 'y'].into(), Some((0, 'x')), 120 + 121)]));
                // The division would panic on the number that the condition before it rejects.
                assert!(rules.tenth().iter().eq([2]));
                assert!(rules.counted().iter().eq([3]));
                assert_eq!(rules.shout("a").unwrap(), "A");
            }
        }
    };
}

tests!(native, "native", 1 + 1);
tests!(dataflow, "dataflow", 2);

#[test]
fn the_new_words_are_still_names() {
    rql! {
        type Language | Rust | Other
        input relation context(rust: Language, n: Int)
        val include = fn context -> fn x -> context x: Int
        output relation total(s) | s = sum rust { context(_, rust) }
        output relation tag(n) | context(rust, _) and n = match rust { Rust -> include (fn a -> a) 1, Other -> 2 }
    }
    let mut rules = Rules::new();
    rules.context_mut().extend([(Language::Rust, 3), (Language::Other, 4)]);
    rules.run().unwrap();
    assert!(rules.total().iter().eq([7]) && rules.tag().iter().eq([1, 2]));
}

static HALVINGS: AtomicUsize = AtomicUsize::new(0);

fn half(n: u32) -> u32 {
    assert_ne!(n, 7, "the condition before the call rejects it");
    HALVINGS.fetch_add(1, Ordering::Relaxed);
    n / 2
}

rql! {
    program Halving;
    input relation number(n: u32)
    output relation rec reached(n) | n = 1 | number(n) and n != 7 and reached(rust { half(n) })
}

#[test]
fn a_key_that_rust_computes_is_not_computed_again_for_each_new_row() {
    let mut halving = Halving::new();
    halving.number_mut().extend(2..1024);
    halving.run().unwrap();
    // The tree under 7 has 1 + 2 + ... + 128 numbers.
    assert_eq!(halving.reached().len(), 1023 - 255);
    assert!(HALVINGS.load(Ordering::Relaxed) < 2 * 1024);
}
