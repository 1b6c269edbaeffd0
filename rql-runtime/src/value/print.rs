//! Spelling words as RQL source or as JSON, in constant stack space.

use std::fmt::Write;

use super::{Constructor, DateTime, Scalar, Type, Values, integer};

impl Values {
    /// A value that holds no user's Rust type, as a fact file spells it.
    pub fn show(&self, ty: &Type, word: u64) -> String {
        let mut text = String::new();
        self.print(ty, word, &mut text).expect("the compiler shows no foreign value");
        text
    }

    /// Appends a value as RQL source, except that a string or an instant is quoted only inside
    /// another value. Fails at a user's Rust value, which has no spelling.
    pub fn print(&self, ty: &Type, word: u64, out: &mut String) -> Result<(), String> {
        match ty {
            Type::String => out.push_str(self.string(word)),
            Type::DateTime => append(out, format_args!("{}", DateTime::from_word(word))),
            _ => return Printer::new(self, false, out).print(*ty, word),
        }
        Ok(())
    }

    /// Appends a value as JSON.
    #[cfg(feature = "driver")]
    pub fn print_json(&self, ty: &Type, word: u64, out: &mut String) -> Result<(), String> {
        Printer::new(self, true, out).print(*ty, word)
    }
}

fn append(out: &mut String, text: std::fmt::Arguments<'_>) {
    out.write_fmt(text).expect("writing to a string cannot fail");
}

/// Appends `text` as a JSON string.
#[cfg(feature = "tsv")]
pub fn quote_json(text: &str, out: &mut String) {
    quote(text, true, out);
}

fn quote(text: &str, is_json: bool, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            '\0'..' ' if is_json => append(out, format_args!("\\u{:04x}", u32::from(character))),
            '\0'..' ' => out.extend(character.escape_unicode()),
            _ => out.push(character),
        }
    }
    out.push('"');
}

/// Something still to be printed.
enum Step {
    Text(&'static str),
    Value(Type, u64),
    /// A value after a constructor, where one with spaces or a sign needs parentheses.
    Argument(Type, u64),
    /// The rest of a list, after its first element, and its closing bracket.
    Tail(&'static Type, u64),
}

use Step::{Argument, Tail, Text, Value};

struct Printer<'a> {
    values: &'a Values,
    is_json: bool,
    out: &'a mut String,
    /// The next step is last.
    steps: Vec<Step>,
}

impl<'a> Printer<'a> {
    fn new(values: &'a Values, is_json: bool, out: &'a mut String) -> Self {
        Self { values, is_json, out, steps: Vec::new() }
    }

    fn print(mut self, ty: Type, word: u64) -> Result<(), String> {
        let mut next = Some(Value(ty, word));
        while let Some(step) = next {
            let waiting = self.steps.len();
            match step {
                Text(text) => self.out.push_str(text),
                Argument(ty, word) if self.needs_parentheses(ty, word) => {
                    self.steps.extend([Text("("), Value(ty, word), Text(")")]);
                }
                Value(ty, word) | Argument(ty, word) => self.value(ty, word)?,
                Tail(element, list) => self.elements(self.comma(), element, list),
            }
            // A step adds its successors in reading order.
            self.steps[waiting..].reverse();
            next = self.steps.pop();
        }
        Ok(())
    }

    fn comma(&self) -> &'static str {
        if self.is_json { "," } else { ", " }
    }

    fn needs_parentheses(&self, ty: Type, word: u64) -> bool {
        match ty {
            Type::Int { signed, bits } => Some(word) < integer::word(0, signed, bits),
            Type::BigInt { digits, .. } => (digits.print)(self.values, word).starts_with('-'),
            Type::F32 => f32::from_word(word) < 0.0,
            Type::F64 => f64::from_word(word) < 0.0,
            Type::Option(_) => word != 0,
            Type::Adt(adt) => word >= adt.constructors.len() as u64,
            _ => false,
        }
    }

    fn value(&mut self, ty: Type, word: u64) -> Result<(), String> {
        match ty {
            Type::Bool => self.out.push_str(if bool::from_word(word) { "true" } else { "false" }),
            Type::Int { signed, bits } => integer::print(word, signed, bits, self.out),
            Type::BigInt { digits, .. } => self.out.push_str(&(digits.print)(self.values, word)),
            Type::F32 => self.float(f32::from_word(word)),
            Type::F64 => self.float(f64::from_word(word)),
            Type::String => quote(self.values.string(word), self.is_json, self.out),
            Type::DateTime => append(self.out, format_args!("\"{}\"", DateTime::from_word(word))),
            Type::Tuple(types) => self.tuple(types, self.values.destructure(word, 1).1),
            Type::List(element) | Type::Set(element) | Type::Map(element) => {
                self.out.push('[');
                self.elements("", element, word);
            }
            Type::Option(inner) => match (self.values.fields(word, 2, 1), self.is_json) {
                (None, _) => self.out.push_str(if self.is_json { "null" } else { "None" }),
                (Some([value]), false) => {
                    self.steps.extend([Text("Some "), Argument(*inner, value)])
                }
                (Some(value), true) if matches!(inner, Type::Option(_)) => {
                    self.tuple(&[*inner], &value)
                }
                (Some([value]), true) => self.steps.push(Value(*inner, value)),
            },
            Type::Adt(adt) => {
                let (tag, fields) = self.values.destructure(word, adt.constructors.len() as u32);
                let constructor = &adt.constructors[tag as usize];
                match (self.is_json, adt.is_record()) {
                    (false, _) => self.constructor(constructor, fields),
                    (true, true) => self.json_fields(constructor, fields),
                    (true, false) => self.json_constructor(constructor, fields),
                }
            }
            Type::Foreign { name, .. } => return Err(super::no_spelling(name)),
        }
        Ok(())
    }

    fn float(&mut self, number: impl Into<f64> + std::fmt::Debug + Copy) {
        let quote = if self.is_json && !number.into().is_finite() { "\"" } else { "" };
        append(self.out, format_args!("{quote}{number:?}{quote}"));
    }

    fn elements(&mut self, separator: &'static str, element: &'static Type, list: u64) {
        match self.values.fields(list, 2, 1) {
            Some([head, tail]) => {
                self.steps.extend([Text(separator), Value(*element, head), Tail(element, tail)]);
            }
            None => self.out.push(']'),
        }
    }

    fn tuple(&mut self, types: &[Type], fields: &[u64]) {
        self.steps.push(Text(if self.is_json { "[" } else { "(" }));
        for (at, (&ty, &field)) in types.iter().zip(fields).enumerate() {
            self.steps.extend([Text(if at > 0 { self.comma() } else { "" }), Value(ty, field)]);
        }
        self.steps.push(Text(if self.is_json { "]" } else { ")" }));
    }

    fn constructor(&mut self, constructor: &Constructor, fields: &[u64]) {
        self.out.push_str(constructor.name);
        for (at, (&ty, &field)) in constructor.fields.iter().zip(fields).enumerate() {
            match constructor.field_names.get(at) {
                None => self.steps.extend([Text(" "), Argument(ty, field)]),
                Some(name) => {
                    let before = Text(if at > 0 { ", " } else { " { " });
                    self.steps.extend([before, Text(name), Text(" = "), Value(ty, field)]);
                }
            }
        }
        self.steps.extend((!constructor.field_names.is_empty()).then_some(Text(" }")));
    }

    fn json_constructor(&mut self, constructor: &Constructor, fields: &[u64]) {
        if constructor.fields.is_empty() {
            return quote(constructor.name, true, self.out);
        }
        self.steps.extend([Text("{\""), Text(constructor.name), Text("\":")]);
        self.json_fields(constructor, fields);
        self.steps.push(Text("}"));
    }

    fn json_fields(&mut self, constructor: &Constructor, fields: &[u64]) {
        match (constructor.field_names, constructor.fields) {
            ([], &[ty]) => self.steps.push(Value(ty, fields[0])),
            ([], types) => self.tuple(types, fields),
            (names, types) => {
                for (at, name) in names.iter().enumerate() {
                    let before = Text(if at > 0 { ",\"" } else { "{\"" });
                    self.steps.extend([
                        before,
                        Text(name),
                        Text("\":"),
                        Value(types[at], fields[at]),
                    ]);
                }
                self.steps.push(Text("}"));
            }
        }
    }
}
