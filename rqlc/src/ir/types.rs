//! Types, and the constructors of the algebraic ones.

use super::{Docs, Program, RustCode};

index_vec::define_index_type! { pub(crate) struct AdtId = u32; }
index_vec::define_index_type! { pub(crate) struct ForeignTypeId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Type {
    Bool,
    Int(IntType),
    Float(FloatType),
    String,
    /// An instant, in nanoseconds since 1970 UTC.
    DateTime,
    /// One constructor, with a field for each element.
    Tuple(Vec<Type>),
    /// Constructor 0 is the empty list; constructor 1 has a head and a tail.
    List(Box<Type>),
    /// Constructor 0 has no value; constructor 1 has one.
    Option(Box<Type>),
    Adt(AdtId),
    Foreign(ForeignTypeId),
    /// A function of one argument. No column or constructor of an [`Adt`] holds one.
    Function(Box<Type>, Box<Type>),
}

/// An integer type of 8, 16, 32 or 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct IntType {
    pub signed: bool,
    pub bits: u32,
}

impl IntType {
    pub const I64: Self = Self { signed: true, bits: 64 };
    pub const U32: Self = Self { signed: false, bits: 32 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum FloatType {
    F32,
    F64,
}

/// A sum or record type. Values are ordered by constructor, then field by field.
#[derive(Clone, Debug)]
pub(crate) struct Adt {
    /// Unique in the program: each instance of a generic type has a name of its own.
    pub name: String,
    pub docs: Docs,
    /// A record has one constructor, and is a `struct` in Rust.
    pub is_record: bool,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub name: String,
    pub docs: Docs,
    /// Either all named or all positional.
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: Option<String>,
    pub docs: Docs,
    pub ty: Type,
}

/// One of the user's Rust types.
#[derive(Clone, Debug)]
pub(crate) struct ForeignType {
    pub name: String,
    pub rust: RustCode,
}

impl Type {
    /// Whether a value needs a 64-bit word. Interned values have 32-bit ids.
    pub fn is_wide(&self) -> bool {
        matches!(
            self,
            Type::Int(IntType { bits: 64, .. }) | Type::Float(FloatType::F64) | Type::DateTime
        )
    }

    /// Whether the words of two values compare as the values do.
    pub fn has_ordered_words(&self) -> bool {
        matches!(self, Type::Bool | Type::Int(_) | Type::DateTime)
    }
}

impl Program {
    /// How many constructors `ty` has; zero unless it is algebraic.
    pub fn constructor_count(&self, ty: &Type) -> usize {
        match ty {
            Type::Tuple(_) => 1,
            Type::List(_) | Type::Option(_) => 2,
            Type::Adt(id) => self.adts[*id].constructors.len(),
            _ => 0,
        }
    }
}
