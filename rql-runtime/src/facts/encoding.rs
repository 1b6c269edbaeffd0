//! The encodings that a user can name.

use std::borrow::Cow;

use encoding_rs::{ISO_2022_JP, UTF_16BE, UTF_16LE};

/// An encoding of the WHATWG Encoding Standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NamedEncoding(pub(super) &'static encoding_rs::Encoding);

impl NamedEncoding {
    pub fn for_label(label: &str) -> Result<Self, &'static str> {
        let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Self).ok_or("no encoding has that name")
    }

    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// The text of a file that is in this encoding, or else the text before its first bad byte.
    ///
    /// One name covers every file of a run, the rules too, and some of those may be UTF-8. They
    /// give `None`.
    pub fn decode(self, bytes: &[u8]) -> Option<Result<String, String>> {
        if bytes.starts_with("\u{FEFF}".as_bytes())
            || str::from_utf8(bytes).is_ok_and(|text| !self.passes_for_utf8(text))
        {
            return None;
        }
        let (text, is_broken) = self.0.decode_without_bom_handling(bytes);
        let before = || text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default().into();
        Some(if is_broken { Err(before()) } else { Ok(Cow::into_owned(text)) })
    }

    /// Whether `text` is really in this encoding, though its bytes are valid UTF-8.
    fn passes_for_utf8(self, text: &str) -> bool {
        if self.0 == ISO_2022_JP {
            // It has only 7 bits, and shifts between character sets with these sequences.
            text.is_ascii() && (text.contains("\x1B$") || text.contains("\x1B("))
        } else if self.0 == UTF_16LE || self.0 == UTF_16BE {
            // Every tab and line end has a zero byte.
            text.contains('\0')
        } else if self.0.is_single_byte() {
            // No word in such an encoding is valid UTF-8, unless it is ASCII.
            false
        } else {
            has_only_stray_pairs(text)
                && self
                    .0
                    .decode_without_bom_handling_and_without_replacement(text.as_bytes())
                    .is_some()
        }
    }
}

/// About one in ten characters of GBK, Big5 and their kin is also a two-byte sequence of UTF-8.
/// Real UTF-8 from those countries has longer sequences, or has its accents in Latin words.
fn has_only_stray_pairs(text: &str) -> bool {
    let joins_word = |pair: &[u8]| pair.iter().any(u8::is_ascii_alphabetic) && !pair.is_ascii();
    !text.is_ascii()
        && text.chars().all(|character| character.len_utf8() <= 2)
        && !text.as_bytes().windows(2).any(joins_word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_named_encoding_applies_unless_a_file_shows_itself_to_be_utf8() {
        let cases: [(&str, &[u8], Option<&str>); 10] = [
            ("iso-2022-jp", b"\x1B$BF|K\\\x1B(B\t1", Some("日本\t1")),
            ("iso-2022-jp", "日本".as_bytes(), None),
            ("utf-16le", b"B0D0\n\0", Some("あい\n")),
            ("utf-16be", b"0B0D\0\n", Some("あい\n")),
            ("utf-16le", b"edge", None),
            ("gbk", b"\xC5\xAE\t1", Some("女\t1")),
            ("shift_jis", b"\xC3\xBD", Some("ﾃｽ")),
            ("gbk", "中文".as_bytes(), None),
            ("gbk", "Zoë".as_bytes(), None),
            ("windows-1252", "é".as_bytes(), None),
        ];
        for (label, bytes, text) in cases {
            let decoded = NamedEncoding::for_label(label).unwrap().decode(bytes);
            assert_eq!(decoded, text.map(|text| Ok(text.to_owned())), "{label}");
        }
        let broken = NamedEncoding(ISO_2022_JP).decode(b"a\n\x1B$Bz");
        assert!(matches!(broken, Some(Err(before)) if before.starts_with("a\n")));
    }
}
