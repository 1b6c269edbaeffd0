//! Matching, on a word or on a value.

use std::ops::Range;

use super::statement::Place;
use super::{Code, Env, Exit, ExprCompiler, Local, code, constant_value};
use crate::interpret::value::Value;
use crate::ir::{Arm, Expr, Pattern, Type};

/// A pattern for a word. What it binds stays a word.
pub(super) enum WordPattern {
    Wildcard,
    Bind(usize),
    Constant(u64),
    BigInt(Value),
    Construct { count: u32, tag: u32, fields: Vec<WordPattern> },
}

impl WordPattern {
    #[inline]
    pub fn matches(&self, word: u64, env: &mut Env<'_>) -> bool {
        match self {
            Self::Wildcard => true,
            Self::Bind(slot) => {
                *env.slot(*slot) = Value::Word(word);
                true
            }
            Self::Constant(expected) => word == *expected,
            Self::BigInt(expected) => {
                matches!(expected, Value::BigInt(number) if **number == *env.values.foreign(word))
            }
            Self::Construct { count, tag, fields } => {
                let (actual, words) = env.values.destructure(word, *count);
                actual == *tag && fields.iter().zip(words).all(|(it, &word)| it.matches(word, env))
            }
        }
    }
}

enum ValuePattern {
    Wildcard,
    Bind(usize),
    Constant(Value),
    Construct(u64, Vec<ValuePattern>),
}

impl ValuePattern {
    fn matches(&self, value: &Value, env: &mut Env<'_>) -> bool {
        match (self, value) {
            (Self::Wildcard, _) => true,
            (Self::Bind(slot), _) => {
                *env.slot(*slot) = value.clone();
                true
            }
            (Self::Constant(expected), _) => value == expected,
            (Self::Construct(_, fields), Value::List(list)) => {
                match (&fields[..], list.split_first()) {
                    ([head, tail], Some((first, rest))) => {
                        head.matches(first, env) && tail.matches(&Value::List(rest.clone()), env)
                    }
                    (fields, parts) => fields.is_empty() && parts.is_none(),
                }
            }
            (Self::Construct(tag, fields), _) => {
                let (actual, values) = value.parts();
                actual == *tag
                    && fields.iter().zip(values).all(|(it, value)| it.matches(value, env))
            }
        }
    }
}

impl ExprCompiler {
    /// `form` compiles the body of an arm.
    pub(super) fn matching<T: 'static>(
        &mut self,
        value: &'static Expr,
        arms: &'static [Arm],
        mut form: impl FnMut(&mut Self, &'static Expr) -> Code<T>,
    ) -> Code<T> {
        let is_mutable = Arm::change_their_value(arms, self.linker.program);
        if self.has_word(value) && !is_mutable {
            let subject = self.word(value);
            let arms = arms
                .iter()
                .map(|arm| (self.word_pattern(&arm.pattern, &value.ty), form(self, &arm.body)));
            let arms: Vec<_> = arms.collect();
            return code(move |env| {
                let word = subject(env)?;
                let arm = arms.iter().find(|(pattern, _)| pattern.matches(word, env));
                arm.expect("the arms cover every value").1(env)
            });
        }
        let first_slot = self.slots;
        let (subject, place) = match is_mutable {
            true => self.as_place(value),
            false => (self.value(value), None),
        };
        let arms = arms.iter().map(|arm| {
            (self.value_pattern(&arm.pattern, &value.ty, place.clone()), form(self, &arm.body))
        });
        let (arms, slots): (Vec<_>, _) = (arms.collect(), first_slot..self.slots);
        code(move |env| {
            let value = subject(env)?;
            let arm = arms.iter().find(|(pattern, _)| pattern.matches(&value, env));
            // While this copy lives, changing the original would copy all of it.
            drop(value);
            scoped(env, &slots, &arm.expect("the arms cover every value").1)
        })
    }

    /// Code for the value of `expr`, and a place that holds it once that code has run.
    fn as_place(&mut self, expr: &'static Expr) -> (Code<Value>, Option<Place>) {
        let value = self.value(expr);
        if let Some(place) = self.place(expr) {
            return (value, Some(place));
        }
        let slot = self.new_slot();
        let stored = code(move |env| {
            *env.slot(slot) = value(env)?;
            Ok(env.slot(slot).clone())
        });
        (stored, Some(Place::whole(slot)))
    }

    pub(super) fn word_pattern(&mut self, pattern: &Pattern, ty: &Type) -> WordPattern {
        let program = self.linker.program;
        match pattern {
            Pattern::Wildcard => WordPattern::Wildcard,
            Pattern::Bind(id) => WordPattern::Bind(self.bind_word(*id)),
            Pattern::Constant(constant) => match self.constant_word(constant, ty) {
                Some(word) => WordPattern::Constant(word),
                None => WordPattern::BigInt(constant_value(constant, ty)),
            },
            Pattern::Construct(tag, fields) => {
                let fields = fields.iter().zip(program.field_types(ty, *tag));
                let fields = fields.map(|(field, ty)| self.word_pattern(field, ty)).collect();
                let count = program.constructor_count(ty) as u32;
                WordPattern::Construct { count, tag: *tag as u32, fields }
            }
        }
    }

    /// If the value is in a `place`, the pattern's variables become other names for its parts.
    fn value_pattern(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        place: Option<Place>,
    ) -> ValuePattern {
        match (pattern, place) {
            (Pattern::Wildcard, _) => ValuePattern::Wildcard,
            (Pattern::Bind(id), None) => ValuePattern::Bind(self.bind(*id)),
            (Pattern::Bind(id), Some(place)) => {
                self.locals.insert(*id, Local::Value(place));
                ValuePattern::Wildcard
            }
            (Pattern::Constant(constant), _) => {
                ValuePattern::Constant(constant_value(constant, ty))
            }
            (Pattern::Construct(tag, fields), place) => {
                let fields = fields.iter().zip(self.linker.program.field_types(ty, *tag));
                let fields = fields.enumerate().map(|(at, (field, ty))| {
                    self.value_pattern(field, ty, place.clone().map(|whole| whole.field(at)))
                });
                ValuePattern::Construct(*tag as u64, fields.collect())
            }
        }
    }
}

/// Runs `body`, and then drops what `slots` hold, so that it is not shared for longer than need be.
#[inline]
pub(super) fn scoped<T>(
    env: &mut Env<'_>,
    slots: &Range<usize>,
    body: &Code<T>,
) -> Result<T, Exit> {
    let outcome = body(env);
    slots.clone().for_each(|slot| *env.slot(slot) = Value::UNIT);
    outcome
}
