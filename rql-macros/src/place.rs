//! From the compiler's text to tokens that stand at the user's own.

use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};
use rqlc::__private::MARK;

/// The tokens of `code`, without its marks. `token_at` gives the place that a mark asks for.
pub(crate) fn tokens(code: &str, token_at: &dyn Fn(usize) -> Span) -> TokenStream {
    let tokens = code.parse().expect("the compiler writes valid tokens");
    if code.contains(MARK) { place(tokens, None, token_at) } else { tokens }
}

fn place(tokens: TokenStream, at: Option<Span>, token_at: &dyn Fn(usize) -> Span) -> TokenStream {
    let mut placed = Vec::new();
    for mut token in tokens {
        if let TokenTree::Group(group) = &token {
            if let Some((span, marked)) = read_mark(group, token_at) {
                placed.extend(place(marked, Some(span), token_at));
                continue;
            }
            token = Group::new(group.delimiter(), place(group.stream(), at, token_at)).into();
        }
        at.into_iter().for_each(|span| token.set_span(span));
        placed.push(token);
    }
    placed.into_iter().collect()
}

fn read_mark(group: &Group, token_at: &dyn Fn(usize) -> Span) -> Option<(Span, TokenStream)> {
    let tokens = (group.delimiter() == Delimiter::Brace).then(|| group.stream())?;
    let mut tokens = tokens.into_iter().peekable();
    tokens.next_if(|word| matches!(word, TokenTree::Ident(it) if it.to_string() == MARK))?;
    let is_as_written = tokens.next_if(|sign| matches!(sign, TokenTree::Punct(_))).is_some();
    let span = token_at(tokens.next()?.to_string().parse().ok()?);
    // Rules know a variable by its name alone, whichever macro wrote that name.
    Some((if is_as_written { span } else { span.resolved_at(Span::call_site()) }, tokens.collect()))
}
