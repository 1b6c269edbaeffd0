//! Spelling values such as `[a, nil]` and `$Leaf(2.5)`, in constant stack space.

use super::record;
use crate::value::{Constructor, Scalar, Type, Values, integer, quote_json};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Strings stand as they are.
    Bare,
    /// Whatever is not a number is a quoted field.
    Quoted,
    /// As a constant in a rule.
    #[cfg(feature = "driver")]
    Source,
    Json {
        is_keyed: bool,
    },
}

/// Something still to be printed.
enum Piece {
    Text(&'static str),
    Key(&'static str),
    Value(Type, u64),
}

#[inline]
pub(super) fn print(word: u64, ty: &Type, style: Style, values: &Values, out: &mut String) {
    match *ty {
        Type::Int { signed, bits } => integer::print(word, signed, bits, out),
        Type::String if style == Style::Bare => out.push_str(values.string(word)),
        _ => Printer { style, values, out, pending: Vec::new() }.field(word, *ty),
    }
}

/// Appends a value as a rule would spell it.
#[cfg(feature = "driver")]
pub fn print_constant(word: u64, ty: &Type, values: &Values, out: &mut String) {
    print(word, ty, Style::Source, values, out);
}

struct Printer<'a> {
    style: Style,
    values: &'a Values,
    out: &'a mut String,
    /// The next piece is last.
    pending: Vec<Piece>,
}

impl Printer<'_> {
    fn field(&mut self, word: u64, ty: Type) {
        let quote = if self.style == Style::Quoted && !ty.has_ordered_words() { "\"" } else { "" };
        self.out.push_str(quote);
        match ty {
            Type::String => self.string(word, ""),
            _ => self.value(word, ty),
        }
        while let Some(piece) = self.pending.pop() {
            match piece {
                Piece::Text(text) => self.out.push_str(text),
                Piece::Key(name) => key(name, self.out),
                Piece::Value(ty, word) => self.value(word, ty),
            }
        }
        self.out.push_str(quote);
    }

    fn value(&mut self, word: u64, ty: Type) {
        let is_json = matches!(self.style, Style::Json { .. });
        let digits = |exact| if is_json { 6 } else { exact };
        match (ty, record(&ty)) {
            (_, Some(_)) if word == 0 => self.out.push_str(if is_json { "null" } else { "nil" }),
            (_, Some(record)) => {
                let is_keyed = self.style == Style::Json { is_keyed: true };
                let marks = if is_keyed { ["{", "}"] } else { ["[", "]"] };
                self.fields(marks, record, self.values.destructure(word, 2).1, is_keyed);
            }
            (Type::Adt(adt), _) => {
                let (tag, fields) = self.values.destructure(word, adt.constructors.len() as u32);
                let constructor = &adt.constructors[tag as usize];
                self.out.extend(["$", constructor.name]);
                if !constructor.fields.is_empty() {
                    self.fields(["(", ")"], constructor, fields, false);
                }
            }
            (Type::String, _) => self.string(word, "\"\""),
            #[cfg(feature = "driver")]
            _ if self.style == Style::Source => self.out.push_str(&self.values.show(&ty, word)),
            (Type::F32, _) => float(f32::from_word(word).into(), digits(9), self.out),
            (Type::F64, _) => float(f64::from_word(word), digits(17), self.out),
            _ => self.out.push_str(&self.values.show(&ty, word)),
        }
    }

    fn fields(
        &mut self,
        marks: [&'static str; 2],
        of: &Constructor,
        words: &[u64],
        is_keyed: bool,
    ) {
        self.out.push_str(marks[0]);
        self.pending.push(Piece::Text(marks[1]));
        for (at, ty) in of.fields.iter().enumerate().rev() {
            self.pending.push(Piece::Value(*ty, words[at]));
            self.pending.extend(is_keyed.then(|| Piece::Key(of.field_names[at])));
            self.pending.extend((at > 0).then_some(Piece::Text(", ")));
        }
    }

    /// `quote` stands around it within a quoted field.
    fn string(&mut self, word: u64, quote: &str) {
        let text = self.values.string(word);
        match self.style {
            Style::Bare => self.out.push_str(text),
            Style::Quoted => self.out.extend([quote, &text.replace('"', "\\\"\""), quote]),
            _ => quote_json(text, self.out),
        }
    }
}

/// Appends the start of a member of a JSON object.
pub(super) fn key(name: &str, out: &mut String) {
    quote_json(name, out);
    out.push_str(": ");
}

/// Appends `value` as C's `%g` does with this many significant digits.
fn float(value: f64, digits: usize, out: &mut String) {
    let scientific = format!("{value:.*e}", digits - 1);
    let parts = scientific.split_once('e').and_then(|(m, e)| Some((m, e.parse::<i32>().ok()?)));
    let Some((mantissa, exponent)) = parts else {
        return out.push_str(&scientific.to_lowercase());
    };
    let mut push_trimmed = |text: &str| match text.contains('.') {
        true => out.push_str(text.trim_end_matches('0').trim_end_matches('.')),
        false => out.push_str(text),
    };
    if (-4..digits as i32).contains(&exponent) {
        push_trimmed(&format!("{value:.*}", (digits as i32 - 1 - exponent) as usize));
    } else {
        push_trimmed(mantissa);
        out.push_str(&format!("e{exponent:+03}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_spelled_as_c_spells_them() {
        let cases = [
            (0.1, "0.100000001"),
            (0.0, "0"),
            (-2.5, "-2.5"),
            (1e8, "100000000"),
            (1e9, "1e+09"),
            (0.000_122_070_31, "0.000122070312"),
            (1e-5, "9.99999975e-06"),
            (f32::NEG_INFINITY, "-inf"),
            (f32::NAN, "nan"),
        ];
        for (value, expected) in cases {
            let mut text = String::new();
            float(value.into(), 9, &mut text);
            assert_eq!(text, expected);
        }
    }
}
