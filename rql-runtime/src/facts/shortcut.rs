//! Quick reading of the fields that most files are made of.

use std::borrow::Cow;

use memchr::memchr3;

use crate::engine::Column;
use crate::value::{Type, Values};

/// The strings of a part. Until they are all interned together, a row holds their positions here.
pub(super) type Strings<'t> = Vec<Cow<'t, str>>;

/// How the common spelling of a column is read without the general parser.
pub(super) enum Shortcut<'t> {
    /// A number without a sign is valid up to `most`, and its word is that of zero plus itself.
    Integer {
        zero: u64,
        most: u64,
    },
    /// Files are often sorted, so the string of the row before is tried first.
    String {
        previous: Option<(&'t [u8], u64)>,
        stops: [u8; 2],
    },
    /// A string that nothing reads is taken as the first of the [`Strings`].
    Unread {
        stops: [u8; 2],
    },
    None,
}

impl<'t> Shortcut<'t> {
    /// A string that holds the byte `special` is left to the general parser.
    pub fn new(column: &Column, delimiter: u8, special: u8) -> Self {
        match column.ty {
            Type::Int { signed, bits: bits @ (8 | 16 | 32 | 64) } => {
                let most = u64::MAX >> (64 - bits + u32::from(signed));
                Self::Integer { zero: if signed { most + 1 } else { 0 }, most }
            }
            Type::String => Self::String { previous: None, stops: [delimiter, special] },
            _ => Self::None,
        }
    }

    /// The word and the length of the field that starts `text`, if it is plain and ends in `end`.
    #[inline]
    pub fn read(
        &mut self,
        text: &'t [u8],
        end: u8,
        strings: &mut Strings<'t>,
    ) -> Option<(u64, usize)> {
        match self {
            Self::Integer { zero, most } => {
                let (number, len) = leading_number(text)?;
                (len > 0 && text[len] == end && number <= *most).then(|| (*zero + number, len))
            }
            Self::String { previous, stops } => {
                if let Some((field, word)) = *previous
                    && text.get(field.len()) == Some(&end)
                    && text.starts_with(field)
                {
                    return Some((word, field.len()));
                }
                let len = memchr3(stops[0], b'\n', stops[1], text)?;
                let field = &text[..len];
                if text[len] != end || field.ends_with(b"\r") {
                    return None;
                }
                let word = strings.len() as u64;
                strings.push(str::from_utf8(field).ok()?.into());
                *previous = Some((field, word));
                Some((word, len))
            }
            Self::Unread { stops } => {
                let len = memchr3(stops[0], b'\n', stops[1], text)?;
                (text[len] == end).then_some((0, len))
            }
            Self::None => None,
        }
    }
}

/// The value and the number of the digits, 16 at most, that start `text`, read 8 at a time.
/// `None` near the end of `text`, which otherwise goes on past them.
#[inline]
fn leading_number(text: &[u8]) -> Option<(u64, usize)> {
    const ONES: u64 = u64::MAX / 0xFF;
    let eight = |bytes: &[u8]| {
        let digits = u64::from_le_bytes(std::array::from_fn(|at| bytes[at])) ^ (ONES * 0x30);
        // A byte over 9 has its high bit set, or gains it by adding 0x76.
        let others = (digits | digits.wrapping_add(ONES * 0x76)) & (ONES * 0x80);
        let len = others.trailing_zeros() / 8;
        let digits = digits.unbounded_shl(64 - 8 * len);
        let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        ((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xFFFF_FFFF, len)
    };
    let bytes: &[u8; 17] = text.first_chunk()?;
    let (high, len) = eight(&bytes[..8]);
    if len < 8 {
        return Some((high, len as usize));
    }
    let (low, len) = eight(&bytes[8..16]);
    Some((high * 10_u64.pow(len) + low, 8 + len as usize))
}

/// Replaces each position in `strings` that `rows` hold by the word of that string.
pub(super) fn intern_columns(
    strings: &Strings<'_>,
    columns: &[Column],
    values: &Values,
    rows: &mut [u64],
) {
    let words = values.intern_all(strings);
    for at in (0..columns.len()).filter(|&at| matches!(columns[at].ty, Type::String)) {
        let cells = rows.iter_mut().skip(at).step_by(columns.len());
        cells.for_each(|cell| *cell = words[*cell as usize]);
    }
}
