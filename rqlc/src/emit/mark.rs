//! Marks, which tell a macro where rustc is to report a mistake in some tokens.
//!
//! rustc's tokens cannot leave its thread, whose stack is too small to compile on. So the code
//! reaches the macro as text, in which `{ __rql_at 40 tokens }` stands for those tokens at the
//! place of the user's token that holds byte 40 of the rules. Marks may nest. With
//! `{ __rql_at = 40 tokens }` they also pass for the user's own, so rustc blames no macro for them.

use proc_macro2::{Group, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::tokens::number;
use crate::source::Span;

/// The word that opens a mark.
pub const MARK: &str = "__rql_at";

/// `tokens`, at the start of `place`. Only the first file has tokens of the user's.
pub(crate) fn mark(place: Span, tokens: TokenStream) -> TokenStream {
    marked(place, None, tokens)
}

/// As [`mark`], for tokens that name no variable, and so can take the hygiene of the user's.
pub(crate) fn mark_as_written(place: Span, tokens: TokenStream) -> TokenStream {
    marked(place, Some(quote!(=)), tokens)
}

fn marked(place: Span, sign: Option<TokenStream>, tokens: TokenStream) -> TokenStream {
    let (mark, offset) = (format_ident!("{MARK}"), number(place.start));
    if place.file.index() == 0 { quote!({ #mark #sign #offset #tokens }) } else { tokens }
}

/// Marks each token of some Rust with its own place, by finding it in the text that it came from.
pub(super) struct Locator<'t> {
    unread: &'t str,
    place: Span,
}

impl<'t> Locator<'t> {
    pub fn new(text: &'t str, place: Span) -> Self {
        Self { unread: text, place }
    }

    /// `tokens` must be the next of the text.
    pub fn mark(&mut self, tokens: impl IntoIterator<Item = TokenTree>) -> TokenStream {
        let (mut marked, mut word, mut start) = (TokenStream::new(), Vec::new(), None);
        for token in tokens {
            // A mark within `+=` or `'a` would part it.
            let is_joint = matches!(&token, TokenTree::Punct(it) if it.spacing() == Spacing::Joint);
            start.get_or_insert(self.next_place());
            word.push(match token {
                TokenTree::Group(group) => {
                    self.pass(|c| "([{".contains(c));
                    let inside = self.mark(group.stream());
                    self.pass(|c| ")]}".contains(c));
                    Group::new(group.delimiter(), inside).into()
                }
                token => {
                    self.advance(self.unread.strip_prefix(&token.to_string()));
                    token
                }
            });
            if let Some(start) = start.take_if(|_| !is_joint) {
                marked.extend(mark(start, word.drain(..).collect()));
            }
        }
        marked.extend(word);
        marked
    }

    fn next_place(&mut self) -> Span {
        self.advance(Some(self.unread.trim_start()));
        self.place
    }

    fn pass(&mut self, is_bracket: fn(char) -> bool) {
        self.advance(self.unread.trim_start().strip_prefix(is_bracket));
    }

    /// Where the text is not what the tokens say, as at a doc comment, the place stays.
    fn advance(&mut self, rest: Option<&'t str>) {
        let rest = rest.unwrap_or(self.unread);
        self.place.start += self.unread.len() - rest.len();
        self.unread = rest;
    }
}
