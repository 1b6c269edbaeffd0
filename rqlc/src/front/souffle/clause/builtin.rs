//! The built-in functors and casts, in the core's operators.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::front::souffle::ast::Builtin;
use crate::ir::{self, *};
use crate::source::Span;

pub(super) fn operate(operator: Operator, operands: Vec<Expr>, ty: &Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Operate(operator, operands), ty: ty.clone(), span }
}

/// Combines operands of one type, of which there is at least one, in a balanced tree.
pub(super) fn combine(operator: Operator, mut operands: Vec<Expr>, span: Span) -> Expr {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let (ty, back) = (operands[0].ty.clone(), operands.split_off(operands.len() / 2));
    let halves = [operands, back].map(|half| combine(operator, half, span));
    operate(operator, halves.into(), &ty, span)
}

/// A call of `builtin`, with a result of type `ty`.
pub(super) fn call(builtin: Builtin, mut operands: Vec<Expr>, ty: &Type, span: Span) -> Expr {
    let is_float = matches!(ty, Type::Float(_));
    let operator = match builtin {
        Builtin::Cat if operands.is_empty() => {
            return constant(Constant::String(String::new()), ty, span);
        }
        Builtin::Cat | Builtin::Arithmetic(Arithmetic::Add) if *ty == Type::String => {
            return combine(Operator::Concat, operands, span);
        }
        Builtin::Cat => unreachable!("`cat` gives a symbol"),
        Builtin::Min if is_float => return float_extreme(ir::Builtin::FloatLeast, operands, span),
        Builtin::Max if is_float => {
            return float_extreme(ir::Builtin::FloatGreatest, operands, span);
        }
        Builtin::Min => return combine(Operator::Min, operands, span),
        Builtin::Max => return combine(Operator::Max, operands, span),
        Builtin::And => return logical(Operator::And, operands, ty, span),
        Builtin::Or => return logical(Operator::Or, operands, ty, span),
        Builtin::Xor => {
            return logical(Operator::Compare(Comparison::NotEqual), operands, ty, span);
        }
        Builtin::Not => return logical(Operator::Not, operands, ty, span),
        Builtin::Convert(_) => return convert(operands.remove(0), ty, span),
        Builtin::ShiftRightUnsigned => {
            let Type::Int(int) = ty else { unreachable!("only integers are shifted") };
            let unsigned = Type::Int(IntType { signed: false, ..*int });
            let operands = operands.into_iter().map(|each| convert(each, &unsigned, span));
            let shift = Operator::Bitwise(Bitwise::ShiftRight);
            return convert(operate(shift, operands.collect(), &unsigned, span), ty, span);
        }
        Builtin::Arithmetic(arithmetic) => Operator::Arithmetic(arithmetic, Overflow::Wrap),
        Builtin::Power => Operator::Power,
        Builtin::Negate => Operator::Negate(Overflow::Wrap),
        Builtin::Bitwise(bitwise) => Operator::Bitwise(bitwise),
        Builtin::BitNot => Operator::Not,
        Builtin::Strlen => Operator::Builtin(ir::Builtin::ByteLength),
        Builtin::Substr => Operator::Builtin(ir::Builtin::BytesFrom),
        Builtin::Ord => Operator::Reinterpret,
        Builtin::Autoinc => Operator::Serial,
    };
    operate(operator, operands, ty, span)
}

/// Picks among floats from left to right, since the place of a NaN decides whether it stays.
fn float_extreme(pick: ir::Builtin, operands: Vec<Expr>, span: Span) -> Expr {
    let ty = operands[0].ty.clone();
    let picked = |a, b| operate(Operator::Builtin(pick), vec![a, b], &ty, span);
    operands.into_iter().reduce(picked).expect("there is an operand")
}

/// What `min` or `max` takes from a match with this `value`. Over floats, Soufflé starts from the
/// finite number at the other end, and so passes over a NaN and over the infinity beyond that end.
pub(super) fn candidate(aggregator: Aggregator, value: Expr) -> Expr {
    let largest = match value.ty {
        Type::Float(FloatType::F32) => f32::MAX.into(),
        Type::Float(FloatType::F64) => f64::MAX,
        _ => return value,
    };
    let (pick, start) = match aggregator {
        Aggregator::Min => (ir::Builtin::FloatLeast, largest),
        Aggregator::Max => (ir::Builtin::FloatGreatest, -largest),
        _ => return value,
    };
    let span = value.span;
    float_extreme(pick, vec![constant(Constant::Float(start), &value.ty, span), value], span)
}

pub(super) fn constant(constant: Constant, ty: &Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(constant), ty: ty.clone(), span }
}

/// A Boolean operator on integers, where zero is false. It gives zero or one.
fn logical(operator: Operator, operands: Vec<Expr>, ty: &Type, span: Span) -> Expr {
    let number = |value| constant(Constant::Int(value), ty, span);
    let is_true = |operand| Expr::compare(operand, Comparison::NotEqual, number(0), span);
    let condition =
        operate(operator, operands.into_iter().map(is_true).collect(), &Type::Bool, span);
    let [condition, then, otherwise] = [condition, number(1), number(0)].map(Box::new);
    Expr { kind: ExprKind::If { condition, then, otherwise }, ty: ty.clone(), span }
}

fn convert(value: Expr, to: &Type, span: Span) -> Expr {
    let operator = match (&value.ty, to) {
        (from, _) if from == to => return value,
        (Type::String, Type::Float(_)) => Operator::Builtin(ir::Builtin::LeadingFloat),
        (Type::String, _) => Operator::Builtin(ir::Builtin::LeadingInteger),
        (Type::Float(_), Type::String) => Operator::Builtin(ir::Builtin::ShowFixed),
        (_, Type::String) => Operator::Show,
        _ => Operator::Convert(Overflow::Wrap),
    };
    operate(operator, vec![value], to, span)
}

/// `as`, which keeps the bits of a value.
pub(super) fn cast(
    program: &Program,
    value: Expr,
    to: &Type,
    span: Span,
) -> Result<Expr, Diagnostic> {
    match (&value.ty, to) {
        (from, _) if from == to => Ok(value),
        (Type::Int(_), Type::Int(_)) => Ok(convert(value, to, span)),
        (from, Type::Adt(id)) if !have_one_layout(program, from, to) => {
            let name = &program.adts[*id].name;
            let message =
                format!("a cast to `{name}` from a type of another form is not supported");
            Err(Diagnostic::error(message, span, "").hint("build the value from its fields"))
        }
        _ => Ok(operate(Operator::Reinterpret, vec![value], to, span)),
    }
}

/// Whether two types differ only in their names, all the way down.
fn have_one_layout(program: &Program, a: &Type, b: &Type) -> bool {
    let (mut assumed, mut pending) = (BTreeSet::new(), vec![(a, b)]);
    while let Some((a, b)) = pending.pop() {
        if a == b || !assumed.insert((a, b)) {
            continue;
        }
        let (Type::Adt(a), Type::Adt(b)) = (a, b) else { return false };
        let [a, b] = [a, b].map(|id| program.adts[*id].constructors.iter().map(|c| &c.fields));
        if !a.clone().map(Vec::len).eq(b.clone().map(Vec::len)) {
            return false;
        }
        pending.extend(a.flatten().zip(b.flatten()).map(|(a, b)| (&a.ty, &b.ty)));
    }
    true
}
