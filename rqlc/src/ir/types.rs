//! Types, and the constructors of the algebraic ones.

use std::collections::BTreeSet;

use super::{Docs, Program, RustCode};

/// Rust compares and prints no wider tuple.
pub(crate) const WIDEST_TUPLE: usize = 12;

index_vec::define_index_type! { pub(crate) struct AdtId = u32; }
index_vec::define_index_type! { pub(crate) struct ForeignTypeId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Type {
    Bool,
    Int(IntType),
    /// An integer without bounds, or one of a width above 64 bits. Every operator on integers takes
    /// it, but no `Generator::Range` or `Aggregator::Sum`.
    BigInt(Option<IntType>),
    /// An integer of 128 bits. Unlike a `BigInt` of that width, it is Rust's own, and can overflow.
    Int128 {
        signed: bool,
    },
    Float(FloatType),
    String,
    /// An instant, in nanoseconds since 1970 UTC.
    DateTime,
    Spelled(Spelled),
    /// One constructor, with a field for each element.
    Tuple(Vec<Type>),
    /// Constructor 0 is the empty list; constructor 1 has a head and a tail.
    List(Box<Type>),
    /// Constructor 0 has no value; constructor 1 has one.
    Option(Box<Type>),
    /// A collection has no constructors: [`Operator::Gather`](super::Operator::Gather) and built-in
    /// functions make it. Collections compare element by element.
    Vector(Box<Type>),
    /// Its elements are distinct, and come in ascending order.
    Set(Box<Type>),
    /// Its elements are pairs, a `Tuple` of a key and a value, in ascending order of distinct keys.
    /// [`Type::map`] makes one.
    Map(Box<Type>),
    Adt(AdtId),
    Foreign(ForeignTypeId),
    /// A user's type that wraps an integer, and has that integer's word.
    Newtype(ForeignTypeId, IntType),
    /// A function of one argument. No column or constructor of an [`Adt`] holds one.
    Function(Box<Type>, Box<Type>),
}

/// An integer type. In a [`Type::Int`], it has from 1 to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct IntType {
    pub signed: bool,
    pub bits: u32,
    /// Whether Rust calls it `isize` or `usize`. It then has 64 bits here, and perhaps fewer there.
    pub is_size: bool,
}

impl IntType {
    pub const I64: Self = Self::new(true, 64);
    pub const U32: Self = Self::new(false, 32);

    pub const fn new(signed: bool, bits: u32) -> Self {
        Self { signed, bits, is_size: false }
    }

    /// The Rust integer that holds a value.
    pub fn rust_name(self) -> String {
        let width = if self.is_size { "size".to_owned() } else { self.native_bits().to_string() };
        format!("{}{width}", if self.signed { 'i' } else { 'u' })
    }

    /// Whether it holds every value of `other`.
    pub fn includes(self, other: Self) -> bool {
        match (self.signed, other.signed) {
            _ if self.is_size => self == other,
            (false, true) => false,
            (true, false) => self.bits > other.bits,
            _ => self.bits >= other.bits,
        }
    }

    /// The width of the Rust integer that holds a value.
    pub fn native_bits(self) -> u32 {
        self.bits.next_power_of_two().max(8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum FloatType {
    F32,
    F64,
}

/// A scalar whose words compare as its values do, and that the runtime knows by its spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Spelled {
    /// A constant is its code point.
    Char,
    /// A constant is its number of millionths, and its word is that of this `i64`.
    Decimal,
    /// The same, of nanoseconds.
    Duration,
}

/// A sum or record type. Values are ordered by constructor, then field by field.
#[derive(Clone, Debug)]
pub(crate) struct Adt {
    /// Unique in the program: each instance of a generic type has a name of its own.
    pub name: String,
    pub docs: Docs,
    /// A record has one constructor, and is a `struct` in Rust.
    pub is_record: bool,
    /// Whether it stands for a record that may be null: its first constructor is the null, and its
    /// second has the fields.
    pub is_nullable_record: bool,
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
    /// Whether it depends on a type parameter of the program.
    pub is_generic: bool,
    /// Of a [`Type::Newtype`]: whether it is a tuple struct. Any other converts by `From`.
    pub is_tuple_struct: bool,
}

impl ForeignType {
    pub fn new(name: String, rust: RustCode) -> Self {
        Self { name, rust, is_generic: false, is_tuple_struct: false }
    }
}

impl Type {
    pub const DECIMAL: Self = Type::Spelled(Spelled::Decimal);
    pub const DURATION: Self = Type::Spelled(Spelled::Duration);
    pub const UNIT: Self = Type::Tuple(Vec::new());

    /// The integers of a width, which is at least one bit.
    pub fn integer(signed: bool, bits: u32) -> Self {
        let int = IntType::new(signed, bits);
        if bits <= 64 { Type::Int(int) } else { Type::BigInt(Some(int)) }
    }

    pub fn map(key: Type, value: Type) -> Self {
        Type::Map(Box::new(Type::Tuple(vec![key, value])))
    }

    /// The width of an integer type that has one.
    pub fn width(&self) -> Option<IntType> {
        match *self {
            Type::Int(int) | Type::BigInt(Some(int)) => Some(int),
            _ => None,
        }
    }

    /// The width that a result must be cut to, if the Rust type that holds it is wider.
    pub fn narrowing(&self) -> Option<IntType> {
        self.width().filter(|int| matches!(self, Type::BigInt(_)) || int.bits < int.native_bits())
    }

    /// The type of the elements of a vector, set or map.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Vector(element) | Type::Set(element) | Type::Map(element) => Some(element),
            _ => None,
        }
    }

    /// Whether a value is its own word, and needs no interning.
    pub fn is_scalar(&self) -> bool {
        matches!(
            self,
            Type::Bool | Type::Int(_) | Type::Float(_) | Type::DateTime | Type::Spelled(_)
        )
    }

    /// Whether the user's Rust is given a value itself, and not a reference.
    pub fn is_copied(&self) -> bool {
        self.is_scalar() || matches!(self, Type::Int128 { .. } | Type::Newtype(..))
    }

    /// Whether a value needs a 64-bit word. Interned values have 32-bit ids.
    pub fn is_wide(&self) -> bool {
        matches!(
            self,
            Type::Int(IntType { bits: 33.., .. })
                | Type::Newtype(_, IntType { bits: 33.., .. })
                | Type::Spelled(Spelled::Decimal | Spelled::Duration)
                | Type::Float(FloatType::F64)
                | Type::DateTime
        )
    }

    /// How many bits of its word a value needs.
    pub fn word_bits(&self) -> u32 {
        if self.is_wide() { 64 } else { 32 }
    }

    /// Whether the words of two values compare as the values do.
    pub fn has_ordered_words(&self) -> bool {
        matches!(
            self,
            Type::Bool | Type::Int(_) | Type::DateTime | Type::Spelled(_) | Type::Newtype(..)
        )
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

    /// The types of the fields of constructor number `tag` of `ty`.
    pub fn field_types<'t>(&'t self, ty: &'t Type, tag: usize) -> Vec<&'t Type> {
        match ty {
            Type::Tuple(elements) => elements.iter().collect(),
            Type::List(element) if tag == 1 => vec![element, ty],
            Type::Option(inner) if tag == 1 => vec![inner],
            Type::Adt(id) => {
                self.adts[*id].constructors[tag].fields.iter().map(|f| &f.ty).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `ty` and the types of all that its values hold, looking only inside those that `enters`.
    pub fn reachable<'t>(
        &'t self,
        ty: &'t Type,
        enters: impl Fn(&Type) -> bool,
    ) -> BTreeSet<&'t Type> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) && enters(ty) {
                let tags = 0..self.constructor_count(ty);
                pending.extend(tags.flat_map(|tag| self.field_types(ty, tag)));
                pending.extend(ty.element());
            }
        }
        seen
    }

    /// Whether a value of type `ty` can be or hold a function, and so has no word.
    pub fn holds_function(&self, ty: &Type) -> bool {
        self.holds(ty, |ty| matches!(ty, Type::Function(..)))
    }

    /// Whether a value of type `ty` can be or hold a float, and so has no total order in Rust.
    pub fn holds_float(&self, ty: &Type) -> bool {
        self.holds(ty, |ty| matches!(ty, Type::Float(_)))
    }

    /// Whether a value of type `ty` can be or hold one that depends on a type parameter.
    pub fn holds_generic(&self, ty: &Type) -> bool {
        let is_generic =
            |ty: &Type| matches!(*ty, Type::Foreign(id) if self.foreign_types[id].is_generic);
        !self.interface.parameters.is_empty() && self.holds(ty, is_generic)
    }

    /// Whether a value of type `ty` can be or hold one whose type is `wanted`.
    pub fn holds(&self, ty: &Type, wanted: impl Fn(&Type) -> bool) -> bool {
        self.reachable(ty, |_| true).into_iter().any(wanted)
    }
}
