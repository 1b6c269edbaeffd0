//! The text of an integer whose type is known only at run time.

/// The word of zero, which is that of the Rust integer that holds the type.
fn zero(signed: bool, bits: u32) -> u64 {
    u64::from(signed) << (bits.next_power_of_two().max(8) - 1)
}

/// The word of `value`, if its type holds it.
pub(crate) fn word(value: i128, signed: bool, bits: u32) -> Option<u64> {
    let least = -i128::from(signed) << (bits - 1);
    (least..least + (1 << bits))
        .contains(&value)
        .then(|| (value + i128::from(zero(signed, bits))) as u64)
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
