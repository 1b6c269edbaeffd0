//! The printer: words as text in any [`Notation`], in constant stack space.

use super::token::{self, append};
use super::{Adt, Constructor, DateTime, Notation, Records, Scalar, Syntax, Type, Values, integer};

impl Values {
    /// Appends a value. Fails if it holds a user's Rust value, which has no spelling; the name of
    /// that type then stands in its place.
    pub fn print(
        &self,
        notation: &Notation,
        ty: &Type,
        word: u64,
        out: &mut String,
    ) -> Result<(), String> {
        Printer { values: self, notation, out, steps: Vec::new(), foreign: None }.print(*ty, word)
    }

    /// As [`Self::print`], for text that is never read back, and where a type's name will do.
    pub fn spell(&self, notation: &Notation, ty: &Type, word: u64, out: &mut String) {
        _ = self.print(notation, ty, word, out);
    }

    /// Appends a value as a cell of a fact file: a string or an instant is quoted only inside
    /// another value.
    pub fn print_cell(&self, ty: &Type, word: u64, out: &mut String) -> Result<(), String> {
        match ty {
            Type::String => out.push_str(self.string(word)),
            Type::DateTime => append(out, format_args!("{}", DateTime::from_word(word))),
            Type::Spelled(spelling) => out.push_str(&(spelling.print)(word)),
            _ => return self.print(&Notation::JUXTAPOSED, ty, word, out),
        }
        Ok(())
    }

    /// The cell of a value that holds no user's Rust type.
    pub fn show(&self, ty: &Type, word: u64) -> String {
        let mut text = String::new();
        self.print_cell(ty, word, &mut text).expect("the compiler shows no foreign value");
        text
    }

    /// A value in the notation of the program's language.
    pub fn describe(&self, ty: &Type, word: u64) -> String {
        let mut text = String::new();
        self.spell(&self.notation, ty, word, &mut text);
        text
    }
}

/// Something still to be printed.
enum Step {
    Text(&'static str),
    /// The name of a field, as a JSON string.
    Key(&'static str),
    Value(Type, u64),
    /// A value after a constructor, where one with spaces or a sign needs parentheses.
    Argument(Type, u64),
    /// The rest of a list, after its first element, and its closing bracket.
    Tail(&'static Type, u64),
}

use Step::{Argument, Key, Tail, Text, Value};

/// What stands before each field's value, besides a comma.
#[derive(Clone, Copy)]
enum Labels {
    None,
    /// The field's name, between these.
    Names(&'static str, &'static str),
    /// The field's name as a JSON string, and then this.
    Keys(&'static str),
}

struct Printer<'a> {
    values: &'a Values,
    notation: &'a Notation,
    out: &'a mut String,
    /// The next step is last.
    steps: Vec<Step>,
    /// The first of the user's Rust types that was met.
    foreign: Option<&'static str>,
}

impl Printer<'_> {
    fn print(mut self, ty: Type, word: u64) -> Result<(), String> {
        let mut next = Some(Value(ty, word));
        while let Some(step) = next {
            let waiting = self.steps.len();
            match step {
                Text(text) => self.out.push_str(text),
                Key(name) => token::quote_json(name, self.out),
                Argument(ty, word) if self.needs_parentheses(ty, word) => {
                    self.steps.extend([Text("("), Value(ty, word), Text(")")]);
                }
                Value(ty, word) | Argument(ty, word) => self.value(ty, word),
                Tail(element, list) => self.elements(self.comma(), element, list),
            }
            // A step adds its successors in reading order.
            self.steps[waiting..].reverse();
            next = self.steps.pop();
        }
        self.foreign.map_or(Ok(()), |name| Err(super::no_spelling(name)))
    }

    fn is_json(&self) -> bool {
        self.notation.syntax == Syntax::Json
    }

    fn comma(&self) -> &'static str {
        if self.is_json() { "," } else { ", " }
    }

    fn needs_parentheses(&self, ty: Type, word: u64) -> bool {
        match ty {
            Type::Int { signed, bits } => Some(word) < integer::word(0, signed, bits),
            Type::BigInt { digits, .. } => (digits.print)(self.values, word).starts_with('-'),
            Type::Spelled(it) => it.is_number && (it.print)(word).starts_with('-'),
            Type::F32 => f32::from_word(word) < 0.0,
            Type::F64 => f64::from_word(word) < 0.0,
            Type::Option(_) => word != 0,
            Type::Adt(adt) => word >= adt.constructors.len() as u64,
            _ => false,
        }
    }

    /// Writes a value without parts, or adds the steps of one with them.
    fn value(&mut self, ty: Type, word: u64) {
        match ty {
            Type::Bool => self.out.push_str(if bool::from_word(word) { "true" } else { "false" }),
            Type::Int { signed, bits } => integer::print(word, signed, bits, self.out),
            Type::BigInt { digits, .. } => self.out.push_str(&(digits.print)(self.values, word)),
            Type::F32 => self.float(f32::from_word(word)),
            Type::F64 => self.float(f64::from_word(word)),
            Type::String => {
                token::string(self.values.string(word), self.notation.quoting, self.out)
            }
            Type::DateTime => append(self.out, format_args!("\"{}\"", DateTime::from_word(word))),
            Type::Spelled(it) if it.is_number => self.out.push_str(&(it.print)(word)),
            Type::Spelled(it) => token::string(&(it.print)(word), self.notation.quoting, self.out),
            Type::Tuple(types) => self.tuple(types, self.values.destructure(word, 1).1),
            Type::List(element) | Type::Set(element) | Type::Map(element) => {
                self.out.push('[');
                self.elements("", element, word);
            }
            Type::Option(held) => self.optional(held, word),
            Type::Adt(adt) => self.adt(adt, word),
            Type::Foreign { name, .. } => {
                self.foreign.get_or_insert(name);
                self.out.extend(["<", name, ">"]);
            }
        }
    }

    fn float(&mut self, number: impl Into<f64> + std::fmt::Debug + std::fmt::Display + Copy) {
        // JSON has no number for an infinity or a NaN.
        let quote = (self.is_json() && !number.into().is_finite()).then_some('"');
        self.out.extend(quote);
        token::float(number, self.notation.floats, self.out);
        self.out.extend(quote);
    }

    fn elements(&mut self, separator: &'static str, element: &'static Type, list: u64) {
        match self.values.fields(list, 2, 1) {
            Some([head, tail]) => {
                self.steps.extend([Text(separator), Value(*element, head), Tail(element, tail)]);
            }
            None => self.out.push(']'),
        }
    }

    fn tuple(&mut self, types: &'static [Type], words: &[u64]) {
        let [open, close] = if self.is_json() { ["[", "]"] } else { ["(", ")"] };
        let parts = Constructor { name: "", field_names: &[], fields: types };
        self.fields([open, self.comma(), close], Labels::None, &parts, words);
    }

    fn optional(&mut self, held: &'static Type, word: u64) {
        let (tag, words) = self.values.destructure(word, 2);
        let constructor = &self.notation.vocabulary.optional(held)[tag as usize];
        match (self.is_json(), tag, held) {
            (false, ..) => self.constructor(constructor, words),
            (true, 0, _) => self.out.push_str("null"),
            // Without the brackets, a present `null` would read back as an absent value.
            (true, _, Type::Option(_)) => self.tuple(constructor.fields, words),
            (true, ..) => self.steps.push(Value(*held, words[0])),
        }
    }

    fn adt(&mut self, adt: &Adt, word: u64) {
        let (tag, words) = self.values.destructure(word, adt.constructors.len() as u32);
        let constructor = &adt.constructors[tag as usize];
        match self.notation.syntax {
            Syntax::Json if adt.is_record() => self.json_fields(constructor, words),
            Syntax::Marked(records) if adt.is_nullable_record => match (tag, records) {
                (0, Records::Bracketed) => self.out.push_str(constructor.name),
                (0, _) => self.out.push_str("null"),
                (_, Records::JsonObjects) => {
                    self.fields(["{", ", ", "}"], Labels::Keys(": "), constructor, words);
                }
                _ => self.fields(["[", ", ", "]"], Labels::None, constructor, words),
            },
            _ => self.constructor(constructor, words),
        }
    }

    fn constructor(&mut self, constructor: &Constructor, words: &[u64]) {
        let Constructor { name, field_names, fields } = *constructor;
        match self.notation.syntax {
            Syntax::Juxtaposed if field_names.is_empty() => {
                self.out.push_str(name);
                let arguments = fields.iter().zip(words);
                self.steps.extend(arguments.flat_map(|(&ty, &it)| [Text(" "), Argument(ty, it)]));
            }
            Syntax::Juxtaposed => {
                self.out.push_str(name);
                self.fields([" { ", ", ", " }"], Labels::Names("", " = "), constructor, words);
            }
            Syntax::Json if fields.is_empty() => token::quote_json(name, self.out),
            Syntax::Json => {
                self.steps.extend([Text("{"), Key(name), Text(":")]);
                self.json_fields(constructor, words);
                self.steps.push(Text("}"));
            }
            Syntax::Braced { names_fields } => {
                self.out.push_str(name);
                let (comma, labels) = if names_fields {
                    (", ", Labels::Names(".", " = "))
                } else {
                    (",", Labels::None)
                };
                self.fields(["{", comma, "}"], labels, constructor, words);
            }
            Syntax::Marked(_) => {
                self.out.extend(["$", name]);
                if !fields.is_empty() {
                    self.fields(["(", ", ", ")"], Labels::None, constructor, words);
                }
            }
        }
    }

    fn json_fields(&mut self, constructor: &Constructor, words: &[u64]) {
        match (constructor.field_names, constructor.fields) {
            ([], &[ty]) => self.steps.push(Value(ty, words[0])),
            ([], types) => self.tuple(types, words),
            _ => self.fields(["{", ",", "}"], Labels::Keys(":"), constructor, words),
        }
    }

    fn fields(
        &mut self,
        [open, comma, close]: [&'static str; 3],
        labels: Labels,
        of: &Constructor,
        words: &[u64],
    ) {
        self.steps.push(Text(open));
        for (at, (&ty, &word)) in of.fields.iter().zip(words).enumerate() {
            self.steps.extend((at > 0).then_some(Text(comma)));
            match (labels, of.field_names.get(at)) {
                (Labels::Names(before, after), Some(name)) => {
                    self.steps.extend([before, name, after].map(Text));
                }
                (Labels::Keys(after), Some(name)) => self.steps.extend([Key(name), Text(after)]),
                _ => {}
            }
            self.steps.push(Value(ty, word));
        }
        self.steps.push(Text(close));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{Constructors, Vocabulary};

    const BYTE: Type = Type::Int { signed: true, bits: 8 };

    static TREE: Adt = Adt {
        name: "Tree",
        is_nullable_record: false,
        constructors: Constructors::Known(&[
            Constructor { name: "Leaf", field_names: &[], fields: &[] },
            Constructor {
                name: "Note",
                field_names: &["s", "x"],
                fields: &[Type::String, Type::F64],
            },
        ]),
    };

    static WORDS: Vocabulary = Vocabulary {
        none: "Absent",
        some: "Present",
        some_field: &["it"],
        option: "Perhaps",
        signed: "int",
        ..Vocabulary::NATIVE
    };

    #[test]
    fn each_syntax_writes_constructors_in_its_own_way() {
        let values = Values::new(&["a\"b"]);
        let note = values.construct(2, 1, &[0, 2.0_f64.to_word()]);
        let named = Notation { syntax: Syntax::Braced { names_fields: true }, ..Notation::BRACED };
        for (notation, expected) in [
            (Notation::JUXTAPOSED, r#"[Leaf, Note { s = "a\"b", x = 2.0 }]"#),
            (Notation::JSON, r#"["Leaf",{"Note":{"s":"a\"b","x":2.0}}]"#),
            (Notation::MARKED, r#"[$Leaf, $Note("a\"b", 2.0)]"#),
            (Notation::BRACED, r#"[Leaf{}, Note{"a\"b",2}]"#),
            (named, r#"[Leaf{}, Note{.s = "a\"b", .x = 2}]"#),
        ] {
            static TREES: Type = Type::List(&Type::Adt(&TREE));
            let mut text = String::new();
            values.print(&notation, &TREES, values.list(&[0, note]), &mut text).unwrap();
            assert_eq!(text, expected);
        }
    }

    #[test]
    fn values_and_types_take_their_words_from_the_notation() {
        let (mut values, ty) = (Values::new(&[]), Type::Option(&Type::Option(&BYTE)));
        let word = values.construct(2, 1, &[0]);
        assert_eq!(values.describe(&ty, word), "Some None");
        assert_eq!(values.notation.type_name(&ty), "Maybe (Maybe i8)");
        values.notation = Notation::BRACED.with(&WORDS);
        assert_eq!(values.describe(&ty, word), "Present{Absent{}}");
        assert_eq!(values.notation.type_name(&ty), "Perhaps<Perhaps<int8>>");
    }
}
