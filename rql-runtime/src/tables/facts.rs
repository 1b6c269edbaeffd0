//! The facts that are written in a program.

use super::reader::Reader;
use crate::error::Fault;
use crate::value::Values;

/// Appends the words of some rows that take code to compute.
type Computed<'c> = &'c dyn Fn(&mut Vec<u64>) -> Result<(), Fault>;

/// The words of the rows in `text`, and then of those that are `computed`.
///
/// The text is in postfix order. A constant pushes its word, and `new 2 1 3` replaces the last three
/// words by the record that has them, of constructor number 1 in a type that has 2.
pub fn facts(
    text: &'static str,
    computed: &[Computed<'_>],
    values: &Values,
) -> Result<Vec<u64>, Fault> {
    let (mut text, mut words) = (Reader(text), Vec::new());
    while !text.0.is_empty() {
        let word = if text.skips("new") {
            let [count, tag, arity] = std::array::from_fn(|_| text.read::<usize>());
            let fields = words.drain(words.len() - arity..);
            values.construct(count as u32, tag as u32, fields.as_slice())
        } else {
            text.read()
        };
        words.push(word);
    }
    computed.iter().try_for_each(|append| append(&mut words))?;
    Ok(words)
}
