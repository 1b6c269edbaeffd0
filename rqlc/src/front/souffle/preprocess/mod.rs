//! From a program's files to one text: first the C preprocessor, then `.include` and `.once`.
//!
//! As in Soufflé, the C preprocessor never sees a file that comes in by `.include`.

mod condition;
mod definition;
mod directive;
mod expand;
mod files;
#[cfg(test)]
mod tests;
mod text;
mod token;

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::front::Options;
use crate::source::{FileId, Sources, Span};
use directive::Preprocessor;
use files::Files;
pub(crate) use text::Expanded;
use token::{Kind, Token, lex, trim};

type Outcome<T> = Result<T, Diagnostic>;

/// Expands the program in `file`. Every file that it includes is added to `sources`.
pub(super) fn preprocess(
    sources: &mut Sources,
    file: FileId,
    options: &Options,
) -> Outcome<Expanded> {
    let mut files = Files::new(sources, file, &options.include_directories);
    let mut tokens = lex(files.sources, file, !options.skips_preprocessor)?;
    if !options.skips_preprocessor {
        let mut preprocessor = Preprocessor::new(&mut files, options.index.clone());
        let word_size = format!("RAM_DOMAIN_SIZE={}", if options.wide { 64 } else { 32 });
        for definition in options.macros.iter().chain([&word_size]) {
            predefine(&mut preprocessor, definition)?;
        }
        preprocessor.open(tokens);
        tokens = preprocessor.expand_files()?;
    }
    let expanded = Expanded::new(Span { file, start: 0, end: 0 });
    let mut includer = Includer { files, expanded, once: HashSet::new(), includes: Vec::new() };
    includer.append(&tokens)?;
    Ok(includer.expanded)
}

/// Defines a macro that is given as `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
fn predefine(preprocessor: &mut Preprocessor<'_, '_>, definition: &str) -> Outcome<()> {
    let (name, body) = definition.split_once('=').unwrap_or((definition, "1"));
    let file = preprocessor.files.sources.add("-M", format!("{name} {body}"));
    let tokens = lex(preprocessor.files.sources, file, true)?;
    preprocessor.define(&tokens[0], trim(&tokens))
}

/// Replaces `__FILE__` and `__LINE__`.
fn locate(token: Token, sources: &Sources) -> Token {
    match &*token.text {
        "__FILE__" => Token::string(&sources.files[token.span.file].name, token.span),
        "__LINE__" => Token::made(Kind::Other, &sources.line(token.span).to_string(), token.span),
        _ => token,
    }
}

/// Obeys Soufflé's own directives of inclusion.
struct Includer<'s> {
    files: Files<'s>,
    expanded: Expanded,
    /// Each `.once` that has been passed.
    once: HashSet<Span>,
    /// Where each file that is being read was included, outermost first.
    includes: Vec<Span>,
}

impl Includer<'_> {
    fn append(&mut self, mut rest: &[Token]) -> Outcome<()> {
        let mut follows_word = false;
        while let [token, after @ ..] = rest {
            rest = after;
            let starts_directive = token.is(".") && !follows_word;
            follows_word = token.kind == Kind::Word;
            match after {
                [word, blank, after @ ..]
                    if starts_directive && word.is("include") && blank.is_blank() =>
                {
                    let name = trim(after).first().filter(|name| name.kind == Kind::String);
                    self.include(
                        name.ok_or_else(|| word.error("expected a file's name in quotes"))?,
                    )?;
                    rest = &after[after.iter().take_while(|token| token.is_blank()).count() + 1..];
                }
                [word, after @ ..]
                    if starts_directive
                        && word.is("once")
                        && after.first().is_none_or(Token::is_blank) =>
                {
                    let is_in_file = |token: &&Token| token.span.file == word.span.file;
                    let is_first = self.once.insert(word.span);
                    rest = &after
                        [if is_first { 0 } else { after.iter().take_while(is_in_file).count() }..];
                }
                _ if token.is("__INCL__") => {
                    let places = self.includes.iter().map(|&span| self.files.sources.place(span));
                    let places = places.collect::<Vec<_>>().join(";");
                    self.expanded.push(&Token::string(&places, token.span));
                }
                _ => self.expanded.push(&locate(token.clone(), self.files.sources)),
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &Token) -> Outcome<()> {
        let path = &name.text[1..name.text.len() - 1];
        let file = self.files.find(path, name.span, self.includes.len())?;
        let tokens = self.files.include(file, false, name.span)?;
        let newline = Token::made(Kind::Newline, "\n", name.span);
        self.includes.push(name.span);
        self.append(&tokens)?;
        self.includes.pop();
        self.expanded.push(&newline);
        Ok(())
    }
}
