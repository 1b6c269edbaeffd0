//! The user's Rust sees only matches that the conditions written before it accept.

/// Only nodes 1 and 2 call anything.
fn callee(node: u32) -> u32 {
    assert!(node == 1 || node == 2, "node {node} is no call");
    node - 1
}

fn callees(node: u32) -> [u32; 1] {
    [callee(node)]
}

fn never() -> u32 {
    panic!("no match reaches this");
}

macro_rules! on_backend {
    ($module:ident, $backend:literal) => {
        mod $module {
            use super::{callee, callees, never};

            rql_macros::rql! {
                #![backend = $backend]
                program Calls;
                extern fn callee(u32) -> u32 = callee;
                extern generator callees(u32) -> u32 = callees;
                extern fn never() -> u32 = never;
                input relation node(n: u32)
                input relation call(n: u32, site: u32)
                input relation plain(n: u32)
                input relation nothing(n: u32)
                val indirect = fn n -> callee(n)

                output relation joined(n, s) | node(n) and call(n, s) and callee(n) > 0
                output relation negated(n) | node(n) and not plain(n) and indirect n > 0
                output relation keyed(n) | node(n) and call(n, _) and node(callee(n))
                output relation listed(n, m) | node(n) and call(n, _) and m in callees(n)
                output relation nested(n) | node(n) and call(n, _) and not (node(_) and callee(n) = 0)
                output relation summed(t) | t = sum(callee(n)) { node(n) and call(n, _) }
                output relation unrelated(n) | node(n) and nothing(_) and n = never()
                output relation rec chain(n) | n = 1 | node(n) and call(n, _) and chain(callee(n))

                relation idle(n) | plain(n)
                relation site(n) | call(n, _)
                query asked(n) -> () | not idle(n) and callee(n) > 0 and site(n)
            }

            #[test]
            fn rust_is_called_only_for_accepted_matches() {
                let mut calls = Calls::new();
                calls.node_mut().extend(1..=4);
                calls.call_mut().extend([(1, 10), (2, 20), (2, 21)]);
                calls.plain_mut().extend([3, 4]);
                for added in [5, 6] {
                    calls.run().unwrap();
                    assert!(calls.joined().iter().eq([(2, 20), (2, 21)]));
                    assert!(calls.negated().iter().eq([2]) && calls.keyed().iter().eq([2]));
                    assert!(calls.listed().iter().eq([(1, 0), (2, 1)]));
                    assert!(calls.nested().iter().eq([2]) && calls.summed().iter().eq([2]));
                    assert!(calls.unrelated().is_empty() && calls.chain().iter().eq([1, 2]));
                    assert_eq!([2, 3].map(|n| calls.asked(n).unwrap()), [true, false]);
                    calls.node_mut().insert(added);
                    calls.plain_mut().insert(added);
                }
            }
        }
    };
}

on_backend!(native, "native");
on_backend!(dataflow, "dataflow");
