//! Calling the user's Rust functions, whose signatures only rustc knows.
//!
//! Generated code picks between conversions by *autoref specialization*. Method lookup takes the
//! first method that applies: an inherent one, then a trait's, then a trait's for a reference. A
//! type that is still open fits the first, and so becomes what the declaration says.

use std::marker::PhantomData;

/// A value that is a `T`, or can be made one. It does not say which.
pub struct Loose<T, V>(V, PhantomData<T>);

#[inline(always)]
pub fn loose<T, V>(value: V) -> Loose<T, V> {
    Loose(value, PhantomData)
}

impl<T> Loose<T, T> {
    /// The value, whose type is `T` unless it is known to be another.
    #[inline(always)]
    pub fn settle(self) -> T {
        self.0
    }
}

pub trait Settle<V> {
    fn settle(self) -> V;
}

impl<T, V> Settle<V> for Loose<T, V> {
    #[inline(always)]
    fn settle(self) -> V {
        self.0
    }
}

/// The types of a function's parameters, as a tuple of [`Parameter`]s.
pub trait Parameters<Arguments> {
    type Each;
    const EACH: Self::Each;
}

pub fn parameters<A, F: Parameters<A> + ?Sized>(_: &F) -> F::Each {
    F::EACH
}

/// A parameter of type `P`.
pub struct Parameter<P>(PhantomData<fn(P)>);

macro_rules! arities {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<F, R, $first, $($rest),*> Parameters<($first, $($rest),*)> for F
        where
            F: Fn($first, $($rest),*) -> R + ?Sized,
        {
            type Each = (Parameter<$first>, $(Parameter<$rest>),*);
            const EACH: Self::Each = (Parameter(PhantomData), $(Parameter::<$rest>(PhantomData)),*);
        }
        arities!($($rest)*);
    };
}
arities!(P0 P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11);

impl<P> Parameter<P> {
    #[inline(always)]
    pub fn given<T>(self, value: &T) -> Passing<'_, P, T> {
        Passing(value, self)
    }
}

/// A `T` on its way to a parameter of type `P`.
pub struct Passing<'v, P, T>(&'v T, Parameter<P>);

impl<'v, T> Passing<'v, &T, T> {
    #[inline(always)]
    pub fn pass(self) -> &'v T {
        self.0
    }
}

pub trait PassCopy<T> {
    fn pass(self) -> T;
}

impl<T: Copy> PassCopy<T> for Passing<'_, T, T> {
    #[inline(always)]
    fn pass(self) -> T {
        *self.0
    }
}

/// For any other parameter, the call itself may still coerce the reference.
pub trait PassReference<'v, T> {
    fn pass(self) -> &'v T;
}

impl<'v, P, T> PassReference<'v, T> for &Passing<'v, P, T> {
    #[inline(always)]
    fn pass(self) -> &'v T {
        self.0
    }
}

/// A string argument of a generated method: any `AsRef<str>`, or a reference to a pointer to a
/// `String`, which Rust would coerce to a `&str`. `How` only keeps the implementations apart.
#[diagnostic::on_unimplemented(message = "`{Self}` is no string")]
pub trait Text<How> {
    fn text(&self) -> &str;
}

impl<S: AsRef<str>> Text<()> for S {
    #[inline]
    fn text(&self) -> &str {
        self.as_ref()
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl Text<String> for &$pointer {
            #[inline]
            fn text(&self) -> &str {
                self
            }
        }
    )*};
}
pointers!(
    Box<String>,
    std::borrow::Cow<'_, String>,
    std::cell::Ref<'_, String>,
    std::cell::RefMut<'_, String>,
    std::rc::Rc<String>,
    std::sync::Arc<String>,
    std::sync::LazyLock<String>,
    std::sync::MutexGuard<'_, String>,
    std::sync::RwLockReadGuard<'_, String>,
    std::sync::RwLockWriteGuard<'_, String>
);
