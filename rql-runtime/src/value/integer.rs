//! The text of an integer whose type is known only at run time.

/// The word of zero.
fn zero(signed: bool, bits: u32) -> u64 {
    u64::from(signed) << (bits - 1)
}

/// The word of `value`, if its type holds it.
pub(crate) fn word(value: i128, signed: bool, bits: u32) -> Option<u64> {
    let word = u64::try_from(value.checked_add(zero(signed, bits).into())?).ok()?;
    (word <= u64::MAX >> (64 - bits)).then_some(word)
}

/// Appends the decimal digits of the integer that `word` stands for.
#[inline]
pub(crate) fn print(word: u64, signed: bool, bits: u32, out: &mut String) {
    let zero = zero(signed, bits);
    if word < zero {
        out.push('-');
    }
    out.push_str(itoa::Buffer::new().format(word.abs_diff(zero)));
}
