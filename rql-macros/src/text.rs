//! Source text rebuilt from tokens.

use proc_macro::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use crate::fragment::needs_brackets;

/// Each token stands on the line that it has in its file, so that the line numbers in a run-time
/// error are those of the user's own source.
pub(crate) struct Text {
    file: String,
    text: String,
    /// The line on which `text` ends, counted from 1.
    line: usize,
    /// Where each token starts in `text`, in order.
    tokens: Vec<(usize, Span)>,
    /// Where the last token ends in its file.
    end: Option<Span>,
    /// Whether the last token forms one word with the next, as in `->` or `.field`.
    is_joint: bool,
    /// Whether the tokens come from a fragment that Rust has parsed.
    is_in_fragment: bool,
}

impl Text {
    pub fn of(input: TokenStream) -> Self {
        let first =
            input.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
        let mut text = Self {
            file: first.file(),
            text: String::new(),
            line: 1,
            tokens: Vec::new(),
            end: None,
            is_joint: false,
            is_in_fragment: false,
        };
        text.push_stream(input);
        text
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The last token that starts at or before `offset`.
    pub fn token_at(&self, offset: usize) -> Span {
        let started = self.tokens.partition_point(|&(start, _)| start <= offset);
        self.tokens[..started].last().map_or_else(Span::call_site, |&(_, span)| span)
    }

    fn push_stream(&mut self, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = tokens.as_slice();
        while let [token, after @ ..] = rest {
            rest = after;
            match token {
                TokenTree::Group(group) => {
                    let before = &tokens[..tokens.len() - rest.len() - 1];
                    self.push_group(group, matches!(before, [.., TokenTree::Ident(_)]))
                }
                TokenTree::Punct(punct) => {
                    if punct.as_char() == '#'
                        && let Some((comment, after)) = comment(rest)
                    {
                        self.push_comment(&comment, punct.span());
                        rest = after;
                        continue;
                    }
                    self.push(&punct.to_string(), punct.span());
                    self.is_joint = punct.spacing() == Spacing::Joint || punct.as_char() == '.';
                }
                word => self.push(&word.to_string(), word.span()),
            }
        }
    }

    fn push_group(&mut self, group: &Group, follows_name: bool) {
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => return self.push_fragment(group),
        };
        // To Rust, `g (x)` is a call however it is spaced.
        self.is_joint |= self.is_in_fragment && follows_name;
        self.push(open, group.span_open());
        // A group has one place for both its brackets.
        self.tokens.last_mut().into_iter().for_each(|(_, span)| *span = group.span());
        self.push_stream(group.stream());
        self.push(close, group.span_close());
    }

    fn push_fragment(&mut self, fragment: &Group) {
        let (tokens, outer) =
            (fragment.stream(), std::mem::replace(&mut self.is_in_fragment, true));
        if needs_brackets(&tokens) {
            self.push("(", fragment.span_open());
            self.push_stream(tokens);
            self.push(")", fragment.span_close());
        } else {
            self.push_stream(tokens);
        }
        self.is_in_fragment = outer;
    }

    /// Whether the last token ends where `next` starts.
    fn touches(&self, next: Span) -> bool {
        let position = |span: Span| (span.line(), span.column());
        self.end.is_some_and(|end| position(end) == position(next))
    }

    fn push_comment(&mut self, comment: &str, span: Span) {
        self.move_to(span);
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.write("\n");
        }
        self.write(comment);
    }

    fn push(&mut self, token: &str, span: Span) {
        // `f g(x)` and `f g (x)` differ in rules, and a `macro_rules!` around them parts an operator
        // that Rust lacks, such as `++`.
        if !(std::mem::take(&mut self.is_joint) || self.touches(span)) {
            self.move_to(span);
            self.text.push(' ');
        }
        self.tokens.push((self.text.len(), span));
        self.end = Some(span.end());
        self.write(token);
    }

    /// Another macro may have put tokens out of order, or brought them from another file.
    fn move_to(&mut self, span: Span) {
        if span.line() > self.line && span.file() == self.file {
            self.write(&"\n".repeat(span.line() - self.line));
        }
    }

    fn write(&mut self, text: &str) {
        self.line += text.matches('\n').count();
        self.text.push_str(text);
    }
}

/// The doc comment that rustc has turned into the attribute after a `#`, and the tokens left.
fn comment(tokens: &[TokenTree]) -> Option<(String, &[TokenTree])> {
    let (marker, attribute, rest) = match tokens {
        [TokenTree::Group(attribute), rest @ ..] => ("///", attribute, rest),
        [TokenTree::Punct(_), TokenTree::Group(attribute), rest @ ..] => ("//!", attribute, rest),
        _ => return None,
    };
    let [name, _, text] = &Vec::from_iter(attribute.stream())[..] else { return None };
    let text = crate::option::string(text).ok().filter(|_| name.to_string() == "doc")?;
    Some((text.split(['\n', '\r']).map(|line| format!("{marker}{line}\n")).collect(), rest))
}
