//! From the bytes of a file to its text.

use std::path::Path;

/// Reads UTF-8 and UTF-16, and the encoding that the user names.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Decoder {
    /// Of files that are neither.
    #[cfg(feature = "cli")]
    pub encoding: Option<&'static encoding_rs::Encoding>,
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
            _ => String::from_utf8(bytes)
                .or_else(|error| self.other(error.as_bytes(), error.utf8_error().valid_up_to())),
        }
    }

    /// The text of `bytes`, of which only the first `valid` are UTF-8.
    fn other(self, bytes: &[u8], valid: usize) -> Result<String, String> {
        #[cfg(feature = "cli")]
        if let Some(encoding) = self.encoding.filter(|_| !bytes.starts_with("\u{feff}".as_bytes()))
        {
            let (text, is_broken) = encoding.decode_without_bom_handling(bytes);
            let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            return match is_broken {
                true => Err(flaw(before, &format!("the text is not valid {}", encoding.name()))),
                false => Ok(text.into_owned()),
            };
        }
        let cause = format!(
            "the byte 0x{:02X} is not UTF-8; save the file as UTF-8, or name its encoding to the \
             command, as in --encoding windows-1252",
            bytes[valid]
        );
        Err(flaw(&String::from_utf8_lossy(&bytes[..valid]), &cause))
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
pub(crate) fn unify_lines(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    text.replace("\n\u{feff}", "\n")
}
