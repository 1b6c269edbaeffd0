//! The accessors of inputs and outputs.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{ApiEmitter, Method};
use crate::emit::docs::doc_attributes;
use crate::emit::names::snake_case;
use crate::ir::{Output, Relation, RelationId, WIDEST_TUPLE};

/// The user's doc comment, or else `summary`, and then the columns.
fn describe(relation: &Relation, summary: &str) -> TokenStream {
    let columns: Vec<_> = relation.columns.iter().map(|column| &*column.name).collect();
    let summary = format!(" {summary} `{}({})`.", relation.name, columns.join(", "));
    let docs = doc_attributes(&relation.docs);
    let gap = (!docs.is_empty()).then(|| quote!(#[doc = ""]));
    quote!(#docs #gap #[doc = #summary])
}

impl<'p> ApiEmitter<'_, 'p> {
    /// The relations that Rust can read. An input that has rules is two relations of one name, of
    /// which the output is shown.
    pub(super) fn shown(&self) -> Vec<(RelationId, &'p Relation)> {
        let relations = &self.program.relations;
        let is_output = |relation: &Relation| relation.output == Output::Yes;
        let outputs: BTreeSet<_> =
            relations.iter().filter(|r| is_output(r)).map(|r| &r.name).collect();
        let shown = relations.iter_enumerated().filter(|(_, relation)| {
            is_output(relation) || relation.is_input && !outputs.contains(&relation.name)
        });
        shown.collect()
    }

    pub(super) fn views(&mut self) -> Vec<Method> {
        let shown = self.shown().into_iter();
        let view = |(id, relation): (RelationId, &Relation)| {
            let name = self.methods.claim(&snake_case(&relation.name));
            let docs = describe(relation, "The rows, as of the last run, of");
            let (columns, id) = (self.columns(id), id.index());
            let definition = quote! {
                (&self) -> ::rql_runtime::Relation<'_, #columns> {
                    self.instance.relation(#id)
                }
            };
            Method { docs, name, definition }
        };
        shown.map(view).collect()
    }

    pub(super) fn editors(&mut self) -> Vec<Method> {
        let inputs = self.program.relations.iter_enumerated().filter(|(_, r)| r.is_input);
        let editor = |(id, relation): (RelationId, &Relation)| {
            let name = self.methods.claim(&format!("{}_mut", snake_case(&relation.name)));
            let docs = describe(relation, "Edits, for the next run,");
            let (columns, id) = (self.columns(id), id.index());
            let (editor, make) =
                match relation.key.as_ref().map(|key| self.values.codec(&key.value.ty)) {
                    Some(key) => (quote!(KeyedMut<'_, #columns, #key>), quote!(keyed_mut)),
                    None => (quote!(RelationMut<'_, #columns>), quote!(relation_mut)),
                };
            let definition = quote! {
                (&mut self) -> ::rql_runtime::#editor {
                    self.instance.#make(#id)
                }
            };
            Method { docs, name, definition }
        };
        inputs.map(editor).collect()
    }

    /// The Rust type of a row.
    pub(super) fn row_type(&self, id: RelationId) -> TokenStream {
        let columns = self.program.relations[id].columns.iter();
        match &columns.map(|column| self.values.native_type(&column.ty)).collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            types => quote!((#(#types),*)),
        }
    }

    /// The type that implements `Columns` for a relation.
    pub(super) fn columns(&mut self, id: RelationId) -> TokenStream {
        let columns = &self.program.relations[id].columns;
        let codecs: Vec<_> = columns.iter().map(|column| self.values.codec(&column.ty)).collect();
        if codecs.len() <= WIDEST_TUPLE {
            return quote!((#(#codecs,)*));
        }
        let name = format_ident!("__Columns{}", codecs.len());
        if self.wide_rows.insert(codecs.len()) {
            self.support.extend(wide_columns(&name, codecs.len()));
        }
        quote!(#name<#(#codecs),*>)
    }
}

/// The type `name`, which does for this many columns what the runtime does for a tuple of fewer.
fn wide_columns(name: &Ident, arity: usize) -> TokenStream {
    let positions = Vec::from_iter((0..arity).map(syn::Index::from));
    let [codecs, given] =
        ["__C", "__V"].map(|stem| Vec::from_iter((0..arity).map(|at| format_ident!("{stem}{at}"))));
    quote! {
        pub struct #name<#(#codecs),*>(::core::marker::PhantomData<fn() -> (#(#codecs),*)>);
        impl<#(#codecs: __rt::Codec),*> ::rql_runtime::Columns for #name<#(#codecs),*> {
            type Row = (#(#codecs::Value),*);
            type Lent<'p> = (#(#codecs::Lent<'p>),*);
            type Words = [u64; #arity];
            const BLANK: Self::Words = [0; #arity];
            fn decode(__words: &[u64], __values: &__rt::Values) -> Self::Row {
                (#(#codecs::decode(__words[#positions], __values)),*)
            }
            fn lend<'p>(__words: &[u64], __values: &'p __rt::Values) -> Self::Lent<'p> {
                (#(#codecs::lend(__words[#positions], __values)),*)
            }
        }
        impl<#(#codecs, #given: __rt::Encode<#codecs>),*> ::rql_runtime::AsRow<#name<#(#codecs),*>>
            for (#(#given),*)
        {
            type Words = [u64; #arity];
            fn words(&self, __encoder: __rt::Encoder<'_>) -> Self::Words {
                [#(__encoder.word::<#codecs, _>(&self.#positions)),*]
            }
        }
    }
}
