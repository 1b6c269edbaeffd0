//! The text that the parser reads, and where each part of it came from.

use std::ops::Range;

use super::token::Token;
use crate::source::Span;

/// A whole program, with its inclusions and macros expanded.
pub(crate) struct Expanded {
    text: String,
    /// In order; the first starts the text.
    stretches: Vec<Stretch>,
}

struct Stretch {
    start: usize,
    origin: Span,
    /// Whether it is a copy of `origin`, byte for byte.
    is_verbatim: bool,
}

impl Expanded {
    /// An empty text, which comes from the empty `origin`.
    pub(super) fn new(origin: Span) -> Self {
        Self {
            text: String::new(),
            stretches: vec![Stretch { start: 0, origin, is_verbatim: true }],
        }
    }

    pub(super) fn push(&mut self, token: &Token) {
        let Token { span, is_verbatim, .. } = *token;
        let last = self.stretches.last_mut().expect("there is a first stretch");
        if is_verbatim
            && last.is_verbatim
            && (last.origin.file, last.origin.end) == (span.file, span.start)
        {
            last.origin.end = span.end;
        } else {
            let is_same_use = !is_verbatim && !last.is_verbatim && last.origin == span;
            if would_fuse(&self.text, &token.text) {
                self.text.push(' ');
            }
            let start = self.text.len();
            self.stretches.extend((!is_same_use).then_some(Stretch {
                start,
                origin: span,
                is_verbatim,
            }));
        }
        self.text.push_str(&token.text);
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the user wrote a range of the text. What a macro made stands for its whole use.
    pub fn span(&self, range: Range<usize>) -> Span {
        let first = self.within(range.start, &range);
        if range.is_empty() { first } else { first.to(self.within(range.end - 1, &range)) }
    }

    /// The origin of as much of `range` as lies in the stretch that holds the byte `at`.
    fn within(&self, at: usize, range: &Range<usize>) -> Span {
        let position = self.stretches.partition_point(|stretch| stretch.start <= at) - 1;
        let Stretch { start, origin, is_verbatim } = self.stretches[position];
        let place = |at: usize| origin.end.min(origin.start + at.saturating_sub(start));
        if is_verbatim {
            Span { start: place(range.start), end: place(range.end), ..origin }
        } else {
            origin
        }
    }
}

/// Whether two tokens would read as one, or as the start of a comment, if nothing parted them.
fn would_fuse(before: &str, after: &str) -> bool {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    match (before.bytes().next_back(), after.bytes().next()) {
        (Some(b'/'), Some(b'/' | b'*')) => true,
        (Some(last), Some(first)) => is_word(last) && is_word(first),
        _ => false,
    }
}
