//! The structs that give the columns of a row their names.

use proc_macro2::TokenStream;
use quote::quote;

use super::ApiEmitter;
use crate::emit::names::{Namespace, snake_case};
use crate::emit::value::Generics;
use crate::ir::{Relation, RelationId, Type};

impl ApiEmitter<'_, '_> {
    pub(super) fn row_structs(&mut self) -> TokenStream {
        let views = &self.program.interface.views;
        let structs = self.shown().into_iter().filter_map(|(id, relation)| {
            Some(self.row_struct(id, relation, views.get(&relation.name)?.row.as_ref()?))
        });
        structs.collect()
    }

    fn row_struct(&mut self, id: RelationId, relation: &Relation, text: &str) -> TokenStream {
        let (name, mut namespace) = (self.values.row_name(text), Namespace::default());
        let columns = &relation.columns;
        let fields: Vec<_> =
            columns.iter().map(|it| namespace.claim(&snake_case(&it.name))).collect();
        let contents = Type::Tuple(columns.iter().map(|column| column.ty.clone()).collect());
        let Generics { declarations, arguments, bounds } = self.values.generics_for(&[&contents]);

        let codecs: Vec<_> = columns.iter().map(|column| self.values.codec(&column.ty)).collect();
        let (row, accepted, arity) = (self.row_type(id), self.columns(id), columns.len());
        let words = quote!(#(__encoder.word::<#codecs, _>(&self.#fields)),*);
        // A row of one column is a value of that column.
        let (accepting, items) = match arity {
            1 => (
                quote!(__rt::Encode<#(#codecs)*>),
                quote!(fn encode(&self, __encoder: __rt::Encoder<'_>) -> u64 { #words }),
            ),
            _ => (
                quote!(::rql_runtime::AsRow<#accepted>),
                quote! {
                    type Words = [u64; #arity];
                    fn words(&self, __encoder: __rt::Encoder<'_>) -> Self::Words { [#words] }
                },
            ),
        };
        self.support.extend(quote! {
            impl<#declarations> #accepting for #name<#arguments> where #bounds { #items }
            impl<#declarations> ::core::convert::From<#row> for #name<#arguments> {
                fn from((#(#fields),*): #row) -> Self {
                    Self { #(#fields),* }
                }
            }
        });
        self.support.extend(self.values.struct_debug_impl(&name, &fields, &contents));

        let docs = format!(" A row of `{}`.", relation.name);
        let (attributes, visibility) =
            (self.values.type_attributes(text, &contents), self.values.visibility());
        let types = columns.iter().map(|column| self.values.native_type(&column.ty));
        quote!(#[doc = #docs] #attributes #visibility struct #name<#declarations> { #(pub #fields: #types,)* })
    }
}
