//! Descriptors of column types, which drive comparing, printing and parsing of words.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::str::FromStr;
use std::sync::OnceLock;

use super::{Json, Notation, RustValue, Spelling, Values};

/// The type of a column or field.
#[derive(Clone, Copy)]
pub enum Type {
    Bool,
    Int {
        signed: bool,
        bits: u32,
    },
    BigInt {
        width: Width,
        digits: &'static Digits,
    },
    F32,
    F64,
    String,
    DateTime,
    Spelled(&'static Spelling),
    Tuple(&'static [Type]),
    /// A list or a vector.
    List(&'static Type),
    Set(&'static Type),
    /// Of these pairs.
    Map(&'static Type),
    Option(&'static Type),
    Adt(&'static Adt),
    Foreign {
        name: &'static str,
        compare: fn(&Values, u64, u64) -> Ordering,
        json: fn() -> Option<Json>,
    },
}

/// Whether an integer type is signed, and its number of bits; `None` if it has no bounds.
type Width = Option<(bool, u32)>;

/// What the runtime needs of big integers, which it does not link itself.
pub struct Digits {
    pub compare: fn(&Values, u64, u64) -> Ordering,
    pub print: fn(&Values, u64) -> String,
    pub parse: fn(&Values, &str, Width) -> Option<u64>,
}

/// A sum or record type.
pub struct Adt {
    pub name: &'static str,
    /// Whether it stands for a record that may be null: its first constructor is the null, and its
    /// second has the fields.
    pub is_nullable_record: bool,
    pub constructors: Constructors,
}

/// The constructors of an [`Adt`]. It dereferences to them.
#[derive(Clone, Copy)]
pub enum Constructors {
    Known(&'static [Constructor]),
    /// Types that hold each other can be built at run time only by filling these in afterwards.
    Late(&'static OnceLock<Vec<Constructor>>),
}

impl Deref for Constructors {
    type Target = [Constructor];

    #[inline]
    fn deref(&self) -> &[Constructor] {
        match self {
            Self::Known(constructors) => constructors,
            Self::Late(cell) => cell.get().expect("a type is complete before it is used"),
        }
    }
}

/// One way to make a value of an [`Adt`].
pub struct Constructor {
    pub name: &'static str,
    /// Empty if the fields are positional.
    pub field_names: &'static [&'static str],
    pub fields: &'static [Type],
}

impl Adt {
    /// Whether there is one constructor, whose fields have names.
    pub fn is_record(&self) -> bool {
        matches!(&*self.constructors, [only] if !only.field_names.is_empty())
    }

    /// The number of the constructor `name`.
    pub fn tag(&self, name: &str) -> Option<u32> {
        self.constructors.iter().position(|each| each.name == name).map(|tag| tag as u32)
    }
}

impl Type {
    /// Describes the user's type `T`.
    pub const fn foreign<T: RustValue>(name: &'static str, json: fn() -> Option<Json>) -> Self {
        Type::Foreign {
            name,
            json,
            compare: |values, a, b| values.foreign::<T>(a).cmp(values.foreign(b)),
        }
    }

    /// Describes a user's type that depends on a parameter of the program.
    pub const fn opaque(name: &'static str) -> Self {
        Type::Foreign { name, compare: Values::compare_foreign, json: || None }
    }

    /// Describes `i128` or `u128`, which are too wide for a word.
    pub const fn int128<T: RustValue + fmt::Display + FromStr>(signed: bool) -> Self {
        let digits = &const {
            Digits {
                compare: Values::compare_foreign,
                print: |values, word| values.foreign::<T>(word).to_string(),
                parse: |values, text, _| Some(values.intern_foreign::<T>(&text.parse().ok()?)),
            }
        };
        Type::BigInt { width: Some((signed, 128)), digits }
    }

    /// Zero unless its values are constructed. A collection is constructed as a list is.
    pub(crate) fn constructor_count(&self) -> u32 {
        match self {
            Type::Tuple(_) => 1,
            Type::List(_) | Type::Set(_) | Type::Map(_) | Type::Option(_) => 2,
            Type::Adt(adt) => adt.constructors.len() as u32,
            _ => 0,
        }
    }

    /// The types of the fields of constructor number `tag`.
    pub(crate) fn fields(&self, tag: u32) -> impl DoubleEndedIterator<Item = &Type> {
        let (leading, tail) = match (self, tag) {
            (Type::Tuple(elements), _) => (*elements, None),
            (Type::Adt(adt), _) => (adt.constructors[tag as usize].fields, None),
            (Type::Option(held), 1) => (std::slice::from_ref(*held), None),
            (Type::List(element) | Type::Set(element) | Type::Map(element), 1) => {
                (std::slice::from_ref(*element), Some(self))
            }
            _ => (&[][..], None),
        };
        leading.iter().chain(tail)
    }

    /// Whether a word needs more than 32 bits.
    pub const fn is_wide(&self) -> bool {
        matches!(self, Type::Int { bits: 33.., .. } | Type::F64 | Type::DateTime)
            || matches!(self, Type::Spelled(Spelling { is_wide: true, .. }))
    }

    /// Whether words compare as their values do.
    pub const fn has_ordered_words(&self) -> bool {
        matches!(
            self,
            Type::Bool
                | Type::Int { .. }
                | Type::F32
                | Type::F64
                | Type::DateTime
                | Type::Spelled(_)
        )
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Notation::JUXTAPOSED.type_name(self))
    }
}
