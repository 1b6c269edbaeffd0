//! Expressions and subqueries as steps, and what happens when they fault.

use rql_runtime::__private::{self as rt, Fault, Scalar, Word};

use super::{Flow, Halt, JoinCompiler, Machine, Next, Rest, next, search};
use crate::interpret::expr::{Env, Exit, run_all, with_number};
use crate::ir::{Expr, Generator, VarId};
use crate::plan::{Access, Evaluation, OnFault, Step};

/// The words that a generator yields.
type Yield<'v> = Box<dyn Iterator<Item = u64> + 'v>;

type Generate = Box<dyn for<'v> Fn(&mut Env<'v>) -> Result<Yield<'v>, Exit> + Send + Sync>;

/// A subquery or an aggregate, which gives at most one word.
pub(super) type Inner<W> =
    Box<dyn Fn(&mut Machine<'_, '_, W>) -> Result<Option<u64>, Fault> + Send + Sync>;

impl JoinCompiler {
    pub(super) fn evaluate<W: Word>(
        &mut self,
        evaluation: &'static Evaluation<Access>,
        on_fault: Option<&'static OnFault<Access>>,
        rest: Rest<'_, W>,
    ) -> Next<W> {
        let confirmation = match on_fault {
            Some(OnFault::Confirm(steps)) => Some(self.until_found(steps)),
            Some(OnFault::Reject | OnFault::Catch(_)) => unreachable!("only a dataflow has these"),
            Some(OnFault::Pass) | None => None,
        };
        match evaluation {
            Evaluation::Test(expr) => {
                let (test, rest) = (self.word(expr), rest(self));
                attempt(confirmation, move |m| {
                    let holds = test(&mut m.env).map_err(Exit::fault)? != 0;
                    Ok(if holds { rest(m) } else { Ok(()) })
                })
            }
            Evaluation::Let(slot, expr) => {
                let (word, target, rest) = (self.word(expr), self.target(*slot), rest(self));
                attempt(confirmation, move |m| {
                    let word = word(&mut m.env).map_err(Exit::fault)?;
                    Ok(if target.take(word, &mut m.env.registers) { rest(m) } else { Ok(()) })
                })
            }
            Evaluation::Generate(slot, generator) => {
                let (words, target, rest) =
                    (self.generator(generator), self.target(*slot), rest(self));
                attempt(confirmation, move |m| {
                    let words = words(&mut m.env).map_err(Exit::fault)?;
                    Ok(m.each(words, target, &rest))
                })
            }
            &Evaluation::Exists { negated, ref steps, ref remembered_by } => {
                let found = self.exists(steps, confirmation.is_some());
                let (found, rest) = (self.remembered(found, remembered_by.as_deref()), rest(self));
                let passes_faults = matches!(on_fault, Some(OnFault::Pass));
                attempt(confirmation, move |m| {
                    let holds = found(m).map(|found| found.is_some() != negated);
                    let holds = if passes_faults { holds.unwrap_or(true) } else { holds? };
                    Ok(if holds { rest(m) } else { Ok(()) })
                })
            }
            Evaluation::Aggregate(slot, summary) => {
                let result = self.summary(summary);
                let result =
                    self.remembered(result, summary.is_remembered.then_some(&summary.group));
                let (target, rest) = (self.target(*slot), rest(self));
                attempt(confirmation, move |m| {
                    let fits =
                        result(m)?.is_some_and(|word| target.take(word, &mut m.env.registers));
                    Ok(if fits { rest(m) } else { Ok(()) })
                })
            }
            Evaluation::Resolve(slots, query) => {
                let (resolve, rest) = (self.resolution(slots, query), rest(self));
                attempt(confirmation, move |m| {
                    Ok(if resolve(m)?.is_some() { rest(m) } else { Ok(()) })
                })
            }
        }
    }

    /// Steps that halt at their first match.
    fn until_found<W: Word>(&mut self, steps: &'static [Step<Access>]) -> Next<W> {
        self.nested(steps, Box::new(|_| next(|_| Err(Halt::Found))))
    }

    /// Gives a word if `steps` have a match. Where they can fault they `must_finish`, or a fault
    /// would depend on which match came first.
    pub(super) fn exists<W: Word>(
        &mut self,
        steps: &'static [Step<Access>],
        must_finish: bool,
    ) -> Inner<W> {
        if !must_finish {
            let steps = self.until_found(steps);
            return Box::new(move |m| Ok(search(&steps, m)?.then_some(0)));
        }
        let flag = self.new_register();
        let mark = next(move |m| {
            m.env.registers[flag] = 1;
            Ok(())
        });
        let steps = self.nested(steps, Box::new(|_| mark));
        Box::new(move |m| {
            m.env.registers[flag] = 0;
            search(&steps, m)?;
            Ok((m.env.registers[flag] == 1).then_some(0))
        })
    }

    /// With a `group`, `inner` is run only once for each value of those variables.
    fn remembered<W: Word>(&mut self, inner: Inner<W>, group: Option<&[VarId]>) -> Inner<W> {
        let Some(group) = group else { return inner };
        self.next_site += 1;
        let (site, group) = (self.next_site, self.registers(group));
        Box::new(move |m| {
            let mut key = m.words(&group);
            key.insert(0, site);
            m.context.remember(&key, || inner(m))
        })
    }

    fn generator(&mut self, generator: &'static Generator) -> Generate {
        self.used.extend(generator.free_variables());
        match generator {
            Generator::Steps(bounds) => self.steps_between(bounds),
            Generator::List(list) if let Some(elements) = list.list_literal() => {
                let elements = self.table(elements.into_iter().map(|it| vec![it]).collect());
                Box::new(move |env| Ok(Box::new(run_all(&elements, env)?.into_iter())))
            }
            Generator::List(list) => {
                let list = self.word(list);
                Box::new(move |env| Ok(Box::new(env.values.elements(list(env)?))))
            }
            Generator::Range { .. } => unreachable!("a range is a step of its own"),
            Generator::Foreign(..) => unreachable!("Rust needs rustc"),
        }
    }

    fn steps_between(&mut self, bounds: &'static [Expr]) -> Generate {
        let (ty, bounds) = (&bounds[0].ty, self.exprs.words(bounds));
        with_number!(N: ty => Box::new(move |env| {
            let words = run_all(&bounds, env)?.into_iter();
            Ok(Box::new(rt::steps(&Vec::from_iter(words.map(N::from_word)))))
        }))
    }
}

/// The code of a step that `run` evaluates. That gives the step's own fault, or else how the later
/// steps ended. The fault stands only if the `confirmation`, the rest of the rule, has a match.
fn attempt<W: Word>(
    confirmation: Option<Next<W>>,
    run: impl Fn(&mut Machine<'_, '_, W>) -> Result<Flow, Fault> + Send + Sync + 'static,
) -> Next<W> {
    next(move |m| match (run(m), &confirmation) {
        (Ok(flow), _) => flow,
        (Err(_), Some(confirmation)) if !search(confirmation, m)? => Ok(()),
        (Err(fault), _) => Err(fault.into()),
    })
}
