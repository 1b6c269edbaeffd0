//! One join of the plan as a chain of closures.
//!
//! Each step's closure calls the next once for every match that it lets through, as a loop in
//! generated code runs its body. The last writes to the sink. Variables are words in registers.

mod access;
mod aggregate;
mod evaluation;
mod registers;
mod resolution;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

use rql_runtime::__private::{self as rt, Fault, Word};

use super::Linker;
use super::expr::{Code, Env, Exit, ExprCompiler, Words, run_all};
use crate::ir::{Expr, VarId};
use crate::plan::{Access, Bounds, Form, Frame, Join, Slot, Step};
use access::SetPlace;
use registers::{Registers, Target, with_registers};

/// What one task of a join reads and changes.
struct Machine<'a, 's, W> {
    env: Env<'a>,
    context: rt::Context<'a, W>,
    start: rt::Chunk<'a, W>,
    sink: &'s mut rt::Sink<'a, W>,
    /// The sets that scans have yielded, and room for those computed from them.
    sets: Vec<rt::Set<'a, W>>,
    buffers: Vec<rt::SetBuffer<W>>,
    /// The aggregates that are being computed, innermost last.
    summaries: Vec<aggregate::Running>,
    /// The resolver of each scope query, once it has been used.
    resolvers: Vec<Option<Box<dyn Any>>>,
    /// The words that the routines of scope queries have yielded and not yet handed over.
    yielded: Vec<u64>,
}

/// Why the steps end before all their matches are visited.
#[derive(Clone, Copy)]
enum Halt {
    /// One match was all that was needed.
    Found,
    Fault(Fault),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Exit> for Halt {
    fn from(exit: Exit) -> Self {
        Self::Fault(exit.fault())
    }
}

type Flow = Result<(), Halt>;

/// A step, and all those after it.
type Next<W> = Box<dyn Fn(&mut Machine<'_, '_, W>) -> Flow + Send + Sync>;

/// Boxes a closure. Its bound is what tells rustc the closure's signature.
fn next<W>(run: impl Fn(&mut Machine<'_, '_, W>) -> Flow + Send + Sync + 'static) -> Next<W> {
    Box::new(run)
}

/// Runs `steps`, and tells whether they ended in [`Halt::Found`].
#[inline]
fn search<W>(steps: &Next<W>, machine: &mut Machine<'_, '_, W>) -> Result<bool, Fault> {
    match steps(machine) {
        Ok(()) => Ok(false),
        Err(Halt::Found) => Ok(true),
        Err(Halt::Fault(fault)) => Err(fault),
    }
}

pub(super) struct CompiledJoin<W> {
    steps: Next<W>,
    /// The registers as a task starts, with the constants whose words are known.
    registers: Vec<u64>,
    /// The other constants, which must be interned.
    computed: Vec<(usize, Code<u64>)>,
    slots: usize,
    sets: usize,
    buffers: usize,
}

impl<W: Word> CompiledJoin<W> {
    /// `number` tells it from the program's other joins.
    pub fn new(
        linker: &'static Linker,
        rule: Frame<'static>,
        join: &'static Join,
        number: usize,
    ) -> Self {
        let mut compiler = JoinCompiler {
            linker,
            rule,
            exprs: ExprCompiler::new(linker, rule.variables),
            used: BTreeSet::new(),
            set_places: BTreeMap::new(),
            registers: rule.variables.len(),
            next_site: (number as u64) << 32,
            sets: 0,
            buffers: 0,
            resolvers: 0,
        };
        let steps = compiler.steps(&join.steps, Box::new(|compiler| compiler.write(join)));
        let JoinCompiler { mut exprs, used, registers, sets, buffers, .. } = compiler;
        let (mut registers, mut computed) = (vec![0; registers], Vec::new());
        for (id, constant) in rule.constants.iter().filter(|(id, _)| used.contains(id)) {
            match exprs.known_word(constant) {
                Some(word) => registers[id.index()] = word,
                None => computed.push((id.index(), exprs.word(constant))),
            }
        }
        Self { steps, registers, computed, slots: exprs.slots, sets, buffers }
    }

    pub fn run<'a>(
        &self,
        context: rt::Context<'a, W>,
        start: rt::Chunk<'a, W>,
        sink: &mut rt::Sink<'a, W>,
    ) -> Result<(), Fault> {
        let mut env = Env::new(context.values(), self.registers.clone(), self.slots);
        for (register, constant) in &self.computed {
            env.registers[*register] = constant(&mut env).map_err(Exit::fault)?;
        }
        let mut machine = Machine {
            env,
            context,
            start,
            sink,
            sets: vec![rt::Set::default(); self.sets],
            buffers: std::iter::repeat_with(rt::SetBuffer::default).take(self.buffers).collect(),
            summaries: Vec::new(),
            resolvers: Vec::new(),
            yielded: Vec::new(),
        };
        search(&self.steps, &mut machine).map(drop)
    }
}

struct JoinCompiler {
    linker: &'static Linker,
    rule: Frame<'static>,
    exprs: ExprCompiler,
    /// The variables that the steps so far mention.
    used: BTreeSet<VarId>,
    /// Where the set of each variable is, at the step being compiled.
    set_places: BTreeMap<VarId, SetPlace>,
    /// What tells the next remembered result from all others of the program.
    next_site: u64,
    /// How many of each the machine needs so far.
    registers: usize,
    sets: usize,
    buffers: usize,
    resolvers: usize,
}

/// Compiles what follows a step. It is called once that step has said where its set is.
type Rest<'r, W> = Box<dyn FnOnce(&mut JoinCompiler) -> Next<W> + 'r>;

impl JoinCompiler {
    /// Code that runs `innermost` for each match of `steps`.
    fn steps<W: Word>(
        &mut self,
        steps: &'static [Step<Access>],
        innermost: Rest<'_, W>,
    ) -> Next<W> {
        let Some((first, later)) = steps.split_first() else { return innermost(self) };
        self.step(first, Box::new(|compiler| compiler.steps(later, innermost)))
    }

    /// As [`Self::steps`], for those inside another step. Their sets are their own.
    fn nested<W: Word>(
        &mut self,
        steps: &'static [Step<Access>],
        innermost: Rest<'_, W>,
    ) -> Next<W> {
        let outer = self.set_places.clone();
        let nested = self.steps(steps, innermost);
        self.set_places = outer;
        nested
    }

    fn step<W: Word>(&mut self, step: &'static Step<Access>, rest: Rest<'_, W>) -> Next<W> {
        match step {
            Step::Access(access) => self.access(access, rest),
            Step::Evaluate(evaluation, on_fault) => {
                self.evaluate(evaluation, on_fault.as_ref(), rest)
            }
            &Step::Compare(left, comparison, right) => {
                let (left, right, rest) = (self.register(left), self.register(right), rest(self));
                next(move |m| {
                    let order = m.env.registers[left].cmp(&m.env.registers[right]);
                    if comparison.holds(order) { rest(m) } else { Ok(()) }
                })
            }
            Step::Construct { whole, constructor, parts } => {
                let (count, tag) = (constructor.count as u32, constructor.tag as u32);
                let (whole, parts, rest) =
                    (self.register(*whole), self.registers(parts), rest(self));
                with_registers!(parts => next(move |m| {
                    let fields = parts.read::<u64>(&m.env.registers);
                    m.env.registers[whole] = m.env.values.construct(count, tag, fields.as_ref());
                    rest(m)
                }))
            }
            Step::Destructure { whole, constructor, parts } => {
                let (count, tag) = (constructor.count as u32, constructor.tag as u32);
                let (whole, parts, rest) = (self.register(*whole), self.targets(parts), rest(self));
                next(move |m| {
                    let (actual, fields) = m.env.values.destructure(m.env.registers[whole], count);
                    let fits = actual == tag && Target::fill(&parts, fields, &mut m.env.registers);
                    if fits { rest(m) } else { Ok(()) }
                })
            }
            Step::Range(id, Bounds { low, high }) => {
                let (low, high) = low.zip(*high).expect("a range has both ends");
                let [id, start, end] = [*id, low.limit, high.limit].map(|id| self.register(id));
                let rest = rest(self);
                next(move |m| {
                    let words =
                        rt::range(m.env.registers[start], m.env.registers[end], !high.is_strict);
                    m.each(words, Target::Bind(id), &rest)
                })
            }
            Step::Table(ids, rows) => {
                let targets = self.targets(&Vec::from_iter(ids.iter().copied().map(Slot::Bind)));
                // Generated code interns the values of these rows first.
                let mut rows: Vec<Vec<_>> = rows.iter().map(|row| row.iter().collect()).collect();
                rows.sort_by_key(|row| !row.iter().all(|cell| cell.is_ground()));
                let cells = self.exprs.words(rows.into_iter().flatten());
                let rest = rest(self);
                next(move |m| {
                    for row in run_all(&cells, &mut m.env)?.chunks(targets.len()) {
                        Target::fill(&targets, row, &mut m.env.registers);
                        rest(m)?;
                    }
                    Ok(())
                })
            }
        }
    }

    /// The cells of `rows`, in the order in which generated code visits them.
    fn table(&mut self, mut rows: Vec<Vec<&'static Expr>>) -> Vec<Code<u64>> {
        rows.sort_by_key(|row| !row.iter().all(|cell| cell.is_datum()));
        self.exprs.words(rows.into_iter().flatten())
    }

    fn write<W: Word>(&mut self, join: &Join) -> Next<W> {
        let mut columns = self.registers(&join.key);
        if join.form == Form::Value {
            columns.push(self.register(join.last));
            return with_registers!(columns => next(move |m| {
                m.sink.push_row(columns.read(&m.env.registers).as_ref());
                Ok(())
            }));
        }
        let set = self.set_places[&join.last];
        with_registers!(columns => next(move |m| {
            let key = columns.read(&m.env.registers);
            match set {
                SetPlace::Stored(at) => m.sink.lend_set(key.as_ref(), m.sets[at]),
                SetPlace::Computed(at) => m.sink.copy_set(key.as_ref(), m.buffers[at].contents()),
            }
            Ok(())
        }))
    }

    fn register(&mut self, id: VarId) -> usize {
        self.used.insert(id);
        id.index()
    }

    /// A register that holds no variable.
    fn new_register(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    fn registers(&mut self, ids: &[VarId]) -> Vec<usize> {
        ids.iter().map(|&id| self.register(id)).collect()
    }

    fn target(&mut self, slot: Slot) -> Target {
        match slot {
            Slot::Bind(id) => Target::Bind(self.register(id)),
            Slot::Check(id) => Target::Check(self.register(id)),
            Slot::Skip => Target::Skip,
        }
    }

    fn targets(&mut self, slots: &[Slot]) -> Vec<Target> {
        slots.iter().map(|&slot| self.target(slot)).collect()
    }

    fn word(&mut self, expr: &'static Expr) -> Code<u64> {
        self.used.extend(expr.free_variables());
        self.exprs.word(expr)
    }
}

impl<W> Machine<'_, '_, W> {
    /// Runs `rest` for each of `words` that fits `target`.
    #[inline(always)]
    fn each(&mut self, words: impl Iterator<Item = u64>, target: Target, rest: &Next<W>) -> Flow {
        for word in words {
            self.env.values.proceed()?;
            if target.take(word, &mut self.env.registers) {
                rest(self)?;
            }
        }
        Ok(())
    }

    fn words(&self, registers: &[usize]) -> Words {
        registers.iter().map(|&register| self.env.registers[register]).collect()
    }
}
