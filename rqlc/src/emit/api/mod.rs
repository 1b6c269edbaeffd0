//! Emits the type through which Rust code uses a program, and an executable's `main`.
//!
//! The program's own methods are `new`, `run` and one or two for each declaration. Whatever else a
//! program can do belongs to the runtime's `Program` trait, so it takes no name from a user.

#[cfg(feature = "cli")]
mod driver;
mod event;
mod method;
#[cfg(feature = "cli")]
mod proof;
mod question;
mod relation;

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::doc_attributes;
use super::names::Namespace;
use super::value::ValueEmitter;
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
    let (program, name) = (values.program(), values.program_name());
    let (visibility, types) = (values.visibility(), values.type_definitions());
    let docs = match program.docs.is_empty() {
        true => quote!(#[doc = " A Datalog program, and the facts that it holds."]),
        false => doc_attributes(&program.docs),
    };
    let mut emitter = ApiEmitter {
        program,
        values,
        methods: Namespace::without(&["new", "run"]),
        support: TokenStream::new(),
    };
    let methods = emitter.methods();
    let (event_types, instance) = (emitter.events(), new_instance(program));
    let (support, text) = (emitter.support, &program.name);
    let public = quote! {
        #docs
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic)]
        #visibility struct #name {
            instance: ::rql_runtime::__private::Instance,
        }

        #types
        #event_types
    };
    let internal = quote! {
        impl #name {
            /// An instance without facts.
            pub fn new() -> Self {
                Self { instance: #instance }
            }

            /// Applies the edits made since the last run, and brings every output up to date.
            ///
            /// # Errors
            ///
            /// If a rule overflows, divides by zero or passes a limit. Outputs are then incomplete
            /// until a run succeeds.
            pub fn run(&mut self) -> ::core::result::Result<(), ::rql_runtime::Error> {
                self.instance.run()
            }

            #methods
        }

        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl ::core::fmt::Debug for #name {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.instance.describe(#text, __f)
            }
        }

        impl ::rql_runtime::Program for #name {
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
}

impl ApiEmitter<'_, '_> {
    /// Names that the user wrote are claimed first, then those made by adding `_mut`, then aliases.
    fn methods(&mut self) -> TokenStream {
        let methods = [self.views(), self.reports(), self.queries(), self.editors()];
        methods.into_iter().flatten().map(|it: Method| it.emit(&mut self.methods)).collect()
    }
}
