//! The workloads written directly on `differential-dataflow`, ready to take updates.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

use differential_dataflow::input::Input;
use differential_dataflow::operators::iterate::Variable;
use timely::order::Product;

use crate::engines::{numbers, pairs};
use crate::workload::Workload;

/// The seconds until the answer is known, loading included, and its number of rows.
pub fn first_run(workload: Workload, threads: usize, facts: &Path) -> anyhow::Result<(f64, usize)> {
    let start = Instant::now();
    let edges = pairs(facts, "edge")?;
    let sources: Vec<_> =
        if workload == Workload::Reach { numbers(facts, "source")?.collect() } else { Vec::new() };
    let config =
        if threads == 1 { timely::Config::thread() } else { timely::Config::process(threads) };
    let workers = timely::execute(config, move |worker| {
        let rows = Rc::new(Cell::new(0));
        let (mut edge, mut source, probe) = worker.dataflow::<u64, _, _>(|outer| {
            let ((edge, edges), (source, sources)) =
                (outer.new_collection(), outer.new_collection());
            let (successors, rows) = (edges.clone().arrange_by_key(), rows.clone());
            let count = move |change: isize| rows.set(rows.get() + change);
            let probe = outer.iterative::<u32, _, _>(|inner| {
                let (step, successors) = (Product::new(0, 1), successors.enter(inner));
                if workload == Workload::Reach {
                    let (variable, reached) = Variable::new(inner, step);
                    let next = reached
                        .map(|node| (node, ()))
                        .join_core(successors, |_, (), &to: &u32| Some(to));
                    let reached = next.concat(sources.enter(inner)).distinct();
                    variable.set(reached.clone());
                    reached.leave(outer).inspect(move |update| count(update.2)).probe().0
                } else {
                    let (variable, paths) = Variable::new(inner, step);
                    let longer = paths
                        .map(|(from, to)| (to, from))
                        .join_core(successors, |_, &from: &u32, &to| Some((from, to)));
                    let paths = longer.concat(edges.enter(inner)).distinct();
                    variable.set(paths.clone());
                    paths.leave(outer).inspect(move |update| count(update.2)).probe().0
                }
            });
            (edge, source, probe)
        });
        edges.iter().skip(worker.index()).step_by(threads).for_each(|&pair| edge.insert(pair));
        sources.iter().skip(worker.index()).step_by(threads).for_each(|&node| source.insert(node));
        edge.advance_to(1);
        edge.flush();
        source.advance_to(1);
        source.flush();
        worker.step_or_park_while(None, || probe.less_than(&1));
        (start.elapsed().as_secs_f64(), rows.get() as usize)
    });
    let results = workers.map_err(anyhow::Error::msg)?.join().into_iter();
    results
        .map(|result| result.map_err(anyhow::Error::msg))
        .try_fold((0.0_f64, 0), |(longest, all), result| {
            result.map(|(seconds, rows)| (longest.max(seconds), all + rows))
        })
}
