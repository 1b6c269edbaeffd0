//! Types as messages name them.

use std::fmt;

use super::{Adt, Type};

/// How a program's language writes types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TypeSyntax {
    /// `Maybe (List Int)`
    #[default]
    Juxtaposed,
    /// `Option<Vec<s64>>`
    Angled,
}

#[cfg(feature = "tsv")]
impl TypeSyntax {
    pub fn name(self, ty: &Type) -> String {
        match self {
            Self::Juxtaposed => ty.to_string(),
            Self::Angled => angled(ty),
        }
    }
}

#[cfg(feature = "tsv")]
fn angled(ty: &Type) -> String {
    let list = |types: &[Type]| types.iter().map(angled).collect::<Vec<_>>().join(", ");
    match *ty {
        Type::Bool => "bool".into(),
        Type::Int { signed: true, bits: bits @ (8 | 16 | 32 | 64) }
        | Type::BigInt { width: Some((true, bits @ 128)), .. } => format!("s{bits}"),
        Type::F32 => "float".into(),
        Type::F64 => "double".into(),
        Type::String => "string".into(),
        Type::Tuple(elements) => format!("({})", list(elements)),
        Type::List(element) => format!("Vec<{}>", angled(element)),
        Type::Set(element) => format!("Set<{}>", angled(element)),
        Type::Map(Type::Tuple(pair)) => format!("Map<{}>", list(pair)),
        Type::Option(held) => format!("Option<{}>", angled(held)),
        _ => ty.to_string(),
    }
}

/// In [`TypeSyntax::Juxtaposed`]. A message for users takes the syntax of their program instead.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("Bool"),
            Type::Int { signed: true, bits: 64 } => f.write_str("Int"),
            Type::BigInt { width: None, .. } => f.write_str("bigint"),
            Type::Set(element) => write!(f, "Set<{element}>"),
            Type::Map(pair) => write!(f, "Map<{pair}>"),
            Type::Int { signed, bits } | Type::BigInt { width: Some((signed, bits)), .. } => {
                write!(f, "{}{bits}", if *signed { 'i' } else { 'u' })
            }
            Type::F32 => f.write_str("f32"),
            Type::F64 => f.write_str("Float"),
            Type::String => f.write_str("String"),
            Type::DateTime => f.write_str("DateTime"),
            Type::Tuple(elements) => {
                let elements: Vec<_> = elements.iter().map(Type::to_string).collect();
                write!(f, "({})", elements.join(", "))
            }
            Type::List(inner) | Type::Option(inner) => {
                let name = if matches!(self, Type::List(_)) { "List" } else { "Maybe" };
                match inner {
                    Type::List(_) | Type::Option(_) => write!(f, "{name} ({inner})"),
                    _ => write!(f, "{name} {inner}"),
                }
            }
            Type::Adt(Adt { name, .. }) | Type::Foreign { name, .. } => f.write_str(name),
        }
    }
}
