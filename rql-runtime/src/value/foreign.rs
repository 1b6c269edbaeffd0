//! Values of the user's Rust types, with those types erased.

use std::any::Any;
use std::cmp::Ordering;
use std::hash::Hash;

use super::{Codec, Encode, Encoder, Values};

/// A user's type that a column can hold.
#[diagnostic::on_unimplemented(
    message = "a column cannot hold `{Self}`",
    note = "the type must be `Clone + Eq + Ord + Hash + Send + Sync + 'static`"
)]
pub trait RustValue: Clone + Ord + Hash + Send + Sync + 'static {}

impl<T: Clone + Ord + Hash + Send + Sync + 'static> RustValue for T {}

/// A [`RustValue`] of any type.
pub(super) struct AnyValue(Box<dyn Erased>);

trait Erased: Any + Send + Sync {
    fn duplicate(&self) -> AnyValue;
    fn compare(&self, other: &AnyValue) -> Ordering;
}

impl<T: RustValue> Erased for T {
    fn duplicate(&self) -> AnyValue {
        AnyValue::new(self.clone())
    }

    fn compare(&self, other: &AnyValue) -> Ordering {
        self.cmp(other.downcast_ref().expect("only values of one type are compared"))
    }
}

impl AnyValue {
    pub fn new(value: impl RustValue) -> Self {
        Self(Box::new(value))
    }

    #[inline]
    pub fn downcast_ref<T: 'static>(&self) -> Option<&T> {
        <dyn Any>::downcast_ref(&*self.0)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.0.compare(other)
    }
}

impl Clone for AnyValue {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

/// The word of a value whose type is a parameter of the program. Joins are compiled once for all
/// such types, and only pass these on. Their order is not that of the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Opaque(u64);

impl Codec for Opaque {
    type Value = Self;
    type Lent<'v> = Self;

    #[inline]
    fn decode(word: u64, _: &Values) -> Self {
        Self(word)
    }

    fn lend(word: u64, _: &Values) -> Self {
        Self(word)
    }
}

impl Encode<Opaque> for Opaque {
    #[inline]
    fn encode(&self, _: Encoder<'_>) -> u64 {
        self.0
    }
}
