//! The value of the condition of an `#if`.

use std::iter::Peekable;

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::token::{Grammar, Rule};

/// Keeps the recursion of the grammar within the stack.
const MOST_NESTED: usize = 256;

/// An operand that is never evaluated may lack a value.
type Value = Result<i128, String>;

/// Whether `text`, in which macros are already expanded, is not zero.
pub(super) fn holds(text: &str) -> Result<bool, String> {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        *depth += usize::from(matches!(byte, b'(' | b'?'));
        *depth = depth.saturating_sub((byte == b')').into());
        Some(*depth)
    });
    if depths.max() > Some(MOST_NESTED) {
        return Err("the condition nests too deeply".into());
    }
    let parsed = Grammar::parse(Rule::condition, text).ok().and_then(|mut pairs| pairs.next());
    let condition = parsed.ok_or_else(|| format!("`{text}` is not a condition"))?;
    Ok(value(condition)? != 0)
}

fn value(pair: Pair<'_, Rule>) -> Value {
    let (rule, text) = (pair.as_rule(), pair.as_str());
    let mut parts = pair.into_inner();
    match rule {
        Rule::word => Ok(0),
        Rule::number => number(text).ok_or_else(|| format!("`{text}` is not an integer")),
        Rule::character => Ok(text.chars().nth(1).map_or(0, |c| u32::from(c).into())),
        Rule::chain => chain(&mut parts.peekable(), 0),
        Rule::operand => {
            let inner = value(parts.next_back().expect("an operand ends in a value"))?;
            Ok(parts.rfold(inner, |inner, prefix| match prefix.as_str() {
                "!" => (inner == 0).into(),
                "~" => !inner,
                "-" => inner.wrapping_neg(),
                _ => inner,
            }))
        }
        _ => {
            let first = value(parts.next().expect("a condition starts with a value"))?;
            let branch = if rule == Rule::choice { parts.nth((first == 0).into()) } else { None };
            branch.map_or(Ok(first), value)
        }
    }
}

fn number(text: &str) -> Option<i128> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let (digits, radix) = match digits.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    u64::from_str_radix(digits, radix).ok().map(i128::from)
}

fn precedence(operator: &str) -> usize {
    let levels = ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"];
    let has_it = |level: &&str| level.split(' ').any(|each| each == operator);
    levels.iter().position(has_it).expect("the grammar has no other operator")
}

/// Takes operands for as long as the operators between them have at least this precedence.
fn chain(parts: &mut Peekable<Pairs<'_, Rule>>, least: usize) -> Value {
    let mut left = value(parts.next().expect("an operand follows each operator"));
    while let Some(operator) = parts.next_if(|next| precedence(next.as_str()) >= least) {
        let right = chain(parts, precedence(operator.as_str()) + 1);
        left = left.and_then(|left| apply(operator.as_str(), left, right));
    }
    left
}

fn apply(operator: &str, a: i128, b: Value) -> Value {
    let b = match (operator, a != 0) {
        ("||", true) => return Ok(1),
        ("&&", false) => return Ok(0),
        _ => b?,
    };
    Ok(match operator {
        "/" | "%" if b == 0 => return Err("the condition divides by zero".into()),
        "||" | "&&" => (b != 0).into(),
        "|" => a | b,
        "^" => a ^ b,
        "&" => a & b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "<<" => a.wrapping_shl(b as u32),
        ">>" => a.wrapping_shr(b as u32),
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.wrapping_div(b),
        _ => a.wrapping_rem(b),
    })
}
