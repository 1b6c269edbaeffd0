//! Random programs give the oracle's answers when they are interpreted.
//!
//! A seed picks a program, its language, how it is used, its data, the number of threads, whether
//! it has hints, and whether the runtime's cut-offs are shrunk. `RQL_SEEDS=5000..9000` tries other
//! seeds. A program that fails is made as small as it can be, and printed.

#[path = "../common/mod.rs"]
mod common;
mod souffle;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use common::subject::Subject;
use common::{Tally, Trial, Usage, suitable_facts};
use rql_oracle::{Dialect, Hints, Program, Spread, generate};
use rql_runtime::__private::Instance;
use rql_runtime::__private::tuning::{Counts, Event, shrunk};

/// A few have no data that the oracle can evaluate, which leaves more than a thousand.
const SEEDS: Range<u64> = 0..1022;

/// How many transactions an instance goes through.
const TRANSACTIONS: usize = 20;

/// A test of fewer programs says nothing about how often things happen.
const ENOUGH_FOR_STATISTICS: usize = 100;

/// The seeds take turns in these.
const MODES: [(Dialect, Usage); 7] = [
    (Dialect::Rql, Usage::OneRun),
    (Dialect::Rql, Usage::OneRun),
    (Dialect::Rql, Usage::Edits),
    (Dialect::Rql, Usage::Transactions),
    (Dialect::Souffle, Usage::OneRun),
    (Dialect::Souffle, Usage::OneRun),
    (Dialect::Souffle, Usage::Edits),
];

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("RQL_SEEDS") else { return usual };
    let (first, end) = text.split_once("..").expect("RQL_SEEDS is a range, such as 0..20");
    first.parse().unwrap()..end.parse().unwrap()
}

struct Interpreted(Instance);

impl rql_runtime::Program for Interpreted {
    fn __instance(&self) -> &Instance {
        &self.0
    }

    fn __instance_mut(&mut self) -> &mut Instance {
        &mut self.0
    }
}

#[derive(Debug)]
struct Setup {
    seed: u64,
    usage: Usage,
    spread: Spread,
    hints: Hints,
    threads: usize,
    has_shrunk_cut_offs: bool,
}

impl Setup {
    /// The choices are digits of the seed, so that every combination of them comes up.
    fn new(seed: u64, usage: Usage) -> Self {
        let mut rest = seed as usize / MODES.len();
        let mut digit = |base: usize| {
            let digit = rest % base;
            rest /= base;
            digit
        };
        Self {
            seed,
            usage,
            threads: [1, 1, 1, 2, 3][digit(5)],
            spread: Spread::ALL[digit(Spread::ALL.len())],
            hints: [Hints::Random, Hints::Off][digit(2)],
            has_shrunk_cut_offs: digit(4) != 3,
        }
    }

    /// Returns the first difference from the oracle, and the facts at that time.
    fn check(&self, program: &Program, tally: &mut Tally, counts: &Counts) -> Result<(), String> {
        let (name, source) =
            (format!("random.{}", program.extension()), program.source(self.hints, self.seed));
        let start = rqlc::__private::interpret(&name, &source, self.usage != Usage::OneRun)
            .map_err(|mistakes| format!("it is refused:\n{mistakes}"))?;
        let Some(facts) = suitable_facts(program, self.spread, self.seed) else { return Ok(()) };
        let start = &|| Subject(Box::new(Interpreted(start()))).on_threads(self.threads);
        let mut trial = Trial { program, subject: start(), start, facts };
        let mut check = || trial.check(self.usage, tally);
        let outcome = if self.has_shrunk_cut_offs { shrunk(counts, check) } else { check() };
        outcome.map_err(|difference| {
            let read = trial.facts.inputs.iter().enumerate().filter(|(at, _)| program.is_read(*at));
            let files =
                read.map(|(at, rows)| format!("r{at}.facts:\n{}", program.fact_file(at, rows)));
            format!("{difference}\n{}", String::from_iter(files))
        })
    }

    /// As [`Self::check`], where a panic is a difference too.
    fn difference(&self, program: &Program, tally: &mut Tally, counts: &Counts) -> Option<String> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.check(program, tally, counts)));
        outcome.map_or(Some("it panics".to_owned()), Result::err)
    }

    fn report(&self, program: Program) -> String {
        let difference =
            |it: &Program| self.difference(it, &mut Tally::default(), &Counts::default());
        let smallest = program.shrink(|smaller| difference(smaller).is_some());
        let difference = difference(&smallest).unwrap_or("it fails only at times".to_owned());
        format!("{self:?}\n{}{difference}", smallest.source(self.hints, self.seed))
    }
}

fn check(dialect: Dialect, usage: Usage) {
    let (mut tally, counts) = (Tally::default(), Counts::default());
    let (mut tried, mut compared, mut failed) = (0, 0, Vec::new());
    for seed in seeds(SEEDS).filter(|&it| MODES[it as usize % MODES.len()] == (dialect, usage)) {
        let (setup, program, states) =
            (Setup::new(seed, usage), generate(dialect, seed), tally.states);
        if setup.difference(&program, &mut tally, &counts).is_some() {
            if failed.len() < 3 {
                println!("{}\n", setup.report(program));
            }
            failed.push(seed);
        }
        (tried, compared) = (tried + 1, compared + usize::from(tally.states > states));
    }
    let events = Event::ALL.map(|event| (event, counts.of(event)));
    println!("{dialect:?}, {usage:?}: compared {compared} of {tried}: {tally:?}, {events:?}");
    assert!(failed.is_empty(), "these seeds differ from the oracle: {failed:?}");
    if tried >= ENOUGH_FOR_STATISTICS {
        assert!(compared * 100 >= tried * 98, "too many programs are unsuitable");
        assert!(tally.filled_outputs * 2 > tally.outputs, "most outputs are empty");
        assert!(dialect == Dialect::Souffle || tally.faults > 0, "no run faults");
        for (event, count) in events {
            let needs_later_run =
                matches!(event, Event::Release | Event::Retraction | Event::Restart);
            let is_due = usage != Usage::OneRun || !needs_later_run;
            assert!(count > 0 || !is_due, "no {event:?} happened");
        }
    }
}

#[test]
fn rql_run_once() {
    check(Dialect::Rql, Usage::OneRun);
}

#[test]
fn rql_after_edits() {
    check(Dialect::Rql, Usage::Edits);
}

#[test]
fn rql_in_transactions() {
    check(Dialect::Rql, Usage::Transactions);
}

#[test]
fn souffle_run_once() {
    check(Dialect::Souffle, Usage::OneRun);
}

#[test]
fn souffle_after_edits() {
    check(Dialect::Souffle, Usage::Edits);
}
