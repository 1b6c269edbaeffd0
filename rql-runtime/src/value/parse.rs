//! Reading values that are spelled as in RQL source, as their types direct, in constant stack space.

use std::num::IntErrorKind;

use super::{Constructor, DateTime, Scalar, Type, Values, integer, no_spelling};

/// `text` as a message quotes it.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 40;
    let visible =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    let start: String = text.chars().take(SHOWN).map(visible).collect();
    match text.chars().nth(SHOWN) {
        _ if text.is_empty() => "nothing".to_owned(),
        Some(_) => format!("`{start}…`"),
        None => format!("`{start}`"),
    }
}

impl Values {
    /// Says that `found` is no value of type `ty`.
    pub(crate) fn expected(&self, ty: &Type, found: &str) -> String {
        let choices = match ty {
            Type::Adt(adt) if !adt.is_record() => {
                let names: Vec<_> = adt.constructors.iter().map(|choice| choice.name).collect();
                format!(" ({})", names.join(" | "))
            }
            _ => String::new(),
        };
        format!("expected {}{choices}, found {}", self.notation.type_name(ty), excerpt(found))
    }
}

/// Whether a float that parsed as infinite was too large, and not spelled so.
fn overflows(text: &str, value: f64) -> bool {
    value.is_infinite() && !text.contains(['i', 'I'])
}

impl Values {
    /// The word of the value that [`Self::print_cell`] spells as `text`, or why there is none.
    pub fn parse(&self, ty: &Type, text: &str) -> Result<u64, String> {
        let token = text.trim_ascii();
        let out_of_range = || {
            format!(
                "{} is out of range for {}",
                excerpt(token).trim_matches('`'),
                self.notation.type_name(ty)
            )
        };
        let word = match *ty {
            Type::String => Some(self.intern(text)),
            Type::Bool => match token {
                "true" | "True" => Some(true.to_word()),
                "false" | "False" => Some(false.to_word()),
                _ => None,
            },
            Type::Int { signed, bits } => {
                let word =
                    match token.parse().map_err(|error: std::num::ParseIntError| *error.kind()) {
                        Ok(value) => integer::word(value, signed, bits),
                        Err(IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => None,
                        Err(_) => return Err(self.expected(ty, text)),
                    };
                Some(word.ok_or_else(out_of_range)?)
            }
            Type::BigInt { width, digits } => (digits.parse)(self, token, width),
            Type::F32 => match token.parse::<f32>() {
                Ok(value) if overflows(token, value.into()) => return Err(out_of_range()),
                parsed => parsed.ok().map(f32::to_word),
            },
            Type::F64 => match token.parse() {
                Ok(value) if overflows(token, value) => return Err(out_of_range()),
                parsed => parsed.ok().map(f64::to_word),
            },
            Type::DateTime => {
                let instant = token.parse::<DateTime>();
                Some(
                    instant.map_err(|why| format!("{}: {why}", self.expected(ty, text)))?.to_word(),
                )
            }
            Type::Spelled(spelling) => {
                // A blank may be the value itself.
                let word = (spelling.parse)(text).or_else(|_| (spelling.parse)(token));
                Some(word.map_err(|why| format!("{}: {why}", self.expected(ty, text)))?)
            }
            Type::Foreign { name, .. } => return Err(no_spelling(name)),
            Type::Tuple(_)
            | Type::List(_)
            | Type::Set(_)
            | Type::Map(_)
            | Type::Option(_)
            | Type::Adt(_) => {
                let parser =
                    Parser { values: self, rest: text, open: Vec::new(), words: Vec::new() };
                Some(parser.parse(*ty)?)
            }
        };
        word.ok_or_else(|| self.expected(ty, text))
    }
}

/// The syntax of a value that has parts.
#[derive(Clone, Copy)]
enum Shape {
    /// `(value)`
    Group(Type),
    /// `[a, b]`
    List { whole: Type, element: &'static Type },
    /// `(a, b)`, also right after a constructor.
    Commas(&'static [Type]),
    /// `a b`, after a constructor.
    Spaces(&'static [Type]),
    /// `{ x = a, y = b }`, after a constructor.
    Braces(&'static Constructor),
}

/// A value that has begun and not ended.
struct Open {
    shape: Shape,
    /// How many constructors its type has, and which one this is.
    constructor: (u32, u32),
    /// Where its parts start among the parser's words.
    start: usize,
    /// In braces, the field that each part is.
    order: Vec<usize>,
}

struct Parser<'a> {
    values: &'a Values,
    rest: &'a str,
    open: Vec<Open>,
    /// The finished parts of the open values.
    words: Vec<u64>,
}

impl<'a> Parser<'a> {
    fn parse(mut self, ty: Type) -> Result<u64, String> {
        self.begin(ty)?;
        while let Some(mut open) = self.open.pop() {
            match self.next_part(&mut open)? {
                Some(ty) => {
                    self.open.push(open);
                    self.begin(ty)?;
                }
                None => self.end(&open),
            }
        }
        match self.rest.trim_start() {
            "" => Ok(self.words[0]),
            rest => Err(format!("unexpected {} after the value", excerpt(rest))),
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<(), String> {
        if self.eat(mark) {
            return Ok(());
        }
        Err(format!("expected `{mark}`, found {}", excerpt(self.rest.trim_start())))
    }

    /// A name, a number or an instant.
    fn token(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| c.is_whitespace() || "()[]{},=\"".contains(c));
        let (token, rest) = text.split_at(end.unwrap_or(text.len()));
        self.rest = rest;
        token
    }

    fn push(&mut self, shape: Shape, constructor: (u32, u32)) {
        self.open.push(Open { shape, constructor, start: self.words.len(), order: Vec::new() });
    }

    /// Reads a value without parts, or the start of one with them.
    fn begin(&mut self, ty: Type) -> Result<(), String> {
        let (start, values) = (self.rest.trim_start(), self.values);
        let mismatch = || Err(values.expected(&ty, start));
        match ty {
            Type::Tuple(types) if self.eat('(') => self.push(Shape::Commas(types), (1, 0)),
            _ if self.eat('(') => self.push(Shape::Group(ty), (0, 0)),
            Type::List(element) | Type::Set(element) | Type::Map(element) if self.eat('[') => {
                self.push(Shape::List { whole: ty, element }, (0, 0))
            }
            Type::String | Type::DateTime | Type::Spelled(_) if self.eat('"') => {
                let text = self.quoted()?;
                self.words.push(self.values.parse(&ty, &text)?);
            }
            Type::Tuple(_) | Type::List(_) | Type::Set(_) | Type::Map(_) | Type::String => {
                return mismatch();
            }
            Type::Option(inner) => match self.token() {
                "None" => self.words.push(0),
                "Some" => self.positional(std::slice::from_ref(inner), (2, 1)),
                _ => return mismatch(),
            },
            Type::Adt(adt) => {
                let Some(tag) = adt.tag(self.token()) else { return mismatch() };
                let constructor = &adt.constructors[tag as usize];
                let identity = (adt.constructors.len() as u32, tag);
                if constructor.field_names.len() == constructor.fields.len() && self.eat('{') {
                    self.push(Shape::Braces(constructor), identity);
                } else if constructor.fields.is_empty() {
                    self.words.push(tag.into());
                } else {
                    self.positional(constructor.fields, identity);
                }
            }
            _ => {
                let token = self.token();
                self.words.push(self.values.parse(&ty, token)?);
            }
        }
        Ok(())
    }

    fn positional(&mut self, types: &'static [Type], constructor: (u32, u32)) {
        let has_commas = self.rest.starts_with('(') && self.eat('(');
        self.push(
            if has_commas { Shape::Commas(types) } else { Shape::Spaces(types) },
            constructor,
        );
    }

    /// Reads up to the next part of `open` and gives its type, or reads to the end of `open`.
    fn next_part(&mut self, open: &mut Open) -> Result<Option<Type>, String> {
        let read = self.words.len() - open.start;
        match open.shape {
            Shape::Group(ty) if read == 0 => Ok(Some(ty)),
            Shape::Group(_) => self.expect(')').map(|()| None),
            Shape::Spaces(types) => Ok(types.get(read).copied()),
            Shape::List { element, .. } => Ok(self.continues(read, ']')?.then_some(*element)),
            Shape::Commas(types) => match (self.continues(read, ')')?, types.get(read)) {
                (true, Some(&ty)) => Ok(Some(ty)),
                (false, None) => Ok(None),
                _ => Err(format!("expected {} values between the parentheses", types.len())),
            },
            Shape::Braces(Constructor { name, field_names, fields }) => {
                if !self.continues(read, '}')? {
                    let missing = (0..fields.len()).find(|field| !open.order.contains(field));
                    let lacks = |field: usize| format!("`{name}` lacks `{}`", field_names[field]);
                    return missing.map_or(Ok(None), |field| Err(lacks(field)));
                }
                let given = self.token();
                let field = field_names.iter().position(|&name| name == given);
                let field =
                    field.ok_or_else(|| format!("`{name}` has no field {}", excerpt(given)))?;
                if open.order.contains(&field) {
                    return Err(format!("`{given}` is given twice"));
                }
                open.order.push(field);
                self.expect('=').map(|()| Some(fields[field]))
            }
        }
    }

    /// After `read` parts: reads a comma if one is due, and tells whether a part follows.
    fn continues(&mut self, read: usize, closer: char) -> Result<bool, String> {
        if read > 0 && !self.eat(',') {
            return self.expect(closer).map(|()| false);
        }
        Ok(!self.eat(closer))
    }

    fn end(&mut self, open: &Open) {
        let (parts, (count, tag)) = (&self.words[open.start..], open.constructor);
        let word = match open.shape {
            Shape::Group(_) => parts[0],
            Shape::List { whole, .. } => self.values.collection(&whole, parts.to_vec()),
            Shape::Commas(_) | Shape::Spaces(_) => self.values.construct(count, tag, parts),
            Shape::Braces(_) => {
                let mut fields = vec![0; parts.len()];
                open.order.iter().zip(parts).for_each(|(&field, &part)| fields[field] = part);
                self.values.construct(count, tag, &fields)
            }
        };
        self.words.truncate(open.start);
        self.words.push(word);
    }

    /// The rest of a string, after its opening quote.
    fn quoted(&mut self) -> Result<String, String> {
        let mut text = String::new();
        loop {
            let end = self.rest.find(['"', '\\']).ok_or("a string lacks its closing quote")?;
            let (plain, rest) = self.rest.split_at(end);
            text.push_str(plain);
            self.rest = &rest[1..];
            if rest.starts_with('"') {
                return Ok(text);
            }
            text.push(self.escape().ok_or_else(|| format!("unknown escape at {}", excerpt(rest)))?);
        }
    }

    fn escape(&mut self) -> Option<char> {
        let (letter, rest) = self.rest.split_at_checked(1)?;
        self.rest = rest;
        match letter {
            "n" => Some('\n'),
            "r" => Some('\r'),
            "t" => Some('\t'),
            "0" => Some('\0'),
            "\\" | "\"" | "'" => letter.chars().next(),
            "u" => {
                let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
                self.rest = rest;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Adt;

    const INT: Type = Type::Int { signed: true, bits: 64 };
    static TREE: Adt = Adt {
        name: "Tree",
        is_nullable_record: false,
        constructors: crate::value::Constructors::Known(&[
            Constructor { name: "Leaf", field_names: &[], fields: &[] },
            Constructor { name: "Node", field_names: &[], fields: &[Type::Adt(&TREE), INT] },
            Constructor {
                name: "Note",
                field_names: &["text", "at"],
                fields: &[Type::String, Type::Option(&Type::DateTime)],
            },
        ]),
    };
    static MIXED: Type = Type::List(&Type::Tuple(&[Type::Adt(&TREE), Type::F64, Type::Bool]));

    fn respell(ty: &Type, text: &str) -> Result<String, String> {
        let values = Values::new(&[]);
        values.parse(ty, text).map(|word| values.show(ty, word))
    }

    #[test]
    fn values_are_spelled_as_in_source() {
        let text = r#"[(Node (Node Leaf (-1)) 2, -0.5, true), (Note { text = "a\t\"é\u{1}", at = Some "1970-01-01T00:00:00Z" }, 1e21, false)]"#;
        assert_eq!(respell(&MIXED, text).as_deref(), Ok(text));
        let loose = r#" [ (Node(Note{at=None,text="",}, 1), 2, True), ] "#;
        let tidy = r#"[(Node (Note { text = "", at = None }) 1, 2.0, true)]"#;
        assert_eq!(respell(&MIXED, loose).as_deref(), Ok(tidy));
    }

    #[test]
    fn depth_takes_no_stack() {
        let text = format!("{}Node Leaf 0{}", "Node (".repeat(100_000), ") 1".repeat(100_000));
        assert!(respell(&Type::Adt(&TREE), &text) == Ok(text));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("Twig", "expected Tree (Leaf | Node | Note), found `Twig`"),
            ("Node Leaf", "expected Int, found nothing"),
            ("Node(Leaf)", "expected 2 values between the parentheses"),
            ("Leaf 1", "unexpected `1` after the value"),
            ("Note { at = None }", "`Note` lacks `text`"),
            ("Note { at = None, at = None }", "`at` is given twice"),
            ("Note { size = 1 }", "`Note` has no field `size`"),
            ("Note { text = \"a", "a string lacks its closing quote"),
            ("Node Leaf 9223372036854775808", "9223372036854775808 is out of range for Int"),
        ] {
            assert_eq!(respell(&Type::Adt(&TREE), text).unwrap_err(), cause);
        }
    }
}
