//! The lines that start with `#`: which text is read, and which macros it sees.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::vec;

use super::definition::Macro;
use super::files::Files;
use super::token::{Kind, Token, spell, trim};
use super::{Outcome, condition};
use crate::front::index::{self, Recorder};
use crate::source::FileId;

/// The C preprocessor.
pub(super) struct Preprocessor<'a, 's> {
    pub files: &'a mut Files<'s>,
    pub macros: HashMap<Rc<str>, Rc<Macro>>,
    /// The macros whose results are being read.
    pub active: HashSet<Rc<str>>,
    /// How many arguments are being expanded, each within the one before.
    pub depth: usize,
    pub index: Recorder,
    /// The files being read, the innermost last.
    open: Vec<OpenFile>,
    once: HashSet<FileId>,
}

struct OpenFile {
    tokens: vec::IntoIter<Token>,
    /// Whether the current line has more than blanks so far.
    has_text: bool,
    groups: Vec<Group>,
}

/// An `#if` whose `#endif` is still to come.
struct Group {
    start: Token,
    is_read: bool,
    /// Whether no later branch may be read.
    is_settled: bool,
    has_else: bool,
}

impl OpenFile {
    fn is_read(&self) -> bool {
        self.groups.last().is_none_or(|group| group.is_read)
    }
}

impl<'a, 's> Preprocessor<'a, 's> {
    pub fn new(files: &'a mut Files<'s>, index: Recorder) -> Self {
        let (macros, active, open, once) = Default::default();
        Self { files, macros, active, depth: 0, index, open, once }
    }

    /// Reads `tokens` before the rest of the current file.
    pub fn open(&mut self, tokens: Vec<Token>) {
        self.open.push(OpenFile {
            tokens: tokens.into_iter(),
            has_text: false,
            groups: Vec::new(),
        });
    }

    /// The next token of text, after obeying the directives before it.
    pub fn read(&mut self) -> Outcome<Option<Token>> {
        while let Some(file) = self.open.last_mut() {
            let Some(token) = file.tokens.next() else {
                if let Some(Group { start, .. }) = file.groups.last() {
                    return Err(start.error(format!("this `#{}` has no `#endif`", start.text)));
                }
                self.open.pop();
                continue;
            };
            if token.is("#") && !file.has_text {
                let line = file.tokens.by_ref().take_while(|token| token.kind != Kind::Newline);
                if let [name, rest @ ..] = trim(&line.collect::<Vec<_>>()) {
                    self.obey(name, trim(rest))?;
                }
                continue;
            }
            file.has_text = token.kind != Kind::Newline && (file.has_text || !token.is_blank());
            if file.is_read() {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    fn file(&mut self) -> &mut OpenFile {
        self.open.last_mut().expect("a directive stands in a file")
    }

    fn obey(&mut self, name: &Token, rest: &[Token]) -> Outcome<()> {
        let is_read = self.file().is_read();
        if ["define", "undef", "if", "elif"].iter().any(|start| name.text.starts_with(start)) {
            self.index.record(|index| {
                for word in rest.iter().filter(|token| token.kind == Kind::Word) {
                    index.macro_words.entry(word.text.to_string()).or_default().push(word.span);
                }
            });
        }
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_read && self.test(name, rest)?;
                let (start, is_settled) = (name.clone(), holds || !is_read);
                self.file().groups.push(Group {
                    start,
                    is_read: holds,
                    is_settled,
                    has_else: false,
                });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.branch(name, rest)?,
            _ if !is_read => {}
            "define" => self.define(name, rest)?,
            "undef" => drop(self.macros.remove(&macro_name(name, rest)?.text)),
            "include" => self.include(name, rest)?,
            "error" => return Err(name.error(format!("#error {}", spell(rest)))),
            "pragma" if spell(rest) == "once" => drop(self.once.insert(name.span.file)),
            "pragma" | "warning" | "line" => {}
            // What another preprocessor leaves in place of `#line`.
            number if number.parse::<u32>().is_ok() => {}
            other => return Err(name.error(format!("unknown directive `#{other}`"))),
        }
        Ok(())
    }

    pub fn define(&mut self, directive: &Token, rest: &[Token]) -> Outcome<()> {
        let name = macro_name(directive, rest)?;
        self.index.record(|index| _ = index.declare(&name.name(), index::Kind::Macro));
        self.macros.insert(name.text.clone(), Rc::new(Macro::new(name, &rest[1..])?));
        Ok(())
    }

    fn branch(&mut self, name: &Token, rest: &[Token]) -> Outcome<()> {
        let group = self.file().groups.pop();
        let mut group =
            group.ok_or_else(|| name.error(format!("this `#{}` has no `#if`", name.text)))?;
        if name.is("endif") {
            return Ok(());
        } else if group.has_else {
            return Err(name.error(format!("this `#{}` follows an `#else`", name.text)));
        }
        group.has_else = name.is("else");
        group.is_read = !group.is_settled && (group.has_else || self.test(name, rest)?);
        group.is_settled |= group.is_read;
        self.file().groups.push(group);
        Ok(())
    }

    fn is_defined(&self, name: &Token) -> bool {
        self.macros.contains_key(&name.text) || name.is("__FILE__") || name.is("__LINE__")
    }

    fn test(&mut self, name: &Token, rest: &[Token]) -> Outcome<bool> {
        if name.text.ends_with("def") {
            return Ok(self.is_defined(macro_name(name, rest)?) != name.text.ends_with("ndef"));
        }
        // The operand of `defined` is not expanded.
        let (mut tokens, mut is_operand) = (rest.to_vec(), false);
        for token in tokens.iter_mut().filter(|token| token.kind == Kind::Word) {
            if std::mem::replace(&mut is_operand, token.is("defined")) {
                token.kind = Kind::SpentWord;
            }
        }
        let (mut tokens, mut is_operand) = (self.expand_all(&tokens, name)?, false);
        for token in &mut tokens {
            if token.is("defined") {
                (*token, is_operand) = (Token::made(Kind::Other, "+", token.span), true);
            } else if is_operand && matches!(token.kind, Kind::Word | Kind::SpentWord) {
                let value = if self.is_defined(token) { "1" } else { "0" };
                (*token, is_operand) = (Token::made(Kind::Other, value, token.span), false);
            }
        }
        condition::holds(&spell(&tokens)).map_err(|cause| name.error(cause))
    }

    fn include(&mut self, directive: &Token, rest: &[Token]) -> Outcome<()> {
        let is_direct = rest.first().is_some_and(|first| first.is("<"));
        let text = if is_direct { spell(rest) } else { spell(&self.expand_all(rest, directive)?) };
        let between = |open, close| text.strip_prefix(open)?.strip_suffix(close);
        let name = between('"', '"').or_else(|| between('<', '>'));
        let name = name.ok_or_else(|| directive.error("expected a file's name in quotes"))?;
        let span = rest[0].span.to(rest[rest.len() - 1].span);
        let file = self.files.find(name, span, self.open.len())?;
        if !self.once.contains(&file) {
            let mut tokens = self.files.include(file, true, span)?;
            tokens.push(Token::made(Kind::Newline, "\n", span));
            self.open(tokens);
        }
        Ok(())
    }
}

fn macro_name<'t>(directive: &Token, rest: &'t [Token]) -> Outcome<&'t Token> {
    let name = rest.first().filter(|name| name.kind == Kind::Word);
    name.ok_or_else(|| rest.first().unwrap_or(directive).error("expected the name of a macro"))
}
