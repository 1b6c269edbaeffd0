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
            if let Some((offset, marked)) = read_mark(group) {
                // Rules know a variable by its name alone, whichever macro wrote that name.
                let span = token_at(offset).resolved_at(Span::call_site());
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

fn read_mark(group: &Group) -> Option<(usize, TokenStream)> {
    let mut tokens = (group.delimiter() == Delimiter::Brace).then(|| group.stream())?.into_iter();
    tokens.next().filter(|word| matches!(word, TokenTree::Ident(it) if it.to_string() == MARK))?;
    Some((tokens.next()?.to_string().parse().ok()?, tokens.collect()))
}
