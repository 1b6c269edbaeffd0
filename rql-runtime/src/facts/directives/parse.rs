//! Reading values such as `-1`, `[a, nil]` and `$Leaf(2.5)`, in constant stack space.

use std::str::FromStr;

use super::record;
use crate::value::convert::split_float;
use crate::value::{Adt, Float, Type, Values, excerpt};

/// The word of the value that is all of `text`. A string stands as it is.
pub(super) fn parse(text: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    match ty {
        Type::String => Ok(values.intern(text)),
        Type::Int { .. } | Type::F32 | Type::F64 => number(text, ty, values),
        _ => {
            let mut parser = Parser { rest: text, values, open: Vec::new(), fields: Vec::new() };
            let word = parser.value(*ty)?;
            match parser.rest.trim_ascii() {
                "" => Ok(word),
                rest => Err(format!("expected the end of the value, found {}", excerpt(rest))),
            }
        }
    }
}

/// An unsigned integer may also be written after `0x` or `0b`, and a float after `0x`.
fn number(text: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    let (digits, radix) = match (ty, text.trim_ascii().split_at_checked(2)) {
        (Type::Int { signed: false, .. }, Some(("0x", digits))) => (digits, 16),
        (Type::Int { signed: false, .. }, Some(("0b", digits))) => (digits, 2),
        (Type::F32, _) => {
            return values.parse(ty, text).or_else(|cause| float::<f32>(text).ok_or(cause));
        }
        (Type::F64, _) => {
            return values.parse(ty, text).or_else(|cause| float::<f64>(text).ok_or(cause));
        }
        _ => return values.parse(ty, text),
    };
    let value = u128::from_str_radix(digits, radix).map_err(|_| values.expected(ty, text))?;
    values.parse(ty, &value.to_string())
}

/// The word of a float in any of C's spellings.
fn float<T: Float + FromStr>(text: &str) -> Option<u64> {
    let (number, rest) = split_float::<T>(text)?;
    rest.trim_ascii().is_empty().then(|| number.to_word())
}

struct Parser<'a> {
    rest: &'a str,
    values: &'a Values,
    /// The values that have begun, outermost first.
    open: Vec<Open>,
    /// The fields that they have so far.
    fields: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Open {
    /// The type and the constructor's number, unless it is a record.
    branch: Option<(&'static Adt, u32)>,
    types: &'static [Type],
    first_field: usize,
}

impl Open {
    fn closer(&self) -> char {
        if self.branch.is_some() { ')' } else { ']' }
    }
}

impl<'a> Parser<'a> {
    fn value(&mut self, ty: Type) -> Result<u64, String> {
        self.begin(&ty)?;
        while let Some(&open) = self.open.last() {
            let given = self.fields.len() - open.first_field;
            if let Some(ty) = open.types.get(given) {
                if given > 0 {
                    self.expect(',')?;
                }
                self.begin(ty)?;
                continue;
            }
            self.expect(open.closer())?;
            let fields = &self.fields[open.first_field..];
            let word = match open.branch {
                Some((adt, tag)) => {
                    self.values.construct(adt.constructors.len() as u32, tag, fields)
                }
                None => self.values.construct(2, 1, fields),
            };
            self.fields.truncate(open.first_field);
            self.fields.push(word);
            self.open.pop();
        }
        Ok(self.fields[0])
    }

    /// Reads a value that has no fields, or else opens one.
    fn begin(&mut self, ty: &Type) -> Result<(), String> {
        self.rest = self.rest.trim_ascii_start();
        let first_field = self.fields.len();
        if let (Type::Adt(adt), Some(record)) = (ty, record(ty)) {
            if let Some(rest) = self.rest.strip_prefix(adt.constructors[0].name) {
                self.rest = rest;
                self.fields.push(0);
            } else {
                self.expect('[')?;
                self.open.push(Open { branch: None, types: record.fields, first_field });
            }
        } else if let Type::Adt(adt) = *ty {
            self.expect('$')?;
            self.rest = self.rest.trim_ascii_start();
            let name = self.take_until(|c| !c.is_ascii_alphanumeric() && !"_?.".contains(c));
            let tag = adt.tag(name).ok_or_else(|| self.values.expected(ty, name))?;
            match adt.constructors[tag as usize].fields {
                [] => self.fields.push(tag.into()),
                types => {
                    self.expect('(')?;
                    self.open.push(Open { branch: Some((adt, tag)), types, first_field });
                }
            }
        } else {
            let word = self.leaf(ty)?;
            self.fields.push(word);
        }
        Ok(())
    }

    fn leaf(&mut self, ty: &Type) -> Result<u64, String> {
        let closer = self.open.last().map(Open::closer);
        let ends = |c| c == ',' || Some(c) == closer;
        match (ty, self.rest.strip_prefix('"')) {
            (Type::String, Some(quoted)) => self.quoted(quoted),
            (Type::String, None) => Ok(self.values.intern(self.take_until(ends))),
            _ => number(self.take_until(ends), ty, self.values),
        }
    }

    fn quoted(&mut self, content: &'a str) -> Result<u64, String> {
        let (mut characters, mut text) = (content.chars(), String::new());
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.rest = characters.as_str();
                    return Ok(self.values.intern(&text));
                }
                '\\' => text.extend(characters.next()),
                _ => text.push(character),
            }
        }
        Err("a quoted string has no end".into())
    }

    fn expect(&mut self, mark: char) -> Result<(), String> {
        let rest = self.rest.trim_ascii_start();
        let wrong = || format!("expected `{mark}`, found {}", excerpt(rest));
        self.rest = rest.strip_prefix(mark).ok_or_else(wrong)?;
        Ok(())
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        taken
    }
}
