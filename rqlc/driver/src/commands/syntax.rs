//! Commands, and the untyped values in them.

use std::time::Duration;

use rql_runtime::__private::excerpt;
use rql_runtime::__private::host::{Conventions, text};

/// How deep values may nest.
const MAX_DEPTH: usize = 128;

pub(super) enum Command<'t> {
    Start,
    Commit {
        shows_changes: bool,
    },
    Rollback,
    Insert(&'t str, Row<'t>),
    InsertOrUpdate(&'t str, Row<'t>),
    Delete(&'t str, Row<'t>),
    DeleteKey(&'t str, Term<'t>),
    Modify {
        relation: &'t str,
        key: Term<'t>,
        change: Term<'t>,
    },
    Clear(&'t str),
    Dump(Option<&'t str>),
    QueryIndex(&'t str, Vec<Term<'t>>),
    DumpIndex(&'t str),
    Echo(&'t str),
    Timestamp,
    Sleep(Duration),
    /// Starts or stops measuring.
    SetProfiling(bool),
    PrintProfile,
    /// Controls a part of DDlog that has no counterpart here.
    Ignored,
    Exit,
}

pub(super) enum Row<'t> {
    /// `Relation(fields)`
    Fields(Vec<Field<'t>>),
    /// `Relation[value]`
    Whole(Term<'t>),
}

/// A value, with its name if it is given as `.name = value`.
pub(super) type Field<'t> = (Option<&'t str>, Term<'t>);

pub(super) enum Term<'t> {
    /// In decimal, without separators.
    Number(String),
    /// Such as `true`, `NaN` or a constructor without braces.
    Word(&'t str),
    String(String),
    /// A whole value, as JSON.
    Json(String),
    Tuple(Vec<Term<'t>>),
    Array(Vec<Term<'t>>),
    /// The name `_` stands for the constructor that a modified value already has.
    Construct(&'t str, Vec<Field<'t>>),
}

impl<'t> Term<'t> {
    /// Its name and fields, if it can be the use of a constructor.
    pub fn as_constructor(&self) -> Option<(&'t str, &[Field<'t>])> {
        match self {
            Self::Word(name) => Some((name, &[])),
            Self::Construct(name, fields) => Some((name, fields)),
            _ => None,
        }
    }
}

pub(super) struct Parser<'t> {
    text: &'t str,
    /// Of the files that values are taken from.
    conventions: &'t Conventions,
    /// Where the parser is, and after an error, where that is.
    pub offset: usize,
    depth: usize,
}

type Parsed<T> = Result<T, String>;

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, conventions: &'t Conventions) -> Self {
        Self { text, conventions, offset: 0, depth: 0 }
    }

    /// The next command and where it starts, or `None` at the end.
    pub fn command(&mut self) -> Parsed<Option<(usize, Command<'t>)>> {
        if self.rest().is_empty() || self.take(";") {
            return Ok(None);
        }
        let start = self.offset;
        if self.take("echo") {
            let text = self.text[self.offset..].split(';').next().unwrap_or_default();
            self.offset += text.len();
            return self.expect(";").map(|()| Some((start, Command::Echo(text.trim_start()))));
        }
        let command = match self.word("a command")? {
            "start" => Command::Start,
            "commit" => Command::Commit { shows_changes: self.take("dump_changes") },
            "rollback" => Command::Rollback,
            "insert" => Command::Insert(self.word("a relation")?, self.row()?),
            "insert_or_update" => Command::InsertOrUpdate(self.word("a relation")?, self.row()?),
            "delete" => Command::Delete(self.word("a relation")?, self.row()?),
            "delete_key" => Command::DeleteKey(self.word("a relation")?, self.term()?),
            "modify" => {
                let (relation, key) = (self.word("a relation")?, self.term()?);
                self.expect("<-")?;
                Command::Modify { relation, key, change: self.term()? }
            }
            "clear" => Command::Clear(self.word("a relation")?),
            "dump" => Command::Dump(self.word("a relation").ok()),
            "query_index" => {
                let index = self.word("an index")?;
                self.expect("(")?;
                Command::QueryIndex(index, self.list(")", Self::term)?)
            }
            "dump_index" => Command::DumpIndex(self.word("an index")?),
            "timestamp" => Command::Timestamp,
            "mssleep" => Command::Sleep(Duration::from_millis(self.integer("milliseconds")?)),
            "profile" => self.profile()?,
            "log_level" => self.integer::<i32>("a level").map(|_| Command::Ignored)?,
            "exit" => Command::Exit,
            other => return Err(format!("unknown command `{other}`")),
        };
        if !self.take(",") {
            self.expect(";")?;
        }
        Ok(Some((start, command)))
    }

    /// What follows `profile`.
    fn profile(&mut self) -> Parsed<Command<'t>> {
        let Some(kind) = ["cpu", "change", "timely"].into_iter().find(|kind| self.take(kind))
        else {
            return Ok(Command::PrintProfile);
        };
        let is_on = self.take("on");
        if !is_on && !self.take("off") {
            return Err(self.expected("`on` or `off`"));
        }
        Ok(if kind == "cpu" { Command::SetProfiling(is_on) } else { Command::Ignored })
    }

    fn row(&mut self) -> Parsed<Row<'t>> {
        if self.take("[") {
            let value = self.term()?;
            return self.expect("]").map(|()| Row::Whole(value));
        }
        self.expect("(")?;
        self.list(")", Self::field).map(Row::Fields)
    }

    fn field(&mut self) -> Parsed<Field<'t>> {
        if starts_number(self.rest()) || !self.take(".") {
            return Ok((None, self.term()?));
        }
        let name = self.word("a field")?;
        self.expect("=")?;
        Ok((Some(name), self.term()?))
    }

    fn term(&mut self) -> Parsed<Term<'t>> {
        if self.take("(") {
            self.list(")", Self::term).map(Term::Tuple)
        } else if self.take("[") {
            self.list("]", Self::term).map(Term::Array)
        } else if self.take("@") {
            match self.word("a format")? {
                "json" => self.text().map(Term::Json),
                other => Err(format!("values in `{other}` are not supported, only in `json`")),
            }
        } else if starts_number(self.rest()) {
            self.number().map(Term::Number)
        } else if self.rest().starts_with(['"', '%']) {
            self.text().map(Term::String)
        } else {
            let word = self.word("a value")?;
            if self.take("{") {
                Ok(Term::Construct(word, self.list("}", Self::field)?))
            } else {
                Ok(Term::Word(word))
            }
        }
    }

    /// A string, or after `%` the contents of the file that it names.
    fn text(&mut self) -> Parsed<String> {
        let is_file = self.take("%");
        self.expect("\"")?;
        match self.string()? {
            file if is_file => {
                let bytes =
                    text::read(file.as_ref(), self.conventions).map_err(|e| e.to_string())?;
                text::utf8(&bytes).map(str::to_owned).map_err(|cause| format!("{file}: {cause}"))
            }
            text => Ok(text),
        }
    }

    /// Items between commas, through `close`.
    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("values may nest only {MAX_DEPTH} deep"));
        }
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self)?);
            if !self.take(",") {
                self.expect(close)?;
                break;
            }
        }
        self.depth -= 1;
        Ok(items)
    }

    /// The rest of a string whose opening quote has been taken.
    fn string(&mut self) -> Parsed<String> {
        let (mut characters, mut text) = (self.text[self.offset..].chars(), String::new());
        loop {
            text.push(match characters.next().ok_or("a string is not closed")? {
                '"' => break,
                '\\' => escaped(&mut characters).ok_or("a string has an unknown escape")?,
                plain => plain,
            });
        }
        self.offset = self.text.len() - characters.as_str().len();
        Ok(text)
    }

    /// A number in decimal, without separators. Its type says later whether it is well formed.
    fn number(&mut self) -> Parsed<String> {
        let sign = if self.take("-") { "-" } else { "" };
        let written = self.token("a number", "_+-.")?;
        let digits = written.replace('_', "");
        let digits = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            Some(digits) => hexadecimal_to_decimal(digits)
                .ok_or_else(|| format!("{} is no hexadecimal number", excerpt(written)))?,
            None => digits,
        };
        Ok(format!("{sign}{digits}"))
    }

    fn integer<T: std::str::FromStr>(&mut self, what: &str) -> Parsed<T> {
        let number = self.number()?;
        number.parse().map_err(|_| format!("expected {what}, found {}", excerpt(&number)))
    }

    fn word(&mut self, what: &str) -> Parsed<&'t str> {
        self.token(what, "_:")
    }

    /// A run of letters, digits and `marks`.
    fn token(&mut self, what: &str, marks: &str) -> Parsed<&'t str> {
        let rest = self.rest();
        let ends = |c: char| !c.is_alphanumeric() && !marks.contains(c);
        let token = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.offset += token.len();
        if token.is_empty() { Err(self.expected(what)) } else { Ok(token) }
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&mut self, what: &str) -> String {
        format!(
            "expected {what}, found {}",
            excerpt(self.rest().lines().next().unwrap_or_default())
        )
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        self.offset += if is_next { token.len() } else { 0 };
        is_next
    }

    /// Skips spaces and comments.
    fn rest(&mut self) -> &'t str {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        self.offset = self.text.len() - rest.len();
        rest
    }
}

fn starts_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9' | b'-' | b'+', ..] | [b'.', b'0'..=b'9', ..])
}

/// The decimal digits of a hexadecimal number, which may be wider than any native integer.
fn hexadecimal_to_decimal(digits: &str) -> Option<String> {
    // The least significant digit comes first.
    let mut decimal = vec![0];
    for digit in digits.chars() {
        let mut carry = digit.to_digit(16)?;
        for place in &mut decimal {
            let sum = *place * 16 + carry;
            (*place, carry) = (sum % 10, sum / 10);
        }
        while carry > 0 {
            decimal.push(carry % 10);
            carry /= 10;
        }
    }
    (!digits.is_empty()).then(|| decimal.iter().rev().map(u32::to_string).collect())
}

/// The character meant by what follows a backslash.
fn escaped(characters: &mut std::str::Chars<'_>) -> Option<char> {
    Some(match characters.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0C',
        'v' => '\x0B',
        same @ ('\\' | '"' | '\'' | '?') => same,
        'u' => {
            let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            *characters = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
        }
        _ => return None,
    })
}
