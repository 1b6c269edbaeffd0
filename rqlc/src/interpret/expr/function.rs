//! Functions, closures and calls.
//!
//! A call pushes its arguments on the stack of slots, where they are the callee's first. An
//! argument that the callee may change is moved out of its place, and moved back afterwards.

use std::sync::Arc;

use rql_runtime::__private::{Fault, Folds, Values};
use smallvec::SmallVec;

use super::statement::Place;
use super::{Code, Env, Exit, ExprCompiler, Local, code, evaluate_all, run_all};
use crate::interpret::value::{Value, ill_typed};
use crate::interpret::{Linker, leak};
use crate::ir::{Expr, ExprKind, FunctionBody, FunctionId, VarId, Variables};

/// The code of a function or a lambda.
pub(in crate::interpret) struct Body {
    code: Code<Value>,
    slots: usize,
    /// Whether a call of it can lead to another, so that it must mind the stack.
    may_recur: bool,
}

/// A lambda, and the values of the variables that it captured.
pub(in crate::interpret) struct Closure {
    body: &'static Body,
    captured: SmallVec<[Value; 4]>,
}

impl Body {
    pub fn of_function(linker: &'static Linker, id: FunctionId) -> Self {
        let function = &linker.program.functions[id];
        let FunctionBody::Expr(body) = &function.body else { unreachable!("Rust needs rustc") };
        let mut compiler = ExprCompiler::new(linker, &function.variables);
        function.parameters.iter().for_each(|&parameter| _ = compiler.bind(parameter));
        // rustc makes a loop of such a function, which then needs no stack however long it runs.
        if function.parameters.iter().all(|&id| function.variables[id].ty.is_scalar())
            && function.mutable_parameters.is_empty()
        {
            find_tail_calls(body, id, &mut compiler.tail_calls);
        }
        let code = compiler.value(body);
        Self { code, slots: compiler.slots, may_recur: linker.program.calls_itself(id) }
    }

    /// It takes the words of the first `arity` of `variables`, and gives the word of `value`.
    pub fn on_words(
        linker: &'static Linker,
        value: &'static Expr,
        variables: &'static Variables,
        arity: usize,
    ) -> Self {
        let mut compiler = ExprCompiler::new(linker, variables);
        variables.indices().take(arity).for_each(|id| _ = compiler.bind_word(id));
        let word = compiler.word(value);
        let code = code(move |env| word(env).map(Value::Word));
        Self { code, slots: compiler.slots, may_recur: false }
    }

    /// A call from outside any rule.
    pub fn run(
        &self,
        values: &Values,
        folds: Option<&Folds>,
        arguments: impl Iterator<Item = Value>,
    ) -> Result<Value, Fault> {
        let mut env = Env { folds, slots: arguments.collect(), ..Env::new(values, Vec::new(), 0) };
        self.enter(&mut env, 0).map_err(Exit::fault)
    }

    /// Runs it on the arguments that start at slot `base`, and leaves its slots on the stack.
    #[inline]
    fn enter(&self, env: &mut Env<'_>, base: usize) -> Result<Value, Exit> {
        env.slots.resize(base + self.slots, Value::UNIT);
        loop {
            if self.may_recur {
                env.values.descend()?;
            }
            let caller = std::mem::replace(&mut env.base, base);
            let outcome = (self.code)(env);
            env.base = caller;
            match outcome {
                Err(Exit::TailCall) => {}
                Err(Exit::Return) => return Ok(std::mem::take(&mut env.returned)),
                _ => return outcome,
            }
        }
    }
}

fn find_tail_calls(expr: &'static Expr, function: FunctionId, found: &mut Vec<&'static Expr>) {
    match &expr.kind {
        ExprKind::Call(callee, _) if *callee == function => found.push(expr),
        ExprKind::If { .. } | ExprKind::Match(..) => {
            let branches = expr.children().into_iter().skip(1);
            branches.for_each(|branch| find_tail_calls(branch, function, found));
        }
        _ => {}
    }
}

/// Runs `call` with the position of the first free slot, and frees what it pushes.
#[inline]
fn with_frame(
    env: &mut Env<'_>,
    call: impl FnOnce(&mut Env<'_>, usize) -> Result<Value, Exit>,
) -> Result<Value, Exit> {
    let base = env.slots.len();
    let outcome = call(env, base);
    env.slots.truncate(base);
    outcome
}

impl ExprCompiler {
    /// The word that a call gives, if its function is in a shared library.
    pub(super) fn linked_call(
        &mut self,
        id: FunctionId,
        arguments: &'static [Expr],
    ) -> Option<Code<u64>> {
        let FunctionBody::Linked { position, .. } = self.linker.program.functions[id].body else {
            return None;
        };
        let (functors, arguments) = (self.linker.functors.as_ref()?, self.words(arguments));
        Some(code(move |env| Ok(functors.call(position, env.values, &run_all(&arguments, env)?))))
    }

    pub(super) fn call(
        &mut self,
        call: &Expr,
        id: FunctionId,
        arguments: &'static [Expr],
    ) -> Code<Value> {
        if self.tail_calls.iter().any(|&tail_call| std::ptr::eq(tail_call, call)) {
            let arguments = self.values(arguments);
            return code(move |env| {
                let values = evaluate_all(&arguments, env)?.into_iter();
                values.enumerate().for_each(|(slot, value)| *env.slot(slot) = value);
                Err(Exit::TailCall)
            });
        }
        let (linker, function) = (self.linker, &self.linker.program.functions[id]);
        let mut moved: Vec<(usize, Place)> = Vec::new();
        let passed = function.parameters.iter().zip(arguments).enumerate();
        let copied = passed.map(|(at, (parameter, argument))| {
            match self.place(argument).filter(|_| function.mutable_parameters.contains(parameter)) {
                Some(place) => {
                    moved.push((at, place));
                    code(|_| Ok(Value::UNIT))
                }
                None => self.value(argument),
            }
        });
        let copied: Vec<_> = copied.collect();
        code(move |env| {
            with_frame(env, |env, base| {
                for argument in &copied {
                    let value = argument(env)?;
                    env.slots.push(value);
                }
                // These come last, since the other arguments may read their places.
                for (at, place) in &moved {
                    env.slots[base + at] = std::mem::take(place.get_mut(env));
                }
                let outcome = linker.function(id).enter(env, base);
                for (at, place) in &moved {
                    *place.get_mut(env) = std::mem::take(&mut env.slots[base + at]);
                }
                outcome
            })
        })
    }

    pub(super) fn closure(
        &mut self,
        lambda: &Expr,
        parameter: VarId,
        body: &'static Expr,
    ) -> Code<Value> {
        let mut inner = ExprCompiler::new(self.linker, self.variables);
        let captures = lambda.free_variables().into_iter().map(|id| match self.local(id).clone() {
            Local::Register => {
                inner.bind_word(id);
                code(move |env| Ok(Value::Word(env.registers[id.index()])))
            }
            Local::Word(slot) => {
                inner.bind_word(id);
                code(move |env| Ok(env.slot(slot).clone()))
            }
            Local::Value(place) => {
                inner.bind(id);
                code(move |env| Ok(place.get(env).clone()))
            }
        });
        let captures: Vec<_> = captures.collect();
        inner.bind(parameter);
        let body = leak(Body { code: inner.value(body), slots: inner.slots, may_recur: true });
        code(move |env| {
            Ok(Value::Function(Arc::new(Closure { body, captured: evaluate_all(&captures, env)? })))
        })
    }

    pub(super) fn apply(
        &mut self,
        function: &'static Expr,
        argument: &'static Expr,
    ) -> Code<Value> {
        let (argument, slot) = (self.value(argument), self.new_slot());
        let result = self.applied(function, slot);
        code(move |env| {
            *env.slot(slot) = argument(env)?;
            result(env)
        })
    }

    /// The result of `function` on the value in `slot`. A lambda that is applied at once, even from
    /// under an `if` or a `match`, never becomes a closure.
    fn applied(&mut self, function: &'static Expr, slot: usize) -> Code<Value> {
        let branch = |compiler: &mut Self, function| compiler.applied(function, slot);
        match &function.kind {
            ExprKind::Lambda(parameter, body) => {
                self.locals.insert(*parameter, Local::Value(Place::whole(slot)));
                self.value(body)
            }
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, [then, otherwise], branch)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, branch),
            _ => {
                let function = self.value(function);
                code(move |env| {
                    let Value::Function(closure) = function(env)? else { ill_typed() };
                    let argument = std::mem::take(env.slot(slot));
                    with_frame(env, |env, base| {
                        env.slots.extend(closure.captured.iter().cloned().chain([argument]));
                        closure.body.enter(env, base)
                    })
                })
            }
        }
    }
}
