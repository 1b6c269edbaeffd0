//! The `extern` functions of the built-in modules, in the core language.
//!
//! A reference to a value, or an interned one, is just the value. A group is a pair: its key, and
//! a vector of its values with their weights.

use crate::diagnostic::Diagnostic;
use crate::ir::Builtin::{self, *};
use crate::ir::{Arithmetic, Expr, ExprKind, Operator, Overflow, Type};
use crate::source::Span;

/// The body of the function `name`, whose parameters are `given`.
pub(super) fn body(
    name: &str,
    mut given: Vec<Expr>,
    result: &Type,
    span: Span,
) -> Result<Expr, Diagnostic> {
    let first = given.first().map(|parameter| &parameter.ty);
    let is_number = matches!(first, Some(Type::Int(_) | Type::BigInt(_) | Type::Float(_)));
    let operator = match (name, first) {
        ("ref_new" | "deref" | "intern" | "ival", _) => return Ok(given.remove(0)),
        ("group_key", _) => return Ok(field(given.remove(0), 0)),
        ("group_count_distinct" | "__group_entry" | "__group_unzip", _) => {
            given[0] = field(given[0].clone(), 1);
            overloads(name).pop().map(Operator::Builtin)
        }
        ("default", _) => Some(Operator::Default),
        ("__add", _) => is_number.then_some(Operator::Arithmetic(Arithmetic::Add, Overflow::Wrap)),
        ("__builtin_2string", Some(Type::Bool | Type::String | Type::BigInt(_))) => {
            Some(Operator::Show)
        }
        _ => {
            let mut candidates = overloads(name).into_iter();
            candidates.find(|it| it.instantiate(&given, result).is_some()).map(Operator::Builtin)
        }
    };
    let operator = operator.ok_or_else(|| mismatch(name, span))?;
    Ok(Expr { kind: ExprKind::Operate(operator, given), ty: result.clone(), span })
}

fn field(tuple: Expr, position: usize) -> Expr {
    let (ty, span) = (tuple.ty.arguments()[position].clone(), tuple.span);
    Expr { kind: ExprKind::Field(Box::new(tuple), position), ty, span }
}

/// Some functions are declared for every type, and exist only for some.
fn mismatch(name: &str, span: Span) -> Diagnostic {
    let wanted = match name {
        "hex" | "__power" => "integers",
        "__builtin_2string" => "primitives",
        _ => "numbers",
    };
    let message = format!("type mismatch: `{name}` takes only {wanted}");
    Diagnostic::error(message, span, "is given another type")
}

/// The built-ins that can implement a function, at one type or another.
fn overloads(name: &str) -> Vec<Builtin> {
    vec![match name {
        "__power" => return vec![Power, BigPower],
        "hex" => return vec![Hexadecimal, BigHexadecimal],
        "range_vec" => return vec![Progression, BigProgression],
        "htonl" | "htons" => ToBigEndian,
        "to_string_debug" => Describe,
        "__builtin_2string" => Display,
        "__hash" => Hash,
        "parse_dec_u64" | "parse_dec_i64" => ParseNumber,
        "int_from_f" | "int_from_d" => BigCheckedFromFloat,
        "__parse_f" | "__parse_d" => ParseOrExplain,
        "string_contains" => Contains,
        "string_join" => JoinTexts,
        "string_len" => ByteLength,
        "string_replace" => Replace,
        "string_split" => Split,
        "string_starts_with" => StartsWith,
        "string_ends_with" => EndsWith,
        "string_substr" => BytesBetween,
        "string_to_bytes" => EncodeUtf8,
        "string_trim" => Trim,
        "string_to_lowercase" => Lowercase,
        "string_to_uppercase" => Uppercase,
        "string_reverse" => ReverseText,
        "encode_utf16" => EncodeUtf16,
        "__decode_utf8" => DecodeUtf8,
        "__decode_utf16" => DecodeUtf16,
        "__pattern_mistake" => PatternMistake,
        "__pattern_is_found" => PatternIsFound,
        "__pattern_first" => PatternFirst,
        "__pattern_all" => PatternAll,
        "vec_len" | "group_count_distinct" => VectorLength,
        "vec_nth" | "__group_entry" => Nth,
        "vec_push" => Push,
        "vec_pop" => Pop,
        "vec_resize" => Resize,
        "vec_truncate" => Truncate,
        "vec_swap_nth" => SwapNth,
        "vec_reverse" => ReverseVector,
        "vec_sort" => Sort,
        "__sort_by_keys" => SortByKeys,
        "vec_zip" => Zip,
        "vec_unzip" | "__group_unzip" => Unzip,
        "set_size" => SetSize,
        "set_contains" => SetContains,
        "set_insert" => SetInsert,
        "set_union" => SetUnion,
        "set_intersection" => SetIntersection,
        "set_difference" => SetDifference,
        "map_size" => MapSize,
        "map_get" => MapGet,
        "map_contains_key" => MapContains,
        "map_nth_value" => MapNthValue,
        "map_values" => MapValues,
        "map_insert" => MapInsert,
        "map_remove" => MapRemove,
        _ => return float_function(name).into_iter().collect(),
    }]
}

/// `sqrt_f`, `sqrt_d` and their kin are named as Rust's methods are, and so as the built-ins are.
fn float_function(name: &str) -> Option<Builtin> {
    let method = name.strip_suffix("_f").or(name.strip_suffix("_d"))?;
    let is_named =
        |it: &Builtin| (it.definition().module, it.definition().function) == ("float", method);
    Builtin::ALL.iter().copied().find(is_named)
}
