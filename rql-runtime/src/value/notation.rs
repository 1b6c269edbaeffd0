//! The ways of writing values and types as text.
//!
//! A [`Notation`] is the one parameter of the one printer. It is plain data: a front end picks the
//! syntax of its language and supplies that language's words, so the runtime knows no language but
//! that of its own fact files.

use super::{Constructor, Type};

/// How values are written.
#[derive(Clone, Copy)]
pub struct Notation {
    pub syntax: Syntax,
    pub quoting: Quoting,
    pub floats: FloatFormat,
    pub vocabulary: &'static Vocabulary,
}

/// How a constructor is written with its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// `Leaf 1`, and `Point { x = 1 }`
    Juxtaposed,
    /// `{"Leaf":1}`, and `{"x":1}`
    Json,
    /// `Leaf{1}`, or with names `Leaf{.x = 1}`. Types take their arguments in angle brackets.
    Braced { names_fields: bool },
    /// `$Leaf(1)`. A record that may be null has a form of its own.
    Marked(Records),
}

/// How [`Syntax::Marked`] writes a record that may be null.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Records {
    /// `[1, 2]`, or the name of its first constructor
    Bracketed,
    /// `[1, 2]`, or `null`
    JsonArrays,
    /// `{"x": 1, "y": 2}`, or `null`
    JsonObjects,
}

/// How strings are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// In quotes, with control characters as in `\u{1}`.
    Escaped,
    /// As Rust's `Debug` does, which also escapes what cannot be seen.
    Debug,
    Json,
    /// In doubled quotes, for a place within a quoted field of a CSV file.
    Doubled,
    /// As they are.
    Bare,
}

/// How floats are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FloatFormat {
    /// The fewest digits that read back, with a point or an exponent: `1.0`, `1e21`.
    Shortest,
    /// The same digits, with no exponent and no needless point: `1`.
    Positional,
    /// As C's `%g`, with this many significant digits for each of the two widths.
    Significant { single: usize, double: usize },
}

/// What a language calls the built-in types and constructors.
pub struct Vocabulary {
    pub none: &'static str,
    pub some: &'static str,
    /// The name of the field of `some`, if it has one.
    pub some_field: &'static [&'static str],
    pub option: &'static str,
    pub list: &'static str,
    pub bool: &'static str,
    pub string: &'static str,
    pub f32: &'static str,
    pub f64: &'static str,
    pub i64: &'static str,
    /// What stands before the width of a signed integer of 8, 16, 32 or 128 bits.
    pub signed: &'static str,
}

impl Vocabulary {
    /// The words of fact files, and of the languages that bring none of their own.
    pub const NATIVE: Self = Self {
        none: "None",
        some: "Some",
        some_field: &[],
        option: "Maybe",
        list: "List",
        bool: "Bool",
        string: "String",
        f32: "f32",
        f64: "Float",
        i64: "Int",
        signed: "i",
    };

    /// The constructors of an optional value, whose one field has the type `held`.
    pub fn optional(&self, held: &'static Type) -> [Constructor; 2] {
        let fields = std::slice::from_ref(held);
        [
            Constructor { name: self.none, field_names: &[], fields: &[] },
            Constructor { name: self.some, field_names: self.some_field, fields },
        ]
    }
}

impl Notation {
    /// The notation of fact files.
    pub const JUXTAPOSED: Self = Self {
        syntax: Syntax::Juxtaposed,
        quoting: Quoting::Escaped,
        floats: FloatFormat::Shortest,
        vocabulary: &Vocabulary::NATIVE,
    };

    pub const JSON: Self =
        Self { syntax: Syntax::Json, quoting: Quoting::Json, ..Self::JUXTAPOSED };

    pub const MARKED: Self = Self { syntax: Syntax::Marked(Records::Bracketed), ..Self::JSON };

    pub const BRACED: Self = Self {
        syntax: Syntax::Braced { names_fields: false },
        quoting: Quoting::Debug,
        floats: FloatFormat::Positional,
        ..Self::JUXTAPOSED
    };

    /// The same notation, with a language's own words.
    #[must_use]
    pub const fn with(self, vocabulary: &'static Vocabulary) -> Self {
        Self { vocabulary, ..self }
    }

    /// A type, as a message names it.
    pub fn type_name(&self, ty: &Type) -> String {
        let words = self.vocabulary;
        let list = |types: &[Type]| {
            types.iter().map(|ty| self.type_name(ty)).collect::<Vec<_>>().join(", ")
        };
        let applied = |name: &str, argument: &Type| match (self.syntax, argument) {
            (Syntax::Braced { .. }, _) => format!("{name}<{}>", self.type_name(argument)),
            (_, Type::List(_) | Type::Option(_)) => {
                format!("{name} ({})", self.type_name(argument))
            }
            _ => format!("{name} {}", self.type_name(argument)),
        };
        match *ty {
            Type::Bool => words.bool.into(),
            Type::Int { signed: true, bits: 64 } => words.i64.into(),
            Type::Int { signed, bits } | Type::BigInt { width: Some((signed, bits)), .. } => {
                match (signed, bits) {
                    (true, 8 | 16 | 32 | 128) => format!("{}{bits}", words.signed),
                    _ => format!("{}{bits}", if signed { 'i' } else { 'u' }),
                }
            }
            Type::BigInt { width: None, .. } => "bigint".into(),
            Type::F32 => words.f32.into(),
            Type::F64 => words.f64.into(),
            Type::String => words.string.into(),
            Type::DateTime => "DateTime".into(),
            Type::Spelled(spelling) => spelling.name.into(),
            Type::Tuple(elements) => format!("({})", list(elements)),
            Type::List(element) => applied(words.list, element),
            Type::Option(held) => applied(words.option, held),
            Type::Set(element) => format!("Set<{}>", self.type_name(element)),
            Type::Map(Type::Tuple(pair)) => format!("Map<{}>", list(pair)),
            Type::Map(entry) => format!("Map<{}>", self.type_name(entry)),
            Type::Adt(adt) => adt.name.into(),
            Type::Foreign { name, .. } => name.into(),
        }
    }
}
