//! Values and their types.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use fastrand::Rng;

pub type Row = Vec<Value>;
pub type Rows = BTreeSet<Row>;

/// Values of one type are ordered as both languages order them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i128),
    Float(Real),
    Text(Rc<str>),
    /// The number of a constructor, and its fields. A list is number 0, and its items.
    Node(usize, Rc<[Value]>),
}

/// A finite float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real(pub f64);

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).expect("no value is a NaN")
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Signed(u32),
    Unsigned(u32),
    Float(u32),
    Text,
    /// Number `n` of the program's compound types, which is named `Tn`.
    Compound(usize),
}

impl Type {
    pub fn is_integer(self) -> bool {
        matches!(self, Type::Signed(_) | Type::Unsigned(_))
    }

    pub fn is_number(self) -> bool {
        self.is_integer() || matches!(self, Type::Float(_))
    }

    /// The values of an integer type. For the others, the integers that [`Self::scalar`] takes.
    pub fn range(self) -> RangeInclusive<i128> {
        match self {
            Type::Signed(bits) => -(1 << (bits - 1))..=(1 << (bits - 1)) - 1,
            Type::Unsigned(bits) => 0..=(1 << bits) - 1,
            Type::Float(_) => -999..=999,
            Type::Text | Type::Compound(_) => 0..=999,
        }
    }

    /// The value that stands for `number`. Floats are halves, so that sums of them are exact.
    /// Strings are numerals or have few letters, so that their parts and joins meet again.
    pub fn scalar(self, number: i128) -> Value {
        match self {
            Type::Signed(_) | Type::Unsigned(_) => Value::Int(number),
            Type::Float(_) => Value::Float(Real(number as f64 / 2.0)),
            Type::Text if number % 4 == 3 => Value::Text((number / 4).to_string().into()),
            Type::Text => {
                let bits = format!("{:b}", number - number / 4 + 2);
                Value::Text(bits[1..].replace('0', "a").replace('1', "b").into())
            }
            Type::Compound(_) => panic!("{self:?} is no scalar"),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Compound {
    pub form: Form,
    /// The types of the fields of each constructor. They are earlier types, so none is recursive.
    pub constructors: Vec<Vec<Type>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Tuple,
    /// RQL's, with the fields `f0`, `f1` and so on.
    Record,
    /// Soufflé's, whose first constructor is `nil`.
    NullableRecord,
    Sum,
    /// It has one constructor, whose one field is the type of the items.
    List,
}

impl Compound {
    /// A random value whose fields or items come from `part`.
    pub fn value(&self, random: &mut Rng, mut part: impl FnMut(&mut Rng, Type) -> Value) -> Value {
        let tag = match self.form {
            Form::NullableRecord => usize::from(random.usize(..8) > 0),
            _ => random.usize(..self.constructors.len()),
        };
        let repeats = if self.form == Form::List { random.usize(..4) } else { 1 };
        let fields = self.constructors[tag].repeat(repeats);
        Value::Node(tag, fields.into_iter().map(|ty| part(random, ty)).collect())
    }
}
