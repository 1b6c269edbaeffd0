//! Floats, as IEEE 754 has them: NaN is neither less than, equal to nor greater than anything.

use std::ops::{Div, Rem};

use super::number::Number;
use crate::value;

/// Declares [`Float`] with these methods of `f32` and `f64`, and a function for each. In their
/// types, `F` is the float.
macro_rules! methods {
    ($($method:ident($($name:ident: $ty:ty),*) -> $result:ty;)*) => {
        /// The methods that Rust's floats have without sharing a trait for them.
        pub trait Float<F = Self>:
            value::Float + Number + Div<Output = Self> + Rem<Output = Self>
        {
            $(fn $method(self, $($name: $ty),*) -> $result;)*
        }

        methods!(@implement f32: $($method($($name: $ty),*) -> $result;)*);
        methods!(@implement f64: $($method($($name: $ty),*) -> $result;)*);

        $(
            #[inline]
            pub fn $method<F: Float>(number: F, $($name: $ty),*) -> $result {
                number.$method($($name),*)
            }
        )*
    };
    (@implement $float:ty: $($method:ident($($name:ident: $ty:ty),*) -> $result:ty;)*) => {
        const _: () = {
            type F = $float;

            impl Float for F {$(
                #[inline]
                fn $method(self, $($name: $ty),*) -> $result {
                    self.$method($($name),*)
                }
            )*}
        };
    };
}

methods! {
    floor() -> F;
    ceil() -> F;
    round() -> F;
    trunc() -> F;
    fract() -> F;
    abs() -> F;
    signum() -> F;
    sqrt() -> F;
    exp() -> F;
    exp2() -> F;
    ln() -> F;
    log2() -> F;
    log10() -> F;
    cbrt() -> F;
    sin() -> F;
    cos() -> F;
    tan() -> F;
    asin() -> F;
    acos() -> F;
    atan() -> F;
    sinh() -> F;
    cosh() -> F;
    tanh() -> F;
    asinh() -> F;
    acosh() -> F;
    atanh() -> F;
    recip() -> F;
    to_degrees() -> F;
    to_radians() -> F;
    is_nan() -> bool;
    is_infinite() -> bool;
    is_finite() -> bool;
    atan2(other: F) -> F;
    log(base: F) -> F;
    powf(exponent: F) -> F;
    powi(exponent: i32) -> F;
    mul_add(factor: F, term: F) -> F;
}

macro_rules! comparisons {
    ($($name:ident: $symbol:tt,)*) => {$(
        #[inline]
        pub fn $name<F: Float>(a: F, b: F) -> bool {
            a $symbol b
        }
    )*};
}

comparisons! {
    equal: ==,
    not_equal: !=,
    less: <,
    less_or_equal: <=,
    greater: >,
    greater_or_equal: >=,
}

/// `a`, unless `b` is less. So a NaN stays if it comes first, and is passed over otherwise.
#[inline]
pub fn least<F: Float>(a: F, b: F) -> F {
    if b < a { b } else { a }
}

/// `a`, unless `b` is greater.
#[inline]
pub fn greatest<F: Float>(a: F, b: F) -> F {
    if b > a { b } else { a }
}

#[inline]
pub fn divide<F: Float>(a: F, divisor: F) -> F {
    a / divisor
}

#[inline]
pub fn remainder<F: Float>(a: F, divisor: F) -> F {
    a % divisor
}

pub fn from_float<F: Float>(number: f64) -> F {
    F::round_from(number)
}

#[inline]
pub fn nan<F: Float>() -> F {
    F::round_from(f64::NAN)
}

/// The number that `text` spells, or else why there is none.
pub fn parse_or_explain<F: Float<Err: ToString>>(text: &str) -> (Option<F>, String) {
    match text.parse::<F>() {
        Ok(number) => (Some(number), String::new()),
        Err(cause) => (None, cause.to_string()),
    }
}
