//! Making an instance and running it, with the program's context if it has one.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::{ApiEmitter, new_instance};
use crate::emit::names::Namespace;
use crate::emit::tokens::numbers;
use crate::ir::Program;

/// The methods that are not named after a declaration.
pub(super) fn reserved_names(program: &Program) -> &'static [&'static str] {
    match program.interface.context {
        Some(_) => &["new", "run", "run_with", "set_context_unchanged", "transaction_with"],
        None => &["new", "run"],
    }
}

/// How a method takes the context.
pub(super) struct Lending {
    /// The lifetimes that its type names, each with a comma.
    pub lifetimes: TokenStream,
    pub name: proc_macro2::Ident,
    pub ty: TokenStream,
    /// The `Dispatch` that holds it.
    pub host: TokenStream,
}

impl ApiEmitter<'_, '_> {
    /// `parameters` holds the names of the method's parameters.
    pub(super) fn lending(&self, parameters: &mut Namespace) -> Option<Lending> {
        let context = self.program.interface.context.as_ref()?;
        let ((lifetimes, ty), name) =
            (self.values.context_type(context), parameters.claim(&context.name));
        let host = quote!(__rt::dispatch::<Self>(__rt::Given(#name)));
        Some(Lending { lifetimes, name, ty, host })
    }

    /// An expression that makes the `Instance`, once all lookups are known.
    pub(super) fn instance(&self) -> TokenStream {
        let (program, lookups) = (self.program, &self.lookups);
        let mut instance = new_instance(program);
        if !lookups.is_empty() {
            instance.extend(quote!(.with_lookups(&[#(#lookups),*])));
        }
        if program.interface.context.is_some() {
            let readers = program.rules.iter().filter(|rule| rule.reads_context(program));
            let readers =
                numbers(BTreeSet::from_iter(readers.map(|rule| rule.head.relation.index())));
            instance.extend(quote!(.with_context(#readers)));
        } else if !program.interface.parameters.is_empty() {
            instance.extend(quote!(.with_host(|__piece, __values, __words, __many| {
                __rt::Host::<Self>::call(&__rt::Given(&()), __piece, __values, __words, __many)
            })));
        }
        instance
    }

    pub(super) fn run_methods(&self) -> TokenStream {
        let docs = quote! {
            /// Applies the edits made since the last run, and brings every output up to date.
            ///
            /// # Errors
            ///
            /// If a rule overflows, divides by zero or passes a limit. Outputs are then incomplete
            /// until a run succeeds.
        };
        let outcome = |ty: TokenStream| quote!(::core::result::Result<#ty, ::rql_runtime::Error>);
        let done = outcome(quote!(()));
        let Some(Lending { lifetimes, name, ty, host }) = self.lending(&mut Namespace::default())
        else {
            return quote!(#docs pub fn run(&mut self) -> #done { self.instance.run() });
        };
        let transaction = outcome(quote!(::rql_runtime::Transaction<'__t, Self>));
        quote! {
            #docs
            pub fn run_with<#lifetimes>(&mut self, #name: &#ty) -> #done {
                self.instance.run_with(&#host)
            }

            /// Brings the outputs up to date, and begins a transaction that borrows the context.
            ///
            /// # Errors
            ///
            /// If the run fails, or a transaction has already begun.
            pub fn transaction_with<'__t, #lifetimes>(&'__t mut self, #name: &'__t #ty) -> #transaction {
                ::rql_runtime::Transaction::__begin_with(self, ::std::boxed::Box::new(#host))
            }

            /// Vouches that every context from now on gives the answers that the last one did. Later
            /// runs then keep what was derived from it, where by default they derive that anew.
            pub fn set_context_unchanged(&mut self, is_unchanged: bool) {
                self.instance.set_context_unchanged(is_unchanged);
            }
        }
    }
}
