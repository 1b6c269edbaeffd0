//! Operators: those of the core language here, and the others through their built-ins.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::sync::Arc;

use rql_runtime::__private::{self as rt, Fault, Scalar};

use super::argument::with_number;
use super::{Code, Compiled, ExprCompiler, code, constant_value};
use crate::interpret::value::{Value, ill_typed};
use crate::ir::{AdtId, Constant, Expr, IntType, Operator, Program, Type};

impl ExprCompiler {
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        operands: &'static [Expr],
        result: &'static Type,
    ) -> Compiled {
        let compiled = match operator.builtin(operands, result) {
            Some(builtin) => self.builtin(builtin, operands, result),
            None => self.core_operator(operator, operands, result),
        };
        match result.narrowing() {
            Some(width) => self.narrowed(compiled, width, result),
            None => compiled,
        }
    }

    fn narrowed(
        &self,
        wide: Compiled,
        IntType { signed, bits, .. }: IntType,
        ty: &'static Type,
    ) -> Compiled {
        let wide = match wide {
            Compiled::Word(word) => self.decoded(word, ty),
            Compiled::Value(value) => value,
        };
        if let Type::Int(_) = ty {
            return Compiled::Word(with_number!(I: ty => code(move |env| {
                Ok(rt::integer::narrow(I::from_word(wide(env)?.word()), bits).to_word())
            })));
        }
        Compiled::Value(code(move |env| {
            let Value::BigInt(exact) = wide(env)? else { ill_typed() };
            Ok(Value::BigInt(Arc::new(rt::bigint::wrap(Arc::unwrap_or_clone(exact), signed, bits))))
        }))
    }

    fn core_operator(
        &mut self,
        operator: Operator,
        operands: &'static [Expr],
        result: &'static Type,
    ) -> Compiled {
        Compiled::Word(match (operator, operands) {
            (Operator::Compare(comparison), [a, b]) => {
                let order = self.order(a, b);
                code(move |env| Ok(comparison.holds(order(env)?).to_word()))
            }
            (Operator::Min | Operator::Max, [a, b]) => {
                return self.extreme(operator == Operator::Min, a, b);
            }
            (Operator::And | Operator::Or, [a, b]) => {
                let (a, b, deciding) =
                    (self.word(a), self.word(b), (operator == Operator::Or).to_word());
                code(move |env| if a(env)? == deciding { Ok(deciding) } else { b(env) })
            }
            (Operator::Not, [a]) => {
                let a = self.word(a);
                code(move |env| Ok((a(env)? == 0).to_word()))
            }
            (Operator::Show | Operator::Convert(_) | Operator::Cast, [unchanged]) => {
                return self.compile(unchanged);
            }
            (Operator::Reinterpret, [value]) => self.word(value),
            (Operator::Matches | Operator::Mismatches, [text, pattern]) => {
                let (text, pattern) = (self.text(text), self.word(pattern));
                let wanted = Some(operator == Operator::Matches);
                code(move |env| {
                    let (pattern, text) = (pattern(env)?, text.evaluate(env)?);
                    let found = env.values.matches(rt::regex::compile, pattern, text.borrow());
                    Ok((found == wanted).to_word())
                })
            }
            (Operator::Serial, _) => with_number!(I: result => code(|env| {
                Ok(rt::number::from_bits::<I>(env.values.next_serial()).to_word())
            })),
            (Operator::Succeeds, [value]) => match self.compile(value) {
                Compiled::Word(word) => code(move |env| Ok(word(env).is_ok().to_word())),
                Compiled::Value(value) => code(move |env| Ok(value(env).is_ok().to_word())),
            },
            (Operator::Default, _) => {
                let value = default(self.linker.program, result, &mut Vec::new());
                let value = value.expect("the check refuses a type without a default");
                return Compiled::Value(code(move |_| Ok(value.clone())));
            }
            (Operator::Unset, _) => {
                return Compiled::Value(code(|_| Err(Fault::UnsetFunction.into())));
            }
            (Operator::Gather, _) => return Compiled::Value(self.gather(operands, result)),
            _ => unreachable!("{operator:?} is a built-in"),
        })
    }

    /// Like generated code, this interns the operands only if they hold floats.
    fn order(&mut self, a: &'static Expr, b: &'static Expr) -> Code<Ordering> {
        let has_words = self.has_word(a) && self.has_word(b);
        if has_words || a.ty.has_ordered_words() || self.linker.program.holds_float(&a.ty) {
            let (ty, a, b) = (self.linker.descriptor(&a.ty), self.word(a), self.word(b));
            code(move |env| Ok(env.values.compare(ty, a(env)?, b(env)?)))
        } else if a.ty == Type::String {
            let (a, b) = (self.text(a), self.text(b));
            code(move |env| Ok(str::cmp(a.evaluate(env)?.borrow(), b.evaluate(env)?.borrow())))
        } else {
            let (a, b) = (self.value(a), self.value(b));
            code(move |env| Ok(a(env)?.cmp(&b(env)?)))
        }
    }

    fn extreme(&mut self, is_min: bool, a: &'static Expr, b: &'static Expr) -> Compiled {
        if a.ty.has_ordered_words() || self.linker.program.holds_float(&a.ty) {
            let (ty, a, b) = (self.linker.descriptor(&a.ty), self.word(a), self.word(b));
            let pick = if is_min { rt::Values::least } else { rt::Values::greatest };
            return Compiled::Word(code(move |env| Ok(pick(env.values, ty, a(env)?, b(env)?))));
        }
        let (a, b, pick) =
            (self.value(a), self.value(b), if is_min { Value::min } else { Value::max });
        Compiled::Value(code(move |env| Ok(pick(a(env)?, b(env)?))))
    }
}

/// Zero, false, empty, or the first constructor that can be made from such values. `None` if every
/// value holds one of the `enclosing` types.
fn default(program: &Program, ty: &Type, enclosing: &mut Vec<AdtId>) -> Option<Value> {
    let constant = match ty {
        Type::Bool => Constant::Bool(false),
        Type::Int(_) | Type::BigInt(_) | Type::DateTime => Constant::Int(0),
        Type::Float(_) => Constant::Float(0.0),
        Type::String => Constant::String(String::new()),
        Type::List(_) | Type::Vector(_) | Type::Set(_) | Type::Map(_) => {
            return Some(Value::collection(ty, []));
        }
        Type::Adt(id) if enclosing.contains(id) => return None,
        _ => {
            let depth = enclosing.len();
            enclosing.extend(if let Type::Adt(id) = ty { Some(id) } else { None });
            let value = (0..program.constructor_count(ty)).find_map(|tag| {
                let fields = program.field_types(ty, tag).into_iter();
                let fields = fields.map(|ty| default(program, ty, enclosing));
                Some(Value::record(tag as u32, fields.collect::<Option<Vec<_>>>()?))
            });
            enclosing.truncate(depth);
            return value;
        }
    };
    Some(constant_value(&constant, ty))
}
