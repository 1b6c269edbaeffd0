//! Scope queries: a table for the automaton, and steps for each thing that the runtime's walk
//! looks up.

use std::cell::RefCell;

use rql_runtime::__private::scopes::{Action, AnswerTypes, Answers, Move, Policy, Resolver};
use rql_runtime::__private::{Fault, Values, Word};

use super::evaluation::Inner;
use super::registers::Target;
use super::{JoinCompiler, Machine, Next, next, search};
use crate::interpret::expr::Words;
use crate::interpret::leak_all;
use crate::ir::WIDEST_TUPLE;
use crate::plan::{self, Access, Demand, Outputs, Resolution, Routine, Slot, Step};

type Steps = Vec<Step<Access>>;

/// A routine that yields `width` words for each match, given a scope.
struct Lookup<W> {
    scope: usize,
    width: usize,
    cases: Vec<Next<W>>,
}

impl<W> Lookup<W> {
    /// Appends the matches to `found`, each padded with zeros.
    fn run<const N: usize>(
        &self,
        scope: u64,
        found: &mut Vec<[u64; N]>,
        m: &mut Machine<'_, '_, W>,
    ) -> Result<(), Fault> {
        m.env.registers[self.scope] = scope;
        let before = m.yielded.len();
        let outcome = self.cases.iter().try_for_each(|case| search(case, m).map(drop));
        let padded = |row: &[u64]| std::array::from_fn(|at| row.get(at).copied().unwrap_or(0));
        found.extend(m.yielded[before..].chunks(self.width).map(padded));
        m.yielded.truncate(before);
        outcome
    }
}

/// The test of whether a nearer datum shadows a farther one.
struct Comparison<W> {
    parameters: Vec<usize>,
    cases: Vec<Inner<W>>,
}

impl<W> Comparison<W> {
    fn run(
        &self,
        [nearer, farther]: [&[u64]; 2],
        m: &mut Machine<'_, '_, W>,
    ) -> Result<bool, Fault> {
        let width = self.parameters.len() / 2;
        let words = nearer[..width].iter().chain(&farther[..width]);
        self.parameters.iter().zip(words).for_each(|(&at, &word)| m.env.registers[at] = word);
        self.cases.iter().try_fold(false, |shadows, case| Ok(case(m)?.is_some() || shadows))
    }
}

struct Query<W> {
    /// The position of its resolver in the machine.
    resolver: usize,
    policy: Policy,
    question: Vec<usize>,
    /// By label.
    edges: Vec<Option<Lookup<W>>>,
    data: Lookup<W>,
    comparison: Option<Comparison<W>>,
    demand: Demand,
    types: AnswerTypes,
    targets: Vec<Target>,
}

impl<W: Word> Query<W> {
    /// Fills the targets, and tells whether the answers fit them. Data have at most `N` columns.
    fn run<const N: usize>(&self, m: &mut Machine<'_, '_, W>) -> Result<bool, Fault> {
        if m.resolvers.len() <= self.resolver {
            m.resolvers.resize_with(self.resolver + 1, || None);
        }
        let kept = m.resolvers[self.resolver].take().and_then(|kept| kept.downcast().ok());
        let mut resolver: Box<Resolver<N>> = kept.unwrap_or_default();
        let (question, most_paths) = (m.words(&self.question), m.context.most_paths());
        // The walk calls one of the closures at a time, and each needs the machine.
        let shared = RefCell::new(&mut *m);
        let answers = resolver.resolve(
            (&self.policy, most_paths),
            &question,
            |scope, label, found| match self.edges.get(label as usize) {
                Some(Some(edges)) => edges.run(scope, found, &mut shared.borrow_mut()),
                _ => Ok(()),
            },
            |scope, found| self.data.run(scope, found, &mut shared.borrow_mut()),
            |nearer, farther| match &self.comparison {
                Some(comparison) => comparison.run([&nearer, &farther], &mut shared.borrow_mut()),
                None => Ok(true),
            },
        );
        let outputs = answers.map(|answers| self.outputs(answers, m.env.values));
        m.resolvers[self.resolver] = Some(resolver);
        Ok(outputs?.is_some_and(|words| Target::fill(&self.targets, &words, &mut m.env.registers)))
    }

    /// A word for each target, if there are as many answers as the rule wants.
    fn outputs<const N: usize>(&self, answers: &Answers<N>, values: &Values) -> Option<Words> {
        let Demand { count, is_exact, outputs } = self.demand;
        let fits = answers.count() == count || (answers.count() > count && !is_exact);
        fits.then(|| match outputs {
            Outputs::Nothing => Words::new(),
            Outputs::OnlyAnswer => {
                let is_read = !matches!(self.targets[0], Target::Skip);
                let path = if is_read { answers.path(values) } else { 0 };
                [path].into_iter().chain(answers.datum()).collect()
            }
            Outputs::List => Words::from_slice(&[answers.list(&self.types, values)]),
        })
    }
}

impl JoinCompiler {
    /// Gives a word if the answers fit `slots`, which it then has filled.
    pub(super) fn resolution<W: Word>(
        &mut self,
        slots: &[Slot],
        own: &'static Resolution<Steps>,
    ) -> Inner<W> {
        let (linker, variables) = (self.linker, self.rule.variables);
        let columns = own.data.cases[0].1.iter().map(|&id| &variables[id].ty);
        let labels = own.edges.last_key_value().map_or(0, |(&last, _)| last + 1);
        self.resolvers += 1;
        let query = Query {
            resolver: self.resolvers - 1,
            policy: policy(own),
            question: self.registers(&own.question),
            edges: (0..labels)
                .map(|label| own.edges.get(&label).map(|it| self.lookup(it)))
                .collect(),
            data: self.lookup(&own.data),
            comparison: own.comparison.as_ref().map(|routine| Comparison {
                parameters: self.registers(&routine.parameters),
                cases: routine.cases.iter().map(|(steps, _)| self.exists(steps, true)).collect(),
            }),
            demand: own.demand,
            types: AnswerTypes {
                scope: *linker.descriptor(&variables[own.question[0]].ty),
                columns: linker.descriptors(columns),
            },
            targets: self.targets(slots),
        };
        // Data are copied all the time, so the usual narrow ones are not padded to the widest.
        let run = if query.data.width <= 2 { Query::run::<2> } else { Query::run::<WIDEST_TUPLE> };
        Box::new(move |m| Ok(run(&query, m)?.then_some(0)))
    }

    fn lookup<W: Word>(&mut self, routine: &'static Routine<Steps>) -> Lookup<W> {
        let cases = routine.cases.iter().map(|(steps, results)| {
            let results = self.registers(results);
            let push = next(move |m| {
                m.yielded.extend(results.iter().map(|&register| m.env.registers[register]));
                Ok(())
            });
            self.nested(steps, Box::new(|_| push))
        });
        let cases = cases.collect();
        Lookup {
            scope: self.register(routine.parameters[0]),
            width: routine.cases[0].1.len(),
            cases,
        }
    }
}

fn policy(Resolution { states, is_uniform, .. }: &'static Resolution<Steps>) -> Policy {
    let one = |plan::Move { step, preferred }: &'static plan::Move| {
        let follow = |(label, state)| Action::Follow { label: label as u32, state: state as u32 };
        Move { action: step.map_or(Action::End, follow), preferred }
    };
    let states = leak_all(states.iter().map(|moves| leak_all(moves.iter().map(one))));
    Policy { states, is_uniform: *is_uniform }
}
