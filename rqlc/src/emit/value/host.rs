//! The host: the user's Rust that reads the context, or depends on a type parameter.
//!
//! Joins are compiled once, whatever the parameters are, and call these pieces by number.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::ValueEmitter;
use super::foreign::Yield;
use crate::emit::names::Namespace;
use crate::emit::tokens::number;
use crate::ir::{Context, Function, Join, Merge, Type, TypeParameter};

/// The parts of the header of a generic item.
pub(crate) struct Generics {
    /// Each parameter with its bounds, and a comma.
    pub declarations: TokenStream,
    /// Each name and a comma.
    pub arguments: TokenStream,
    /// What follows `where`.
    pub bounds: TokenStream,
}

impl ValueEmitter<'_> {
    /// What `emit` gives in a place that can, or cannot, name the program's type parameters.
    pub fn with_parameters<T>(&mut self, has_them: bool, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.has_parameters, has_them);
        let emitted = emit(self);
        self.has_parameters = outer;
        emitted
    }

    /// Whether `ty` is one that the code being emitted knows only by its words.
    pub(super) fn is_opaque(&self, ty: &Type) -> bool {
        !self.has_parameters
            && matches!(*ty, Type::Foreign(id) if self.program.foreign_types[id].is_generic)
    }

    pub(super) fn is_hosted(&self, function: &Function) -> bool {
        let program = self.program;
        let mut types = function.variables.iter().map(|it| &it.ty).chain([&function.result]);
        function.reads_context()
            || function.body.rust().is_some_and(|code| program.interface.is_generic(code))
            || types.any(|ty| program.holds_generic(ty))
    }

    /// Adds a piece with this `body` on `__words`, and returns its call.
    pub(super) fn hosted(
        &mut self,
        gives: Yield,
        body: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let (body, piece) = (self.with_parameters(true, body), number(self.pieces.len()));
        self.pieces.push(match gives {
            Yield::One => quote!(::core::option::Option::Some({ #body })),
            Yield::Optional => quote!({ #body }),
            Yield::Many => quote!({ *__many = { #body }; ::core::option::Option::None }),
        });
        match gives {
            Yield::One => quote!(__values.call_host(#piece, __words).unwrap()),
            Yield::Optional => quote!(__values.call_host(#piece, __words)),
            Yield::Many => quote!(__values.drain_host(#piece, __words)),
        }
    }

    /// The implementation of `Host`, if the program has a context or a type parameter.
    pub(super) fn host(&self) -> TokenStream {
        let interface = &self.program.interface;
        let (lifetimes, context, binding) = match &interface.context {
            Some(context) => {
                let (lifetimes, ty) = self.context_type(context);
                let name = Namespace::default().claim(&context.name);
                (lifetimes, ty, quote!(let #name = self.0;))
            }
            None if interface.parameters.is_empty() => return TokenStream::new(),
            None => (quote!(), quote!(()), quote!()),
        };
        let (Generics { declarations, arguments, bounds }, name) =
            (self.generics(), &self.program_name);
        let (numbers, pieces) = ((0..self.pieces.len()).map(number), &self.pieces);
        let mut given = quote!(__rt::Given<'_, #context>);
        if let Some(Context { ty, .. }) = &interface.context {
            given = self.placed(ty.span, given);
        }
        quote! {
            impl<#lifetimes #declarations> __rt::Host<#name<#arguments>> for #given where #bounds {
                fn call(
                    &self,
                    __piece: usize,
                    __values: &__rt::Values,
                    __words: &[u64],
                    __many: &mut ::std::vec::Vec<u64>,
                ) -> ::core::option::Option<u64> {
                    #binding
                    match __piece { #(#numbers => #pieces,)* _ => ::core::unreachable!() }
                }
            }
        }
    }

    /// The lifetimes that the type of the context names, each with a comma, and that type.
    pub fn context_type(&self, context: &Context) -> (TokenStream, TokenStream) {
        let mut names = BTreeSet::new();
        find_lifetimes(context.ty.text.parse().unwrap_or_default(), &mut names, &mut Vec::new());
        let lifetimes =
            names.iter().map(|name| syn::Lifetime::new(&format!("'{name}"), Span::call_site()));
        let ty = self.rust_code(&context.ty);
        (quote!(#(#lifetimes,)*), if context.ty.text.contains('+') { quote!((#ty)) } else { ty })
    }

    /// Of the program's own type.
    pub fn generics(&self) -> Generics {
        let program = self.program;
        if program.interface.parameters.is_empty() {
            return self.generics_of(&[], &[]);
        }
        let places = program.typed_places(&program.functions);
        let types: Vec<_> = places.into_iter().map(|(ty, _)| ty).collect();
        let mut generics = self.generics_of(&Vec::from_iter(&program.interface.parameters), &types);
        for relation in &program.relations {
            if let Merge::Lattice { column, join: Join::Foreign(_) } = relation.merge
                && let Type::Foreign(id) = relation.columns[column].ty
                && program.foreign_types[id].is_generic
            {
                let ty = self.rust_code(&program.foreign_types[id].rust);
                generics.bounds.extend(quote!(#ty: ::rql_runtime::Lattice,));
            }
        }
        generics
    }

    /// Of an item that holds these `types`, and needs only the parameters which they name.
    pub fn generics_for(&self, types: &[&Type]) -> Generics {
        let held = self.generic_types(types);
        let parameters = self.program.interface.parameters.iter();
        let named = parameters.filter(|it| held.iter().any(|code| code.mentions(&it.name)));
        self.generics_of(&Vec::from_iter(named), types)
    }

    fn generics_of(&self, parameters: &[&TypeParameter], types: &[&Type]) -> Generics {
        let declarations = parameters.iter().map(|it| self.rust_code(&it.declaration));
        let names = parameters.iter().map(|it| format_ident!("{}", it.name));
        let held = self.generic_types(types).into_iter().map(|code| self.rust_code(code));
        let traits = quote!(
            ::core::clone::Clone
                + ::core::cmp::Ord
                + ::core::hash::Hash
                + ::core::marker::Send
                + ::core::marker::Sync
                + 'static
        );
        Generics {
            declarations: quote!(#(#declarations,)*),
            arguments: quote!(#(#names,)*),
            bounds: quote!(#(#held: #traits,)*),
        }
    }

    fn generic_types(&self, types: &[&Type]) -> Vec<&crate::ir::RustCode> {
        let written = BTreeSet::from_iter(types.iter().copied());
        let held: BTreeSet<_> =
            written.into_iter().flat_map(|ty| self.program.reachable(ty, |_| true)).collect();
        let foreign = self.program.foreign_types.iter_enumerated();
        let generic =
            foreign.filter(|&(id, it)| it.is_generic && held.contains(&Type::Foreign(id)));
        generic.map(|(_, it)| &it.rust).collect()
    }
}

/// Adds to `free` the names of the lifetimes in a type, but for those that a `for<..>` has `bound`.
fn find_lifetimes(tokens: TokenStream, free: &mut BTreeSet<String>, bound: &mut Vec<String>) {
    let (mut previous, mut is_binding) = (String::new(), false);
    for token in tokens {
        let text = token.to_string();
        match (token, &*text) {
            (TokenTree::Group(group), _) => find_lifetimes(group.stream(), free, bound),
            (_, "for" | ">") => is_binding = text == "for",
            (_, "static" | "_") => {}
            _ if previous == "'" && is_binding => bound.push(text.clone()),
            _ if previous == "'" && !bound.contains(&text) => _ = free.insert(text.clone()),
            _ => {}
        }
        previous = text;
    }
}
