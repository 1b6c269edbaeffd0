//! From the bytes of a file to its text.

use std::path::Path;

/// Reads UTF-8 and UTF-16, and the encoding that the user names.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Decoder {
    /// Of files that are neither.
    #[cfg(feature = "encoding")]
    pub encoding: Option<rql_runtime::__private::NamedEncoding>,
}

impl Decoder {
    /// The text of a file. The error is a whole message.
    pub fn read(self, path: &Path) -> Result<String, String> {
        let bytes = std::fs::read(path)
            .map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        self.decode(bytes).map_err(|flaw| format!("{}:{flaw}", path.display()))
    }

    /// The error is `line:column: cause`.
    fn decode(self, bytes: Vec<u8>) -> Result<String, String> {
        // Without a mark, UTF-16 shows by the zero that is half of its first character.
        match bytes[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                Err(flaw("", "the file is UTF-32; save it as UTF-8"))
            }
            [0xFF, 0xFE, ..] | [1..=0xFF, 0, _, 0, ..] => utf16(&bytes, u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, ..] => utf16(&bytes, u16::from_be_bytes),
            _ => self.unmarked(bytes),
        }
    }

    /// The text of `bytes`, which are in the named encoding or else in UTF-8.
    fn unmarked(self, bytes: Vec<u8>) -> Result<String, String> {
        #[cfg(feature = "encoding")]
        if let Some(encoding) = self.encoding
            && let Some(decoded) = encoding.decode(&bytes)
        {
            let cause = format!("the text is not valid {}", encoding.name());
            return decoded.map_err(|before| flaw(&before, &cause));
        }
        String::from_utf8(bytes).map_err(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let cause = format!(
                "the byte 0x{:02X} is not UTF-8; save the file as UTF-8, or name its encoding to \
                 the command or to `Build`, as in --encoding windows-1252",
                rest[0]
            );
            flaw(&String::from_utf8_lossy(valid), &cause)
        })
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    const BROKEN: &str = "the text is not valid UTF-16";
    let ((pairs, odd), mut text) = (bytes.as_chunks(), String::new());
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(character.map_err(|_| flaw(&text, BROKEN))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(flaw(&text, BROKEN)) }
}

/// Places `cause` at the end of the text `before` it.
fn flaw(before: &str, cause: &str) -> String {
    let before = unify_lines(before);
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    format!("{}:{column}: {cause}", before.matches('\n').count() + 1)
}

/// `text` with each line ending in `\n` alone, and starting without a byte-order mark.
pub(super) fn unify_lines(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    text.replace("\n\u{feff}", "\n")
}
