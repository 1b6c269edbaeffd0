//! Finds values that are never read, and variables that may be read before they have one.
//!
//! The rules have no inputs. They borrow a function, and read it through its own methods.

mod ir;

use ir::{Function, Instruction, Point};

rql_macros::rql! {
    program Liveness<V>;
    context function: Function<'_, V>;
    extern type Point(u32) = Point;

    relation rec reached(p: Point) | p = rust { Point(0) } | edge(_, p)
    with edge(p: Point, q: Point) | reached(p) and q in rust { function.successors(p) }

    relation writes(p, target: V)
    | reached(p) and rust { let Instruction::Assign { target, .. } = function.at(p) }

    /// The value that `v` has just before `p` may be read later.
    #[index(p)]
    output relation rec live(p, v: V)
    | reached(p) and v in rust { function.at(p).operands() }
    | edge(p, q) and live(q, v) and not writes(p, v)

    output relation deadStore(p, v) | writes(p, v) and count { edge(p, q) and live(q, v) } = 0
    output relation unset(v) | live(rust { Point(0) }, v) and not rust { function.parameters.contains(v) }
}

fn assign<V, const N: usize>(target: V, operands: [V; N]) -> Instruction<V> {
    Instruction::Assign { target, operands: operands.into() }
}

/// A loop that never reads `square`, and never starts its `sum`.
fn sample() -> [Instruction<&'static str>; 5] {
    [
        assign("square", ["n", "n"]),
        assign("sum", ["sum", "n"]),
        assign("n", ["n"]),
        Instruction::Branch { test: "n", to: Point(0) },
        Instruction::Return("sum"),
    ]
}

fn main() -> Result<(), rql_runtime::Error> {
    let mut liveness = Liveness::new();
    liveness.run_with(&Function { parameters: &["n"], body: &sample() })?;
    for (Point(at), variable) in liveness.dead_store() {
        println!("{at}: the value of `{variable}` is never read");
    }
    for variable in liveness.unset() {
        println!("`{variable}` may be read before it has a value");
    }
    Ok(())
}

#[test]
fn named_variables() {
    let mut liveness = Liveness::new();
    liveness.run_with(&Function { parameters: &["n"], body: &sample() }).unwrap();
    assert!(liveness.dead_store().iter().eq([(Point(0), "square")]));
    assert!(liveness.unset().iter().eq(["sum"]));
    assert!(liveness.live_by_p(Point(4)).eq([(Point(4), &"sum")]));

    liveness.run_with(&Function { parameters: &["n", "sum"], body: &sample()[1..3] }).unwrap();
    assert!(liveness.dead_store().iter().eq([(Point(0), "sum"), (Point(1), "n")]));
    assert!(liveness.unset().is_empty());
}

#[test]
fn numbered_registers() {
    let body = [assign(1, [0]), assign(1, []), Instruction::Return(1), assign(2, [3])];
    let mut liveness = Liveness::<u8>::new();
    liveness.run_with(&Function { parameters: &[], body: &body }).unwrap();
    assert!(liveness.dead_store().iter().eq([(Point(0), 1)]) && liveness.unset().iter().eq([0]));
}
