//! What functions, comparisons and aggregators give.

use super::evaluate::Failure;
use super::model::{Aggregator, Dialect, Function};
use super::value::{Real, Type, Value};

/// Longer strings come only from a recursion that does not end.
const LONGEST_TEXT: usize = 60;

pub(crate) fn apply(
    dialect: Dialect,
    function: Function,
    ty: Type,
    arguments: &[Value],
) -> Result<Value, Failure> {
    use Value::{Float, Int, Node, Text};
    match (function, arguments) {
        (Function::Arithmetic(operator), &[Int(a), Int(b)]) => {
            let exact = match operator {
                '+' => a.checked_add(b),
                '-' => a.checked_sub(b),
                '*' => a.checked_mul(b),
                '/' => a.checked_div(b),
                // The least integer has a remainder by -1, though it has no quotient.
                _ => a.checked_rem(b),
            };
            integer(dialect, ty, exact.ok_or(Failure::Fault)?)
        }
        (Function::Arithmetic('+'), [Float(a), Float(b)]) => float(ty, a.0 + b.0),
        (Function::Arithmetic('-'), [Float(a), Float(b)]) => float(ty, a.0 - b.0),
        (Function::Arithmetic('*'), [Float(a), Float(b)]) => float(ty, a.0 * b.0),
        (Function::Arithmetic('/'), [Float(a), Float(b)]) => float(ty, a.0 / b.0),
        (Function::Least, [a, b]) => Ok(a.min(b).clone()),
        (Function::Greatest, [a, b]) => Ok(a.max(b).clone()),
        (Function::Convert, &[Int(number)]) if ty.is_integer() => integer(dialect, ty, number),
        (Function::Convert, &[Int(number)]) => float(ty, number as f64),
        (Function::Show, [Int(number)]) => Ok(Text(number.to_string().into())),
        (Function::Length, [Text(text)]) => Ok(Int(text.len() as i128)),
        (Function::Length, [Node(_, items)]) => Ok(Int(items.len() as i128)),
        (Function::Concatenate, [Text(a), Text(b)]) if a.len() + b.len() > LONGEST_TEXT => {
            Err(Failure::Unsuitable)
        }
        (Function::Concatenate, [Text(a), Text(b)]) => Ok(Text(format!("{a}{b}").into())),
        (Function::Substring(start, count), [Text(text)]) => {
            Ok(Text(String::from_iter(text.chars().skip(start).take(count)).into()))
        }
        (Function::Field(_, field), [Node(_, fields)]) => Ok(fields[field].clone()),
        _ => panic!("{function:?} does not take {arguments:?}"),
    }
}

pub(crate) fn compare(left: &Value, operator: &str, right: &Value) -> bool {
    match (left, operator, right) {
        (Value::Text(text), "contains", Value::Text(part)) => text.contains(&**part),
        (_, "=", _) => left == right,
        (_, "!=", _) => left != right,
        (_, "<", _) => left < right,
        (_, "<=", _) => left <= right,
        (_, ">", _) => left > right,
        (_, ">=", _) => left >= right,
        _ => panic!("{left:?} and {right:?} cannot be compared by {operator}"),
    }
}

/// The aggregate of type `ty` over one value for each match, if there is one.
pub(crate) fn summarise(
    dialect: Dialect,
    kind: Aggregator,
    ty: Type,
    mut values: Vec<Value>,
) -> Result<Option<Value>, Failure> {
    values.sort();
    let whole = |value: &Value| if let Value::Int(number) = value { *number } else { 0 };
    let integers = values.iter().map(whole).sum::<i128>();
    Ok(match kind {
        Aggregator::Count => Some(integer(dialect, ty, values.len() as i128)?),
        Aggregator::Sum if ty.is_integer() => Some(integer(dialect, ty, integers)?),
        Aggregator::Sum => Some(float(ty, exact_sum(&values)?)?),
        Aggregator::Mean if values.is_empty() => None,
        Aggregator::Mean => {
            Some(float(ty, (integers as f64 + exact_sum(&values)?) / values.len() as f64)?)
        }
        Aggregator::Min => values.into_iter().next(),
        Aggregator::Max => values.pop(),
        Aggregator::Collect => Some(Value::Node(0, values.into())),
    })
}

/// The sum of the floats among `values`, if it is the same in any order and at any precision.
fn exact_sum(values: &[Value]) -> Result<f64, Failure> {
    let (mut sum, mut magnitude) = (0.0, 0.0);
    for value in values {
        let &Value::Float(Real(number)) = value else { continue };
        (sum, magnitude) = (sum + number, magnitude + number.abs());
        if (number * 16.0).fract() != 0.0 || magnitude > 1e6 {
            return Err(Failure::Unsuitable);
        }
    }
    Ok(sum)
}

fn integer(dialect: Dialect, ty: Type, exact: i128) -> Result<Value, Failure> {
    let (lowest, highest) = ty.range().into_inner();
    match dialect {
        Dialect::Rql if !ty.range().contains(&exact) => Err(Failure::Fault),
        _ => Ok(Value::Int(lowest + (exact - lowest).rem_euclid(highest - lowest + 1))),
    }
}

fn float(ty: Type, exact: f64) -> Result<Value, Failure> {
    let rounded = if ty == Type::Float(32) { f64::from(exact as f32) } else { exact };
    rounded.is_finite().then_some(Value::Float(Real(rounded))).ok_or(Failure::Unsuitable)
}
