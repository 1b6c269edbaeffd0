//! Types of the core, as each language writes them.

use crate::front::Dialect;
use crate::ir::{FloatType, IntType, Output, Program, Relation, Spelled, Type};

#[derive(Clone, Copy)]
pub(super) struct Spelling<'p> {
    pub program: &'p Program,
    pub dialect: Dialect,
}

impl Spelling<'_> {
    pub fn relation(self, Relation { name, columns, is_input, output, .. }: &Relation) -> String {
        let columns = columns.iter().map(|it| format!("{}: {}", it.name, self.ty(&it.ty)));
        let is_rql = self.dialect == Dialect::Rql;
        let words =
            [(*is_input, "input "), (*output == Output::Yes, "output "), (true, "relation ")];
        let words: String = words.iter().filter(|it| is_rql && it.0).map(|it| it.1).collect();
        format!("{words}{name}({})", Vec::from_iter(columns).join(", "))
    }

    pub fn ty(self, ty: &Type) -> String {
        use Dialect::{Ddlog, Souffle};
        let word = match (self.dialect, ty) {
            (_, Type::Adt(id)) => &self.program.adts[*id].name,
            (_, Type::Foreign(id) | Type::Newtype(id, _)) => &self.program.foreign_types[*id].name,
            (Souffle, Type::Int(IntType { signed: true, .. })) => "number",
            (Souffle, Type::Int(_)) => "unsigned",
            (Souffle, Type::Float(_)) | (Ddlog, Type::Float(FloatType::F32)) => "float",
            (Souffle, Type::String) => "symbol",
            (Souffle, Type::Option(record)) => {
                return format!("[{}]", self.list(record.arguments()));
            }
            (Ddlog, Type::Int(int) | Type::BigInt(Some(int))) => {
                return format!("{}<{}>", if int.signed { "signed" } else { "bit" }, int.bits);
            }
            (Ddlog, Type::Bool) => "bool",
            (Ddlog, Type::Float(_)) => "double",
            (Ddlog, Type::String) => "string",
            (_, Type::BigInt(_)) => "bigint",
            (_, &Type::Int(IntType::I64)) => "Int",
            (_, Type::Int(int)) => &int.rust_name(),
            (_, Type::Int128 { signed: true }) => "i128",
            (_, Type::Int128 { signed: false }) => "u128",
            (_, Type::Float(FloatType::F32)) => "f32",
            (_, Type::Float(FloatType::F64)) => "Float",
            (_, Type::Spelled(Spelled::Char)) => "char",
            (_, Type::Spelled(scalar)) => &format!("{scalar:?}"),
            (_, Type::Bool) => "Bool",
            (_, Type::String) => "String",
            (_, Type::DateTime) => "DateTime",
            (_, Type::Tuple(elements)) => &format!("({})", self.list(elements)),
            (_, Type::Function(from, to)) => &format!("{} -> {}", self.operand(from), self.ty(to)),
            (_, Type::List(_)) => &self.applied("List", ty.arguments()),
            (_, Type::Option(_)) => &self.applied("Option", ty.arguments()),
            (_, Type::Vector(_)) => &self.applied("Vec", ty.arguments()),
            (_, Type::Set(_)) => &self.applied("Set", ty.arguments()),
            (_, Type::Map(pair)) => &self.applied("Map", pair.arguments()),
        };
        word.to_owned()
    }

    fn list(self, types: &[Type]) -> String {
        Vec::from_iter(types.iter().map(|ty| self.ty(ty))).join(", ")
    }

    fn applied(self, name: &str, arguments: &[Type]) -> String {
        match (self.dialect, arguments) {
            (Dialect::Rql, [only]) => format!("{name} {}", self.operand(only)),
            _ => format!("{name}<{}>", self.list(arguments)),
        }
    }

    fn operand(self, ty: &Type) -> String {
        let text = self.ty(ty);
        if text.contains(' ') && !matches!(ty, Type::Tuple(_)) { format!("({text})") } else { text }
    }
}
