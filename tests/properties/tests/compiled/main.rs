//! A sample of random programs gives the oracle's answers when it is compiled: for many runs, for
//! one run, and for the dataflow back end. The build script makes the programs and their tests.

#[path = "../common/mod.rs"]
mod common;

use common::subject::Subject;
use common::{Tally, Trial, Usage, suitable_facts};
use rql_oracle::{Dialect, Hints, Spread, generate};
use rql_runtime::__private::tuning::{Counts, shrunk};

/// How many transactions an instance goes through: enough to save and load it once.
const TRANSACTIONS: usize = 9;

/// What an unoptimised dataflow gets through quickly.
const SMALL_SPREADS: [Spread; 2] = [Spread::Few, Spread::Extreme];

/// Tries each of the `usages` on each of the `spreads`: on one thread with the usual cut-offs, and
/// on two with shrunk ones.
fn check(
    (dialect, seed): (Dialect, u64),
    start: fn() -> Subject,
    usages: &[Usage],
    spreads: &[Spread],
) {
    let (program, mut tally) = (&generate(dialect, seed), Tally::default());
    for (&usage, &spread) in usages.iter().flat_map(|it| spreads.iter().map(move |to| (it, to))) {
        for threads in [1, 2] {
            let data = 16 * seed + 2 * spread as u64 + threads as u64;
            let Some(facts) = suitable_facts(program, spread, data) else { continue };
            let start = &|| start().on_threads(threads);
            let mut trial = Trial { program, subject: start(), start, facts };
            let mut check = || trial.check(usage, &mut tally);
            let outcome = if threads == 1 { check() } else { shrunk(&Counts::default(), check) };
            if let Err(difference) = outcome {
                let source = program.source(Hints::Off, seed);
                panic!("{usage:?}, {spread:?}, {threads} threads: {difference}\n{source}");
            }
        }
    }
    assert!(tally.states > 0, "the oracle could evaluate none of the data");
}

include!(concat!(env!("OUT_DIR"), "/tests.rs"));
