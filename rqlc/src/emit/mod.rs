//! Turns a planned program into Rust tokens.

mod api;
mod comment;
mod constants;
mod dataflow;
mod directives;
mod docs;
#[cfg(feature = "cli")]
mod extension;
mod join;
mod mark;
mod names;
mod native;
#[cfg(feature = "cli")]
pub(crate) mod portable;
mod schema;
pub(crate) mod strata;
mod text;
mod tokens;
mod value;

use proc_macro2::TokenStream;
use quote::quote;

use crate::ir::Program;
use crate::plan::Planned;
use crate::source::Sources;
use api::Api;
pub(crate) use comment::Audience;
use comment::Commentator;
#[cfg(feature = "cli")]
pub(crate) use docs::doc_metas;
#[cfg(feature = "cli")]
pub(crate) use extension::{Extension, Extensions};
pub use mark::MARK;
pub(crate) use mark::{mark, mark_as_written};
use native::Function;
pub(crate) use native::Inlining;
use value::{ValueEmitter, lint_allowances};

/// The program's type, and the types of its values and events.
pub(crate) fn library(
    program: &Program,
    (plan, inlining): (&Planned, Inlining),
    sources: &Sources,
    audience: Audience,
) -> TokenStream {
    let mut values = ValueEmitter::new(program, audience);
    let api = api::api(&mut values);
    // A library finds the runtime's extensions behind its features.
    let runtime = quote! {
        use ::rql_runtime::__private as __rt;

        const __EXTENSIONS: __rt::Extensions = __rt::Extensions::ENABLED;
    };
    let define = |functions: &[Function]| functions.iter().map(Function::item).collect();
    assemble(api, &runtime, (plan, inlining, define), Commentator { sources, audience }, values)
}

/// The source of an executable.
#[cfg(feature = "cli")]
pub(crate) struct Crate {
    pub main: TokenStream,
    /// How many functions of joins `main` has.
    pub own_joins: usize,
    /// The others, which it expects in [a module](portable::MODULE).
    pub portable: Vec<portable::Portable>,
}

/// A crate that runs the program as its command line says.
#[cfg(feature = "cli")]
pub(crate) fn executable(
    program: &Program,
    plan: &Planned,
    sources: &Sources,
    (linked, own_rust): (&Extensions, &[&str]),
) -> Crate {
    let mut values = ValueEmitter::new(program, Audience::Compiler);
    values.bigint = quote!(::rql_bigint::BigInt);
    let main = api::main_function(&mut values, sources);
    let comments = Commentator { sources, audience: Audience::Compiler };
    let (mut portable, mut own_joins) = (Vec::new(), 0);
    let define = |functions: &[Function]| {
        let items;
        (items, portable) = portable::set_apart(functions);
        own_joins = functions.len() - portable.len();
        items
    };
    let code = assemble(
        main,
        &extension::from_crates(linked),
        (plan, Inlining::IfSmall, define),
        comments,
        values,
    );
    if let Planned::Dataflow(graph) = plan {
        own_joins = graph.nodes.len();
    }
    let fingerprint = fingerprint(own_rust.iter().copied().chain([&*code.to_string()]));
    Crate { main: quote!(#code const __FINGERPRINT: u64 = #fingerprint;), own_joins, portable }
}

/// Tells programs apart, and is the same on every machine: FNV-1a.
#[cfg(feature = "cli")]
fn fingerprint<'t>(texts: impl Iterator<Item = &'t str>) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    texts.flat_map(str::bytes).fold(0xCBF2_9CE4_8422_2325, step)
}

/// The internals stand in an unnamed block, which unlike a module sees the user's local items.
/// `define` gives the items that name the functions of joins.
fn assemble(
    api: Api,
    runtime: &TokenStream,
    (plan, inlining, define): (&Planned, Inlining, impl FnOnce(&[Function]) -> TokenStream),
    comments: Commentator<'_>,
    mut values: ValueEmitter<'_>,
) -> TokenStream {
    let Api { public, internal } = api;
    let directives = directives::table(values.program().directives.as_ref());
    let schema = match plan {
        Planned::Native(plan) => {
            let (schema, functions) = native::items((plan, inlining), comments, &mut values);
            [define(&functions), schema].into_iter().collect()
        }
        Planned::Dataflow(graph) => dataflow::items(graph, comments, &mut values),
    };
    let (items, strings, allowances) = (values.items(), values.strings(), lint_allowances());
    let constants = values.constants.items();
    let version = env!("CARGO_PKG_VERSION");
    quote! {
        ::rql_runtime::__require_version!(#version);

        #public

        #allowances
        const _: () = {
            #runtime
            use __rt::adapt::{PassCopy as _, PassReference as _, Settle as _};
            use __rt::aggregate::Accumulator as _;

            #constants
            #internal
            #items
            #schema
            static __PORTS: ::core::option::Option<&__rt::IoDirectives> = #directives;
            const __STRINGS: &[&str] = #strings;
        };
    }
}
