//! Overload resolution: which built-in an operator is, at the types of its operands.

use super::Builtin::{self, *};
use crate::ir::{Arithmetic, Bitwise, Comparison, Constant, Expr, ExprKind};
use crate::ir::{Operator, Overflow, Type};

impl Operator {
    /// `None` if the operator is part of the core language, and no function computes it.
    pub fn builtin(self, operands: &[Expr], result: &Type) -> Option<Builtin> {
        let from = operands.first().map(|operand| &operand.ty);
        Some(match (self, result) {
            (Self::Builtin(builtin), _) => builtin,
            (_, Type::Int128 { .. }) if let Some(builtin) = self.on_128_bits() => builtin,
            (_, &Type::DECIMAL) if let Some(builtin) = self.on_decimals() => builtin,
            (_, &Type::DURATION) if let Some(builtin) = self.on_durations() => builtin,
            (Self::Shift { is_left: true }, _) => CheckedShiftLeft,
            (Self::Shift { is_left: false }, _) => CheckedShiftRight,
            (Self::Complement, _) => BitNot,
            (Self::Cast, Type::Int(_)) if matches!(from, Some(Type::Float(_))) => {
                SaturatingFromFloat
            }
            (Self::Cast, _) => return conversion(from?, result, Overflow::Wrap),
            (Self::Arithmetic(operation, overflow), _) => {
                arithmetic(operation, overflow, &operands[1], result)
            }
            (Self::Bitwise(operation), _) => bitwise(operation, matches!(result, Type::BigInt(_))),
            (Self::Not, Type::Int(_)) => BitNot,
            (Self::Not, Type::BigInt(_)) => BigNot,
            (Self::Negate(_), Type::BigInt(_)) => BigNegate,
            (Self::Negate(Overflow::Fault), Type::Int(_)) => CheckedNegate,
            (Self::Negate(_), _) => Negate,
            (Self::Abs, Type::Int(_)) => CheckedAbs,
            (Self::Abs, _) => FloatAbs,
            (Self::Power, Type::Int(_)) => PowerByFloats,
            (Self::Power, _) => Powf,
            (Self::CompareFloats(comparison), _) => float_comparison(comparison),
            (Self::Convert(overflow), _) => return conversion(from?, result, overflow),
            (Self::Reinterpret, Type::Int(_) | Type::Float(_)) => FromBits,
            (Self::Reinterpret, Type::String) => TextFromId,
            (Self::Concat, Type::String) => Concatenate,
            (Self::Concat, _) => Append,
            (Self::Length, _) if from == Some(&Type::String) => CountCharacters,
            (Self::Length, _) => ListLength,
            (Self::Show, _) if from != Some(&Type::String) => Show,
            (Self::Parse, Type::Option(parsed)) if **parsed == Type::DateTime => ParseInstant,
            (Self::Parse, Type::Option(it)) if matches!(**it, Type::Int128 { .. }) => ParseWide,
            (Self::Parse, Type::Option(parsed)) if **parsed == Type::DECIMAL => ParseDecimal,
            (Self::Parse, Type::Option(parsed)) if **parsed == Type::DURATION => ParseDuration,
            (Self::Parse, _) => ParseNumber,
            _ => return None,
        })
    }

    fn on_128_bits(self) -> Option<Builtin> {
        Some(match self {
            Self::Arithmetic(Arithmetic::Add, _) => WideAdd,
            Self::Arithmetic(Arithmetic::Subtract, _) => WideSubtract,
            Self::Arithmetic(Arithmetic::Multiply, _) => WideMultiply,
            Self::Arithmetic(Arithmetic::Divide, _) => WideDivide,
            Self::Arithmetic(Arithmetic::Remainder, _) => WideRemainder,
            Self::Negate(_) => WideNegate,
            Self::Abs => WideAbs,
            Self::Bitwise(Bitwise::And) => WideAnd,
            Self::Bitwise(Bitwise::Or) => WideOr,
            Self::Bitwise(Bitwise::Xor) => WideXor,
            Self::Shift { is_left: true } => WideShiftLeft,
            Self::Shift { is_left: false } => WideShiftRight,
            Self::Complement => WideNot,
            _ => return None,
        })
    }

    fn on_decimals(self) -> Option<Builtin> {
        Some(match self {
            Self::Arithmetic(Arithmetic::Add, _) => DecimalAdd,
            Self::Arithmetic(Arithmetic::Subtract, _) => DecimalSubtract,
            Self::Arithmetic(Arithmetic::Multiply, _) => DecimalMultiply,
            Self::Arithmetic(Arithmetic::Divide, _) => DecimalDivide,
            Self::Arithmetic(Arithmetic::Remainder, _) => DecimalRemainder,
            Self::Negate(_) => DecimalNegate,
            Self::Abs => DecimalAbs,
            _ => return None,
        })
    }

    fn on_durations(self) -> Option<Builtin> {
        Some(match self {
            Self::Arithmetic(Arithmetic::Add, _) => DurationAdd,
            Self::Arithmetic(Arithmetic::Subtract, _) => DurationSubtract,
            Self::Negate(_) => DurationNegate,
            Self::Abs => DurationAbs,
            _ => return None,
        })
    }
}

fn arithmetic(operation: Arithmetic, overflow: Overflow, right: &Expr, ty: &Type) -> Builtin {
    let is_checked = overflow == Overflow::Fault;
    // No quotient by such a divisor overflows, so it needs no code to handle a fault.
    let is_safe = matches!(right.kind, ExprKind::Constant(Constant::Int(n)) if n != 0 && n != -1);
    let [integer, float, big] = match operation {
        Arithmetic::Add => [if is_checked { CheckedAdd } else { Add }, Add, BigAdd],
        Arithmetic::Subtract => {
            [if is_checked { CheckedSubtract } else { Subtract }, Subtract, BigSubtract]
        }
        Arithmetic::Multiply => {
            [if is_checked { CheckedMultiply } else { Multiply }, Multiply, BigMultiply]
        }
        Arithmetic::Divide if is_safe => [DivideByNonzero, FloatDivide, BigDivide],
        Arithmetic::Divide => {
            [if is_checked { CheckedDivide } else { Divide }, FloatDivide, BigDivide]
        }
        Arithmetic::Remainder => {
            [if is_safe { RemainderByNonzero } else { Remainder }, FloatRemainder, BigRemainder]
        }
    };
    match ty {
        Type::Float(_) => float,
        Type::BigInt(_) => big,
        _ => integer,
    }
}

fn bitwise(operation: Bitwise, is_big: bool) -> Builtin {
    let (native, big) = match operation {
        Bitwise::And => (BitAnd, BigAnd),
        Bitwise::Or => (BitOr, BigOr),
        Bitwise::Xor => (BitXor, BigXor),
        Bitwise::ShiftLeft => (ShiftLeft, BigShiftLeft),
        Bitwise::ShiftRight => (ShiftRight, BigShiftRight),
    };
    if is_big { big } else { native }
}

fn float_comparison(comparison: Comparison) -> Builtin {
    match comparison {
        Comparison::Equal => FloatEqual,
        Comparison::NotEqual => FloatNotEqual,
        Comparison::Less => FloatLess,
        Comparison::LessOrEqual => FloatLessOrEqual,
        Comparison::Greater => FloatGreater,
        Comparison::GreaterOrEqual => FloatGreaterOrEqual,
    }
}

/// `None` between decimals, and between big integers, which differ only in the width that the result is cut to.
fn conversion(from: &Type, to: &Type, overflow: Overflow) -> Option<Builtin> {
    let is_checked = overflow == Overflow::Fault;
    let pick = |checked, wrapping| if is_checked { checked } else { wrapping };
    Some(match (from, to) {
        (&Type::DECIMAL, &Type::DECIMAL) => return None,
        (Type::Float(_), &Type::DECIMAL) => DecimalFromFloat,
        (_, &Type::DECIMAL) => DecimalFromInteger,
        (&Type::DECIMAL, Type::Float(_)) => DecimalToFloat,
        (&Type::DECIMAL, Type::Int128 { .. }) => DecimalToWide,
        (&Type::DECIMAL, _) => DecimalToInteger,
        (Type::Float(_), Type::Int128 { .. }) => pick(WideCheckedFromFloat, WideFromFloat),
        (_, Type::Int128 { .. }) => pick(WideCheckedFromInteger, WideFromInteger),
        (Type::Int128 { .. }, Type::Int(_)) => pick(WideCheckedToInteger, WideToInteger),
        (Type::Int128 { .. }, _) => WideToFloat,
        (Type::Int(from), Type::Int(to)) if is_checked && !to.includes(*from) => CheckedFromInteger,
        (Type::Int(_), Type::BigInt(_)) => BigFromInteger,
        (Type::Int(_), _) => FromInteger,
        (Type::Float(_), Type::Int(_)) if is_checked => CheckedFromFloat,
        (Type::Float(_), Type::Int(_)) => IntegerFromFloat,
        (Type::Float(_), Type::BigInt(_)) => BigFromFloat,
        (Type::Float(_), _) => FloatFromFloat,
        _ => return None,
    })
}
