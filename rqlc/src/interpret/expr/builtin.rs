//! Calls of built-in functions.
//!
//! The table of built-ins is expanded here into one closure for each of its lines. So rustc checks
//! every type in the table against the runtime function that it names.

use rql_runtime::__private::{self as rt, Scalar};

use super::argument::{Argument, IntoValue, Outcome, Parameter, names::*, with_number};
use super::statement::Place;
use super::{Code, Compiled, Env, Exit, ExprCompiler, Local, code};
use crate::interpret::value::Value;
use crate::ir::builtin::{self, Shape, TypeVariable, number_type, table::builtins};
use crate::ir::{Builtin, Expr, Type};

/// How to evaluate one operand of a built-in.
pub(super) enum Operand {
    /// The first two save a call in the commonest arithmetic.
    Register(usize),
    Constant(u64),
    Word(Code<u64>),
    /// The word of an integer, and the word of its type's zero.
    Integer(Code<u64>, u64),
    /// The word of a string, which is borrowed and not copied.
    Text(Code<u64>),
    Value(Code<Value>),
    /// A value that is moved out of its place, and put back after the call.
    Moved(Place),
    Several(Vec<Operand>),
    Interned(Code<u64>, &'static rt::Type),
    Width(Option<u32>),
    Values,
}

impl Operand {
    #[inline(always)]
    pub fn evaluate<'v>(&self, env: &mut Env<'v>) -> Result<Argument<'v>, Exit> {
        match self {
            Self::Register(register) => Ok(Argument::Word(env.registers[*register])),
            Self::Constant(word) => Ok(Argument::Word(*word)),
            Self::Word(word) => word(env).map(Argument::Word),
            _ => self.evaluate_other(env),
        }
    }

    fn evaluate_other<'v>(&self, env: &mut Env<'v>) -> Result<Argument<'v>, Exit> {
        Ok(match self {
            Self::Register(_) | Self::Constant(_) | Self::Word(_) => return self.evaluate(env),
            Self::Integer(word, zero) => {
                Argument::Integer(i128::from(word(env)?) - i128::from(*zero))
            }
            Self::Text(word) => Argument::Text(env.values.string(word(env)?)),
            Self::Value(value) => Argument::Value(value(env)?),
            Self::Moved(place) => Argument::Value(std::mem::take(place.get_mut(env))),
            Self::Several(operands) => {
                let each = operands.iter().map(|operand| operand.evaluate(env));
                Argument::Several(each.collect::<Result<_, _>>()?)
            }
            Self::Interned(word, ty) => Argument::Interned((env.values, ty, word(env)?)),
            Self::Width(bits) => Argument::Width(*bits),
            Self::Values => Argument::Values(env.values),
        })
    }

    #[inline(always)]
    fn put_back(&self, mut argument: Argument<'_>, env: &mut Env<'_>) {
        if let Self::Moved(place) = self {
            *place.get_mut(env) = std::mem::take(argument.value());
        }
    }
}

impl ExprCompiler {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        operands: &'static [Expr],
        result: &Type,
    ) -> Compiled {
        let bindings = builtin.instantiate(operands, result).expect("the front end checked it");
        let parameters = builtin.definition().parameters.iter().enumerate();
        let operands =
            parameters.map(|(at, &parameter)| self.operand(parameter, operands, at, result));
        call(builtin, operands.collect(), number_type(&bindings).unwrap_or(result))
    }

    fn operand(
        &mut self,
        parameter: builtin::Parameter,
        operands: &'static [Expr],
        at: usize,
        result: &Type,
    ) -> Operand {
        use builtin::Parameter::*;
        match parameter {
            Owned(Shape::AnyInteger | Shape::Exact) if matches!(operands[at].ty, Type::Int(_)) => {
                let zero = with_number!(I: operands[at].ty => I::default().to_word());
                Operand::Integer(self.word(&operands[at]), zero)
            }
            Owned(Shape::Variable(TypeVariable::T | TypeVariable::U)) => {
                Operand::Value(self.value(&operands[at]))
            }
            Owned(_) if operands[at].ty.has_ordered_words() => self.scalar(&operands[at]),
            Borrowed(Shape::String) => self.text(&operands[at]),
            Mutable(_) if let Some(place) = self.place(&operands[at]) => Operand::Moved(place),
            Owned(_) | Borrowed(_) | Mutable(_) | OwnedKey(_) | BorrowedKey(_) => {
                Operand::Value(self.value(&operands[at]))
            }
            Interned => Operand::Interned(
                self.word(&operands[at]),
                self.linker.descriptor(&operands[at].ty),
            ),
            Bits => Operand::Word(self.bits(&operands[at])),
            Texts => {
                let parts = operands[at..].iter().flat_map(Expr::concatenated);
                Operand::Several(parts.map(|part| self.text(part)).collect())
            }
            Width => Operand::Width(result.width().map(|int| int.bits)),
            Order(_) | Values => Operand::Values,
        }
    }

    fn scalar(&mut self, expr: &'static Expr) -> Operand {
        match (self.known_word(expr), expr.as_variable()) {
            (Some(word), _) => Operand::Constant(word),
            (_, Some(id)) if matches!(self.local(id), Local::Register) => {
                Operand::Register(id.index())
            }
            _ => Operand::Word(self.word(expr)),
        }
    }

    pub(super) fn text(&mut self, expr: &'static Expr) -> Operand {
        if self.has_word(expr) {
            Operand::Text(self.word(expr))
        } else {
            Operand::Value(self.value(expr))
        }
    }

    fn bits(&mut self, expr: &'static Expr) -> Code<u64> {
        match &expr.ty {
            Type::Int(_) => {
                let word = self.word(expr);
                with_number!(I: expr.ty => {
                    code(move |env| Ok(rt::number::to_bits(I::from_word(word(env)?))))
                })
            }
            Type::Float(_) => {
                let value = self.value(expr);
                with_number!(F: expr.ty => code(move |env| {
                    Ok(rt::number::to_bits(rt::float::from_float::<F>(value(env)?.float())))
                }))
            }
            _ => self.word(expr),
        }
    }
}

/// The code of a call that gives an `R`.
fn finish<R: Outcome>(
    call: impl Fn(&mut Env<'_>) -> Result<R::Returned, Exit> + Send + Sync + 'static,
) -> Compiled {
    if const { R::Success::IS_WORD } {
        Compiled::Word(code(move |env| Ok(R::check(call(env)?)?.into_value().word())))
    } else {
        Compiled::Value(code(move |env| Ok(R::check(call(env)?)?.into_value())))
    }
}

macro_rules! define_calls {
    ($($name:ident = $module:ident::$function:ident $(<$number:ident>)?
        ($($parameter:ident: $ty:ty),*) -> $result:ty;)*) => {
        /// A call of `builtin`, with its type argument, if it has one, standing for `number`.
        fn call(builtin: Builtin, operands: Vec<Operand>, number: &Type) -> Compiled {
            let mut operands = operands.into_iter();
            let mut next = || operands.next().expect("each parameter has an operand");
            match builtin {
                $(Builtin::$name => define_calls!(@at $($number)?; number => {
                    $(let $parameter = next();)*
                    finish::<$result>(move |_env| {
                        $(let mut $parameter = (&$parameter, $parameter.evaluate(_env)?);)*
                        let returned = rt::$module::$function $(::<$number>)?
                            ($(<$ty as Parameter>::pass(&mut $parameter.1)),*);
                        $($parameter.0.put_back($parameter.1, _env);)*
                        Ok(returned)
                    })
                }),)*
            }
        }
    };
    (@at ; $ty:ident => $body:expr) => { $body };
    (@at $number:ident; $ty:ident => $body:expr) => { with_number!($number: $ty => $body) };
}

builtins!(define_calls);
