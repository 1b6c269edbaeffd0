//! Rows as bytes that mean the same in every process, where interned words do not.
//!
//! A scalar is its word, a string its length and text, and a constructed value its tag and fields.
//! Equal rows have equal bytes, so their hash can decide where a row goes.

use super::row::{Packed, Shape};
use crate::value::{Type, Values};

/// Appends `row`, in constant stack space.
pub(super) fn write(values: &Values, shape: &Shape, row: Packed, bytes: &mut Vec<u8>) {
    let mut words = Vec::new();
    shape.unpack(values, row, &mut words);
    let mut pending: Vec<_> = shape.columns().zip(words).collect();
    pending.reverse();
    while let Some((ty, word)) = pending.pop() {
        match ty {
            Type::String => write_text(values.string(word), bytes),
            Type::BigInt { digits, .. } => write_text(&(digits.print)(values, word), bytes),
            Type::Foreign { .. } => unreachable!("a program with Rust types joins no cluster"),
            _ if ty.has_ordered_words() => write_number(word, bytes),
            _ => {
                let (tag, fields) = values.destructure(word, ty.constructor_count());
                write_number(tag.into(), bytes);
                let waiting = pending.len();
                pending.extend(ty.fields(tag).zip(fields.iter().copied()));
                pending[waiting..].reverse();
            }
        }
    }
}

/// What reading has yet to do.
enum Task {
    Read(&'static Type),
    /// Turns the words from this position on into the value of a constructor.
    Construct(&'static Type, u32, usize),
}

/// Takes a row that [`write`] gave from the front of `bytes`.
pub(super) fn read(values: &Values, shape: &Shape, bytes: &mut &[u8]) -> Packed {
    let (mut tasks, mut words) =
        (Vec::from_iter(shape.columns().rev().map(Task::Read)), Vec::new());
    while let Some(task) = tasks.pop() {
        let word = match task {
            Task::Read(Type::String) => values.intern(read_text(bytes)),
            Task::Read(Type::BigInt { digits, width }) => {
                (digits.parse)(values, read_text(bytes), *width).expect(SAME_PROGRAM)
            }
            Task::Read(ty) if ty.has_ordered_words() => read_number(bytes),
            Task::Read(ty) => {
                let tag = read_number(bytes) as u32;
                tasks.push(Task::Construct(ty, tag, words.len()));
                tasks.extend(ty.fields(tag).rev().map(Task::Read));
                continue;
            }
            Task::Construct(ty, tag, start) => {
                values.construct(ty.constructor_count(), tag, words.drain(start..).as_slice())
            }
        };
        words.push(word);
    }
    shape.pack(values, &words)
}

const SAME_PROGRAM: &str = "the same program wrote these bytes";

/// Seven bits at a time, the lowest first.
fn write_number(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read_number(bytes: &mut &[u8]) -> u64 {
    let last = bytes.iter().position(|&byte| byte < 0x80).expect(SAME_PROGRAM);
    let digits = bytes.split_off(..=last).expect(SAME_PROGRAM);
    digits.iter().rfold(0, |number, digit| number << 7 | u64::from(digit & 0x7F))
}

fn write_text(text: &str, bytes: &mut Vec<u8>) {
    write_number(text.len() as u64, bytes);
    bytes.extend(text.as_bytes());
}

fn read_text<'b>(bytes: &mut &'b [u8]) -> &'b str {
    let length = read_number(bytes) as usize;
    bytes.split_off(..length).and_then(|text| str::from_utf8(text).ok()).expect(SAME_PROGRAM)
}

#[cfg(feature = "tsv")]
#[test]
fn a_row_has_the_same_bytes_whatever_its_words() {
    const INT: Type = Type::Int { signed: true, bits: 64 };
    const NESTED: Type = Type::List(&Type::Tuple(&[Type::Option(&Type::String), INT]));
    static ROW: Type = Type::Tuple(&[Type::String, NESTED, INT, INT]);
    let texts = ["é", r#"[(Some "a", -1), (None, 0)]"#, "300", "-9223372036854775808"];
    let (shape, here, there) = (Shape::of(&ROW), Values::new(&[]), Values::new(&["x", "a"]));
    let [(_, bytes), (row, same_bytes)] = [&here, &there].map(|values| {
        let words = shape.columns().zip(texts).map(|(ty, text)| values.parse(ty, text).unwrap());
        let (row, mut bytes) = (shape.pack(values, &words.collect::<Vec<_>>()), Vec::new());
        write(values, &shape, row, &mut bytes);
        (row, bytes)
    });
    assert_eq!(bytes, same_bytes);
    assert_eq!(read(&there, &shape, &mut &bytes[..]), row);
}
