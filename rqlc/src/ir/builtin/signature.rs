//! The types in the table of built-ins, as data.
//!
//! The table spells types in Rust. Here each such Rust type gets a constant that describes it, so
//! that `&mut Vec<T>` becomes a [`Parameter`] without being parsed.

use std::marker::PhantomData;

use crate::ir::{IntType, Spelled, Type};

/// A type of the core language that may have variables in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Bool,
    Int(IntType),
    AnyInteger,
    /// The same, or one of 128 bits.
    Exact,
    AnyFloat,
    BigInt,
    String,
    DateTime,
    Spelled(Spelled),
    Tuple(&'static [Shape]),
    List(&'static Shape),
    Option(&'static Shape),
    Vector(&'static Shape),
    Set(&'static Shape),
    /// Of these pairs.
    Map(&'static Shape),
    Variable(TypeVariable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TypeVariable {
    I,
    F,
    N,
    W,
    T,
    U,
}

/// How an operand reaches the runtime's function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Owned(Shape),
    Borrowed(Shape),
    /// The function changes the operand, if that is a place.
    Mutable(Shape),
    OwnedKey(Shape),
    BorrowedKey(Shape),
    Interned,
    Bits,
    Texts,
    Order(TypeVariable),
    Width,
    Values,
}

/// Whether a function can fault, and how it says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Never,
    /// It returns a `Result`.
    Fault,
    /// It returns `None` for a zero divisor.
    ZeroDivisor,
    /// It returns `None` for an invalid pattern.
    InvalidPattern,
}

/// The type of each variable, in one use of a built-in.
pub(crate) type Bindings = BTreeMap<TypeVariable, Type>;

impl Shape {
    /// Whether `ty` has this shape. Variables that were still open are then bound.
    pub(super) fn admits(self, ty: &Type, bindings: &mut Bindings) -> bool {
        match (self, ty) {
            (Shape::Bool, Type::Bool)
            | (Shape::AnyInteger, Type::Int(_))
            | (Shape::Exact, Type::Int(_) | Type::Int128 { .. })
            | (Shape::AnyFloat, Type::Float(_))
            | (Shape::BigInt, Type::BigInt(_))
            | (Shape::String, Type::String)
            | (Shape::DateTime, Type::DateTime) => true,
            (Shape::Spelled(spelled), Type::Spelled(other)) => spelled == *other,
            (Shape::Int(int), Type::Int(other)) => int == *other,
            (Shape::Tuple(shapes), Type::Tuple(types)) => {
                shapes.len() == types.len()
                    && shapes.iter().zip(types).all(|(shape, ty)| shape.admits(ty, bindings))
            }
            (Shape::List(shape), Type::List(ty))
            | (Shape::Option(shape), Type::Option(ty))
            | (Shape::Vector(shape), Type::Vector(ty))
            | (Shape::Set(shape), Type::Set(ty))
            | (Shape::Map(shape), Type::Map(ty)) => shape.admits(ty, bindings),
            (Shape::Variable(variable), _) => {
                variable.ranges_over(ty) && bindings.entry(variable).or_insert(ty.clone()) == ty
            }
            _ => false,
        }
    }
}

impl TypeVariable {
    fn ranges_over(self, ty: &Type) -> bool {
        match self {
            Self::I => matches!(ty, Type::Int(_)),
            Self::F => matches!(ty, Type::Float(_)),
            Self::N => matches!(ty, Type::Int(_) | Type::Float(_)),
            Self::W => matches!(ty, Type::Int128 { .. }),
            Self::T | Self::U => true,
        }
    }
}

pub(super) trait HasShape {
    const SHAPE: Shape;
}

pub(super) trait IsParameter {
    const PARAMETER: Parameter;
}

pub(super) trait IsResult {
    const RESULT: (Shape, Failure);
}

/// The names that the table uses beside Rust's own. No value of these types exists.
pub(super) mod names {
    pub use std::collections::{BTreeMap, BTreeSet};

    pub enum I {}
    pub enum F {}
    pub enum N {}
    pub enum W {}
    pub enum Exact {}
    pub enum T {}
    pub enum U {}
    pub enum BigInt {}
    pub enum DateTime {}
    pub enum Decimal {}
    pub enum Duration {}
    pub enum Interned {}
    pub enum Bits {}
    pub enum Texts {}
    pub enum Width {}
    pub enum Values {}
    pub enum Fault {}
    pub enum Quotient {}
    pub struct List<A>(super::PhantomData<A>);
    pub struct Search<A>(super::PhantomData<A>);
    pub struct Key<A>(super::PhantomData<A>);
    pub struct Order<A>(super::PhantomData<A>);
}

use names::*;

/// Implements a trait of one constant for several types, each with its generic parameters.
macro_rules! describe {
    ($trait:ident::$name:ident: $kind:ty { $([$($generic:ident),*] $ty:ty = $value:expr;)* }) => {$(
        impl<$($generic: HasShape),*> $trait for $ty {
            const $name: $kind = $value;
        }
    )*};
}

/// Gives types their shapes. Any of them can be a parameter that is passed by value.
macro_rules! shapes {
    ($($generics:tt $ty:ty = $shape:expr;)*) => {
        describe!(HasShape::SHAPE: Shape { $($generics $ty = $shape;)* });
        describe!(IsParameter::PARAMETER: Parameter { $($generics $ty = Parameter::Owned($shape);)* });
    };
}

const fn int(signed: bool, bits: u32) -> Shape {
    Shape::Int(IntType::new(signed, bits))
}

shapes! {
    [] bool = Shape::Bool;
    [] u8 = int(false, 8);
    [] u16 = int(false, 16);
    [] u32 = int(false, 32);
    [] u64 = int(false, 64);
    [] i32 = int(true, 32);
    [] i64 = int(true, 64);
    [] i128 = Shape::AnyInteger;
    [] f64 = Shape::AnyFloat;
    [] BigInt = Shape::BigInt;
    [] String = Shape::String;
    [] DateTime = Shape::DateTime;
    [] char = Shape::Spelled(Spelled::Char);
    [] Decimal = Shape::Spelled(Spelled::Decimal);
    [] Duration = Shape::Spelled(Spelled::Duration);
    [] () = Shape::Tuple(&[]);
    [A, B] (A, B) = Shape::Tuple(&[A::SHAPE, B::SHAPE]);
    [A] List<A> = Shape::List(&A::SHAPE);
    [A] Option<A> = Shape::Option(&A::SHAPE);
    [A] Vec<A> = Shape::Vector(&A::SHAPE);
    [A] BTreeSet<A> = Shape::Set(&A::SHAPE);
    [A, B] BTreeMap<A, B> = Shape::Map(&<(A, B)>::SHAPE);
    [] I = Shape::Variable(TypeVariable::I);
    [] F = Shape::Variable(TypeVariable::F);
    [] N = Shape::Variable(TypeVariable::N);
    [] W = Shape::Variable(TypeVariable::W);
    [] Exact = Shape::Exact;
    [] T = Shape::Variable(TypeVariable::T);
    [] U = Shape::Variable(TypeVariable::U);
}

describe!(IsParameter::PARAMETER: Parameter {
    [A] &A = Parameter::Borrowed(A::SHAPE);
    [] &str = Parameter::Borrowed(Shape::String);
    [A] &mut A = Parameter::Mutable(A::SHAPE);
    [A] Key<A> = Parameter::OwnedKey(A::SHAPE);
    [A] &Key<A> = Parameter::BorrowedKey(A::SHAPE);
    [] Interned = Parameter::Interned;
    [] Bits = Parameter::Bits;
    [] Texts = Parameter::Texts;
    [] Order<T> = Parameter::Order(TypeVariable::T);
    [] Order<U> = Parameter::Order(TypeVariable::U);
    [] Width = Parameter::Width;
    [] &Values = Parameter::Values;
});

describe!(IsResult::RESULT: (Shape, Failure) {
    [A] A = (A::SHAPE, Failure::Never);
    [A] Result<A, Fault> = (A::SHAPE, Failure::Fault);
    [A] Search<A> = (A::SHAPE, Failure::InvalidPattern);
    [] Quotient = (Shape::BigInt, Failure::ZeroDivisor);
});
