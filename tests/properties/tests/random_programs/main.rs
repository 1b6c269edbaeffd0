//! Random programs give the naive evaluator's answers: on every shape of data, at one thread and
//! at two, with and without inlining and magic sets, on both back ends, and after any insertions and removals.

#[macro_use]
mod subject;

use rql_oracle::{Facts, Failure, Hints, Program, Row, Rows, evaluate, generate};
use subject::{Start, Subject};

/// One of each shape.
const DATA_SETS: u64 = 6;

/// Data sets, each with the numbers of threads that it is tried at.
type Trials = &'static [(u64, &'static [usize])];
const BOTH: &[usize] = &[1, 2];
const EVERY_SHAPE: Trials = &[(0, BOTH), (1, BOTH), (2, BOTH), (3, BOTH), (4, BOTH), (5, BOTH)];
const SPARSE_SHAPES: Trials = &[(0, &[2]), (1, &[2]), (2, &[2]), (3, &[2])];
/// What an unoptimised dataflow gets through quickly.
const SMALL_SHAPES: Trials = &[(0, &[1]), (2, &[2])];

/// After the first facts, whether each further batch of edits may remove rows.
const REMOVES: [bool; 5] = [false, false, true, false, true];

fn check(seed: u64, variants: &[Start], trials: Trials) {
    let program = generate(seed);
    let mut compared = 0;
    for &(data, threads) in trials {
        let subjects = variants.iter().flat_map(|start| threads.iter().copied().map(start));
        let mut subjects: Vec<_> = subjects.collect();
        let mut facts = Facts::new(&program, seed * DATA_SETS + data);
        for round in 0..=REMOVES.len() {
            let edits =
                if round == 0 { facts.first_edits() } else { facts.next_edits(REMOVES[round - 1]) };
            let expected = evaluate(&program, &facts.inputs);
            if expected == Err(Failure::TooLarge) {
                break;
            }
            for (number, subject) in subjects.iter_mut().enumerate() {
                edits.iter().for_each(|edit| subject.edit(edit));
                if let Err(difference) =
                    compare(&program, subject.as_mut(), expected.as_deref().ok(), &mut facts)
                {
                    let source = program.source(Hints::Off, 0);
                    panic!(
                        "data set {data}, round {round}, subject {number}: {difference}\n{source}"
                    );
                }
            }
            compared += 1;
        }
    }
    assert!(
        compared >= REMOVES.len() * trials.len() / 3,
        "only {compared} states were small enough to compare"
    );
}

/// Each commit's changes are the difference between two fresh runs, and a transaction that fails or
/// is dropped changes nothing.
fn check_transactions(seed: u64, variants: &[Start], trials: Trials) {
    let program = generate(seed);
    for (&(data, threads), start) in
        trials.iter().flat_map(|trial| variants.iter().map(move |start| (trial, start)))
    {
        let (mut subject, mut facts) =
            (start(threads[0]), Facts::new(&program, seed * DATA_SETS + data));
        let Ok(mut before) = evaluate(&program, &facts.inputs) else { continue };
        for round in 0..6 {
            let inputs = facts.inputs.clone();
            let edits = if round == 0 { facts.first_edits() } else { facts.next_edits(true) };
            let (commits, after) = (round % 3 != 2, evaluate(&program, &facts.inputs));
            if after == Err(Failure::TooLarge) {
                break;
            }
            let changes = subject.transact(&edits, commits);
            assert_eq!(
                changes.is_err(),
                commits && after.is_err(),
                "data set {data}, round {round}"
            );
            match after.ok().filter(|_| commits) {
                Some(after) => {
                    for (output, added, removed) in changes.unwrap() {
                        same("the addition", &added, &(&after[output] - &before[output])).unwrap();
                        same("the removal", &removed, &(&before[output] - &after[output])).unwrap();
                    }
                    before = after;
                }
                None => facts.inputs = inputs,
            }
            same_outputs(&program, subject.as_ref(), &before).unwrap();
        }
    }
}

/// `expected` is `None` if the run must fault.
fn compare(
    program: &Program,
    subject: &mut dyn Subject,
    expected: Option<&[Rows]>,
    facts: &mut Facts,
) -> Result<(), String> {
    let Some(expected) = expected else {
        return subject.run().map_or(Ok(()), |()| Err("the run did not fault".to_owned()));
    };
    // Queries come first, so that they meet strata that are behind.
    for (number, query) in program.queries.iter().enumerate() {
        let rows = &expected[query.relation];
        let given = |row: &Row| -> Row { query.given.iter().map(|&column| row[column]).collect() };
        let absent = query.given.iter().map(|_| facts.value()).collect();
        for arguments in rows.iter().step_by(rows.len() / 2 + 1).map(given).chain([absent]) {
            let free = |row: &Row| {
                (0..row.len()).filter(|at| !query.given.contains(at)).map(|at| row[at]).collect()
            };
            let wanted = rows.iter().filter(|row| given(row) == arguments).map(free).collect();
            let found = subject.ask(number, &arguments).map_err(|error| error.to_string())?;
            same(&format!("q{number}{arguments:?}"), &found, &wanted)?;
        }
    }
    subject.run().map_err(|error| error.to_string())?;
    same_outputs(program, subject, expected)
}

fn same_outputs(program: &Program, subject: &dyn Subject, expected: &[Rows]) -> Result<(), String> {
    for number in (0..expected.len()).filter(|&number| program.relations[number].is_output) {
        let (found, length) = subject.output(number);
        same(&format!("r{number}"), &found, &expected[number])?;
        if length != found.len() {
            return Err(format!("r{number} has {} rows and reports {length}", found.len()));
        }
    }
    Ok(())
}

/// Whether `found` is `wanted`, in sorted order.
fn same(name: &str, found: &[Row], wanted: &Rows) -> Result<(), String> {
    if found.iter().eq(wanted) {
        return Ok(());
    }
    let missing = wanted.iter().find(|row| !found.contains(row));
    let extra = found.iter().find(|row| !wanted.contains(*row));
    Err(format!(
        "{name} has {} rows, not {}; missing {missing:?}, extra {extra:?}",
        found.len(),
        wanted.len()
    ))
}

include!(concat!(env!("OUT_DIR"), "/tests.rs"));
