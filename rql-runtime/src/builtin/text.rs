//! Strings. A length or a position counts bytes, unless the function's name says characters.

use std::borrow::Borrow;

use super::integer::Integer;
use super::position;
use crate::error::Fault;
use crate::value::{DateTime, Duration, List, Type, Values};

/// A value of any type, as the word that stands for it.
pub type Interned<'v> = (&'v Values, &'v Type, u64);

#[inline]
pub fn concatenate(parts: &[impl Borrow<str>]) -> String {
    parts.concat()
}

#[inline]
pub fn length<I: Integer>(text: &str) -> I {
    I::wrap(text.len() as i128)
}

#[inline]
pub fn count_characters(text: &str) -> i64 {
    text.chars().count() as i64
}

/// The characters whose positions are `start` or more, and less than `start + count`.
pub fn characters(text: &str, start: i128, count: i128) -> String {
    let offset = |text: &str, characters: i128| {
        let characters = usize::try_from(characters.max(0)).unwrap_or(usize::MAX);
        text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)
    };
    let rest = &text[offset(text, start)..];
    rest[..offset(rest, count + start.min(0))].to_owned()
}

/// At most `count` bytes from `start` on, or all of them if `count` is negative. It is empty from
/// a start outside the text. What is left of a character that is cut becomes U+FFFD.
pub fn bytes_from(text: &str, start: i128, count: i128) -> String {
    let Ok(start) = u64::try_from(start) else { return String::new() };
    bytes_between(text, start, u64::try_from(count).map_or(u64::MAX, |n| start.saturating_add(n)))
}

/// The range is clipped to the text. What is left of a character that is cut becomes U+FFFD.
#[inline]
pub fn bytes_between(text: &str, start: u64, end: u64) -> String {
    let end = position(end).min(text.len());
    String::from_utf8_lossy(&text.as_bytes()[position(start).min(end)..end]).into_owned()
}

#[inline]
pub fn contains(text: &str, part: &str) -> bool {
    text.contains(part)
}

#[inline]
pub fn starts_with(text: &str, start: &str) -> bool {
    text.starts_with(start)
}

#[inline]
pub fn ends_with(text: &str, end: &str) -> bool {
    text.ends_with(end)
}

#[inline]
pub fn join(parts: &[String], separator: &str) -> String {
    parts.join(separator)
}

#[inline]
pub fn split(text: &str, separator: &str) -> Vec<String> {
    text.split(separator).map(str::to_owned).collect()
}

pub fn join_list(parts: &List<String>, separator: &str) -> String {
    Vec::from_iter(parts.iter().map(String::as_str)).join(separator)
}

/// An empty separator parts every character.
pub fn split_to_list(text: &str, separator: &str) -> List<String> {
    match separator {
        "" => text.chars().map(String::from).collect(),
        _ => text.split(separator).map(String::from).collect(),
    }
}

pub fn to_characters(text: &str) -> List<char> {
    text.chars().collect()
}

#[inline]
pub fn code_point(character: char) -> u32 {
    character.into()
}

#[inline]
pub fn replace(text: &str, from: &str, to: &str) -> String {
    text.replace(from, to)
}

#[inline]
pub fn trim(text: &str) -> String {
    text.trim().to_owned()
}

#[inline]
pub fn lowercase(text: &str) -> String {
    text.to_lowercase()
}

#[inline]
pub fn uppercase(text: &str) -> String {
    text.to_uppercase()
}

#[inline]
pub fn reverse(text: &str) -> String {
    text.chars().rev().collect()
}

#[inline]
pub fn encode_utf8(text: &str) -> Vec<u8> {
    text.into()
}

#[inline]
pub fn encode_utf16(text: &str) -> Vec<u16> {
    text.encode_utf16().collect()
}

/// Whether the bytes are valid, and their text or else what is wrong.
#[inline]
pub fn decode_utf8(bytes: &[u8]) -> (bool, String) {
    str::from_utf8(bytes)
        .map_or_else(|cause| (false, cause.to_string()), |text| (true, text.to_owned()))
}

/// As [`decode_utf8`].
#[inline]
pub fn decode_utf16(units: &[u16]) -> (bool, String) {
    String::from_utf16(units).map_or_else(|cause| (false, cause.to_string()), |text| (true, text))
}

/// FNV-1a, and then SplitMix64's finaliser, which spreads it. It is the same on every machine.
#[inline]
pub fn hash(text: &str, seed: u64) -> u64 {
    let absorb = |state: u64, byte: u8| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    let state =
        seed.to_le_bytes().into_iter().chain(text.bytes()).fold(0xCBF2_9CE4_8422_2325, absorb);
    let state = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let state = (state ^ state >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    state ^ state >> 31
}

pub fn parse_instant(text: &str) -> Option<DateTime> {
    text.parse().ok()
}

pub fn parse_duration(text: &str) -> Option<Duration> {
    text.parse().ok()
}

/// The value as a fact file spells it.
pub fn show((values, ty, word): Interned<'_>) -> String {
    values.show(ty, word)
}

/// The value as the program's language writes it.
pub fn describe((values, ty, word): Interned<'_>) -> String {
    values.describe(ty, word)
}

/// The interned string that has this id.
pub fn from_id(id: u64, values: &Values) -> Result<String, Fault> {
    values.numbered_string(id).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_characters_is_clipped() {
        let ranges = [(1, 2), (-1, 3), (3, 9), (9, 1), (1, -1)];
        let parts = ranges.map(|(start, count)| characters("añbc", start, count));
        assert_eq!(parts, ["ñb", "añ", "c", "", ""]);
    }

    #[test]
    fn a_range_of_bytes_is_clipped() {
        let ranges = [(1, 1), (1, 9), (1, -1), (3, 1), (4, 1), (-1, 2)];
        let parts = ranges.map(|(start, count)| bytes_from("abc", start, count));
        assert_eq!(parts, ["b", "bc", "bc", "", "", ""]);
        assert_eq!([bytes_from("añb", 1, 2), bytes_from("añb", 0, 2)], ["ñ", "a\u{fffd}"]);
    }
}
