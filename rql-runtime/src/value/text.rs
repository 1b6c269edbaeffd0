//! Operators on strings that go by bytes.

/// At most `count` bytes from `start` on, or all of them if `count` is negative.
pub fn bytes(text: &str, start: i64, count: i64) -> String {
    let rest = usize::try_from(start).ok().and_then(|start| text.as_bytes().get(start..));
    let rest = rest.unwrap_or_default();
    let taken = usize::try_from(count).ok().and_then(|count| rest.get(..count));
    String::from_utf8_lossy(taken.unwrap_or(rest)).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_bytes_is_clipped() {
        let ranges = [(1, 1), (1, 9), (1, -1), (3, 1), (4, 1), (-1, 2)];
        assert_eq!(
            ranges.map(|(at, count)| bytes("abc", at, count)),
            ["b", "bc", "bc", "", "", ""]
        );
        assert_eq!([bytes("añb", 1, 2), bytes("añb", 0, 2)], ["ñ", "a\u{fffd}"]);
    }
}
