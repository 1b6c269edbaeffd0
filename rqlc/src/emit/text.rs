//! Tables as text, which `rql-runtime/src/tables` describes and decodes.

use std::fmt::{Display, Write};

use crate::ir::{Constant, Expr, ExprKind, FloatType, Program, Type};
use crate::plan::IndexId;

/// Gives the word of a string constant.
pub(crate) type StringWords<'s> = &'s mut dyn FnMut(&str) -> u64;

/// Fields, each followed by a space.
#[derive(Default)]
pub(super) struct Text(String);

impl Text {
    pub fn field(&mut self, field: impl Display) -> &mut Self {
        write!(self.0, "{field} ").expect("a string takes any text");
        self
    }

    pub fn flag(&mut self, flag: bool) -> &mut Self {
        self.field(u8::from(flag))
    }

    pub fn string(&mut self, string: &str) -> &mut Self {
        self.field(string.len()).field(string)
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().fold(self.field('['), |text, item| write(text, item)).field(']')
    }

    pub fn fields(&mut self, fields: impl IntoIterator<Item: Display>) -> &mut Self {
        self.list(fields, Self::field)
    }

    pub fn option<T>(
        &mut self,
        value: Option<T>,
        write: impl FnOnce(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        match value {
            Some(value) => write(self, value),
            None => self.field('-'),
        }
    }

    pub fn index(&mut self, IndexId { relation, index }: IndexId) -> &mut Self {
        self.field(relation.index()).field(index)
    }

    /// A value that [is ground](Expr::is_ground), in postfix order.
    pub fn value(&mut self, value: &Expr, program: &Program, strings: StringWords<'_>) {
        if let Some(constant) = constant(value, strings) {
            self.field(constant);
            return;
        }
        let ExprKind::Construct(tag, fields) = &value.kind else { unreachable!("it is ground") };
        fields.iter().for_each(|field| self.value(field, program, strings));
        self.field("new").field(program.constructor_count(&value.ty));
        self.field(tag).field(fields.len());
    }

    pub fn finish(&mut self) -> String {
        self.0.pop();
        std::mem::take(&mut self.0)
    }
}

/// The field of a constant, unless its word has to be interned or computed.
pub(super) fn constant(expr: &Expr, strings: StringWords<'_>) -> Option<String> {
    let constant = match &expr.kind {
        ExprKind::Constant(constant) => constant,
        ExprKind::Construct(tag, fields) if fields.is_empty() => return Some(tag.to_string()),
        _ => return None,
    };
    Some(match (constant, &expr.ty) {
        (Constant::Decimal(_), _) | (_, Type::BigInt(_) | Type::Int128 { .. }) => return None,
        (Constant::Bool(value), _) => u8::from(*value).to_string(),
        (Constant::String(text), _) => strings(text).to_string(),
        (Constant::Int(value), Type::Int(int)) if int.signed => {
            format!("i{}:{value}", int.native_bits())
        }
        (Constant::Int(units), &Type::DECIMAL | &Type::DURATION) => format!("i64:{units}"),
        (Constant::Int(nanos), Type::DateTime) => format!("t:{nanos}"),
        (Constant::Int(value), _) => value.to_string(),
        (Constant::Float(value), Type::Float(FloatType::F32)) => format!("f32:{:?}", *value as f32),
        (Constant::Float(value), _) => format!("f64:{value:?}"),
    })
}
