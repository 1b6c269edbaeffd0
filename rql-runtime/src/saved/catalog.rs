//! The types of a saved state. Writer and reader list them alike, by walking the same columns.

use std::fmt::Write;

use hashbrown::HashMap;

use crate::engine::RelationSchema;
use crate::value::{Adt, Scalar, Type, Values};

/// How the values of a type are stored.
pub(super) enum Form {
    /// Each is a number, wherever it occurs.
    Number,
    /// Each is a position in a table of texts.
    Text,
    /// Each is a position in a table of constructors applied to fields. These are the types of the
    /// fields of each constructor.
    Constructed(Vec<Vec<usize>>),
}

#[derive(Default)]
pub(super) struct Catalog {
    pub types: Vec<(&'static Type, Form)>,
    positions: HashMap<String, usize>,
}

impl Catalog {
    /// The position of the type of each column. Those that are new are added.
    pub fn columns(&mut self, relation: &'static RelationSchema) -> Vec<usize> {
        relation.columns.iter().map(|column| self.add(&column.ty)).collect()
    }

    fn add(&mut self, ty: &'static Type) -> usize {
        let next = self.types.len();
        let position = *self.positions.entry(describe(ty)).or_insert(next);
        if position == next {
            self.types.push((ty, Form::Number));
            self.types[position].1 = match ty {
                Type::Bool | Type::Int { .. } | Type::F32 | Type::F64 => Form::Number,
                Type::String | Type::DateTime | Type::Spelled(_) => Form::Text,
                Type::BigInt { .. } | Type::Foreign { .. } => Form::Text,
                _ => {
                    let fields = |tag| ty.fields(tag).map(|field| self.add(field)).collect();
                    Form::Constructed((0..ty.constructor_count()).map(fields).collect())
                }
            };
        }
        position
    }
}

/// The names and types of the columns. Saved rows fit a relation just if this is the same.
pub(super) fn signature(relation: &RelationSchema) -> String {
    let columns = relation.columns.iter().map(|it| format!("{}: {}", it.name, describe(&it.ty)));
    Vec::from_iter(columns).join(", ")
}

fn describe(ty: &Type) -> String {
    let mut describer = Describer::default();
    describer.describe(ty);
    describer.text
}

#[derive(Default)]
struct Describer {
    text: String,
    /// Each is spelled out where it first occurs, and is `#` and its position here after that.
    seen: Vec<*const Adt>,
}

impl Describer {
    fn describe(&mut self, ty: &Type) {
        let integer = |signed, bits| format!("{}{bits}", if signed { 'i' } else { 'u' });
        match *ty {
            Type::Bool => self.text += "bool",
            Type::Int { signed, bits } | Type::BigInt { width: Some((signed, bits)), .. } => {
                self.text += &integer(signed, bits)
            }
            Type::BigInt { width: None, .. } => self.text += "bigint",
            Type::F32 => self.text += "f32",
            Type::F64 => self.text += "f64",
            Type::String => self.text += "string",
            Type::DateTime => self.text += "datetime",
            Type::Spelled(spelling) => self.text += &spelling.name.to_lowercase(),
            Type::Foreign { name, .. } => _ = write!(self.text, "rust {name}"),
            Type::Tuple(elements) => self.apply("", &[], elements),
            Type::List(element) => self.apply("list", &[], &[*element]),
            Type::Set(element) => self.apply("set", &[], &[*element]),
            Type::Map(pair) => self.apply("map", &[], &[*pair]),
            Type::Option(held) => self.apply("option", &[], &[*held]),
            Type::Adt(adt) => self.sum(adt),
        }
    }

    fn sum(&mut self, adt: &Adt) {
        if let Some(position) = self.seen.iter().position(|&seen| std::ptr::eq(seen, adt)) {
            _ = write!(self.text, "#{position}");
            return;
        }
        self.seen.push(adt);
        self.text += "{";
        for (tag, constructor) in adt.constructors.iter().enumerate() {
            self.text += if tag > 0 { " | " } else { "" };
            self.apply(constructor.name, constructor.field_names, constructor.fields);
        }
        self.text += "}";
    }

    fn apply(&mut self, name: &str, labels: &[&str], arguments: &[Type]) {
        _ = write!(self.text, "{name}(");
        for (at, argument) in arguments.iter().enumerate() {
            self.text += if at > 0 { ", " } else { "" };
            labels.get(at).inspect(|label| _ = write!(self.text, "{label}: "));
            self.describe(argument);
        }
        self.text += ")";
    }
}

/// The number that stands for a word of a type of [`Form::Number`].
#[inline]
pub(super) fn to_number(ty: &Type, word: u64) -> u64 {
    match *ty {
        Type::Int { signed: true, bits } => {
            let value = word.wrapping_sub(1 << (bits - 1)) as i64;
            (value << 1 ^ value >> 63) as u64
        }
        Type::F32 if f32::from_word(word).is_nan() => 0x7fc0_0000,
        Type::F64 if f64::from_word(word).is_nan() => 0x7ff8 << 48,
        Type::F32 => f32::from_word(word).to_bits().into(),
        Type::F64 => f64::from_word(word).to_bits(),
        _ => word,
    }
}

/// The inverse of [`to_number`], if the type has that number.
#[inline]
pub(super) fn from_number(ty: &Type, number: u64) -> Option<u64> {
    match *ty {
        Type::Int { bits, .. } if number.checked_shr(bits).is_some_and(|high| high > 0) => None,
        Type::Int { signed: true, bits } => {
            Some((number >> 1 ^ (number & 1).wrapping_neg()).wrapping_add(1 << (bits - 1)))
        }
        Type::F32 => Some(f32::from_bits(number.try_into().ok()?).to_word()),
        Type::F64 => Some(f64::from_bits(number).to_word()),
        Type::Bool if number > 1 => None,
        _ => Some(number),
    }
}

/// The text of a word of a type of [`Form::Text`] other than a string, or why it has none.
pub(super) fn to_text(ty: &Type, word: u64, values: &Values) -> Result<String, String> {
    match *ty {
        Type::DateTime => Ok(crate::DateTime::from_word(word).to_string()),
        Type::Spelled(spelling) => Ok((spelling.print)(word)),
        Type::BigInt { digits, .. } => Ok((digits.print)(values, word)),
        Type::Foreign { name, json, .. } => {
            (json().ok_or_else(|| no_serde(name))?.write)(values, word)
                .map_err(|cause| format!("a value of `{name}` cannot be saved: {cause}"))
        }
        _ => unreachable!("its values are not spelled"),
    }
}

/// The inverse of [`to_text`].
pub(super) fn from_text(ty: &Type, text: &str, values: &Values) -> Result<u64, String> {
    let word = match *ty {
        Type::DateTime => text.parse().map(crate::DateTime::to_word).map_err(|it| it.to_string()),
        Type::Spelled(spelling) => (spelling.parse)(text),
        Type::BigInt { width, digits } => {
            (digits.parse)(values, text, width).ok_or_else(|| "it is no such number".to_owned())
        }
        Type::Foreign { name, json, .. } => {
            (json().ok_or_else(|| no_serde(name))?.read)(values, text)
        }
        _ => unreachable!("its values are not spelled"),
    };
    word.map_err(|cause| format!("a saved value is no `{ty:?}`: {cause}"))
}

fn no_serde(name: &str) -> String {
    format!(
        "`{name}` cannot be saved or loaded: that takes the feature `serde` of rql-runtime, and a type \
         that has `Serialize` and `Deserialize` and is no parameter of the program"
    )
}
