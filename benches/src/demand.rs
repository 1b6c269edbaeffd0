//! What a question costs beside computing everything: bound queries, and reports after one event.

use std::time::Instant;

use anyhow::ensure;
use fastrand::Rng;
use rql_runtime::Program;

use crate::process::median_seconds;
use crate::workload::graph;

const RUNS: usize = 5;

rql_macros::rql! {
    program Paths;
    input relation edge(a: u32, b: u32)
    output relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)
    query from(a) -> (c) | path(a, c)
    query to(c) -> (a) | path(a, c)
}

rql_macros::rql! {
    program Shop;
    type Sale : Event { id: Int, item: Int, price: Int }
    relation sales(id, price, shop) | Sale { id, price } @ shop
    val takings = fn shop ->
        (for (_, price, s) in sales do if (s = shop) fn sum -> sum + price else fn sum -> sum) 0
    query revenue(item) -> (total) | total = sum(price) { Sale { item, price } @ _ }
}

fn print_header() {
    println!("| question | seconds | everything, seconds | times cheaper |\n|---|--:|--:|--:|");
}

fn print_row(question: &str, seconds: f64, everything: f64) {
    println!("| {question} | {seconds:.6} | {everything:.3} | {:.0} |", everything / seconds);
}

/// Bound queries against the whole closure of the `tc` graph at scale 4, loading aside.
pub fn queries() -> anyhow::Result<()> {
    let edges = graph(&mut Rng::with_seed(1), 16_000, 5);
    let loaded = || -> anyhow::Result<Paths> {
        let mut paths = Paths::new();
        paths.set_threads(2);
        paths.edge_mut().extend(&edges);
        // Questions about no node sort the edges, and derive nothing.
        ensure!(paths.from(u32::MAX)?.is_empty() && paths.to(u32::MAX)?.is_empty());
        Ok(paths)
    };
    let mut unused = (0..RUNS).map(|_| loaded()).collect::<anyhow::Result<Vec<_>>>()?;
    let mut closure = loaded()?;
    let everything = median_seconds(RUNS, || {
        let mut paths = unused.pop().unwrap_or_default();
        paths.run()?;
        Ok(std::mem::replace(&mut closure, paths))
    })?;

    let (mut paths, mut nodes) = (loaded()?, 0..);
    print_header();
    print_row(
        "`path(a, _)`",
        median_seconds(RUNS, || Ok(paths.from(nodes.next().unwrap_or(0))?))?,
        everything,
    );
    print_row(
        "`path(_, c)`",
        median_seconds(RUNS, || Ok(paths.to(nodes.next().unwrap_or(0))?))?,
        everything,
    );
    let path = closure.path();
    ensure!(paths.from(7)?.into_iter().eq((0..16_000).filter(|&end| path.contains((7, end)))));
    ensure!(paths.to(7)?.into_iter().eq((0..16_000).filter(|&start| path.contains((start, 7)))));
    Ok(())
}

/// A report over five million events, and again after one more.
pub fn events() -> anyhow::Result<()> {
    const EVENTS: i64 = 5_000_000;
    let sale = |id: i64| Sale { id, item: id.rem_euclid(1000), price: 1 + id.rem_euclid(97) };
    let shops: Vec<String> = (0..50).map(|number| format!("shop {number}")).collect();
    let mut shop = Shop::new();
    shop.set_threads(2);

    let start = Instant::now();
    (0..EVENTS).for_each(|id| shop.append(sale(id), &shops[id as usize % shops.len()]));
    let mut takings = shop.takings(&shops[0])?;
    let everything = start.elapsed().as_secs_f64();
    ensure!(takings == (0..EVENTS).step_by(shops.len()).map(|id| sale(id).price).sum::<i64>());

    print_header();
    print_row("the first report, appending included", everything, everything);
    let mut again = |question: &str, ids: &mut dyn Iterator<Item = i64>| -> anyhow::Result<()> {
        let seconds = median_seconds(RUNS, || {
            let event = sale(ids.next().unwrap_or(0));
            takings += event.price;
            shop.append(event, &shops[0]);
            ensure!(shop.takings(&shops[0])? == takings);
            Ok(())
        })?;
        print_row(question, seconds, everything);
        Ok(())
    };
    again("one more event, which sorts last", &mut (EVENTS..))?;
    again("one more event, which sorts first", &mut (1..).map(|id: i64| -id))?;

    let (mut revenue, mut ids) = (shop.revenue(0)?[0], (2 * EVENTS..).step_by(1000));
    let seconds = median_seconds(RUNS, || {
        let event = sale(ids.next().unwrap_or(0));
        revenue += event.price;
        shop.append(event, &shops[1]);
        ensure!(shop.revenue(0)? == [revenue]);
        Ok(())
    })?;
    print_row("one more event, and a query that sums its group", seconds, everything);
    Ok(())
}
