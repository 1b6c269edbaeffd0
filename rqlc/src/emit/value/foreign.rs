//! Wrappers around the user's Rust functions.
//!
//! A call is placed at the user's declaration and has all its types spelled out, so that rustc
//! reports a mismatch there and nowhere else. The runtime's `adapt` explains how the conversions
//! around it leave Rust's own coercions and inference as they are.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::ValueEmitter;
use crate::ir::*;
use crate::source::Span;

/// What a function on words gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Yield {
    One,
    Optional,
    Many,
}

impl Yield {
    fn of(body: &FunctionBody) -> Self {
        match body {
            FunctionBody::Foreign(_, ForeignRole::Generator)
            | FunctionBody::Snippet(Snippet { role: SnippetRole::Generator, .. }) => Self::Many,
            FunctionBody::Foreign(_, ForeignRole::Aggregator)
            | FunctionBody::Snippet(Snippet { role: SnippetRole::Pattern(_), .. }) => {
                Self::Optional
            }
            _ => Self::One,
        }
    }
}

impl ValueEmitter<'_> {
    /// Whether the wrapper of `function` is given a slice of words, and not native values.
    pub(super) fn takes_words(&self, function: &Function) -> bool {
        match function.body {
            FunctionBody::Snippet(_) => true,
            FunctionBody::Foreign(_, role) => {
                role == ForeignRole::Aggregator || self.is_hosted(function)
            }
            _ => false,
        }
    }

    pub(super) fn foreign(&mut self, name: &Ident, function: &Function) -> TokenStream {
        let gives = Yield::of(&function.body);
        let words = match gives {
            Yield::One => quote!(u64),
            Yield::Optional => quote!(::core::option::Option<u64>),
            Yield::Many => quote!(::std::vec::Vec<u64>),
        };
        if self.takes_words(function) {
            let body = match self.is_hosted(function) {
                true => self.hosted(gives, |own| own.on_words(function)),
                false => self.on_words(function),
            };
            return quote!(#[inline] fn #name(__values: &__rt::Values, __words: &[u64]) -> #words { #body });
        }
        let (names, types) = (argument_names(function), self.parameter_types(function));
        let (call, span) = (self.foreign_call(function), place(function));
        let (result, body) = match gives {
            Yield::Many => (words, self.yielded(&function.result, call, span)),
            _ => (
                self.placed(span, self.native_type(&function.result)),
                self.made_owned(&function.result, call, span),
            ),
        };
        quote!(#[inline] fn #name(__values: &__rt::Values, #(#names: #types),*) -> #result { #body })
    }

    /// The body of a function of `__words`.
    fn on_words(&mut self, function: &Function) -> TokenStream {
        let role = match &function.body {
            FunctionBody::Snippet(snippet) => return self.snippet(function, snippet),
            FunctionBody::Foreign(_, role) => *role,
            _ => unreachable!("it is the user's Rust"),
        };
        let (names, result, span) = (argument_names(function), &function.result, place(function));
        let call = self.foreign_call(function);
        if role == ForeignRole::Aggregator {
            let decoded =
                self.decode(&function.variables[function.parameters[0]].ty, &quote!(*__word));
            let word = self.word_of(result, quote!(__summary), span);
            let map =
                self.placed(span, quote!(::core::option::Option::map(#call, |__summary| #word)));
            return quote! {
                let __decoded: ::std::vec::Vec<_> = __words.iter().map(|__word| #decoded).collect();
                let #(#names)* = __decoded.as_slice();
                #map
            };
        }
        let arguments = function.variables.iter().enumerate().map(|(at, variable)| {
            let (ty, word) = (&variable.ty, quote!(__words[#at]));
            // As a wrapper on native values would be given it.
            let value = self.lent(ty, &word);
            if ty.is_copied() && !ty.is_scalar() { quote!(&#value) } else { value }
        });
        let arguments: Vec<_> = arguments.collect();
        let words = match role {
            ForeignRole::Generator => self.yielded(result, call, span),
            _ => self.word_of(result, call, span),
        };
        quote!(#(let #names = #arguments;)* #words)
    }

    fn foreign_call(&self, function: &Function) -> TokenStream {
        let FunctionBody::Foreign(path, role) = &function.body else {
            unreachable!("it has a path")
        };
        let (span, path, names) = (path.span, self.rust_code(path), argument_names(function));
        let types = || function.parameters.iter().map(|&id| &function.variables[id].ty);
        if *role == ForeignRole::Borrowing {
            let lent = function.parameters.iter().zip(types()).zip(&names).map(
                |((id, ty), name)| match ty {
                    _ if function.mutable_parameters.contains(id) => quote!(#name),
                    Type::String => quote!(&::std::string::String::from(#name)),
                    _ if ty.is_scalar() => quote!(&#name),
                    _ => quote!(#name),
                },
            );
            return self.placed(span, quote!(#path(#(#lent),*)));
        }
        let may_be_copied =
            |ty: &Type| !ty.is_scalar() && !matches!(ty, Type::String | Type::List(_));
        if *role == ForeignRole::Aggregator
            || names.len() > WIDEST_TUPLE
            || !types().any(may_be_copied)
        {
            return self.placed(span, quote!(#path(#(#names),*)));
        }
        let parameters: Vec<_> = names.iter().map(|name| format_ident!("{name}_type")).collect();
        let passed = types().zip(&names).zip(&parameters).map(|((ty, name), parameter)| {
            if may_be_copied(ty) { quote!(#parameter.given(#name).pass()) } else { quote!(#name) }
        });
        let call = quote!({
            let __function = &#path;
            let (#(#parameters,)*) = __rt::adapt::parameters(__function);
            __function(#(#passed),*)
        });
        self.placed(span, quote!((#call)))
    }

    /// `value` as a native `ty`, if it has `&str` for a string or a `Vec` for a list.
    fn made_owned(&self, ty: &Type, value: TokenStream, span: Span) -> TokenStream {
        let is_loose = |ty: &Type| {
            let parts =
                self.program.reachable(ty, |it| matches!(it, Type::Option(_) | Type::Tuple(_)));
            parts.into_iter().any(|part| matches!(part, Type::String | Type::List(_)))
        };
        if !is_loose(ty) {
            return value;
        }
        let (native, settled) = (self.native_type(ty), self.settled(ty, &value));
        let parts = part_names(ty);
        let owned = ty
            .arguments()
            .iter()
            .zip(&parts)
            .map(|(ty, part)| self.made_owned(ty, quote!(#part), span));
        let owned = match ty {
            Type::Option(_) => {
                quote!(::core::option::Option::map(#settled, |#(#parts)*| #(#owned)*))
            }
            Type::Tuple(_) => quote!((match #settled { (#(#parts,)*) => (#(#owned,)*) })),
            Type::List(item) if is_loose(item) => quote! {
                ::core::iter::IntoIterator::into_iter(#settled).map(|#(#parts)*| #(#owned)*).collect::<#native>()
            },
            _ => quote!(<#native as ::core::convert::From<_>>::from(#settled)),
        };
        self.placed(span, owned)
    }

    /// `value`, whose type is that of `ty` unless rustc knows it to be another.
    fn settled(&self, ty: &Type, value: &TokenStream) -> TokenStream {
        let native = self.native_type(ty);
        quote!(__rt::adapt::loose::<#native, _>(#value).settle())
    }

    /// The word of `value`, which the user's Rust gave for a `ty`. It may be behind references, have
    /// `&str` for a string, and any `IntoIterator` for a list.
    pub(super) fn word_of(&mut self, ty: &Type, value: TokenStream, span: Span) -> TokenStream {
        let (native, settled, parts) =
            (self.native_type(ty), self.settled(ty, &value), part_names(ty));
        let words = ty
            .arguments()
            .iter()
            .zip(&parts)
            .map(|(ty, part)| self.word_of(ty, quote!(#part), span));
        let words: Vec<_> = words.collect();
        let word = match ty {
            Type::Tuple(_) => quote! {
                match #settled { (#(#parts,)*) => __values.construct(1, 0, &[#(#words),*]) }
            },
            Type::Option(_) => quote! {
                match #settled {
                    ::core::option::Option::Some(#(#parts)*) => __values.construct(2, 1, &[#(#words)*]),
                    ::core::option::Option::None => 0,
                }
            },
            Type::List(_) => {
                quote!(__values.list(&__rt::generated(#settled, |#(#parts)*| #(#words)*)))
            }
            _ => {
                let lent = if *ty == Type::String { quote!(str) } else { native };
                let word = self.encode(ty, &quote!(__value));
                quote!(match #settled { __value => { let __value: &#lent = &__value; #word } })
            }
        };
        self.placed(span, quote!((#word)))
    }

    /// The `Vec` of the words of `items`.
    pub(super) fn yielded(&mut self, ty: &Type, items: TokenStream, span: Span) -> TokenStream {
        let word = self.word_of(ty, quote!(__item), span);
        self.placed(span, quote!(__rt::generated(#items, |__item| #word)))
    }

    /// The value of `word` as the user's Rust is given it: itself, a `&str` or a reference.
    pub(super) fn lent(&mut self, ty: &Type, word: &TokenStream) -> TokenStream {
        match ty {
            Type::String => quote!(__values.string(#word)),
            Type::Foreign(_) => {
                let native = self.native_type(ty);
                quote!(__values.foreign::<#native>(#word))
            }
            _ if ty.is_copied() => self.decode(ty, word),
            _ => {
                let value = self.decode(ty, word);
                quote!(&#value)
            }
        }
    }

    /// A constant `fn(&Values, u64, u64) -> u64` that joins two words by the user's `Lattice`.
    pub(super) fn foreign_join(&mut self, ty: &Type, span: Span) -> TokenStream {
        let join = |own: &mut Self| {
            let native = own.native_type(ty);
            let Type::Newtype(..) = ty else {
                return own.placed(
                    span,
                    quote!(__rt::join_foreign::<#native>(__values, __words[0], __words[1])),
                );
            };
            let [a, b] = [0, 1].map(|at: usize| own.decode(ty, &quote!(__words[#at])));
            let joined =
                own.placed(span, quote!(&<#native as ::rql_runtime::Lattice>::join(&#a, &#b)));
            own.encode(ty, &joined)
        };
        let body =
            if self.program.holds_generic(ty) { self.hosted(Yield::One, join) } else { join(self) };
        quote!(|__values: &__rt::Values, __a: u64, __b: u64| { let __words = &[__a, __b]; #body })
    }
}

fn place(function: &Function) -> Span {
    function.body.rust().map_or(function.span, |code| code.span)
}

fn argument_names(function: &Function) -> Vec<Ident> {
    (0..function.parameters.len()).map(|at| format_ident!("__argument_{at}")).collect()
}

fn part_names(ty: &Type) -> Vec<Ident> {
    (0..ty.arguments().len()).map(|at| format_ident!("__part_{at}")).collect()
}
