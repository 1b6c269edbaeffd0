//! Spelling words as DDlog does, in constant stack space.

use std::fmt::Write;

use super::{Constructor, Scalar, Type, Values};

/// The constructors of an optional value, whose one field has the type `held`.
pub fn optional(held: &'static Type) -> [Constructor; 2] {
    let fields = std::slice::from_ref(held);
    [
        Constructor { name: "ddlog_std::None", field_names: &[], fields: &[] },
        Constructor { name: "ddlog_std::Some", field_names: &["x"], fields },
    ]
}

/// Something still to be written.
enum Step {
    Text(&'static str),
    Value(Type, u64),
}

impl Values {
    /// A value as `to_string_debug` spells it. A user's Rust value is only the name of its type.
    pub fn describe(&self, ty: &Type, word: u64) -> String {
        let mut text = String::new();
        self.spell(ty, word, false, &mut text);
        text
    }

    /// Appends a value, with or without the names of its fields.
    pub fn spell(&self, ty: &Type, word: u64, names_fields: bool, out: &mut String) {
        let mut steps = vec![Step::Value(*ty, word)];
        while let Some(step) = steps.pop() {
            let waiting = steps.len();
            match step {
                Step::Text(text) => out.push_str(text),
                Step::Value(ty, word) => self.begin(ty, word, names_fields, &mut steps, out),
            }
            steps[waiting..].reverse();
        }
    }

    /// Writes a value without parts, or adds the steps of one with them, in reading order.
    fn begin(
        &self,
        ty: Type,
        word: u64,
        names_fields: bool,
        steps: &mut Vec<Step>,
        out: &mut String,
    ) {
        let mut sequence = |open, parts: &mut dyn Iterator<Item = (&Type, u64)>, close| {
            steps.push(Step::Text(open));
            for (at, (&ty, word)) in parts.enumerate() {
                steps.extend([Step::Text(if at > 0 { ", " } else { "" }), Step::Value(ty, word)]);
            }
            steps.push(Step::Text(close));
        };
        match ty {
            Type::Tuple(types) => {
                let words = self.destructure(word, 1).1.iter().copied();
                sequence("(", &mut types.iter().zip(words), ")");
            }
            Type::List(element) | Type::Set(element) | Type::Map(element) => {
                sequence("[", &mut self.elements(word).map(|word| (element, word)), "]");
            }
            Type::Option(held) => self.variant(&optional(held), word, names_fields, steps),
            Type::Adt(adt) => self.variant(&adt.constructors, word, names_fields, steps),
            Type::String | Type::DateTime => _ = write!(out, "{:?}", self.show(&ty, word)),
            Type::F32 => _ = write!(out, "{}", f32::from_word(word)),
            Type::F64 => _ = write!(out, "{}", f64::from_word(word)),
            Type::Foreign { name, .. } => _ = write!(out, "<{name}>"),
            Type::Bool | Type::Int { .. } | Type::BigInt { .. } => {
                out.push_str(&self.show(&ty, word))
            }
        }
    }

    fn variant(&self, all: &[Constructor], word: u64, names_fields: bool, steps: &mut Vec<Step>) {
        let (tag, words) = self.destructure(word, all.len() as u32);
        let Constructor { name, field_names, fields } = all[tag as usize];
        steps.extend([name, "{"].map(Step::Text));
        let comma = if names_fields { ", " } else { "," };
        for (at, (&ty, &word)) in fields.iter().zip(words).enumerate() {
            steps.extend((at > 0).then_some(Step::Text(comma)));
            if let Some(name) = field_names.get(at).filter(|_| names_fields) {
                steps.extend([".", name, " = "].map(Step::Text));
            }
            steps.push(Step::Value(ty, word));
        }
        steps.push(Step::Text("}"));
    }
}
