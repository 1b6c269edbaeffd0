//! From the bytes of a file to UTF-8 text.

use std::borrow::Cow;
use std::path::Path;

use memchr::{memchr, memchr_iter, memchr2};

use super::{Conventions, at_line, unreadable};
use crate::Error;
use crate::value::excerpt;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// How many bytes at the start of a file show its [`Form`].
pub(super) const TELLING_BYTES: usize = 256;

/// What the start of a file shows it to be.
enum Form {
    /// UTF-8 or a code page.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
    /// No text that can be read; says what it is instead.
    Other(&'static str),
}

impl Form {
    fn of(bytes: &[u8]) -> Self {
        let start = &bytes[..bytes.len().min(TELLING_BYTES)];
        let zeros = |side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
        // Without a mark, UTF-16 shows by the zeros that are half of each Latin letter or digit.
        let has_wide_ends =
            memchr_iter(b'\n', start).all(|at| matches!(start.get(at ^ 1), None | Some(0)));
        let is_high = |side: usize| {
            has_wide_ends && zeros(side) > 1.max(start.len() / 4) && zeros(1 - side) == 0
        };
        match start {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Self::Other("UTF-32"),
            [0xFF, 0xFE, ..] => Self::Utf16(u16::from_le_bytes),
            [0xFE, 0xFF, ..] => Self::Utf16(u16::from_be_bytes),
            [0x1F, 0x8B, ..] => Self::Other("compressed with gzip"),
            [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                Self::Other("a workbook or an archive")
            }
            [1..=0x7F, 0, ..] if is_high(1) => Self::Utf16(u16::from_le_bytes),
            [0, 1..=0x7F, ..] if is_high(0) => Self::Utf16(u16::from_be_bytes),
            _ => Self::Bytes,
        }
    }
}

/// Whether a file that starts so must go through [`decode`] as a whole.
#[cfg_attr(not(feature = "encoding"), expect(unused_variables))]
pub fn needs_decoding(start: &[u8], conventions: &Conventions) -> bool {
    #[cfg(feature = "encoding")]
    if conventions.encoding.is_some() {
        return true;
    }
    !matches!(Form::of(start), Form::Bytes)
}

/// The content of a file, as [`decode`] gives it.
pub fn read(file: &Path, conventions: &Conventions) -> Result<Vec<u8>, Error> {
    decode(file, std::fs::read(file).map_err(|cause| unreadable(file, cause))?, conventions)
}

/// The `bytes` of `file` as UTF-8, without a byte-order mark. Bytes of an unknown encoding are
/// left for whoever reads them to report, who knows their column.
#[cfg_attr(not(feature = "encoding"), expect(unused_variables))]
pub fn decode(
    file: &Path,
    mut bytes: Vec<u8>,
    conventions: &Conventions,
) -> Result<Vec<u8>, Error> {
    let broken = |before: &str, encoding: &str| {
        let line = 1 + count_line_ends(before.as_bytes());
        at_line(file, line, format!("the text is not valid {encoding}"))
    };
    match Form::of(&bytes) {
        Form::Other(what) => {
            return Err(unreadable(file, format!("it is {what}; save it as UTF-8 text")));
        }
        Form::Utf16(unit) => {
            let (pairs, odd) = bytes.as_chunks();
            let mut text = String::with_capacity(pairs.len());
            for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
                text.push(character.map_err(|_| broken(&text, "UTF-16"))?);
            }
            if !odd.is_empty() {
                return Err(broken(&text, "UTF-16"));
            }
            bytes = text.into();
        }
        Form::Bytes => {
            #[cfg(feature = "encoding")]
            if let Some(encoding) = conventions.encoding
                && let Some(decoded) = encoding.decode(&bytes)
            {
                bytes = decoded.map_err(|before| broken(&before, encoding.name()))?.into();
            }
        }
    }
    bytes.drain(..mark_len(&bytes));
    Ok(bytes)
}

/// The length of the byte-order mark that starts `text`, if one does.
pub(super) fn mark_len(text: &[u8]) -> usize {
    if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 }
}

/// How many lines end in `text`, by LF, CRLF or CR.
pub(super) fn count_line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}

/// Makes each line of `text` from `start` on end in a line feed alone, and removes the byte-order
/// marks that joining files leaves at the starts of lines.
pub fn unify_lines(text: &mut Vec<u8>, start: usize) {
    let (mut read, mut written) = (start, start);
    while let Some(plain) = memchr2(b'\r', BYTE_ORDER_MARK[0], &text[read..]) {
        text.copy_within(read..read + plain, written);
        (read, written) = (read + plain, written + plain);
        let starts_line = written == start || text[written - 1] == b'\n';
        let (kept, len) = match text[read..] {
            [b'\r', b'\n', ..] => (Some(b'\n'), 2),
            [b'\r', ..] => (Some(b'\n'), 1),
            _ if starts_line && mark_len(&text[read..]) > 0 => (None, BYTE_ORDER_MARK.len()),
            _ => (Some(text[read]), 1),
        };
        if let Some(byte) = kept {
            text[written] = byte;
            written += 1;
        }
        read += len;
    }
    text.drain(written..read);
}

/// The field whose `content` follows an opening quote, and what follows its closing one. Within
/// it, two quotes stand for one.
pub(super) fn unquote(content: &[u8]) -> Option<(Cow<'_, [u8]>, &[u8])> {
    let mut end = memchr(b'"', content)?;
    let mut field = Cow::from(&content[..end]);
    while content.get(end + 1) == Some(&b'"') {
        let next = end + 2 + memchr(b'"', &content[end + 2..])?;
        field.to_mut().extend_from_slice(&content[end + 1..next]);
        end = next;
    }
    Some((field, &content[end + 1..]))
}

/// `bytes` as text, or where they are none and what to do about it.
pub fn utf8(bytes: &[u8]) -> Result<&str, String> {
    str::from_utf8(bytes).map_err(|error| not_utf8(bytes, error.valid_up_to()))
}

#[cold]
fn not_utf8(bytes: &[u8], at: usize) -> String {
    let before = String::from_utf8_lossy(&bytes[..at]);
    let near = before.char_indices().nth_back(19).map_or(0, |(start, _)| start);
    let place =
        if at == 0 { String::new() } else { format!(" after {}", excerpt(&before[near..])) };
    format!(
        "the byte 0x{:02X}{place} is not UTF-8; save the file as UTF-8, or name its encoding, as \
         in --encoding windows-1252",
        bytes[at]
    )
}
