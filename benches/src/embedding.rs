//! What a program costs the Rust around it: lookups, first rows, small instances, and newtypes.

use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

use anyhow::ensure;

const ROWS: u32 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct NodeId(u32);

rql_macros::rql! {
    program Directory;
    #[key(id)] #[index(name)] input relation user(id: u32, name: String)
    #[key(id)] input relation age(id: u32, years: u32)
}

rql_macros::rql! {
    program Plain;
    input relation edge(from: u32, to: u32)
    output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
}

rql_macros::rql! {
    program Wrapped;
    extern type NodeId(u32) = NodeId;
    input relation edge(from: NodeId, to: NodeId)
    output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
}

ascent::ascent! {
    struct Peer;
    relation edge(u32, u32);
    relation path(u32, u32);
    path(a, b) <-- edge(a, b);
    path(a, b) <-- path(a, x), edge(x, b);
}

pub fn run() -> anyhow::Result<()> {
    println!("| measure | RQL | beside | its time | ratio |\n|---|--:|---|--:|--:|");
    reading()?;
    // The longer the chains, the more rounds a program takes, and the more rows each derives.
    [2, 10, 100].into_iter().try_for_each(small_programs)?;
    newtype()
}

fn timed(work: impl FnOnce() -> usize) -> (f64, usize) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// Prints the time of each of `count` operations, by both sides.
fn compare(
    (measure, peer, count): (&str, &str, usize),
    mut ours: impl FnMut() -> usize,
    mut theirs: impl FnMut() -> usize,
) -> anyhow::Result<()> {
    // The sides take turns, so that other work on the machine disturbs both alike.
    let mut least = [f64::INFINITY; 2];
    for _ in 0..9 {
        let (ours, theirs) = (timed(&mut ours), timed(&mut theirs));
        ensure!(ours.1 == theirs.1, "{peer} disagrees on {measure}: {}, not {}", theirs.1, ours.1);
        least = [least[0].min(ours.0), least[1].min(theirs.0)];
    }
    let [ours, theirs] = least.map(|seconds| seconds * 1e9 / count as f64);
    println!("| {measure} | {ours:.0} ns | {peer} | {theirs:.0} ns | {:.2} |", ours / theirs);
    Ok(())
}

fn reading() -> anyhow::Result<()> {
    let mut users: Vec<_> = (0..ROWS).map(|n| (n * 7919, format!("user {n}"))).collect();
    let mut directory = Directory::new();
    directory.user_mut().extend(&users);
    directory.age_mut().extend(users.iter().map(|user| (user.0, user.0 % 100)));
    directory.run()?;
    let ages: HashMap<_, _> = directory.age().iter().collect();
    let by_id: HashMap<_, _> = users.iter().cloned().collect();
    let by_name: HashMap<_, _> = users.iter().map(|(id, name)| (name.clone(), *id)).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut users);

    let each = users.iter();
    compare(
        ("lookup of a number by a number", "HashMap", users.len()),
        || each.clone().filter_map(|it| directory.age_by_id(it.0)).map(|it| it.1 as usize).sum(),
        || each.clone().filter_map(|it| ages.get(&it.0)).map(|&years| years as usize).sum(),
    )?;
    compare(
        ("lookup of a string by a number", "HashMap", users.len()),
        || each.clone().filter_map(|it| directory.user_by_id(it.0)).map(|it| it.1.len()).sum(),
        || each.clone().filter_map(|it| by_id.get(&it.0)).map(String::len).sum(),
    )?;
    compare(
        ("lookup of a number by a string", "HashMap", users.len()),
        || each.clone().flat_map(|it| directory.user_by_name(&it.1)).map(|it| it.0 as usize).sum(),
        || each.clone().filter_map(|it| by_name.get(&it.1)).map(|&id| id as usize).sum(),
    )?;
    compare(
        ("first unsorted row", "HashMap", 1000),
        || {
            (0..1000)
                .filter_map(|_| black_box(black_box(&directory).user().unsorted().next()))
                .count()
        },
        || (0..1000).filter_map(|_| black_box(black_box(&by_id).iter().next())).count(),
    )?;
    compare(
        ("every unsorted row", "HashMap", users.len()),
        || directory.user().unsorted().map(|(_, name)| name.len()).sum(),
        || by_id.values().map(String::len).sum(),
    )
}

/// Chains of `length` edges each, with `count` edges in all.
fn chains(count: u32, length: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..count).map(move |n| n + n / length).map(|from| (from, from + 1))
}

fn small_programs(length: u32) -> anyhow::Result<()> {
    let ours = |_| {
        let mut program = Plain::new();
        program.edge_mut().extend(chains(100, length));
        program.run().map_or(0, |()| program.path().len())
    };
    let theirs = |_| {
        let mut program = Peer { edge: chains(100, length).collect(), ..Peer::default() };
        program.run();
        program.path.len()
    };
    compare(
        (&format!("new, 100 edges in chains of {length}, run"), "Ascent", 1000),
        || (0..1000).map(ours).sum(),
        || (0..1000).map(theirs).sum(),
    )
}

fn newtype() -> anyhow::Result<()> {
    let wrapped = || {
        let mut program = Wrapped::new();
        program.edge_mut().extend(chains(ROWS, 20).map(|(a, b)| (NodeId(a), NodeId(b))));
        program.run().map_or(0, |()| program.path().len())
    };
    let plain = || {
        let mut program = Plain::new();
        program.edge_mut().extend(chains(ROWS, 20));
        program.run().map_or(0, |()| program.path().len())
    };
    compare(("closure over a newtype, for each edge", "u32", ROWS as usize), wrapped, plain)
}
