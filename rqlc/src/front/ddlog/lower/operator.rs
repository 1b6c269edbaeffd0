//! Numbers, and the operators on them and on strings. All arithmetic wraps.

use num_bigint::BigInt;

use super::{Lowered, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{Binary, Unary};
use crate::front::ddlog::typed::{self, SiteId};
use crate::front::ddlog::types::Head;
use crate::front::literal;
use crate::ir::{
    Bitwise, Builtin, Constant, Expr, ExprKind, FloatType, IntType, Operator, Overflow, Type,
};
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn integer(&mut self, value: &BigInt, ty: &Type, span: Span) -> Constant {
        let mut value = value.clone();
        if let Type::Float(_) = ty {
            return self.float(value.to_string().parse().expect("digits spell a float"), ty, span);
        } else if let Some(IntType { signed, bits, .. }) = ty.width() {
            let count = BigInt::from(1) << bits;
            // Negating a bit vector wraps, and a sign before a literal is no different.
            let (least, limit): (BigInt, BigInt) =
                if signed { (-&count / 2, &count / 2) } else { (1 - &count, count.clone()) };
            if value < least || value >= limit {
                let name = if signed { "signed" } else { "bit" };
                let message = format!("literal out of range for {name}<{bits}>");
                self.mistakes.push(Diagnostic::error(message, span, "does not fit"));
            } else if !signed && value < BigInt::ZERO {
                value += count;
            }
        }
        i128::try_from(&value).map_or_else(|_| Constant::Decimal(value.to_string()), Constant::Int)
    }

    pub(super) fn float(&mut self, value: f64, ty: &Type, span: Span) -> Constant {
        literal::fit(&Constant::Float(value), ty, span, &mut self.mistakes)
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: &typed::Expr) -> Lowered<ExprKind> {
        let operator = match operator {
            Unary::Negate => Operator::Negate(Overflow::Wrap),
            Unary::Complement | Unary::Not => Operator::Not,
        };
        Ok(ExprKind::Operate(operator, vec![self.expr(operand)?]))
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: &typed::Expr,
        right: &typed::Expr,
    ) -> Lowered<ExprKind> {
        let (mut left, right) = (self.expr(left)?, self.expr(right)?);
        let operator = match operator {
            Binary::Arithmetic(arithmetic) => Operator::Arithmetic(arithmetic, Overflow::Wrap),
            Binary::Bitwise(bitwise) => Operator::Bitwise(bitwise),
            Binary::Compare(comparison) => Operator::Compare(comparison),
            Binary::And => Operator::And,
            Binary::Or => Operator::Or,
            Binary::Implies => {
                left = operate(Operator::Not, vec![left]);
                Operator::Or
            }
            Binary::Concat => unreachable!("it has a form of its own"),
        };
        Ok(ExprKind::Operate(operator, vec![left, right]))
    }

    pub(super) fn slice(&mut self, value: &typed::Expr, low: u32, ty: &Type) -> Lowered<ExprKind> {
        let shifted = shift(Bitwise::ShiftRight, self.expr(value)?, low);
        Ok(convert(shifted, ty).kind)
    }

    pub(super) fn concat(
        &mut self,
        parts: &[(typed::Expr, SiteId)],
        ty: &Type,
    ) -> Lowered<ExprKind> {
        if let ([(high, _), (low, _)], Some(_)) = (parts, ty.width()) {
            let (high, low) = (self.expr(high)?, self.expr(low)?);
            let width = low.ty.width().expect("it is a bit vector").bits;
            let halves =
                vec![shift(Bitwise::ShiftLeft, convert(high, ty), width), convert(low, ty)];
            return Ok(ExprKind::Operate(Operator::Bitwise(Bitwise::Or), halves));
        }
        let texts = parts.iter().map(|(part, site)| self.text(part, *site));
        Ok(match <[Expr; 1]>::try_from(texts.collect::<Lowered<Vec<_>>>()?) {
            Ok(only) => ExprKind::Block(only.into()),
            Err(texts) => ExprKind::Operate(Operator::Concat, texts),
        })
    }

    fn text(&mut self, part: &typed::Expr, site: SiteId) -> Lowered<Expr> {
        let (value, span) = (self.expr(part)?, part.span);
        let kind = match self.typed.types.head(&part.ty) {
            _ if self.typed.choices[site].is_some() => {
                ExprKind::Call(self.chosen(site, span)?, vec![value])
            }
            Some(Head::String) => return Ok(value),
            Some(Head::Function) => self.closures.show(value),
            _ => {
                let built_in = self.schema.standard_function("__builtin_2string");
                ExprKind::Call(
                    self.instance((built_in, vec![value.ty.clone()]), value.span)?,
                    vec![value],
                )
            }
        };
        Ok(Expr { kind, ty: Type::String, span })
    }
}

/// An operation whose result is like its first operand.
fn operate(operator: Operator, operands: Vec<Expr>) -> Expr {
    let (ty, span) = (operands[0].ty.clone(), operands[0].span);
    Expr { kind: ExprKind::Operate(operator, operands), ty, span }
}

fn shift(direction: Bitwise, value: Expr, bits: u32) -> Expr {
    let kind = ExprKind::Constant(Constant::Int(bits.into()));
    let bits = Expr { kind, ty: Type::Int(IntType::U32), span: value.span };
    operate(Operator::Bitwise(direction), vec![value, bits])
}

pub(super) fn convert(value: Expr, ty: &Type) -> Expr {
    let through =
        |builtin, ty| Expr { ty, ..operate(Operator::Builtin(builtin), vec![value.clone()]) };
    let value = match (&value.ty, ty) {
        (Type::BigInt(_), Type::Int(_)) => through(Builtin::BigLowBits, Type::integer(false, 64)),
        (Type::BigInt(_), Type::Float(_)) => {
            through(Builtin::BigToFloat, Type::Float(FloatType::F64))
        }
        _ => value,
    };
    Expr { ty: ty.clone(), ..operate(Operator::Convert(Overflow::Wrap), vec![value]) }
}
