//! The comment above each join, which shows its rule and its plan.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::presentable;
use crate::source::{Sources, Span};

/// A rule has many joins, and a long one would bury their code.
const MOST_LINES: usize = 30;
const MOST_CHARACTERS: usize = 160;

/// Whom generated code is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    /// Someone may open the file.
    Reader,
    /// Only rustc sees it. Comments would slow a macro down, and would make an executable depend on
    /// how its rules are laid out.
    Compiler,
    /// The same, by way of a macro, which gives [marked](super::mark) tokens the places of the user's.
    Macro,
}

/// Writes the comments of one program.
#[derive(Clone, Copy)]
pub(super) struct Commentator<'s> {
    pub sources: &'s Sources,
    pub audience: Audience,
}

impl Commentator<'_> {
    /// The attributes of a join of the rule at `rule`, which messages call `place`.
    pub fn join(self, (place, rule): (&str, Span), plan: impl FnOnce() -> String) -> TokenStream {
        if self.audience != Audience::Reader {
            return TokenStream::new();
        }
        let summary = format!("A join of {}.", place.escape_debug());
        let quoted =
            fenced(&[excerpt(self.sources.text(rule)), excerpt(&plan())].join(&String::new()));
        let lines = [summary, String::new()].into_iter().chain(quoted);
        let lines =
            lines.map(|line| presentable(&format!(" {line}").trim_end().replace('\t', "    ")));
        quote!(#(#[doc = #lines])*)
    }
}

/// The first lines of `text`, each cut short if need be.
fn excerpt(text: &str) -> Vec<String> {
    let shorten = |line: &str| match line.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    };
    let mut lines = text.lines();
    let mut shown: Vec<_> = lines.by_ref().take(MOST_LINES).map(shorten).collect();
    shown.extend(lines.next().map(|_| "...".to_owned()));
    shown
}

/// A block of plain text, which rustdoc does not run. Its fence is longer than any run of backticks
/// in `lines`, so that none of them can end it.
fn fenced(lines: &[String]) -> Vec<String> {
    let runs = lines.iter().flat_map(|line| line.split(|c| c != '`'));
    let fence = "`".repeat(runs.map(str::len).fold(2, usize::max) + 1);
    [&[format!("{fence}text")], lines, &[fence]].concat()
}
