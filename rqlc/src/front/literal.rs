//! Literals: reading their text, and fitting them to the type that inference gave them.

use super::instant;
use crate::diagnostic::Diagnostic;
use crate::ir::{Constant, FloatType, IntType, Type};
use crate::source::Span;

/// Reads digits with an optional base prefix and underscores.
pub(super) fn integer(text: &str, span: Span) -> Result<i128, Diagnostic> {
    magnitude(text, span)?.try_into().map_err(|_| out_of_range(span, "any integer type"))
}

/// As [`integer`], in a language that has `u128`.
pub(super) fn wide_integer(text: &str, span: Span) -> Result<Constant, Diagnostic> {
    let magnitude = magnitude(text, span)?;
    Ok(magnitude
        .try_into()
        .map_or_else(|_| Constant::Decimal(magnitude.to_string()), Constant::Int))
}

fn magnitude(text: &str, span: Span) -> Result<u128, Diagnostic> {
    let digits = text.replace('_', "");
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&digits, 10));
    u128::from_str_radix(digits, radix).map_err(|_| out_of_range(span, "any integer type"))
}

/// Reads a character in its quotes.
pub(super) fn character(text: &str, span: Span) -> Result<char, Diagnostic> {
    match string(&text[1..text.len() - 1], span)? {
        Constant::String(text) if let Ok(only) = text.parse() => Ok(only),
        _ => Err(Diagnostic::error("expected one character", span, "more than one")
            .hint("a string stands in double quotes")),
    }
}

/// A sign is a part of a number's literal, or the least value of a type could not be written.
pub(super) fn negated(literal: &Constant) -> Option<Constant> {
    match literal {
        Constant::Int(value) => value.checked_neg().map(Constant::Int),
        Constant::Decimal(digits) => format!("-{digits}").parse().ok().map(Constant::Int),
        Constant::Float(value) => Some(Constant::Float(-value)),
        _ => None,
    }
}

pub(super) fn float(text: &str, span: Span) -> Result<Constant, Diagnostic> {
    let value = text.replace('_', "").parse().ok().filter(|value: &f64| value.is_finite());
    value.map(Constant::Float).ok_or_else(|| out_of_range(span, "f64"))
}

/// Reads what stands between the quotes of a string, with Rust's escapes.
pub(super) fn string(text: &str, span: Span) -> Result<Constant, Diagnostic> {
    let mut value = String::new();
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        value.push_str(plain);
        if escape.starts_with('\n') {
            rest = escape.trim_start();
            continue;
        }
        let (character, after) = unescape(escape).ok_or_else(|| {
            let shown: String = escape.chars().take(1).collect();
            Diagnostic::error(format!("invalid escape `\\{shown}`"), span, "in this string")
                .hint(r#"the escapes are \n \r \t \0 \\ \" \' \x41 and \u{41}"#)
        })?;
        value.push(character);
        rest = after;
    }
    Ok(Constant::String(value + rest))
}

/// The character that the text after a backslash stands for, and the text that is left.
fn unescape(escape: &str) -> Option<(char, &str)> {
    let by_code = |hex: &str| {
        let code = u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'));
        char::from_u32(code?)
    };
    let (letter, rest) = escape.split_at_checked(1)?;
    Some(match letter {
        "n" => ('\n', rest),
        "r" => ('\r', rest),
        "t" => ('\t', rest),
        "0" => ('\0', rest),
        "\\" | "\"" | "'" => (letter.chars().next()?, rest),
        "x" => (by_code(rest.get(..2)?).filter(char::is_ascii)?, &rest[2..]),
        "u" => {
            let (hex, rest) = rest.strip_prefix('{')?.split_once('}')?;
            (by_code(hex)?, rest)
        }
        _ => return None,
    })
}

/// A number, whose literal is `text`, as a `Decimal`. A float has too few digits to go by.
pub(super) fn decimal(literal: &Constant, text: &str, span: Span) -> Result<Constant, Diagnostic> {
    const PLACES: usize = 6;
    let digits = match literal {
        Constant::Float(value) if text.contains(['e', 'E']) => value.to_string(),
        Constant::Int(value) => value.to_string(),
        _ => text.replace(|c: char| c == '_' || c.is_whitespace(), ""),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let millionths = format!("{whole}{fraction:0<PLACES$}").parse::<i64>().ok();
    millionths.filter(|_| fraction.len() <= PLACES).map(|it| Constant::Int(it.into())).ok_or_else(
        || out_of_range(span, "Decimal").hint("a Decimal has six places, and lies within ±9.2e12"),
    )
}

/// The value of a literal as a constant of type `ty`. If it has none, `mistakes` says why.
pub(super) fn fit(
    literal: &Constant,
    ty: &Type,
    span: Span,
    mistakes: &mut Vec<Diagnostic>,
) -> Constant {
    convert(literal, ty, span).unwrap_or_else(|mistake| {
        mistakes.push(mistake);
        literal.clone()
    })
}

fn convert(literal: &Constant, ty: &Type, span: Span) -> Result<Constant, Diagnostic> {
    match (literal, ty) {
        (Constant::Int(value), Type::Int(IntType { signed, bits, .. })) => {
            let least = if *signed { -(1 << (bits - 1)) } else { 0 };
            let greatest = least + ((1 << bits) - 1);
            if (least..=greatest).contains(value) {
                return Ok(literal.clone());
            }
            let name = format!("{}{bits}", if *signed { 'i' } else { 'u' });
            let hint = format!("{name} holds {least} to {greatest}");
            Err(out_of_range(span, &name).hint(hint))
        }
        (Constant::Int(..0), Type::Int128 { signed: false }) => Err(out_of_range(span, "u128")),
        (Constant::Decimal(_), Type::Int(_) | Type::Int128 { signed: true } | Type::Float(_)) => {
            Err(out_of_range(span, "any type but u128"))
        }
        (Constant::Int(value), Type::Float(_)) => {
            convert(&Constant::Float(*value as f64), ty, span)
        }
        (Constant::Float(value), Type::Float(FloatType::F32)) => match *value as f32 {
            rounded if rounded.is_finite() => Ok(Constant::Float(rounded.into())),
            _ => Err(out_of_range(span, "f32")),
        },
        (Constant::String(text), Type::DateTime) => {
            let nanos = instant::parse(text).map_err(|cause| {
                Diagnostic::error("invalid DateTime", span, cause)
                    .hint("write it as in RFC 3339: \"2024-05-17T09:30:00Z\"")
            })?;
            instant::is_held(nanos).then_some(Constant::Int(nanos)).ok_or_else(|| {
                out_of_range(span, "DateTime").hint(
                    "DateTime holds the years 0 to 9999, to the millisecond; and 1678 to 2261 to \
                     the nanosecond",
                )
            })
        }
        _ => Ok(literal.clone()),
    }
}

fn out_of_range(span: Span, ty: &str) -> Diagnostic {
    Diagnostic::error(format!("literal out of range for {ty}"), span, "does not fit")
}
