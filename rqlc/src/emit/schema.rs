//! The schema and its table of relations, which both back ends give the runtime.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{number, numbers, option};
use super::value::{ValueEmitter, variable};
use crate::ir::{Column, Join, Key, Merge, Notation, Output, Program, Relation, Vocabulary};
use crate::plan::{End, Index, Runs};

pub(super) fn table(
    program: &Program,
    relations: Vec<TokenStream>,
    strata: &[String],
    (runs, fingerprint): (Runs, Option<u64>),
    joins: TokenStream,
) -> TokenStream {
    let (runs_once, shows_ids) = (runs == Runs::Once, program.numbering.is_some());
    let has_lenient_commands = program.has_lenient_commands;
    let (notation, fingerprint) = (notation(program), option(fingerprint));
    quote! {
        static __RELATIONS: &[__rt::RelationSchema] = &[#(#relations),*];

        static __SCHEMA: ::std::sync::LazyLock<__rt::Schema> = ::std::sync::LazyLock::new(|| __rt::Schema {
            strings: __STRINGS,
            relations: __RELATIONS,
            strata: __rt::tables::strata(&[#(#strata),*]),
            shows_ids: #shows_ids,
            fingerprint: #fingerprint,
            runs_once: #runs_once,
            has_lenient_commands: #has_lenient_commands,
            notation: const { #notation },
            joins: __rt::Joins::#joins,
        });
    }
}

fn notation(program: &Program) -> TokenStream {
    let notation = match program.notation {
        Notation::Juxtaposed => quote!(__rt::Notation::JUXTAPOSED),
        Notation::Marked => quote!(__rt::Notation::MARKED),
        Notation::Braced => quote!(__rt::Notation::BRACED),
    };
    let Some(vocabulary) = program.vocabulary else { return notation };
    let Vocabulary { none, some, some_field, option, list, bool, string, f32, f64, i64, signed } =
        vocabulary;
    quote! {
        #notation.with(&__rt::Vocabulary {
            none: #none,
            some: #some,
            some_field: &[#(#some_field),*],
            option: #option,
            list: #list,
            bool: #bool,
            string: #string,
            f32: #f32,
            f64: #f64,
            i64: #i64,
            signed: #signed,
        })
    }
}

pub(super) fn end(end: End) -> TokenStream {
    match end {
        End::Least => quote!(__rt::End::Least),
        End::Greatest => quote!(__rt::End::Greatest),
    }
}

pub(super) fn relation(
    relation: &Relation,
    merge: &Merge,
    indexes: &[Index],
    values: &mut ValueEmitter<'_>,
) -> TokenStream {
    let shows_ids = values.program().numbering.is_some();
    let merge = match merge {
        Merge::Union | Merge::Subsumption => quote!(Union),
        Merge::Equivalence => quote!(Equivalence),
        Merge::Lattice { column, join } => {
            let calls = matches!(join, Join::Function(_));
            let join = values.lattice_join(*join, &relation.columns[*column].ty);
            if shows_ids && calls { quote!(SerialLattice(&#join)) } else { quote!(Lattice(&#join)) }
        }
        Merge::Choice { domains } => {
            let domains = domains.iter().map(|domain| numbers(domain.iter().copied()));
            let choice = if shows_ids { quote!(OldestChoice) } else { quote!(Choice) };
            quote!(#choice(&[#(#domains),*]))
        }
    };
    let key = option(relation.key.as_ref().map(|Key { variables, value }| {
        let columns = variables.indices().take(relation.columns.len()).map(|id| variable(id, variables));
        let positions = (0..relation.columns.len()).map(number);
        let (ty, word) = (values.static_descriptor(&value.ty), values.word(value, variables));
        let of = quote!(|__row, __values| { #(let #columns = __row[#positions];)* ::core::result::Result::Ok(#word) });
        quote!(__rt::Key { ty: #ty, of: &#of })
    }));
    let columns = relation.columns.iter().map(|each| column(each, values));
    let indexes = indexes.iter().map(|Index { order, ordered }| {
        let order = numbers(order.iter().copied());
        quote!(__rt::IndexSchema { order: #order, ordered: #ordered })
    });
    let (name, is_input, is_output) =
        (&relation.name, relation.is_input, relation.output == Output::Yes);
    let (size_limit, constructor) =
        (option(relation.size_limit), option(relation.constructor.as_ref()));
    quote! {
        __rt::RelationSchema {
            name: #name,
            constructor: #constructor,
            columns: &[#(#columns),*],
            is_input: #is_input,
            is_output: #is_output,
            indexes: &[#(#indexes),*],
            merge: __rt::Merge::#merge,
            size_limit: #size_limit,
            key: #key,
        }
    }
}

/// A constant expression of type `__rt::Column`.
pub(super) fn column(Column { name, ty }: &Column, values: &mut ValueEmitter<'_>) -> TokenStream {
    let ty = values.static_descriptor(ty);
    quote!(__rt::Column { name: #name, ty: #ty })
}
