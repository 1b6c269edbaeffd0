//! The interpreter's values, which stand where generated code has native Rust values.
//!
//! As there, a value is decoded from its word only when an operation needs more than its identity,
//! and is interned only when it goes into a row. A value does not know its type: the plan does.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rql_runtime::__private::wide::Exact;
use rql_runtime::__private::{Scalar, Values};
use rql_runtime::{BigInt, List};

use super::expr::Closure;
use crate::ir::{FloatType, Program, Type};
use crate::stack::descend;

/// Copying one takes constant time. What it points to is copied when it is first changed.
#[derive(Clone)]
pub(super) enum Value {
    /// The word of a Boolean, an integer, an instant or a constructor without fields.
    Word(u64),
    /// Unlike its word, this can be `-0.0`. Every `f32` is exactly an `f64`.
    Float(f64),
    /// Also an integer of 128 bits.
    BigInt(Arc<BigInt>),
    Text(Arc<String>),
    /// A constructor of a tuple, an option, a sum or a record, with its fields.
    Record(u32, Fields),
    List(List<Value>),
    Vector(Arc<Vec<Value>>),
    Set(Arc<BTreeSet<Value>>),
    Map(Arc<BTreeMap<Value, Value>>),
    Function(Arc<Closure>),
}

#[derive(Clone)]
pub(super) struct Fields(Arc<[Value]>);

/// Only a record can hold its own type, so this is the one place where dropping must mind the stack.
impl Drop for Fields {
    fn drop(&mut self) {
        if let Some(fields) = Arc::get_mut(&mut self.0) {
            descend(|| fields.fill(Value::UNIT));
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::UNIT
    }
}

impl Value {
    pub const UNIT: Self = Self::Word(0);

    pub fn record(tag: u32, fields: impl IntoIterator<Item = Value>) -> Self {
        let mut fields = fields.into_iter().peekable();
        match fields.peek() {
            Some(_) => Self::Record(tag, Fields(fields.collect())),
            None => Self::Word(tag.into()),
        }
    }

    pub fn pair(first: Value, second: Value) -> Self {
        Self::record(0, [first, second])
    }

    /// The vector, set or map `ty` of `elements`. Of pairs with one key, the last stays.
    pub fn collection(ty: &Type, elements: impl IntoIterator<Item = Value>) -> Self {
        let elements = elements.into_iter();
        let entry = |pair: Value| (pair.field(0).clone(), pair.field(1).clone());
        match ty {
            Type::List(_) => Self::List(elements.collect()),
            Type::Set(_) => Self::Set(Arc::new(elements.collect())),
            Type::Map(_) => Self::Map(Arc::new(elements.map(entry).collect())),
            _ => Self::Vector(Arc::new(elements.collect())),
        }
    }

    /// The elements of a list, vector or set, or the pairs of a map.
    pub fn elements(&self) -> Box<dyn Iterator<Item = Value> + '_> {
        match self {
            Self::List(list) => Box::new(list.iter().cloned()),
            Self::Vector(vector) => Box::new(vector.iter().cloned()),
            Self::Set(set) => Box::new(set.iter().cloned()),
            Self::Map(map) => Box::new(map.iter().map(|(k, v)| Self::pair(k.clone(), v.clone()))),
            _ => ill_typed(),
        }
    }

    #[inline]
    pub fn word(&self) -> u64 {
        if let Self::Word(word) = self { *word } else { ill_typed() }
    }

    #[inline]
    pub fn float(&self) -> f64 {
        if let Self::Float(number) = self { *number } else { ill_typed() }
    }

    #[inline]
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { ill_typed() }
    }

    /// An integer of 128 bits.
    pub fn exact(&self) -> Exact {
        let Self::BigInt(number) = self else { ill_typed() };
        let signed = || i128::try_from(&**number).unwrap_or_else(|_| ill_typed()).into();
        u128::try_from(&**number).map_or_else(|_| signed(), Exact::from)
    }

    /// The number of its constructor, and its fields.
    #[inline]
    pub fn parts(&self) -> (u64, &[Value]) {
        match self {
            Self::Record(tag, fields) => ((*tag).into(), &fields.0),
            _ => (self.word(), &[]),
        }
    }

    #[inline]
    pub fn field(&self, position: usize) -> &Value {
        &self.parts().1[position]
    }

    pub fn field_mut(&mut self, position: usize) -> &mut Value {
        let Self::Record(_, fields) = self else { ill_typed() };
        &mut Arc::make_mut(&mut fields.0)[position]
    }

    /// The value that `word` stands for.
    pub fn decode(word: u64, ty: &Type, program: &Program, values: &Values) -> Self {
        let decode = |word, ty| Self::decode(word, ty, program, values);
        match ty {
            _ if ty.has_ordered_words() => Self::Word(word),
            Type::Int128 { signed } => Self::BigInt(Arc::new(match signed {
                true => (*values.foreign::<i128>(word)).into(),
                false => (*values.foreign::<u128>(word)).into(),
            })),
            Type::Float(FloatType::F32) => Self::Float(f32::from_word(word).into()),
            Type::Float(FloatType::F64) => Self::Float(f64::from_word(word)),
            Type::BigInt(_) => Self::BigInt(Arc::new(values.foreign::<BigInt>(word).clone())),
            Type::String => Self::Text(Arc::new(values.string(word).to_owned())),
            Type::List(element)
            | Type::Vector(element)
            | Type::Set(element)
            | Type::Map(element) => {
                Self::collection(ty, values.elements(word).map(|word| decode(word, element)))
            }
            _ => {
                let (tag, words) = values.destructure(word, program.constructor_count(ty) as u32);
                let fields = program.field_types(ty, tag as usize).into_iter().zip(words);
                descend(|| Self::record(tag, fields.map(|(ty, &word)| decode(word, ty))))
            }
        }
    }

    /// The word of the value, which is interned if it is new.
    pub fn encode(&self, ty: &Type, program: &Program, values: &Values) -> u64 {
        match (self, ty) {
            (Self::Word(word), _) => *word,
            (Self::Float(number), Type::Float(FloatType::F32)) => (*number as f32).to_word(),
            (Self::Float(number), _) => number.to_word(),
            (_, Type::Int128 { signed: true }) => {
                values.intern_foreign(&(self.exact().bits as i128))
            }
            (_, Type::Int128 { signed: false }) => values.intern_foreign(&self.exact().bits),
            (Self::BigInt(number), _) => values.intern_foreign::<BigInt>(number),
            (Self::Text(text), _) => values.intern(text),
            (Self::Record(tag, fields), _) => {
                let fields = fields.0.iter().zip(program.field_types(ty, *tag as usize));
                let words = fields.map(|(field, ty)| field.encode(ty, program, values));
                let words: Vec<_> = descend(|| words.collect());
                values.construct(program.constructor_count(ty) as u32, *tag, &words)
            }
            _ => {
                let element = &ty.arguments()[0];
                let words = self.elements().map(|each| each.encode(element, program, values));
                values.list(&words.collect::<Vec<_>>())
            }
        }
    }
}

#[cold]
pub(super) fn ill_typed() -> ! {
    unreachable!("a value has the type that the plan gives it")
}

/// Values of one type are ordered as rows are.
impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Word(a), Self::Word(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => a.to_word().cmp(&b.to_word()),
            (Self::BigInt(a), Self::BigInt(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::List(a), Self::List(b)) => a.cmp(b),
            (Self::Vector(a), Self::Vector(b)) => a.cmp(b),
            (Self::Set(a), Self::Set(b)) => a.cmp(b),
            (Self::Map(a), Self::Map(b)) => a.cmp(b),
            _ => descend(|| self.parts().cmp(&other.parts())),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}
