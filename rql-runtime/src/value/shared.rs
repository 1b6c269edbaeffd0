//! The link of a recursive type, which bounds the stack that its values take.
//!
//! Whatever walks such a value passes a link at each level. Once a walk has used its share of the
//! stack, it goes on in a thread of its own while this one waits, which needs neither `unsafe` nor
//! a dependency.

use std::any::Any;
use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;
use std::thread::{self, LocalKey};
use std::{fmt, ptr};

use super::codec::lend_by_decoding;
use super::{Codec, Encode, Encoder, Order, Values};
use crate::workers::stack;

/// How much of its caller's stack a walk may take.
const BORROWED_BYTES: usize = 128 << 10;

/// The stack of each further thread, and how much of that is left for the last level.
const STACK_BYTES: usize = 64 << 20;
const SPARE_BYTES: usize = 2 << 20;

/// How many levels of a value go into its hash. A hasher cannot move to another thread.
const HASHED_LEVELS: usize = 64;

thread_local! {
    /// Where on the stack the current walk began, and how far from there it may go.
    static WALK: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static HASHING_LEVEL: Cell<usize> = const { Cell::new(0) };
}

/// A field that holds its own type: a counted pointer, as `Arc` is.
///
/// A value built of these can be of any depth. Cloning, comparing, hashing, printing and dropping
/// it take a bounded amount of the caller's stack.
///
/// ```
/// use rql_runtime::Shared;
///
/// #[derive(Clone, PartialEq)]
/// struct Chain(Option<Shared<Chain>>);
///
/// let long = (0..100_000).fold(Chain(None), |rest, _| Chain(Some(rest.into())));
/// assert!(long == long.clone() && long.0.is_some_and(|next| next.0.is_some()));
/// ```
pub struct Shared<T> {
    /// `None` only while it is dropped. With its type erased, it can go to another thread without
    /// a bound on `T`, which rustc would have to prove around every cycle of types.
    value: Option<Arc<dyn Any + Send + Sync>>,
    held: PhantomData<fn() -> T>,
}

impl<T: Send + Sync + 'static> Shared<T> {
    /// A pointer to `value`.
    pub fn new(value: T) -> Self {
        Self { value: Some(Arc::new(value)), held: PhantomData }
    }

    /// The value, to be changed. It is first cloned if another pointer shares it.
    pub fn make_mut(this: &mut Self) -> &mut T
    where
        T: Clone,
    {
        if this.value.as_mut().and_then(Arc::get_mut).is_none() {
            *this = Self::new(T::clone(this));
        }
        let value = this.value.as_mut().and_then(Arc::get_mut);
        value.and_then(|value| value.downcast_mut()).expect("it alone holds a `T`")
    }
}

impl<T: Send + Sync + 'static> From<T> for Shared<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: 'static> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.as_deref().and_then(|value| value.downcast_ref()).expect("it holds a `T`")
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), held: PhantomData }
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        let value = self.value.take();
        descend(move || drop(value));
    }
}

impl<T: PartialEq + 'static> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        descend(|| T::eq(self, other))
    }
}

impl<T: Eq + 'static> Eq for Shared<T> {}

impl<T: PartialOrd + 'static> PartialOrd for Shared<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        descend(|| T::partial_cmp(self, other))
    }
}

impl<T: Ord + 'static> Ord for Shared<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if ptr::eq::<T>(&**self, &**other) {
            Ordering::Equal
        } else {
            descend(|| T::cmp(self, other))
        }
    }
}

impl<T: Hash + 'static> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let level = HASHING_LEVEL.get();
        if level < HASHED_LEVELS {
            with(&HASHING_LEVEL, level + 1, || T::hash(self, state));
        }
    }
}

impl<T: fmt::Debug + 'static> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A formatter cannot move to another thread, so the rest is printed there as one line.
        if has_room() {
            descend_here(|| T::fmt(self, f))
        } else {
            f.write_str(&elsewhere(|| format!("{:?}", **self)))
        }
    }
}

impl<C: Codec<Value: Send + Sync + 'static>> Codec for Shared<C> {
    type Value = Shared<C::Value>;
    lend_by_decoding!();

    fn decode(word: u64, values: &Values) -> Self::Value {
        descend(|| Shared::new(C::decode(word, values)))
    }
}

impl<C, V: Encode<C> + 'static> Encode<Shared<C>> for Shared<V> {
    fn encode(&self, encoder: Encoder<'_>) -> u64 {
        descend(|| V::encode(self, encoder))
    }
}

impl<C: Order<Value: Send + Sync + 'static>> Order for Shared<C> {
    fn compare(a: &Self::Value, b: &Self::Value) -> Ordering {
        descend(|| C::compare(a, b))
    }
}

/// Takes a walk one level down.
#[inline]
fn descend<R: Send>(step: impl FnOnce() -> R + Send) -> R {
    if has_room() { descend_here(step) } else { elsewhere(step) }
}

#[inline]
fn descend_here<R>(step: impl FnOnce() -> R) -> R {
    if WALK.get().is_some() {
        step()
    } else {
        with(&WALK, Some((stack::position(), BORROWED_BYTES)), step)
    }
}

#[inline]
fn has_room() -> bool {
    WALK.get().is_none_or(|(start, bytes)| start.abs_diff(stack::position()) < bytes)
}

/// Runs `step` on a fresh stack, or on this one where the system gives no thread.
#[cold]
fn elsewhere<R: Send>(step: impl FnOnce() -> R + Send) -> R {
    let (mut step, mut result) = (Some(step), None);
    on_fresh_stack(&mut || result = step.take().map(|step| step()));
    result.expect("the step is run once")
}

fn on_fresh_stack(step: &mut (dyn FnMut() + Send)) {
    let joined = thread::scope(|scope| {
        let walk = || with(&WALK, Some((stack::position(), STACK_BYTES - SPARE_BYTES)), &mut *step);
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, walk);
        thread.map(|thread| thread.join())
    });
    match joined {
        Ok(outcome) => outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => step(),
    }
}

/// Runs `step` while `key` holds `value`.
fn with<V: Copy, R>(key: &'static LocalKey<Cell<V>>, value: V, step: impl FnOnce() -> R) -> R {
    struct Restore<V: Copy + 'static>(&'static LocalKey<Cell<V>>, V);

    impl<V: Copy> Drop for Restore<V> {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }

    let _restore = Restore(key, key.replace(value));
    step()
}
