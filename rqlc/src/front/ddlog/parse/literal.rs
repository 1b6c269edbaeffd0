//! Numbers and strings.

use num_bigint::BigInt;

use super::declaration::width;
use super::expr::{expr, make};
use super::{Grammar, Node, Parsed, Rule, guard};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{Expr, ExprKind, Type};
use crate::front::names::Name;
use crate::front::syntax::Fragment;
use crate::ir::{FloatType, IntType};
use crate::source::Span;

pub(super) fn number(node: &Node) -> Parsed<Expr> {
    let span = node.span();
    let invalid = |cause: &str| Diagnostic::error(format!("invalid number: {cause}"), span, "");
    let digits = node.children().last().expect("a number has digits");
    let text = digits.text().replace('_', "");
    let has_width = node.children().count() == 3;
    let bits = has_width.then(|| width(&node.first())).transpose()?;

    let (kind, ty) = if digits.rule() == Rule::real || node.has(Rule::float_mark) {
        let value = text.parse().ok().filter(|value: &f64| value.is_finite());
        let ty = match bits {
            None => None,
            Some(32) => Some(Type::Float(FloatType::F32)),
            Some(64) => Some(Type::Float(FloatType::F64)),
            Some(_) => return Err(invalid("a float has 32 or 64 bits")),
        };
        (ExprKind::Float(value.ok_or_else(|| invalid("it is too large"))?), ty)
    } else {
        let base = node.find(Rule::base).map_or("d", |base| base.text());
        let radix = match base.trim_start_matches('s') {
            "h" => 16,
            "o" => 8,
            "b" => 2,
            _ => 10,
        };
        let mut value = BigInt::parse_bytes(text.as_bytes(), radix)
            .ok_or_else(|| invalid(&format!("its digits are not those of base {radix}")))?;
        let signed = base.starts_with('s');
        // The digits of a signed literal are its bits, the sign included.
        if let Some(bits) = bits.filter(|&bits| signed && value.bits() == u64::from(bits)) {
            value -= BigInt::from(1) << bits;
        }
        (ExprKind::Int(value), bits.map(|bits| Type::Int(IntType::new(signed, bits))))
    };
    let literal = make(kind, span)?;
    match ty {
        Some(ty) => make(ExprKind::Annotate(literal.into(), ty), span),
        None => Ok(literal),
    }
}

/// Literals that follow one another are one string.
pub(super) fn strings(node: &Node) -> Parsed<Expr> {
    let span = node.span();
    let mut parts = Vec::new();
    for literal in node.children() {
        let text = literal.text();
        match literal.rule() {
            Rule::quoted => template(&literal, &unescape(&literal)?, &mut parts)?,
            Rule::raw_template => {
                let inside = text[..text.len() - 2].char_indices().skip(3);
                template(&literal, &inside.collect::<Vec<_>>(), &mut parts)?;
            }
            Rule::raw => add_text(&text[2..text.len() - 2], span, &mut parts)?,
            _ => {}
        }
    }
    let kind = match &parts[..] {
        [] => ExprKind::String(String::new()),
        [Expr { kind: only @ ExprKind::String(_), .. }] => only.clone(),
        _ => ExprKind::Template(parts),
    };
    let string = make(kind, span)?;
    if !node.has(Rule::interned) {
        return Ok(string);
    }
    make(ExprKind::Method(Name { text: "internment::intern".to_owned(), span }, vec![string]), span)
}

fn add_text(text: &str, span: Span, parts: &mut Vec<Expr>) -> Parsed<()> {
    match parts.last_mut() {
        Some(Expr { kind: ExprKind::String(last), .. }) => last.push_str(text),
        _ => parts.push(make(ExprKind::String(text.to_owned()), span)?),
    }
    Ok(())
}

/// Adds the text and the `${...}` holes of a string, whose characters come with their offsets in it.
fn template(literal: &Node, characters: &[(usize, char)], parts: &mut Vec<Expr>) -> Parsed<()> {
    let span = literal.span();
    let text: String = characters.iter().map(|(_, character)| character).collect();
    if !text.contains("${") {
        return add_text(&text, span, parts);
    }
    let offsets = characters.iter().flat_map(|&(at, c)| std::iter::repeat_n(at, c.len_utf8()));
    let offsets: Vec<usize> = offsets.collect();
    // A string in a hole of another may differ from its source by that one's escapes.
    let is_verbatim = span.end - span.start == literal.text().len();
    let place = |at: usize| span.start + offsets.get(at).unwrap_or(&(literal.text().len() - 1));
    let origin = |start, end| {
        if is_verbatim { Span { start: place(start), end: place(end), ..span } } else { span }
    };
    let fragment = Fragment::expanded(span.file, &text, &origin);
    guard(fragment.parse::<Grammar, _>(Rule::template_tokens)?.all(Rule::token))?;
    for part in fragment.parse::<Grammar, _>(Rule::template)?.children() {
        match part.rule() {
            Rule::hole => parts.push(expr(part.first())?),
            _ => add_text(part.text(), span, parts)?,
        }
    }
    Ok(())
}

/// The characters of a quoted string, each with its offset in the literal.
fn unescape(literal: &Node) -> Parsed<Vec<(usize, char)>> {
    let end = literal.text().len() - 1;
    let (mut rest, mut characters) = (&literal.text()[1..end], Vec::new());
    while let Some(first) = rest.chars().next() {
        let at = end - rest.len();
        rest = &rest[first.len_utf8()..];
        if first != '\\' {
            characters.push((at, first));
            continue;
        }
        let (character, after) = escape(rest).ok_or_else(|| {
            let shown: String = rest.chars().take(1).collect();
            Diagnostic::error(
                format!("invalid escape `\\{shown}`"),
                literal.span(),
                "in this string",
            )
        })?;
        characters.extend(character.map(|character| (at, character)));
        rest = after;
    }
    Ok(characters)
}

/// What the text after a backslash stands for, and the text that is left. Blanks up to another
/// backslash stand for nothing, which is how a string goes on in the next line.
fn escape(text: &str) -> Option<(Option<char>, &str)> {
    fn by_code(text: &str, radix: u32) -> Option<(Option<char>, &str)> {
        let length = text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len());
        let code = u32::from_str_radix(&text[..length], radix).ok()?;
        Some((Some(char::from_u32(code)?), &text[length..]))
    }
    let (letter, rest) = text.split_at_checked(1)?;
    if let Some(at) = "abfnrtv\\\"'".find(letter) {
        return Some(("\x07\x08\x0c\n\r\t\x0b\\\"'".chars().nth(at), rest));
    }
    match letter {
        " " | "\t" | "\n" => Some((None, rest.trim_start().strip_prefix('\\')?)),
        "x" => by_code(rest, 16),
        "u" => {
            let (character, rest) = by_code(rest.strip_prefix('{')?, 16)?;
            Some((character, rest.strip_prefix('}')?))
        }
        _ => by_code(text, 10),
    }
}
