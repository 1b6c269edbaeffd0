//! Conversions between the interpreter's values and the Rust types in the table of built-ins.

use std::any::Any;
use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rql_runtime::__private::{self as rt, Fault, Scalar, Values};
use rql_runtime::{BigInt, DateTime, Decimal, Duration, List};

use crate::interpret::value::{Value, ill_typed};

/// Evaluates `$body` with `I`, `F` or `N` standing for the Rust type that holds the numbers `$ty`.
macro_rules! with_number {
    (I: $ty:expr => $body:expr) => { with_number!(@integer I: $ty => $body) };
    (F: $ty:expr => $body:expr) => { with_number!(@float F: $ty => $body) };
    (N: $ty:expr => $body:expr) => { with_number!(@number N: $ty => $body) };
    (W: $ty:expr => $body:expr) => {
        with_number!(@cases W, $ty => $body; $crate::ir::Type::Int128 { signed: true } => i128, _ => u128)
    };
    (@number $name:ident: $ty:expr => $body:expr) => {
        match $ty {
            $crate::ir::Type::Float(_) => with_number!(@float $name: $ty => $body),
            _ => with_number!(@integer $name: $ty => $body),
        }
    };
    (@float $name:ident: $ty:expr => $body:expr) => {
        with_number!(@cases $name, $ty => $body;
            $crate::ir::Type::Float($crate::ir::FloatType::F32) => f32, _ => f64)
    };
    (@integer $name:ident: $ty:expr => $body:expr) => {
        with_number!(@cases $name, $ty.width().map(|int| (int.signed, int.native_bits())) => $body;
            Some((true, 8)) => i8, Some((true, 16)) => i16, Some((true, 32)) => i32,
            Some((true, _)) => i64, Some((false, 8)) => u8, Some((false, 16)) => u16,
            Some((false, 32)) => u32, _ => u64)
    };
    (@cases $name:ident, $subject:expr => $body:expr; $($case:pat => $native:ty),*) => {
        match $subject {
            $($case => {
                type $name = $native;
                $body
            })*
        }
    };
}

pub(in crate::interpret) use with_number;

/// An evaluated operand, which is kept while a built-in borrows from it.
pub(super) enum Argument<'v> {
    Word(u64),
    Integer(i128),
    Text(&'v str),
    Value(Value),
    Several(Vec<Argument<'v>>),
    Interned(rt::text::Interned<'v>),
    Width(Option<u32>),
    Values(&'v Values),
    /// A value that was converted for the built-in.
    Converted(Box<dyn Any>),
}

impl Argument<'_> {
    #[inline]
    fn exact(&self) -> names::Exact {
        match self {
            Self::Integer(exact) => (*exact).into(),
            Self::Value(value) => value.exact(),
            _ => ill_typed(),
        }
    }

    #[inline]
    pub fn value(&mut self) -> &mut Value {
        if let Self::Value(value) = self { value } else { ill_typed() }
    }
}

impl Borrow<str> for Argument<'_> {
    #[inline]
    fn borrow(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Value(value) => value.text(),
            _ => ill_typed(),
        }
    }
}

/// What the names in the table stand for here.
pub(super) mod names {
    pub use std::collections::{BTreeMap, BTreeSet};

    pub use rql_runtime::__private::wide::Exact;
    pub use rql_runtime::__private::{Fault, Values};
    pub use rql_runtime::{BigInt, DateTime, Decimal, Duration, List};

    pub(in crate::interpret) type T = super::Value;
    pub(in crate::interpret) type U = super::Value;
    pub type Key<A> = A;
    pub type Bits = u64;
    pub type Width = Option<u32>;
    pub type Order<A> = fn(&A, &A) -> std::cmp::Ordering;
    pub enum Interned {}
    pub enum Texts {}
    pub enum Quotient {}
    pub struct Search<A>(std::marker::PhantomData<A>);
}

/// The type of a parameter in the table.
pub(super) trait Parameter {
    /// The same type, borrowing from an argument.
    type Passed<'a>;

    fn pass<'a>(argument: &'a mut Argument<'_>) -> Self::Passed<'a>;
}

/// Each line gives a type, the type that is passed, and how to take that from a matching argument.
macro_rules! parameters {
    ($lifetime:lifetime; $($ty:ty => $passed:ty: $pattern:pat => $taken:expr;)*) => {$(
        impl Parameter for $ty {
            type Passed<$lifetime> = $passed;

            #[inline]
            fn pass<$lifetime>(argument: &$lifetime mut Argument<'_>) -> $passed {
                #[allow(irrefutable_let_patterns, reason = "some types take any argument")]
                let $pattern = argument else { ill_typed() };
                $taken
            }
        }
    )*};
}

use Argument::Value as Held;

parameters! { 'a;
    i128 => i128: integer => integer.exact().bits as i128;
    u128 => u128: integer => integer.exact().bits;
    names::Exact => names::Exact: integer => integer.exact();
    f32 => f32: Held(Value::Float(number)) => *number as f32;
    f64 => f64: Held(Value::Float(number)) => *number;
    &str => &'a str: text => Borrow::borrow(&*text);
    &BigInt => &'a BigInt: Held(Value::BigInt(number)) => number;
    Value => Value: Held(value) => std::mem::take(value);
    &Value => &'a Value: Held(value) => value;
    &mut Value => &'a mut Value: Held(value) => value;
    &List<Value> => &'a List<Value>: Held(Value::List(list)) => list;
    &Vec<Value> => &'a Vec<Value>: Held(Value::Vector(vector)) => vector;
    &mut Vec<Value> => &'a mut Vec<Value>: Held(Value::Vector(vector)) => Arc::make_mut(vector);
    &BTreeSet<Value> => &'a BTreeSet<Value>: Held(Value::Set(set)) => set;
    &mut BTreeSet<Value> => &'a mut BTreeSet<Value>: Held(Value::Set(set)) => Arc::make_mut(set);
    &Map => &'a Map: Held(Value::Map(map)) => map;
    &mut Map => &'a mut Map: Held(Value::Map(map)) => Arc::make_mut(map);
    &List<String> => &'a List<String>: list => converted(list, |text| text.text().to_owned());
    &List<List<Value>> => &'a List<List<Value>>: lists => converted(lists, |it| List::from_iter(it.elements()));
    &Vec<String> => &'a Vec<String>: vector => converted(vector, |text| text.text().to_owned());
    &Vec<u8> => &'a Vec<u8>: vector => converted(vector, |byte| u8::from_word(byte.word()));
    &Vec<u16> => &'a Vec<u16>: vector => converted(vector, |unit| u16::from_word(unit.word()));
    &Vec<(Value, Value)> => &'a Vec<(Value, Value)>:
        vector => converted(vector, |pair| (pair.field(0).clone(), pair.field(1).clone()));
    names::Interned => rt::text::Interned<'a>: Argument::Interned(interned) => *interned;
    names::Texts => &'a [Argument<'a>]: Argument::Several(texts) => texts;
    names::Width => Option<u32>: Argument::Width(bits) => *bits;
    names::Order<Value> => fn(&Value, &Value) -> Ordering: _ => Value::cmp;
    &Values => &'a Values: Argument::Values(values) => values;
}

type Map = BTreeMap<Value, Value>;

/// The list or vector in `argument`, with elements of a Rust type.
fn converted<'a, A, Elements: FromIterator<A> + 'static>(
    argument: &'a mut Argument<'_>,
    convert: impl Fn(Value) -> A,
) -> &'a Elements {
    let elements: Elements = argument.value().elements().map(convert).collect();
    *argument = Argument::Converted(Box::new(elements));
    let Argument::Converted(elements) = argument else { ill_typed() };
    elements.downcast_ref().expect("it has just been put there")
}

/// What a built-in can give, or hold in what it gives.
pub(super) trait IntoValue: Clone + 'static {
    /// Whether the value is always a [`Value::Word`], and is also the word of its row.
    const IS_WORD: bool = false;

    fn into_value(self) -> Value;
}

macro_rules! words {
    ($($scalar:ty)*) => {$(
        parameters!('a; $scalar => $scalar: Argument::Word(word) => Scalar::from_word(*word););

        impl IntoValue for $scalar {
            const IS_WORD: bool = true;

            #[inline]
            fn into_value(self) -> Value {
                Value::Word(self.to_word())
            }
        }
    )*};
}

words!(bool i8 i16 i32 i64 u8 u16 u32 u64 char DateTime Decimal Duration);

macro_rules! values {
    ($([$($generic:ident),*] $ty:ty: $pattern:pat => $value:expr;)*) => {$(
        impl<$($generic: IntoValue),*> IntoValue for $ty {
            #[inline]
            fn into_value(self) -> Value {
                let $pattern = self;
                $value
            }
        }
    )*};
}

values! {
    [] Value: value => value;
    [] (): () => Value::UNIT;
    [] f32: number => Value::Float(number.into());
    [] f64: number => Value::Float(number);
    [] BigInt: number => Value::BigInt(Arc::new(number));
    [] i128: number => BigInt::from(number).into_value();
    [] u128: number => BigInt::from(number).into_value();
    [] String: text => Value::Text(Arc::new(text));
    // A list of values is kept as it is, with the tail that it shares.
    [A] List<A>: list => Value::List(match <dyn Any>::downcast_ref::<List<Value>>(&list) {
        Some(values) => values.clone(),
        None => list.iter().cloned().map(A::into_value).collect(),
    });
    [] BTreeSet<Value>: set => Value::Set(Arc::new(set));
    [A] Vec<A>: vector => Value::Vector(Arc::new(vector.into_iter().map(A::into_value).collect()));
    [A] Option<A>: held => Value::record(held.is_some().into(), held.map(A::into_value));
    [A, B] (A, B): (first, second) => Value::pair(first.into_value(), second.into_value());
}

/// The type of a result in the table.
pub(super) trait Outcome {
    /// What the runtime's function returns.
    type Returned;
    type Success: IntoValue;

    fn check(returned: Self::Returned) -> Result<Self::Success, Fault>;
}

impl<A: IntoValue> Outcome for A {
    type Returned = A;
    type Success = A;

    #[inline]
    fn check(returned: A) -> Result<A, Fault> {
        Ok(returned)
    }
}

impl<A: IntoValue> Outcome for Result<A, Fault> {
    type Returned = Self;
    type Success = A;

    #[inline]
    fn check(returned: Self) -> Self {
        returned
    }
}

impl Outcome for names::Quotient {
    type Returned = Option<BigInt>;
    type Success = BigInt;

    fn check(returned: Option<BigInt>) -> Result<BigInt, Fault> {
        returned.ok_or(Fault::DivisionByZero)
    }
}

impl<A: IntoValue> Outcome for names::Search<A> {
    type Returned = Option<A>;
    type Success = A;

    fn check(returned: Option<A>) -> Result<A, Fault> {
        returned.ok_or(Fault::InvalidPattern)
    }
}
