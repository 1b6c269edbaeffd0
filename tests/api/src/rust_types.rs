//! Rust's own types as columns, and the signatures that `extern` functions may have.

use std::net::Ipv4Addr;
use std::rc::Rc;

use rql_macros::rql;
use rql_runtime::{Lattice, List};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct NodeId(usize);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Flags(u8);

impl Lattice for Flags {
    fn join(&self, other: &Self) -> Self {
        Flags(self.0 | other.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Point(i32, i32);

fn successor(node: NodeId) -> NodeId {
    NodeId(node.0 + 1)
}

fn distance(a: Point, b: &Point) -> u32 {
    a.0.abs_diff(b.0) + a.1.abs_diff(b.1)
}

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

fn size(bytes: &[u8]) -> usize {
    bytes.len()
}

rql! {
    program Typed;
    extern type NodeId(usize) = NodeId;
    extern type Flags(u8) = Flags;
    extern type Address = Ipv4Addr as u32;
    extern type Point = Point;
    extern type Bytes = Vec<u8>;
    extern fn successor(NodeId) -> NodeId = successor;
    extern fn distance(Point, Point) -> u32 = distance;
    extern fn trimmed(String) -> String = str::trim;
    extern fn words(String) -> List String = words;
    extern fn size(Bytes) -> usize = size;
    extern fn nothing() -> String = Default::default;
    extern generator lines(String) -> String = str::lines;
    type Hop { from: NodeId, via: Address }

    input relation node(id: NodeId, flags: Flags, address: Address)
    input relation data(p: Point, bytes: Bytes, text: String)
    input relation extreme(a: i128, b: u128, c: isize, d: char)

    output relation hop(h) | node(from, _, via) and node(successor(from), _, _) and h = Hop { from, via }
    output relation all(merge f) | node(_, f, _)
    output relation local(n) | node(n, _, a) and node(m, _, _) and n < m and rust { a.is_loopback() }
    output relation measured(d, n, all)
    | data(p, bytes, text) and d = distance(p, rust { Point(0, 0) }) and n = size(bytes)
      and line in lines(text) and all = words(trimmed(line) ++ nothing())
    output relation moved(a, b, c, d)
    | extreme(w, x, y, d) and a = w + 1 and b = x - 0xffff_ffff_ffff_ffff_ffff_ffff_ffff_fff0
      and c = y * 2 and d > '\''
}

#[test]
fn a_type_that_wraps_an_integer_is_stored_as_one() {
    let (mut typed, far) = (Typed::new(), NodeId(usize::MAX - 1));
    typed.node_mut().extend([
        (far, Flags(4), Ipv4Addr::LOCALHOST),
        (NodeId(2), Flags(1), Ipv4Addr::BROADCAST),
        (NodeId(1), Flags(1), Ipv4Addr::LOCALHOST),
    ]);
    typed.run().unwrap();
    assert!(typed.node().iter().map(|row| row.0).eq([NodeId(1), NodeId(2), far]));
    assert!(typed.hop().iter().eq([Hop { from: NodeId(1), via: Ipv4Addr::LOCALHOST }]));
    assert!(typed.all().iter().eq([Flags(5)]) && typed.local().iter().eq([NodeId(1)]));
}

#[test]
fn a_function_may_take_copies_and_give_slices_and_vectors() {
    let mut typed = Typed::new();
    typed.data_mut().insert((Point(3, -4), vec![1, 2], " a b "));
    typed.run().unwrap();
    assert!(typed.measured().iter().eq([(7, 2, List::from(["a".to_owned(), "b".to_owned()]))]));
}

#[test]
fn the_widest_integers_keep_their_range_and_overflow() {
    let mut typed = Typed::new();
    typed.extreme_mut().extend([(i128::MIN, u128::MAX, -4, 'é'), (0, u128::MAX, 0, '\t')]);
    typed.run().unwrap();
    assert!(typed.moved().iter().eq([(i128::MIN + 1, 15, -8, 'é')]));
    typed.extreme_mut().insert((i128::MAX, u128::MAX, 0, 'a'));
    assert!(typed.run().unwrap_err().to_string().contains("overflow"));
}

#[test]
fn a_pointer_to_a_string_is_an_argument() {
    rql!(val twice = fn s: String -> s ++ s);
    let (mut rules, shared) = (Rules::new(), Rc::new("a".to_owned()));
    assert_eq!(rules.twice(&shared).unwrap(), "aa");
}
