//! What a `#define` says.

use std::rc::Rc;

use super::Outcome;
use super::token::{Kind, Token, trim};
use crate::front::names::Name;

pub(super) struct Macro {
    pub name: Name,
    /// `None` if it is used without parentheses.
    pub parameters: Option<Vec<Rc<str>>>,
    /// Whether the last parameter takes all the remaining arguments.
    pub is_variadic: bool,
    pub body: Vec<Part>,
}

pub(super) enum Part {
    Token(Token),
    /// The argument with this number.
    Argument(usize),
    /// The same, as a string.
    Quoted(usize),
    /// Joins the tokens on either side.
    Paste,
    /// What is left out if there are no variadic arguments.
    Optional(Vec<Part>),
}

impl Macro {
    /// The macro whose `name` is followed by `rest`.
    pub fn new(name: &Token, rest: &[Token]) -> Outcome<Self> {
        let mut definition =
            Self { name: name.name(), parameters: None, is_variadic: false, body: Vec::new() };
        let mut body = rest;
        if rest.first().is_some_and(|first| first.is("(")) {
            let close = rest.iter().position(|token| token.is(")"));
            let close =
                close.ok_or_else(|| name.error("the parameters of this macro have no `)`"))?;
            definition.read_parameters(trim(&rest[1..close]), name)?;
            body = &rest[close + 1..];
        }
        definition.body = definition.parts(trim(body), definition.is_variadic)?;
        Ok(definition)
    }

    fn read_parameters(&mut self, list: &[Token], name: &Token) -> Outcome<()> {
        let mut parameters = Vec::new();
        for parameter in list.split(|token| token.is(",")).filter(|_| !list.is_empty()) {
            let follows_the_last = self.is_variadic;
            let mut tokens = trim(parameter);
            if let [before @ .., last] = tokens
                && last.is("...")
            {
                (tokens, self.is_variadic) = (trim(before), true);
            }
            let parameter = match tokens {
                [] if self.is_variadic => Some("__VA_ARGS__".into()),
                [word] if word.kind == Kind::Word => Some(word.text.clone()),
                _ => None,
            };
            let parameter = parameter.filter(|new| !follows_the_last && !parameters.contains(new));
            let wrong = "a macro's parameters are distinct names, and perhaps a final `...`";
            parameters.push(parameter.ok_or_else(|| tokens.first().unwrap_or(name).error(wrong))?);
        }
        self.parameters = Some(parameters);
        Ok(())
    }

    fn position(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|name| *name == token.text)
    }

    fn parts(&self, mut rest: &[Token], allows_optional: bool) -> Outcome<Vec<Part>> {
        let mut parts = Vec::new();
        while let [token, after @ ..] = rest {
            rest = after;
            let part = if token.is("##") {
                while parts.pop_if(|last| matches!(last, Part::Token(t) if t.is_blank())).is_some()
                {
                }
                rest = trim(rest);
                if parts.is_empty() || rest.is_empty() {
                    return Err(token.error("`##` needs something on either side"));
                }
                Part::Paste
            } else if token.is("#") && self.parameters.is_some() {
                let position = trim(rest).first().and_then(|next| self.position(next));
                let position =
                    position.ok_or_else(|| token.error("a parameter must follow `#`"))?;
                rest = &trim(rest)[1..];
                Part::Quoted(position)
            } else if token.is("__VA_OPT__") && allows_optional {
                let split = parenthesized(trim(rest));
                let inside;
                (inside, rest) =
                    split.ok_or_else(|| token.error("parentheses must follow this"))?;
                Part::Optional(self.parts(trim(inside), false)?)
            } else if token.is_blank() {
                Part::Token(Token::made(Kind::Blank, " ", token.span))
            } else {
                self.position(token).map_or_else(|| Part::Token(token.clone()), Part::Argument)
            };
            parts.push(part);
        }
        Ok(parts)
    }
}

/// What is inside the parentheses that start `tokens`, and what follows them.
fn parenthesized(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth <= 0
    })?;
    (close > 0).then(|| (&tokens[1..close], &tokens[close + 1..]))
}
