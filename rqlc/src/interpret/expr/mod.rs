//! Expressions as closures, each in the form that its context wants: a word or a [`Value`].

mod argument;
mod builtin;
mod fold;
mod function;
mod operator;
mod pattern;
mod statement;

use std::collections::BTreeMap;
use std::sync::Arc;

use rql_runtime::__private::{self as rt, Fault, Scalar, Values};
use rql_runtime::{DateTime, List};
use smallvec::SmallVec;

use super::Linker;
use super::value::{Value, ill_typed};
use crate::ir::{Constant, Expr, ExprKind, FloatType, Spelled, Type, VarId, Variables};
pub(super) use argument::with_number;
pub(super) use function::{Body, Closure};
use statement::Place;

/// What running code reads and changes.
pub(super) struct Env<'v> {
    pub values: &'v Values,
    /// The rows that a report folds over.
    folds: Option<&'v rt::Folds>,
    /// The word of each variable of a rule, by its number.
    pub registers: Vec<u64>,
    /// The slots of every call that is under way. Those of the innermost start at `base`.
    slots: Vec<Value>,
    base: usize,
    /// The value that an [`Exit::Return`] is taking to its function.
    returned: Value,
}

impl<'v> Env<'v> {
    pub fn new(values: &'v Values, registers: Vec<u64>, slots: usize) -> Self {
        let slots = vec![Value::UNIT; slots];
        Self { values, folds: None, registers, slots, base: 0, returned: Value::UNIT }
    }

    #[inline]
    fn slot(&mut self, slot: usize) -> &mut Value {
        &mut self.slots[self.base + slot]
    }
}

/// Why an expression ends without a value.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Fault(Fault),
    Break,
    Continue,
    Return,
    /// A function has set its own parameters anew, in place of calling itself.
    TailCall,
}

impl From<Fault> for Exit {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Exit {
    /// The exit of an expression that no jump can leave.
    pub fn fault(self) -> Fault {
        let Self::Fault(fault) = self else { unreachable!("a jump stays within its function") };
        fault
    }
}

pub(super) type Code<T> = Box<dyn Fn(&mut Env<'_>) -> Result<T, Exit> + Send + Sync>;

/// Boxes a closure. Its bound is what tells rustc the closure's signature.
pub(super) fn code<T>(
    run: impl Fn(&mut Env<'_>) -> Result<T, Exit> + Send + Sync + 'static,
) -> Code<T> {
    Box::new(run)
}

/// The words of a few values.
pub(super) type Words = SmallVec<[u64; 8]>;

pub(super) fn run_all(codes: &[Code<u64>], env: &mut Env<'_>) -> Result<Words, Exit> {
    codes.iter().map(|code| code(env)).collect()
}

/// Code in whichever form came cheapest.
enum Compiled {
    Word(Code<u64>),
    Value(Code<Value>),
}

/// Where a variable is.
#[derive(Clone)]
enum Local {
    /// In the rule's register of its number.
    Register,
    /// In this slot, as a [`Value::Word`] whatever its type: it is decoded only if need be.
    Word(usize),
    Value(Place),
}

/// Compiles the expressions of one rule, function or lambda.
pub(super) struct ExprCompiler {
    linker: &'static Linker,
    variables: &'static Variables,
    /// A variable that is missing belongs to the rule.
    locals: BTreeMap<VarId, Local>,
    /// How many slots the code so far needs.
    pub slots: usize,
    /// The calls by which a function ends in itself.
    tail_calls: Vec<&'static Expr>,
}

impl ExprCompiler {
    pub fn new(linker: &'static Linker, variables: &'static Variables) -> Self {
        Self { linker, variables, locals: BTreeMap::new(), slots: 0, tail_calls: Vec::new() }
    }

    fn local(&self, id: VarId) -> &Local {
        self.locals.get(&id).unwrap_or(&Local::Register)
    }

    fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    /// Gives `id` a slot that holds its value.
    fn bind(&mut self, id: VarId) -> usize {
        let slot = self.new_slot();
        self.locals.insert(id, Local::Value(Place::whole(slot)));
        slot
    }

    /// Gives `id` a slot that holds its word.
    fn bind_word(&mut self, id: VarId) -> usize {
        let slot = self.new_slot();
        self.locals.insert(id, Local::Word(slot));
        slot
    }

    /// Whether the word of `expr` is at hand, without interning or computing anything.
    fn has_word(&self, expr: &Expr) -> bool {
        expr.has_word(self.linker.program, &|id| !matches!(self.local(id), Local::Value(_)))
    }

    pub fn word(&mut self, expr: &'static Expr) -> Code<u64> {
        if let Some(word) = self.known_word(expr) {
            return code(move |_| Ok(word));
        }
        if let Some(elements) = expr.list_literal() {
            let elements = self.words(elements);
            return code(move |env| Ok(env.values.list(&run_all(&elements, env)?)));
        }
        match &expr.kind {
            &ExprKind::Variable(id) if self.has_word(expr) => match *self.local(id) {
                Local::Word(slot) => code(move |env| Ok(env.slot(slot).word())),
                _ => code(move |env| Ok(env.registers[id.index()])),
            },
            &ExprKind::Construct(tag, ref fields) => {
                let count = self.linker.program.constructor_count(&expr.ty) as u32;
                let fields = self.words(fields);
                code(move |env| {
                    Ok(env.values.construct(count, tag as u32, &run_all(&fields, env)?))
                })
            }
            &ExprKind::Field(ref record, field) if self.has_word(record) => {
                let record = self.word(record);
                code(move |env| Ok(env.values.destructure(record(env)?, 1).1[field]))
            }
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, [then, otherwise], Self::word)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, Self::word),
            _ => match self.compile(expr) {
                Compiled::Word(word) => word,
                Compiled::Value(value) => self.encoded(value, &expr.ty),
            },
        }
    }

    pub fn words(&mut self, exprs: impl IntoIterator<Item = &'static Expr>) -> Vec<Code<u64>> {
        exprs.into_iter().map(|expr| self.word(expr)).collect()
    }

    pub fn value(&mut self, expr: &'static Expr) -> Code<Value> {
        match self.compile(expr) {
            Compiled::Word(word) => self.decoded(word, &expr.ty),
            Compiled::Value(value) => value,
        }
    }

    fn values(&mut self, exprs: impl IntoIterator<Item = &'static Expr>) -> Vec<Code<Value>> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    fn encoded(&self, value: Code<Value>, ty: &'static Type) -> Code<u64> {
        let program = self.linker.program;
        match ty.has_ordered_words() {
            true => code(move |env| Ok(value(env)?.word())),
            false => code(move |env| Ok(value(env)?.encode(ty, program, env.values))),
        }
    }

    fn decoded(&self, word: Code<u64>, ty: &'static Type) -> Code<Value> {
        let program = self.linker.program;
        match ty.has_ordered_words() {
            true => code(move |env| word(env).map(Value::Word)),
            false => code(move |env| Ok(Value::decode(word(env)?, ty, program, env.values))),
        }
    }

    fn compile(&mut self, expr: &'static Expr) -> Compiled {
        Compiled::Value(match &expr.kind {
            ExprKind::Constant(constant) => {
                let value = constant_value(constant, &expr.ty);
                code(move |_| Ok(value.clone()))
            }
            ExprKind::Variable(_) | ExprKind::Field(..) if self.has_word(expr) => {
                return Compiled::Word(self.word(expr));
            }
            ExprKind::Variable(_) | ExprKind::Field(..) if let Some(place) = self.place(expr) => {
                code(move |env| Ok(place.get(env).clone()))
            }
            ExprKind::Variable(_) => unreachable!("a variable is a word or a place"),
            &ExprKind::Field(ref record, field) => {
                let record = self.value(record);
                code(move |env| Ok(record(env)?.field(field).clone()))
            }
            ExprKind::Construct(tag, fields) => self.construct(expr, *tag as u32, fields),
            ExprKind::Operate(operator, operands) => {
                return self.operate(*operator, operands, &expr.ty);
            }
            ExprKind::Call(id, arguments) if let Some(word) = self.linked_call(*id, arguments) => {
                return Compiled::Word(word);
            }
            ExprKind::Call(function, arguments) => self.call(expr, *function, arguments),
            ExprKind::Lambda(parameter, body) => self.closure(expr, *parameter, body),
            ExprKind::Apply(function, argument) => self.apply(function, argument),
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, [then, otherwise], Self::value)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, Self::value),
            ExprKind::Fold(fold) => self.fold(fold),
            ExprKind::Let(id, value, scope) => self.declare(*id, value, scope),
            ExprKind::Block(steps) => self.block(steps),
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::For(id, collection, body) => self.repeat(*id, collection, body),
            ExprKind::Break => code(|_| Err(Exit::Break)),
            ExprKind::Continue => code(|_| Err(Exit::Continue)),
            ExprKind::Return(value) => self.leave(value),
        })
    }

    /// The word of `expr`, if that is the same in every instance of the program.
    pub fn known_word(&self, expr: &Expr) -> Option<u64> {
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant_word(constant, &expr.ty),
            ExprKind::Construct(tag, fields) if fields.is_empty() => Some(*tag as u64),
            _ => None,
        }
    }

    /// `None` for a big integer, which is interned only when it is used.
    fn constant_word(&self, constant: &Constant, ty: &Type) -> Option<u64> {
        match (constant, ty) {
            (Constant::String(text), _) => Some(self.linker.string_word(text)),
            (Constant::Float(number), Type::Float(FloatType::F32)) => {
                Some((*number as f32).to_word())
            }
            (Constant::Float(number), _) => Some(number.to_word()),
            (_, Type::BigInt(_)) => None,
            _ => Some(constant_value(constant, ty).word()),
        }
    }

    fn branch<T: 'static>(
        &mut self,
        condition: &'static Expr,
        branches: [&'static Expr; 2],
        mut form: impl FnMut(&mut Self, &'static Expr) -> Code<T>,
    ) -> Code<T> {
        let condition = self.word(condition);
        let [then, otherwise] = branches.map(|branch| form(self, branch));
        code(move |env| if condition(env)? != 0 { then(env) } else { otherwise(env) })
    }

    fn construct(&mut self, expr: &'static Expr, tag: u32, fields: &'static [Expr]) -> Code<Value> {
        if let Some(elements) = expr.list_literal() {
            return self.gather(elements, &expr.ty);
        }
        let fields = self.values(fields);
        if let Type::List(_) = expr.ty {
            return code(move |env| match (fields[0](env)?, fields[1](env)?) {
                (head, Value::List(tail)) => Ok(Value::List(List::cons(head, tail))),
                _ => ill_typed(),
            });
        }
        code(move |env| Ok(Value::record(tag, evaluate_all(&fields, env)?)))
    }

    fn gather(
        &mut self,
        elements: impl IntoIterator<Item = &'static Expr>,
        ty: &'static Type,
    ) -> Code<Value> {
        let elements = self.values(elements);
        code(move |env| Ok(Value::collection(ty, evaluate_all(&elements, env)?)))
    }
}

fn evaluate_all(codes: &[Code<Value>], env: &mut Env<'_>) -> Result<SmallVec<[Value; 4]>, Exit> {
    codes.iter().map(|code| code(env)).collect()
}

fn constant_value(constant: &Constant, ty: &Type) -> Value {
    match (constant, ty) {
        (Constant::Bool(value), _) => Value::Word(value.to_word()),
        (Constant::String(text), _) => Value::Text(Arc::new(text.clone())),
        (Constant::Float(number), Type::Float(FloatType::F32)) => {
            Value::Float((*number as f32).into())
        }
        (Constant::Float(number), _) => Value::Float(*number),
        (Constant::Decimal(digits), _) => {
            Value::BigInt(Arc::new(rt::bigint::parse(digits, None).unwrap_or_default()))
        }
        (Constant::Int(code), Type::Spelled(Spelled::Char)) => Value::Word(*code as u64),
        (Constant::Int(units), Type::Spelled(_)) => Value::Word((*units as i64).to_word()),
        (Constant::Int(exact), Type::BigInt(_) | Type::Int128 { .. }) => {
            Value::BigInt(Arc::new((*exact).into()))
        }
        (Constant::Int(nanos), Type::DateTime) => {
            let instant = DateTime::from_wide_unix_nanos(*nanos).expect("the front end read it");
            Value::Word(instant.to_word())
        }
        (Constant::Int(exact), _) => {
            Value::Word(with_number!(I: ty => rt::number::from_integer::<I>(*exact).to_word()))
        }
    }
}
