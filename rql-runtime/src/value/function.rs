//! Functions as values, and the results of users' generators.

use std::rc::Rc;

use crate::error::Fault;

/// A closure that may read the program's values and rows for `'v`.
pub type Function<'v, Argument, Output> = Rc<dyn Fn(Argument) -> Result<Output, Fault> + 'v>;

/// `body` as a value.
pub fn function<'v, Argument, Output>(
    body: impl Fn(Argument) -> Result<Output, Fault> + 'v,
) -> Function<'v, Argument, Output> {
    Rc::new(body)
}

/// The words of what a user's generator yields.
#[inline]
pub fn generated<T, Items: IntoIterator<Item = T>>(
    items: Items,
    encode: impl Fn(T) -> u64,
) -> Vec<u64> {
    items.into_iter().map(encode).collect()
}
