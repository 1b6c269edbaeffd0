//! Programs that are generic over the types of their columns.

use std::collections::BTreeSet;
use std::fmt::Display;

use rql_macros::rql;
use rql_runtime::{Lattice, Program};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Union<T>(BTreeSet<T>);

impl<T: Ord + Clone> Lattice for Union<T> {
    fn join(&self, other: &Self) -> Self {
        Union(&self.0 | &other.0)
    }
}

fn both<T: Clone>(a: &T, b: &T) -> Vec<T> {
    vec![a.clone(), b.clone()]
}

fn last<T: Clone>(sorted: &[T]) -> Option<T> {
    sorted.last().cloned()
}

macro_rules! tests {
    ($module:ident, $backend:tt) => {
        mod $module {
            use super::*;

            rql! {
                #![backend = $backend]
                program Spread<N: Display, L>;
                extern generator both(N, N) -> N = both;
                extern aggregator last(N) -> N = last;

                #[row(Edge)] #[index(from)] input relation edge(from: N, to: N)
                input relation seed(at: N, fact: L)
                output relation rec holds(at, merge fact) | seed(at, fact) | holds(x, fact) and edge(x, at)
                output relation upward(pair) | edge(a, b) and (a, 0) < (b, 0) and pair = (a, b)
                output relation ends(low, high)
                | low = min(n) { edge(a, b) and n in both(a, b) } and high = last(n) { edge(_, n) }
                output relation label(s: String) | ends(n, _) and s = rust { format!("<{n}>") }
                query after(a) -> (b) | edge(a, b)
                val greater = fn a: N -> fn b -> max(a, b)
            }

            #[test]
            fn one_program_serves_several_types() {
                let set = |items: &[u8]| Union(items.iter().copied().collect());
                let mut words = Spread::<&str, Union<u8>>::new();
                words.edge_mut().extend([("c", "b"), ("a", "b")]);
                words.edge_mut().insert(Edge { from: "b", to: "d" });
                words.seed_mut().extend([("a", set(&[1])), ("c", set(&[2]))]);
                words.transaction().unwrap().commit().unwrap();
                assert!(words.holds().contains(("d", set(&[1, 2]))));
                assert!(words.upward().iter().eq([("a", "b"), ("b", "d")]));
                assert!(words.ends().iter().eq([("a", "d")]) && words.label().contains("<a>"));
                assert!(words.edge_by_from("c").eq([(&"c", &"b")]));
                assert_eq!(words.edge().iter().map(Edge::from).next(), Some(Edge { from: "a", to: "b" }));
                assert_eq!(words.clone().after("b").unwrap(), ["d"]);
                assert_eq!(words.greater("z", "y").unwrap(), "z");

                let mut numbers = Spread::<i8, Union<u8>>::default();
                numbers.edge_mut().insert((2, -1));
                numbers.run().unwrap();
                assert!(numbers.upward().is_empty() && numbers.label().contains("<-1>"));
            }
        }
    };
}

tests!(native, "native");
tests!(dataflow, "dataflow");

trait Network: Sync {
    type Node;
    fn next(&self, node: &Self::Node) -> Option<Self::Node>;
}

#[test]
fn the_context_can_be_a_parameter_and_give_the_columns_their_type() {
    rql! {
        program Reach<G: Network>;
        context network: G;
        extern type Node = G::Node;
        input relation start(node: Node)
        output relation rec reached(n) | start(n) | reached(m) and n in rust { network.next(m) }
    }
    struct Chain<'a>(&'a str);
    impl Network for Chain<'_> {
        type Node = char;
        fn next(&self, node: &char) -> Option<char> {
            self.0.split_once(*node)?.1.chars().next()
        }
    }
    let (mut reach, letters) = (Reach::<Chain>::new(), String::from("abdc"));
    reach.start_mut().insert('b');
    reach.run_with(&Chain(&letters)).unwrap();
    assert!(reach.reached().iter().eq(['b', 'c', 'd']));
}
