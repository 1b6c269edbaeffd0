//! Turns a planned program into Rust tokens.

mod api;
#[cfg(feature = "cli")]
mod extension;
mod join;
mod names;
mod ports;
mod schema;
mod value;

use proc_macro2::TokenStream;
use quote::quote;

use crate::ir::Program;
use crate::plan::Plan;
use crate::source::{Sources, Span};
use api::Api;
#[cfg(feature = "cli")]
pub(crate) use extension::{Extension, Extensions};
use value::{ValueEmitter, lint_allowances};

/// Gives the place at which rustc is to report a mistake in the user's own Rust.
pub(crate) type Spans<'s> = &'s dyn Fn(Span) -> proc_macro2::Span;

/// The program's type, and the types of its values and events.
pub(crate) fn library(
    program: &Program,
    plan: &Plan,
    sources: &Sources,
    spans: Spans<'_>,
) -> TokenStream {
    let mut values = ValueEmitter::new(program, spans);
    let api = api::api(&mut values);
    // A library finds the runtime's extensions behind its features.
    let runtime = quote! {
        use ::rql_runtime::__private as __rt;

        const __EXTENSIONS: __rt::Extensions = __rt::Extensions::ENABLED;
    };
    assemble(api, &runtime, plan, sources, values)
}

/// A crate that runs the program as its command line says.
#[cfg(feature = "cli")]
pub(crate) fn executable(
    program: &Program,
    plan: &Plan,
    sources: &Sources,
    linked: &Extensions,
) -> TokenStream {
    let mut values = ValueEmitter::new(program, &|_| proc_macro2::Span::call_site());
    values.bigint = quote!(::rql_bigint::BigInt);
    let main = api::main_function(&mut values);
    assemble(main, &extension::from_crates(linked), plan, sources, values)
}

/// The internals stand in an unnamed block, which unlike a module sees the user's local items.
fn assemble(
    api: Api,
    runtime: &TokenStream,
    plan: &Plan,
    sources: &Sources,
    mut values: ValueEmitter<'_>,
) -> TokenStream {
    let Api { public, internal } = api;
    let ports = ports::table(values.program().ports.as_ref());
    let schema = schema::items(plan, sources, &mut values);
    let (items, strings, allowances) = (values.items(), values.strings(), lint_allowances());
    quote! {
        #public

        #allowances
        const _: () = {
            #runtime

            #internal
            #items
            #schema
            static __PORTS: ::core::option::Option<&__rt::Ports> = #ports;
            const __STRINGS: &[&str] = #strings;
        };
    }
}
