//! The operators that every language spells alike. Each grammar admits only its own spellings.

use crate::ir::{Arithmetic, Comparison};

pub(super) fn comparison(symbol: &str) -> Comparison {
    match symbol {
        "=" | "==" => Comparison::Equal,
        "!=" | "<>" | "≠" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" | "=<" | "≤" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" | "≥" => Comparison::GreaterOrEqual,
        _ => unreachable!("no grammar has the comparison `{symbol}`"),
    }
}

pub(super) fn arithmetic(symbol: &str) -> Arithmetic {
    match symbol {
        "+" => Arithmetic::Add,
        "-" | "−" | "–" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        "%" => Arithmetic::Remainder,
        _ => unreachable!("no grammar has the operator `{symbol}`"),
    }
}
