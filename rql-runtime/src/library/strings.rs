//! Strings. Lengths and positions count bytes.

use super::position;

#[inline]
pub fn string_contains(text: &str, part: &str) -> bool {
    text.contains(part)
}

#[inline]
pub fn string_join(parts: &[String], separator: &str) -> String {
    parts.join(separator)
}

#[inline]
pub fn string_len(text: &str) -> u64 {
    text.len() as u64
}

#[inline]
pub fn string_replace(text: &str, from: &str, to: &str) -> String {
    text.replace(from, to)
}

#[inline]
pub fn string_split(text: &str, separator: &str) -> Vec<String> {
    text.split(separator).map(str::to_owned).collect()
}

#[inline]
pub fn string_starts_with(text: &str, start: &str) -> bool {
    text.starts_with(start)
}

#[inline]
pub fn string_ends_with(text: &str, end: &str) -> bool {
    text.ends_with(end)
}

/// The range is clipped to the text. What is left of a character that is cut becomes U+FFFD.
#[inline]
pub fn string_substr(text: &str, start: &u64, end: &u64) -> String {
    let end = position(end).min(text.len());
    String::from_utf8_lossy(&text.as_bytes()[position(start).min(end)..end]).into_owned()
}

#[inline]
pub fn string_to_bytes(text: &str) -> Vec<u8> {
    text.into()
}

#[inline]
pub fn string_trim(text: &str) -> String {
    text.trim().to_owned()
}

#[inline]
pub fn string_to_lowercase(text: &str) -> String {
    text.to_lowercase()
}

#[inline]
pub fn string_to_uppercase(text: &str) -> String {
    text.to_uppercase()
}

#[inline]
pub fn string_reverse(text: &str) -> String {
    text.chars().rev().collect()
}

#[inline]
pub fn parse_dec_u64(text: &str) -> Option<u64> {
    text.parse().ok()
}

#[inline]
pub fn parse_dec_i64(text: &str) -> Option<i64> {
    text.parse().ok()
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
