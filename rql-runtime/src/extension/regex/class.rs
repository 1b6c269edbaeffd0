//! Sets of bytes, and the names that C's default locale has for them.

use std::ops::{BitOr, Not};

#[derive(Clone, Copy)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub const EMPTY: Self = Self([0; 4]);

    pub fn single(byte: u8) -> Self {
        let mut set = Self::EMPTY;
        set.0[usize::from(byte / 64)] = 1 << (byte % 64);
        set
    }

    pub fn of(bytes: impl IntoIterator<Item = u8>) -> Self {
        bytes.into_iter().map(Self::single).fold(Self::EMPTY, BitOr::bitor)
    }

    /// C++ compares the ends as signed bytes, so those above 127 come first. `None` if the range
    /// runs backwards.
    pub fn range(first: u8, last: u8) -> Option<Self> {
        let range = first.cast_signed()..=last.cast_signed();
        (!range.is_empty()).then(|| Self::of(range.map(i8::cast_unsigned)))
    }

    /// The class that `[:name:]` stands for.
    pub fn named(name: &[u8]) -> Option<Self> {
        let holds: fn(&u8) -> bool = match &name.to_ascii_lowercase()[..] {
            b"alnum" => u8::is_ascii_alphanumeric,
            b"alpha" => u8::is_ascii_alphabetic,
            b"blank" => |byte| b" \t".contains(byte),
            b"cntrl" => u8::is_ascii_control,
            b"d" | b"digit" => u8::is_ascii_digit,
            b"graph" => u8::is_ascii_graphic,
            b"lower" => u8::is_ascii_lowercase,
            b"print" => |byte| (b' '..=b'~').contains(byte),
            b"punct" => u8::is_ascii_punctuation,
            b"s" | b"space" => |byte| b" \t\n\x0B\x0C\r".contains(byte),
            b"upper" => u8::is_ascii_uppercase,
            b"w" => is_word,
            b"xdigit" => u8::is_ascii_hexdigit,
            _ => return None,
        };
        Some(Self::of((0..=u8::MAX).filter(holds)))
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }
}

impl BitOr for ByteSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }
}

impl Not for ByteSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(Not::not))
    }
}

pub(super) fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// The byte that `[.name.]` stands for. A letter is its own name.
pub(super) fn collating_element(name: &[u8]) -> Option<u8> {
    /// What POSIX calls the other characters of ASCII, in order.
    const NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK alert backspace tab newline vertical-tab \
        form-feed carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4 IS3 IS2 \
        IS1 space exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand \
        apostrophe left-parenthesis right-parenthesis asterisk plus-sign comma hyphen period slash \
        zero one two three four five six seven eight nine colon semicolon less-than-sign \
        equals-sign greater-than-sign question-mark commercial-at left-square-bracket backslash \
        right-square-bracket circumflex underscore grave-accent left-curly-bracket vertical-line \
        right-curly-bracket tilde DEL";
    match *name {
        [letter] if letter.is_ascii_alphabetic() => Some(letter),
        _ => {
            let others = (0..128_u8).filter(|byte| !byte.is_ascii_alphabetic());
            let mut named = NAMES.split(' ').zip(others);
            named.find(|(own, _)| own.as_bytes() == name).map(|(_, byte)| byte)
        }
    }
}
