//! Replacing the uses of macros.

use std::rc::Rc;

use super::Outcome;
use super::definition::{Macro, Part};
use super::directive::Preprocessor;
use super::files::MOST_NESTED;
use super::token::{Kind, Token, spell, trim};
use crate::front::index;
use crate::front::names::count;
use crate::source::Span;

/// Tokens still to be expanded.
struct Input {
    /// The next one is last.
    pending: Vec<Pending>,
    /// Whether the open files follow them.
    continues: bool,
}

enum Pending {
    Token(Token),
    /// The end of the result of this macro, after which it may be used again.
    End(Rc<str>),
}

/// One use of a macro.
struct Call<'c> {
    name: &'c Token,
    /// From the name to the closing parenthesis.
    span: Span,
    is_variadic: bool,
    arguments: Vec<Vec<Token>>,
    /// Those that have been needed in their expanded form.
    expanded: Vec<Option<Vec<Token>>>,
}

impl Preprocessor<'_, '_> {
    /// The text of the open files.
    pub fn expand_files(&mut self) -> Outcome<Vec<Token>> {
        self.expand(Input { pending: Vec::new(), continues: true })
    }

    /// Expands `tokens`, which belong to `owner`, by themselves.
    pub fn expand_all(&mut self, tokens: &[Token], owner: &Token) -> Outcome<Vec<Token>> {
        if self.depth == MOST_NESTED {
            return Err(owner.error(format!("macros nest more than {MOST_NESTED} deep")));
        }
        self.files.charge(tokens, owner.span)?;
        let pending = tokens.iter().rev().cloned().map(Pending::Token).collect();
        self.depth += 1;
        let expanded = self.expand(Input { pending, continues: false });
        self.depth -= 1;
        expanded
    }

    fn next(&mut self, input: &mut Input) -> Outcome<Option<Token>> {
        while let Some(pending) = input.pending.pop() {
            match pending {
                Pending::End(name) => drop(self.active.remove(&name)),
                Pending::Token(mut token) => {
                    if token.kind == Kind::Word && self.active.contains(&token.text) {
                        token.kind = Kind::SpentWord;
                    }
                    return Ok(Some(token));
                }
            }
        }
        if input.continues { self.read() } else { Ok(None) }
    }

    fn expand(&mut self, mut input: Input) -> Outcome<Vec<Token>> {
        let mut output = Vec::new();
        while let Some(name) = self.next(&mut input)? {
            let definition =
                (name.kind == Kind::Word).then(|| self.macros.get(&name.text).cloned());
            let Some(definition) = definition.flatten() else {
                output.push(super::locate(name, self.files.sources));
                continue;
            };
            let Some(mut call) = self.call(&name, &definition, &mut input)? else {
                output.push(name);
                continue;
            };
            self.index.record(|index| {
                let symbol = index.declare(&definition.name, index::Kind::Macro);
                index.mention(&name.name(), symbol);
            });
            let result = self.substitute(&definition.body, &mut call)?;
            self.active.insert(name.text.clone());
            input.pending.push(Pending::End(name.text));
            input.pending.extend(result.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    /// Reads the arguments after `name`. It is no call if it needs parentheses and has none.
    fn call<'c>(
        &mut self,
        name: &'c Token,
        definition: &Macro,
        input: &mut Input,
    ) -> Outcome<Option<Call<'c>>> {
        let is_variadic = definition.is_variadic;
        let call = |span, arguments: Vec<_>| {
            Some(Call { name, span, is_variadic, expanded: vec![None; arguments.len()], arguments })
        };
        let Some(wanted) = definition.parameters.as_ref().map(Vec::len) else {
            return Ok(call(name.span, Vec::new()));
        };
        if !self.takes_parenthesis(input)? {
            return Ok(None);
        }
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        let close = loop {
            let unclosed = || name.error(format!("the arguments of `{}` have no `)`", name.text));
            let token = self.next(input)?.ok_or_else(unclosed)?;
            let takes_commas = is_variadic && arguments.len() + 1 == wanted;
            if depth == 0 && (token.is(")") || token.is(",") && !takes_commas) {
                arguments.push(trim(&std::mem::take(&mut current)).to_vec());
                if token.is(")") {
                    break token.span;
                }
                continue;
            }
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            current.push(if token.is_blank() {
                Token::made(Kind::Blank, " ", token.span)
            } else {
                token
            });
        };
        if wanted == 0 && arguments.len() == 1 {
            arguments.pop_if(|only| only.is_empty());
        } else if is_variadic && arguments.len() + 1 == wanted {
            arguments.push(Vec::new());
        }
        if arguments.len() != wanted {
            let (given, wanted) = (arguments.len(), count(wanted, "argument"));
            let message = format!("the macro `{}` takes {wanted}, not {given}", name.text);
            return Err(name.error(message));
        }
        Ok(call(name.span.to(close), arguments))
    }

    /// Takes a `(` if it is next after blanks, and else nothing.
    fn takes_parenthesis(&mut self, input: &mut Input) -> Outcome<bool> {
        let mut taken = Vec::new();
        while taken.last().is_none_or(Token::is_blank) {
            match self.next(input)? {
                Some(token) if token.is("(") => return Ok(true),
                Some(token) => taken.push(token),
                None => break,
            }
        }
        input.pending.extend(taken.into_iter().rev().map(Pending::Token));
        Ok(false)
    }

    fn substitute(&mut self, parts: &[Part], call: &mut Call<'_>) -> Outcome<Vec<Token>> {
        let is_paste = |at: usize| matches!(parts.get(at), Some(Part::Paste));
        let mut result: Vec<Token> = Vec::new();
        // Where the tokens start that the next `##` would join to.
        let mut operand = 0;
        for (at, part) in parts.iter().enumerate() {
            let is_joined = at > 0 && is_paste(at - 1);
            let tokens = match *part {
                Part::Paste => continue,
                Part::Token(ref token) => {
                    vec![Token { span: call.span, is_verbatim: false, ..token.clone() }]
                }
                Part::Quoted(number) => {
                    vec![Token::string(&spell(&call.arguments[number]), call.span)]
                }
                Part::Argument(number) if is_joined || is_paste(at + 1) => {
                    call.arguments[number].clone()
                }
                Part::Argument(number) => self.argument(number, call)?,
                Part::Optional(ref parts) => {
                    match trim(&self.argument(call.arguments.len() - 1, call)?) {
                        [] => Vec::new(),
                        _ => self.substitute(parts, call)?,
                    }
                }
            };
            self.files.charge(&tokens, call.span)?;
            if !is_joined {
                operand = result.len();
            }
            let is_rest = matches!(*part, Part::Argument(n) if call.is_variadic && n + 1 == call.arguments.len());
            let mut tokens = tokens.into_iter();
            match result[operand..].last_mut() {
                // In `, ## __VA_ARGS__` the comma goes if no argument follows it.
                Some(last) if last.is(",") && is_rest => {
                    result.truncate(result.len() - usize::from(tokens.len() == 0));
                }
                Some(last) => tokens
                    .next()
                    .into_iter()
                    .for_each(|first| *last = paste(last, &first, call.span)),
                None => {}
            }
            result.extend(tokens);
        }
        self.files.charge(&[], call.span)?;
        Ok(result)
    }

    fn argument(&mut self, number: usize, call: &mut Call<'_>) -> Outcome<Vec<Token>> {
        let expanded = match call.expanded[number].take() {
            Some(expanded) => expanded,
            None => self.expand_all(&call.arguments[number], call.name)?,
        };
        Ok(call.expanded[number].insert(expanded).clone())
    }
}

fn paste(left: &Token, right: &Token, span: Span) -> Token {
    let text = format!("{}{}", left.text, right.text);
    let is_word = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !text.starts_with(|c: char| c.is_ascii_digit());
    Token::made(if is_word { Kind::Word } else { Kind::Other }, &text, span)
}
