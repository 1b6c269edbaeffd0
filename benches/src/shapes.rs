//! Shapes of work that a Datalog engine easily does too much of, each beside what it should cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use anyhow::ensure;
use fastrand::Rng;
use rql_runtime::Program;

use crate::process::{median, median_seconds};

rql_macros::rql! {
    program Roads;
    input relation road(from: u32, to: u32, km: u32)
    output relation rec distance(town, min km)
    | town = (0: u32) and km = (0: u32)
    | distance(from, so_far) and road(from, town, step) and km = so_far + step
}

rql_macros::rql! {
    program Shop;
    input relation customer(id: u32)
    input relation order(customer: u32, id: u32, amount: u32)
    output relation spent(c, total) | customer(c) and total = sum(a) { order(c, _, a) }
}

rql_macros::rql! {
    program Members;
    input relation member(person: u32, team: u32)
    input relation owns(team: u32, file: u32)
    output relation reads(person, file) | member(person, team) and owns(team, file)
}

pub fn run() -> anyhow::Result<()> {
    println!("| shape | seconds | beside | seconds | ratio |\n|---|--:|---|--:|--:|");
    let print = |shape, own: f64, beside, other: f64| {
        println!("| {shape} | {own:.6} | {beside} | {other:.6} | {:.5} |", own / other)
    };
    let (rules, heap) = shortest_paths()?;
    print("shortest paths on a grid", rules, "Dijkstra with a binary heap", heap);
    let (commit, first_run) = one_row_under_an_aggregate()?;
    print("changing one row under a sum", commit, "the first run", first_run);
    let (commit, batch) = (large_insertion(true)?, large_insertion(false)?);
    print("a commit of 2 million rows", commit, "a run on them", batch);
    Ok(())
}

/// Both start from a list of roads, on one thread.
fn shortest_paths() -> anyhow::Result<(f64, f64)> {
    const SIDE: u32 = 400;
    const TOWNS: u32 = SIDE * SIDE;
    let mut random = Rng::with_seed(1);
    let near = |a: u32| [a + 1, a.wrapping_sub(1), a + SIDE, a.wrapping_sub(SIDE)].map(|b| (a, b));
    let pairs = (0..TOWNS).flat_map(near).filter(|&(_, b)| b < TOWNS);
    let roads = Vec::from_iter(pairs.map(|(a, b)| (a, b, random.u32(1..10))));
    let by_rules = || {
        let mut program = Roads::new();
        program.set_threads(1);
        program.road_mut().extend(&roads);
        program.run()?;
        anyhow::Ok(program)
    };
    let by_heap = || {
        let mut exits = vec![Vec::new(); TOWNS as usize];
        roads.iter().for_each(|&(a, b, km)| exits[a as usize].push((b as usize, km)));
        let (mut best, mut heap) =
            (vec![u32::MAX; exits.len()], BinaryHeap::from([Reverse((0, 0))]));
        best[0] = 0;
        while let Some(Reverse((km, town))) = heap.pop() {
            if km > best[town] {
                continue;
            }
            for &(next, step) in &exits[town] {
                if km + step < best[next] {
                    best[next] = km + step;
                    heap.push(Reverse((km + step, next)));
                }
            }
        }
        anyhow::Ok(best)
    };
    ensure!(by_rules()?.distance().iter().map(|(_, km)| km).eq(by_heap()?), "the distances differ");
    Ok((median_seconds(5, by_rules)?, median_seconds(5, by_heap)?))
}

/// Of 200,000 rows in 20,000 groups.
fn one_row_under_an_aggregate() -> anyhow::Result<(f64, f64)> {
    const ORDERS: u32 = 200_000;
    let order = |id: u32, amount: u32| (id % (ORDERS / 10), id, amount);
    let start = || {
        let mut shop = Shop::new();
        shop.customer_mut().extend(0..ORDERS / 10);
        shop.order_mut().extend((0..ORDERS).map(|id| order(id, id % 100)));
        shop.run()?;
        anyhow::Ok(shop)
    };
    let (mut shop, mut ids) = (start()?, (0..ORDERS).step_by(97));
    let change = || {
        let id = ids.next().unwrap_or_default();
        let mut transaction = shop.transaction()?;
        transaction.order_mut().remove(order(id, id % 100));
        transaction.order_mut().insert(order(id, 1000));
        ensure!(transaction.commit()?.added(Shop::spent).len() == 1, "one total must change");
        Ok(())
    };
    Ok((median_seconds(1001, change)?, median_seconds(5, start)?))
}

/// They derive 20 million, and nobody reads the changes.
fn large_insertion(commits: bool) -> anyhow::Result<f64> {
    const TEAMS: u32 = 50_000;
    let once = || {
        let (mut program, mut random) = (Members::new(), Rng::with_seed(1));
        program.owns_mut().extend((0..TEAMS * 10).map(|n| (n / 10, n.wrapping_mul(2_654_435_761))));
        let members = (0..2_000_000).map(|person| (person, random.u32(..TEAMS)));
        let began = Instant::now();
        if commits {
            let mut transaction = program.transaction()?;
            transaction.member_mut().extend(members);
            transaction.commit()?;
        } else {
            program.member_mut().extend(members);
            program.run()?;
        }
        ensure!(program.reads().len() == 20_000_000, "each person must read ten files");
        Ok(began.elapsed().as_secs_f64())
    };
    median(3, once, |&seconds| seconds)
}
