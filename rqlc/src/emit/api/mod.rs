//! Emits the type through which Rust code uses a program, and an executable's `main`.
//!
//! The program's own methods are `new`, `run` and one or two for each declaration. Whatever else a
//! program can do belongs to the runtime's `Program` trait, so it takes no name from a user.

#[cfg(feature = "cli")]
mod driver;
mod event;
mod lookup;
mod method;
#[cfg(feature = "cli")]
mod proof;
mod question;
mod relation;
mod row;
mod run;

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::doc_attributes;
use super::names::Namespace;
use super::value::{Generics, ValueEmitter};
use crate::ir::{Event, Program};
#[cfg(feature = "cli")]
pub(crate) use driver::main_function;
use method::Method;

/// The Rust interface of a program.
pub(crate) struct Api {
    /// The program's type, its data types and its events, which stand beside the internals.
    pub public: TokenStream,
    /// Their implementations, which stand inside.
    pub internal: TokenStream,
}

/// Call it before `values` gives up its strings and items.
pub(crate) fn api(values: &mut ValueEmitter<'_>) -> Api {
    values.with_parameters(true, interface)
}

fn interface(values: &mut ValueEmitter<'_>) -> Api {
    let (program, name) = (values.program(), values.program_name());
    let (visibility, types) = (values.visibility(), values.type_definitions());
    let docs = match program.docs.is_empty() {
        true => quote!(#[doc = " A Datalog program, and the facts that it holds."]),
        false => doc_attributes(&program.docs),
    };
    let Generics { declarations, arguments, bounds } = values.generics();
    let mut emitter = ApiEmitter {
        program,
        values,
        methods: Namespace::without(run::reserved_names(program)),
        support: TokenStream::new(),
        lookups: Vec::new(),
        wide_rows: BTreeSet::new(),
    };
    let (methods, runs) = (emitter.methods(), emitter.run_methods());
    let (event_types, row_types) = (emitter.events(), emitter.row_structs());
    let (instance, support, text) = (emitter.instance(), emitter.support, &program.name);

    let is_generic = !program.interface.parameters.is_empty();
    let phantom = quote!(::core::marker::PhantomData);
    let names = arguments.clone().into_iter().step_by(2);
    let field = is_generic.then(|| quote!(parameters: #phantom<fn() -> (#(#phantom<#names>,)*)>,));
    let value = is_generic.then(|| quote!(parameters: #phantom,));
    let public = quote! {
        #docs
        #[allow(dead_code, non_camel_case_types, private_bounds, clippy::all, clippy::pedantic)]
        #visibility struct #name<#declarations> {
            instance: ::rql_runtime::__private::Instance,
            #field
        }
        #types
        #event_types
        #row_types
    };
    let own = quote!(#name<#arguments> where #bounds);
    let clone = method::allows_clone(program).then(|| {
        quote! {
            impl<#declarations> ::core::clone::Clone for #own {
                fn clone(&self) -> Self {
                    Self { instance: ::core::clone::Clone::clone(&self.instance), #value }
                }
            }
        }
    });
    let internal = quote! {
        impl<#declarations> #own {
            /// An instance without facts.
            pub fn new() -> Self {
                Self { instance: #instance, #value }
            }

            #runs
            #methods
        }

        #clone

        impl<#declarations> ::core::default::Default for #own {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<#declarations> ::core::fmt::Debug for #own {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.instance.describe(#text, __f)
            }
        }

        impl<#declarations> ::rql_runtime::Program for #own {
            fn __instance(&self) -> &__rt::Instance {
                &self.instance
            }

            fn __instance_mut(&mut self) -> &mut __rt::Instance {
                &mut self.instance
            }
        }

        #support
    };
    Api { public, internal }
}

/// An expression that makes an `Instance` without facts.
fn new_instance(program: &Program) -> TokenStream {
    let events = program.events.iter().map(|Event { name, log, .. }| {
        let log = log.index();
        quote!(__rt::EventSchema { name: #name, log: #log })
    });
    quote!(__rt::Instance::new(&__SCHEMA, &[#(#events),*], __PORTS))
}

struct ApiEmitter<'e, 'p> {
    program: &'p Program,
    values: &'e mut ValueEmitter<'p>,
    methods: Namespace,
    /// Items that the methods need.
    support: TokenStream,
    /// The `LookupSchema` of each lookup so far.
    lookups: Vec<TokenStream>,
    /// The numbers of columns, beyond a tuple's, that `support` serves.
    wide_rows: BTreeSet<usize>,
}

impl ApiEmitter<'_, '_> {
    /// Names that the user wrote are claimed first, then those made by adding to one, then aliases.
    fn methods(&mut self) -> TokenStream {
        let methods =
            [self.views(), self.reports(), self.queries(), self.editors(), self.lookups()];
        methods.into_iter().flatten().map(|it: Method| it.emit(&mut self.methods)).collect()
    }
}
