//! The ways in which an instance of a random program is compared with the oracle.

pub mod subject;

use std::fs;
use std::path::Path;

use rql_oracle::{Edit, Facts, Failure, Program, Row, Rows, Spread, evaluate};
use rql_runtime::{Persist as _, Program as _};
use subject::Subject;

/// What is done with an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// It reads its facts from files, runs, and is asked its queries, as the command would.
    OneRun,
    /// Batches of edits alternate with queries and runs.
    Edits,
    /// Each commit's changes must be the difference between two fresh runs, and a transaction that
    /// fails or is dropped must change nothing. Now and then the state moves to a new instance.
    Transactions,
}

/// After the first facts, whether each further batch of edits may remove rows.
const REMOVES: [bool; 3] = [false, true, false];

/// How many rounds of one or two edits follow those. Such are followed, where more are derived anew.
const SMALL_ROUNDS: usize = 4;

/// One use of one instance.
pub struct Trial<'p> {
    pub program: &'p Program,
    pub subject: Subject,
    /// Makes another instance.
    pub start: &'p dyn Fn() -> Subject,
    pub facts: Facts<'p>,
}

/// What a trial compared.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub states: usize,
    /// The states in which the run had to fault.
    pub faults: usize,
    /// The outputs of the other states, and those among them that had rows.
    pub outputs: usize,
    pub filled_outputs: usize,
}

impl Tally {
    fn add(&mut self, program: &Program, expected: Option<&[Rows]>) {
        self.states += 1;
        let Some(expected) = expected else { return self.faults += 1 };
        self.outputs += program.outputs().count();
        self.filled_outputs += program.outputs().filter(|&at| !expected[at].is_empty()).count();
    }
}

/// Facts of the `wanted` spread if the oracle can evaluate the first of them, or else a few.
pub fn suitable_facts(program: &Program, wanted: Spread, seed: u64) -> Option<Facts<'_>> {
    let suits = |&spread: &Spread| {
        let mut facts = Facts::new(program, spread, seed);
        facts.first_edits();
        evaluate(program, &facts.inputs) != Err(Failure::Unsuitable)
    };
    [wanted, Spread::Few].into_iter().find(suits).map(|spread| Facts::new(program, spread, seed))
}

pub fn write_facts(program: &Program, inputs: &[Rows], folder: &Path) {
    for (input, rows) in inputs.iter().enumerate() {
        fs::write(folder.join(format!("r{input}.facts")), program.fact_file(input, rows)).unwrap();
    }
}

impl Trial<'_> {
    /// Adds to `tally`, and returns the first difference from the oracle.
    pub fn check(&mut self, usage: Usage, tally: &mut Tally) -> Result<(), String> {
        match usage {
            Usage::OneRun => self.check_one_run(tally),
            Usage::Edits => self.check_edits(tally),
            Usage::Transactions => self.check_transactions(tally),
        }
    }

    fn check_one_run(&mut self, tally: &mut Tally) -> Result<(), String> {
        let folder = tempfile::tempdir().unwrap();
        self.facts.first_edits();
        write_facts(self.program, &self.facts.inputs, folder.path());
        self.subject.load_facts(folder.path()).map_err(|error| error.to_string())?;
        let expected = evaluate(self.program, &self.facts.inputs).ok();
        tally.add(self.program, expected.as_deref());
        self.check_run(expected.as_deref())?;
        expected.map_or(Ok(()), |expected| self.check_queries(&expected))
    }

    fn check_edits(&mut self, tally: &mut Tally) -> Result<(), String> {
        for round in 0..=REMOVES.len() + SMALL_ROUNDS {
            let edits = match round {
                0 => self.facts.first_edits(),
                _ if round > REMOVES.len() => self.facts.small_edits(),
                _ => self.facts.next_edits(REMOVES[round - 1]),
            };
            let expected = match evaluate(self.program, &self.facts.inputs) {
                Err(Failure::Unsuitable) => break,
                outcome => outcome.ok(),
            };
            tally.add(self.program, expected.as_deref());
            edits.iter().for_each(|edit| self.subject.edit(edit));
            // Queries come first, so that they meet strata that are behind.
            let queries = expected.as_ref().map_or(Ok(()), |it| self.check_queries(it));
            queries
                .and_then(|()| self.check_run(expected.as_deref()))
                .map_err(|difference| format!("{difference}, in round {round}"))?;
        }
        Ok(())
    }

    fn check_transactions(&mut self, tally: &mut Tally) -> Result<(), String> {
        let Ok(mut before) = evaluate(self.program, &self.facts.inputs) else { return Ok(()) };
        for round in 0..crate::TRANSACTIONS {
            let inputs = self.facts.inputs.clone();
            let edits = match round {
                0 => self.facts.first_edits(),
                1..4 => self.facts.next_edits(true),
                _ => self.facts.small_edits(),
            };
            let (commits, after) = (round % 5 != 2, evaluate(self.program, &self.facts.inputs));
            if after == Err(Failure::Unsuitable) {
                break;
            }
            tally.add(self.program, after.as_deref().ok());
            let in_round = |difference: String| format!("{difference}, in round {round}");
            match (self.subject.transact(&edits, commits, self.program.outputs()), after) {
                (Ok(_), _) if !commits => self.facts.inputs = inputs,
                (Err(_), Err(_)) if commits => self.facts.inputs = inputs,
                (Err(error), _) => return Err(in_round(error.to_string())),
                (Ok(_), Err(_)) => return Err(in_round("the commit did not fault".to_owned())),
                (Ok(changes), Ok(after)) => {
                    for (at, added, removed) in changes {
                        let (old, new) = (&before[at], &after[at]);
                        same(&format!("what r{at} gained"), &added, &(new - old))
                            .map_err(in_round)?;
                        same(&format!("what r{at} lost"), &removed, &(old - new))
                            .map_err(in_round)?;
                    }
                    before = after;
                }
            }
            self.check_outputs(&before).map_err(in_round)?;
            if round % 8 == 7 {
                self.move_state().and_then(|()| self.check_run(Some(&before))).map_err(in_round)?;
            }
        }
        Ok(())
    }

    /// Goes on with an instance that has loaded the state. What is saved must not depend on the way to it,
    /// and holds the relations that are no outputs too.
    fn move_state(&mut self) -> Result<(), String> {
        let (saved, mut fresh) = (self.subject.saved(), (self.start)());
        for (input, rows) in self.facts.inputs.iter().enumerate() {
            rows.iter().rev().for_each(|row| fresh.edit(&Edit::Insert(input, row.clone())));
        }
        fresh.run().map_err(|error| error.to_string())?;
        self.subject = (self.start)();
        self.subject.load(&saved[..]).map_err(|error| error.to_string())?;
        if fresh.saved() != saved {
            return Err("a fresh run saves other bytes".to_owned());
        }
        (self.subject.saved() == saved).then_some(()).ok_or("loading changes the state".to_owned())
    }

    /// `expected` is `None` if the run must fault.
    fn check_run(&mut self, expected: Option<&[Rows]>) -> Result<(), String> {
        match (self.subject.run(), expected) {
            (Ok(()), Some(expected)) => self.check_outputs(expected),
            (Ok(()), None) => Err("the run did not fault".to_owned()),
            (Err(error), Some(_)) => Err(error.to_string()),
            (Err(_), None) => Ok(()),
        }
    }

    fn check_queries(&mut self, expected: &[Rows]) -> Result<(), String> {
        for (number, query) in self.program.queries.iter().enumerate() {
            let (rows, likely_absent) = (&expected[query.relation], self.facts.row(query.relation));
            let given = |row: &Row| Row::from_iter(query.given.iter().map(|&at| row[at].clone()));
            let free = |row: &Row| {
                let columns = (0..row.len()).filter(|at| !query.given.contains(at));
                columns.map(|at| row[at].clone()).collect()
            };
            for asked in rows.iter().step_by(rows.len() / 2 + 1).chain([&likely_absent]).map(given)
            {
                let wanted = rows.iter().filter(|row| given(row) == asked).map(free).collect();
                let found = self.subject.ask(number, &asked).map_err(|error| error.to_string())?;
                same(&format!("q{number}{asked:?}"), &found, &wanted)?;
            }
        }
        Ok(())
    }

    fn check_outputs(&self, expected: &[Rows]) -> Result<(), String> {
        for output in self.program.outputs() {
            let (found, length) = self.subject.output(output);
            same(&format!("r{output}"), &found, &expected[output])?;
            if length != found.len() {
                return Err(format!("r{output} has {} rows and reports {length}", found.len()));
            }
        }
        Ok(())
    }
}

/// Whether `found` is `wanted`, in sorted order.
fn same(name: &str, found: &[Row], wanted: &Rows) -> Result<(), String> {
    if found.iter().eq(wanted) {
        return Ok(());
    }
    let missing = wanted.iter().find(|row| !found.contains(row));
    let extra = found.iter().find(|row| !wanted.contains(*row));
    let (found, wanted) = (found.len(), wanted.len());
    Err(format!("{name} has {found} rows, not {wanted}; missing {missing:?}, extra {extra:?}"))
}
