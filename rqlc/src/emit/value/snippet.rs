//! Rust that is written in a rule, as the body of a function on words.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::ValueEmitter;
use crate::emit::Audience;
use crate::emit::mark::Locator;
use crate::emit::names::Namespace;
use crate::ir::{Function, RustCode, Snippet, SnippetRole, Type};

impl ValueEmitter<'_> {
    pub(super) fn snippet(&mut self, function: &Function, snippet: &Snippet) -> TokenStream {
        let (code, result) = (&snippet.code, &function.result);
        let variables = function.variables.iter().enumerate().map(|(at, variable)| {
            let name = Namespace::default().claim(variable.name.as_deref().unwrap_or_default());
            let value = self.lent(&variable.ty, &quote!(__words[#at]));
            quote!(let #name = #value;)
        });
        let variables: TokenStream = variables.collect();
        let words = match &snippet.role {
            SnippetRole::Value => self.word_of(result, self.expression(code), code.span),
            SnippetRole::Generator => self.yielded(result, self.expression(code), code.span),
            SnippetRole::Pattern(names) => self.pattern(code, names, result),
        };
        quote!(#variables #words)
    }

    /// Without braces where it can, so that a temporary in it outlives it.
    fn expression(&self, code: &RustCode) -> TokenStream {
        let tokens = self.rust_code(code);
        if syn::parse_str::<syn::Expr>(&code.text).is_ok() { tokens } else { quote!({ #tokens }) }
    }

    /// An `if` for each link of the chain, since only the latest edition has chains of `let`.
    fn pattern(&mut self, code: &RustCode, names: &[String], result: &Type) -> TokenStream {
        let types =
            if names.len() == 1 { std::slice::from_ref(result) } else { result.arguments() };
        let words = names.iter().zip(types).map(|(name, ty)| {
            let name = Namespace::default().claim(name);
            let start = code.span.start + code.text.find(&name.to_string()).unwrap_or_default();
            self.word_of(ty, quote!(&#name), crate::source::Span { start, ..code.span })
        });
        let word = match &words.collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            words => quote!(__values.construct(1, 0, &[#(#words),*])),
        };
        let found = quote!(return ::core::option::Option::Some(#word););
        let tests =
            self.links(code).into_iter().rfold(found, |rest, link| quote!(if #link { #rest }));
        quote!(#tests ::core::option::Option::None)
    }

    /// The operands of a chain of `&&`.
    fn links(&self, code: &RustCode) -> Vec<TokenStream> {
        let mut chain: syn::Expr = syn::parse_str(&code.text).expect("the front end parsed it");
        let mut lengths = Vec::new();
        let length = |link: &syn::Expr| link.to_token_stream().into_iter().count();
        while let syn::Expr::Binary(syn::ExprBinary {
            left, op: syn::BinOp::And(_), right, ..
        }) = chain
        {
            lengths.push(length(&right));
            chain = *left;
        }
        lengths.push(length(&chain));

        let mut tokens = code.text.parse::<TokenStream>().into_iter().flatten();
        let mut locator = Locator::new(&code.text, code.span);
        let mut take = |count: usize| {
            let taken: Vec<TokenTree> = tokens.by_ref().take(count).collect();
            if self.audience == Audience::Macro {
                locator.mark(taken)
            } else {
                taken.into_iter().collect()
            }
        };
        lengths.into_iter().rev().map(|length| (take(length), take("&&".len())).0).collect()
    }
}
