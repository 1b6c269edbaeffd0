//! The values that DDlog gives to the fields that a command leaves out.

use rql_runtime::__private::{Adt, Scalar, Type, Values};

/// Zero, the empty value, or the first constructor with defaults in its fields. `None` for a Rust
/// type, and for a type whose first constructor holds that type again.
pub(super) fn default_value(ty: &Type, values: &Values) -> Option<u64> {
    Defaults { values, enclosing: Vec::new() }.of(ty)
}

struct Defaults<'v> {
    values: &'v Values,
    /// The types whose defaults are being made.
    enclosing: Vec<*const Adt>,
}

impl Defaults<'_> {
    fn of(&mut self, ty: &Type) -> Option<u64> {
        match *ty {
            Type::Bool => Some(false.to_word()),
            Type::Int { .. } | Type::BigInt { .. } | Type::F32 | Type::F64 => {
                self.values.parse(ty, "0").ok()
            }
            Type::String => Some(self.values.intern("")),
            Type::List(_) | Type::Set(_) | Type::Map(_) | Type::Option(_) => Some(0),
            Type::Tuple(types) => self.first_constructor(1, types),
            Type::Adt(adt) if !self.enclosing.contains(&std::ptr::from_ref(adt)) => {
                self.enclosing.push(adt);
                let count = adt.constructors.len() as u32;
                let word = self.first_constructor(count, adt.constructors.first()?.fields);
                self.enclosing.pop();
                word
            }
            Type::Adt(_) | Type::DateTime | Type::Spelled(_) | Type::Foreign { .. } => None,
        }
    }

    fn first_constructor(&mut self, count: u32, fields: &[Type]) -> Option<u64> {
        let words = fields.iter().map(|ty| self.of(ty)).collect::<Option<Vec<_>>>()?;
        Some(self.values.construct(count, 0, &words))
    }
}
