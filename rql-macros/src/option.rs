//! The option that picks a back end.

use proc_macro::{TokenStream, TokenTree};
use rqlc::Backend;
use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Token};

syn::custom_keyword!(backend);

/// `backend = "NAME"`
struct Choice(Backend);

impl Parse for Choice {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        input.parse::<backend>()?;
        input.parse::<Token![=]>()?;
        let name: LitStr = input.parse()?;
        let named = rqlc::__private::backend_named(&name.value());
        named.map(Self).map_err(|message| syn::Error::new(name.span(), message))
    }
}

/// The back end that `#![backend = "NAME"]` names at the start of `input`, and the rest of that.
pub(crate) fn split_backend(input: TokenStream) -> syn::Result<(Backend, TokenStream)> {
    let tokens: Vec<_> = input.clone().into_iter().collect();
    match &tokens[..] {
        [TokenTree::Punct(hash), TokenTree::Punct(bang), TokenTree::Group(option), rest @ ..]
            if *hash == '#' && *bang == '!' && !option.stream().to_string().starts_with("doc") =>
        {
            Ok((syn::parse::<Choice>(option.stream())?.0, rest.iter().cloned().collect()))
        }
        _ => Ok((Backend::default(), input)),
    }
}

/// `"PATH"`, perhaps followed by `, backend = "NAME"`.
pub(crate) struct Inclusion {
    pub path: LitStr,
    pub backend: Backend,
}

impl Parse for Inclusion {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let path = input.parse()?;
        let has_more = input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty();
        let choice = has_more.then(|| input.parse::<Choice>()).transpose()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(Self { path, backend: choice.map_or_else(Backend::default, |choice| choice.0) })
    }
}
