//! The `main` of an executable, which hands the program to the driver.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{Api, new_instance};
use crate::emit::schema::column;
use crate::emit::tokens::option;
use crate::emit::value::ValueEmitter;
use crate::ir::{Column, Linkage};
use crate::source::Sources;

/// A `main` function, and what it calls. Call it before `values` gives up its strings and items.
pub(crate) fn main_function(values: &mut ValueEmitter<'_>, sources: &Sources) -> Api {
    let (program, name) = (values.program(), values.program_name());
    let mut questions = Vec::new();
    for (id, function) in program.exported() {
        let words: Vec<_> = (0..function.parameters.len()).map(|at| quote!(__words[#at])).collect();
        let (ty, folded) = (values.descriptor(&function.result), program.folded_by(id));
        let folded = folded.into_iter().map(|id| id.index());
        let call = values.call_on_words(id, &words);
        let answer = quote! {
            __rt::Answer::Value {
                ty: #ty,
                folded: &[#(#folded),*],
                evaluate: &|__values, __folds, __words| ::core::result::Result::Ok(#call),
            }
        };
        questions.push(question(values, &function.name, &function.parameter_columns(), &answer));
    }
    for query in &program.queries {
        let (arguments, answers) = (query.arguments.index(), query.answers.index());
        let (is_printed, index) = (query.is_printed, option(query.index.map(|id| id.index())));
        let answer = quote! {
            __rt::Answer::Rows { arguments: #arguments, answers: #answers, index: #index, is_printed: #is_printed }
        };
        let parameters = &program.relations[query.arguments].columns;
        questions.push(question(values, &query.name, parameters, &answer));
    }
    let (types, instance) = (values.type_definitions(), new_instance(program));
    let proofs = option(program.proofs.as_ref().map(super::proof::table));
    let public = quote! {
        struct #name;

        #types

        fn main() -> ::std::process::ExitCode {
            #name::main()
        }
    };
    let functors = program.linkage.as_ref().map(|linkage| functors(values, linkage, sources));
    let link = functors.is_some().then(|| {
        quote! {
            if let ::core::result::Result::Err(__cause) = __FUNCTORS.link() {
                ::std::eprintln!("error: {__cause}");
                return ::std::process::ExitCode::FAILURE;
            }
        }
    });
    let internal = quote! {
        #functors

        impl #name {
            fn main() -> ::std::process::ExitCode {
                const QUESTIONS: &[__rt::Question] = &[#(#questions),*];
                const PROOFS: ::core::option::Option<&::rql_driver::proof::Proofs> = #proofs;
                #link
                let __arguments: ::std::vec::Vec<_> = ::std::env::args_os().skip(1).collect();
                // The system frees everything faster than destructors would.
                ::rql_driver::main(&mut ::core::mem::ManuallyDrop::new(#instance), QUESTIONS, PROOFS, __FINGERPRINT, &__arguments)
            }
        }
    };
    Api { public, internal }
}

/// The item `__FUNCTORS`.
fn functors(values: &mut ValueEmitter<'_>, linkage: &Linkage, sources: &Sources) -> TokenStream {
    let functors = linkage.functors.iter().map(|&id| {
        let function = &values.program().functions[id];
        let (name, place) = (&function.name, sources.place(function.span));
        let parameters = function.parameter_columns();
        let parameters: Vec<_> =
            parameters.iter().map(|it| values.static_descriptor(&it.ty)).collect();
        let result = values.static_descriptor(&function.result);
        let is_stateful = function.as_functor() == Some(true);
        quote! {
            __rt::Functor {
                name: #name,
                place: #place,
                parameters: &[#(#parameters),*],
                result: #result,
                is_stateful: #is_stateful,
            }
        }
    });
    let (libraries, adapter) = (&linkage.libraries, Literal::byte_string(&linkage.adapter));
    quote! {
        static __FUNCTORS: __rt::Functors = __rt::Functors {
            libraries: &[#(#libraries),*],
            adapter: #adapter,
            functors: &[#(#functors),*],
            linked: ::std::sync::OnceLock::new(),
        };
    }
}

fn question(
    values: &mut ValueEmitter<'_>,
    name: &str,
    parameters: &[Column],
    answer: &TokenStream,
) -> TokenStream {
    let parameters = parameters.iter().map(|parameter| column(parameter, values));
    quote!(__rt::Question { name: #name, parameters: &[#(#parameters),*], answer: #answer })
}
