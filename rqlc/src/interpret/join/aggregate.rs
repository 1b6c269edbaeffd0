//! Aggregates.

use rql_runtime::__private::Word;
use rql_runtime::__private::aggregate::{self, Accumulator, Extreme, Seen, Sorted};

use super::evaluation::Inner;
use super::{Halt, JoinCompiler, Machine, Next, next, search};
use crate::interpret::expr::{Words, with_number};
use crate::ir::{Aggregator, Overflow, Type};
use crate::plan::{Access, Branch, Summary, Tally};

/// An aggregate that is being computed for one group.
pub(super) struct Running {
    accumulator: Box<dyn Accumulator>,
    seen: Seen<Words>,
}

type Start = Box<dyn Fn() -> Box<dyn Accumulator> + Send + Sync>;

impl JoinCompiler {
    pub(super) fn summary<W: Word>(&mut self, summary: &'static Summary<Access>) -> Inner<W> {
        let start = self.accumulator(summary);
        let branches = summary.branches.iter().map(|branch| {
            self.nested(&branch.steps, Box::new(|compiler| compiler.add(summary, branch)))
        });
        let branches: Vec<Next<W>> = branches.collect();
        Box::new(move |m| {
            m.summaries.push(Running { accumulator: start(), seen: Seen::default() });
            let outcome = branches.iter().try_for_each(|branch| search(branch, m).map(drop));
            let mut running = m.summaries.pop().expect("it was pushed above");
            outcome.and_then(|()| running.accumulator.finish(m.env.values))
        })
    }

    /// The step that adds a match of `branch` to the innermost aggregate.
    fn add<W: Word>(&mut self, summary: &Summary<Access>, branch: &Branch<Access>) -> Next<W> {
        let (value, counted) = match branch.tally {
            Tally::Number(id) => (Some(id), None),
            Tally::SetSize(id) => (None, Some(self.set_places[&id])),
            Tally::Each | Tally::First => (summary.value, None),
        };
        let (value, is_last) = (value.map(|id| self.register(id)), branch.tally == Tally::First);
        let distinct = summary.distinct.as_ref().map(|ids| self.registers(ids));
        next(move |m: &mut Machine<'_, '_, W>| {
            let amount = match value {
                Some(register) => m.env.registers[register],
                None => counted.map_or(1, |set| m.set(set).len()),
            };
            let identity = distinct.as_ref().map(|registers| m.words(registers));
            let Running { accumulator, seen } = m.summaries.last_mut().expect("it is under way");
            if identity.is_none_or(|identity| seen.insert(identity, m.env.values)) {
                accumulator.add(amount, m.env.values);
            }
            if is_last { Err(Halt::Found) } else { Ok(()) }
        })
    }

    fn accumulator(&self, Summary { aggregate, result, .. }: &Summary<Access>) -> Start {
        fn fresh<A: Accumulator + Default + 'static>() -> Start {
            Box::new(|| Box::new(A::default()))
        }
        let element = aggregate.value.as_ref().map_or(result, |value| &value.ty);
        let ty = *self.linker.descriptor(element);
        let summarise = match (aggregate.aggregator, element) {
            (Aggregator::Count, _) => {
                return with_number!(I: result => fresh::<aggregate::Count<I>>());
            }
            (Aggregator::Sum(Overflow::Wrap), Type::Int(_)) => {
                return with_number!(I: result => fresh::<aggregate::IntegerSum<I, true>>());
            }
            (Aggregator::Sum(Overflow::Fault), Type::Int(_)) => {
                return with_number!(I: result => fresh::<aggregate::IntegerSum<I, false>>());
            }
            (Aggregator::Mean, Type::Int(_)) => {
                return with_number!(I: element => {
                    with_number!(F: result => fresh::<aggregate::IntegerMean<I, F>>())
                });
            }
            (Aggregator::Min, _) => return Box::new(move || Box::new(Extreme::least(ty))),
            (Aggregator::Max, _) => return Box::new(move || Box::new(Extreme::greatest(ty))),
            (Aggregator::Sum(_), Type::Spelled(_)) => {
                return fresh::<aggregate::IntegerSum<i64, false>>();
            }
            (Aggregator::Mean, Type::Spelled(_)) => aggregate::exact_mean,
            (Aggregator::Sum(_), _) => with_number!(F: result => aggregate::float_sum::<F>),
            (Aggregator::Mean, _) => with_number!(@float From: element => {
                with_number!(F: result => aggregate::float_mean::<From, F>)
            }),
            (Aggregator::Collect, _) => aggregate::collect,
            (Aggregator::Foreign(_), _) => unreachable!("Rust needs rustc"),
        };
        Box::new(move || Box::new(Sorted::new(ty, summarise)))
    }
}
