//! The Rust types of sums and records, with their codecs and descriptors.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::ValueEmitter;
use crate::emit::docs::doc_attributes;
use crate::emit::names::{Namespace, snake_case, type_case};
use crate::ir::{Adt, AdtId, Constructor, Type};

pub(super) fn descriptor_name(id: AdtId) -> Ident {
    format_ident!("__TYPE_{}", id.index())
}

/// The Rust names of a constructor's fields; none if they are positional.
pub(super) fn field_names(constructor: &Constructor) -> Vec<Ident> {
    let mut namespace = Namespace::default();
    let names = constructor.fields.iter().filter_map(|field| field.name.as_deref());
    names.map(|name| namespace.claim(&snake_case(name))).collect()
}

impl ValueEmitter<'_> {
    /// The visibility of the generated items.
    pub fn visibility(&self) -> TokenStream {
        self.program.visibility.parse().expect("a front end gives a Rust visibility")
    }

    /// A `struct` or `enum` for each of the program's types, to stand outside the internals.
    pub fn type_definitions(&self) -> TokenStream {
        self.program.adts.indices().map(|id| self.adt_definition(id)).collect()
    }

    /// Whether a field of type `ty` can hold an `owner`, and so sits behind a `Shared`. Even in a
    /// list it must, for that is what bounds the stack that a deep value takes.
    pub(super) fn is_shared(&self, owner: AdtId, ty: &Type) -> bool {
        self.program.holds(ty, |held| *held == Type::Adt(owner))
    }

    /// `value`, of type `ty`, as a field of `owner` holds it.
    pub(super) fn stored(&self, owner: AdtId, ty: &Type, value: TokenStream) -> TokenStream {
        if self.is_shared(owner, ty) { quote!(::rql_runtime::Shared::new(#value)) } else { value }
    }

    /// Constructor number `tag` around `fields`: a pattern if they are patterns, else an expression.
    pub(super) fn adt_shape(&self, id: AdtId, tag: usize, fields: &[TokenStream]) -> TokenStream {
        let (adt, name) = (&self.program.adts[id], &self.adt_names[id]);
        let variant = (!adt.is_record).then(|| self.variant_names(id).swap_remove(tag)).into_iter();
        let path = quote!(#name #(::#variant)*);
        let names = field_names(&adt.constructors[tag]);
        match (adt.is_record && fields.is_empty(), fields.is_empty(), names.is_empty()) {
            (false, true, _) => path,
            (false, false, true) => quote!(#path(#(#fields),*)),
            _ => quote!(#path { #(#names: #fields),* }),
        }
    }

    /// What follows the dot to read a field of a record.
    pub(super) fn member(&self, id: AdtId, field: usize) -> syn::Member {
        let names = field_names(&self.program.adts[id].constructors[0]);
        names.get(field).map_or(field.into(), |name| name.clone().into())
    }

    fn variant_names(&self, id: AdtId) -> Vec<Ident> {
        let mut namespace = Namespace::default();
        let constructors = self.program.adts[id].constructors.iter();
        let names = constructors.filter_map(|constructor| constructor.name.rsplit("::").next());
        names.map(|name| namespace.claim(&type_case(name))).collect()
    }

    fn adt_definition(&self, id: AdtId) -> TokenStream {
        let (adt, name) = (&self.program.adts[id], &self.adt_names[id]);
        let (docs, attributes) =
            (doc_attributes(&adt.docs), self.type_attributes(&adt.name, &Type::Adt(id)));
        let visibility = self.visibility();
        if adt.is_record {
            let record = &adt.constructors[0];
            let fields = self.field_definitions(id, record, &quote!(pub));
            let end = match record.fields.first() {
                None => quote!({}),
                Some(field) if field.name.is_none() => quote!(;),
                Some(_) => quote!(),
            };
            return quote!(#docs #attributes #visibility struct #name #fields #end);
        }
        let variants =
            adt.constructors.iter().zip(self.variant_names(id)).map(|(variant, name)| {
                let docs = doc_attributes(&variant.docs);
                let fields = self.field_definitions(id, variant, &quote!());
                quote!(#docs #name #fields)
            });
        quote!(#docs #attributes #visibility enum #name { #(#variants,)* })
    }

    fn field_definitions(
        &self,
        id: AdtId,
        constructor: &Constructor,
        visibility: &TokenStream,
    ) -> TokenStream {
        let names = field_names(constructor);
        let docs = constructor.fields.iter().map(|field| doc_attributes(&field.docs));
        let types = constructor.fields.iter().map(|field| {
            let ty = self.native_type(&field.ty);
            if self.is_shared(id, &field.ty) { quote!(::rql_runtime::Shared<#ty>) } else { ty }
        });
        match (constructor.fields.is_empty(), names.is_empty()) {
            (true, _) => quote!(),
            (false, true) => quote!((#(#docs #visibility #types),*)),
            (false, false) => quote!({ #(#docs #visibility #names: #types,)* }),
        }
    }

    pub(super) fn adt_descriptor(&mut self, id: AdtId) -> TokenStream {
        let adt = &self.program.adts[id];
        let constructors = adt.constructors.iter().map(|Constructor { name, fields, .. }| {
            let names = fields.iter().filter_map(|field| field.name.as_ref());
            let types = fields.iter().map(|field| self.static_descriptor(&field.ty));
            quote! {
                __rt::Constructor { name: #name, field_names: &[#(#names),*], fields: &[#(#types),*] }
            }
        });
        let (item, Adt { name, is_nullable_record, .. }) = (descriptor_name(id), adt);
        quote! {
            static #item: __rt::Adt = __rt::Adt { name: #name, is_nullable_record: #is_nullable_record, constructors: __rt::Constructors::Known(&[#(#constructors),*]) };
        }
    }

    pub(super) fn field_codec(&mut self, owner: AdtId, ty: &Type) -> TokenStream {
        let codec = self.codec(ty);
        if self.is_shared(owner, ty) { quote!(::rql_runtime::Shared<#codec>) } else { codec }
    }

    pub(super) fn adt_codec(&mut self, id: AdtId) -> TokenStream {
        let constructors = &self.program.adts[id].constructors;
        let count = Literal::usize_unsuffixed(constructors.len());
        let (mut decode, mut encode) = (Vec::new(), Vec::new());
        for (tag, constructor) in constructors.iter().enumerate() {
            let (mut decoded, mut bound, mut encoded) = (Vec::new(), Vec::new(), Vec::new());
            for (at, field) in constructor.fields.iter().enumerate() {
                let codec = self.field_codec(id, &field.ty);
                let local = format_ident!("__field_{at}");
                decoded.push(quote!(<#codec as __rt::Codec>::decode(__fields[#at], __values)));
                encoded.push(quote!(__encoder.word::<#codec, _>(#local)));
                bound.push(quote!(ref #local));
            }
            let (value, pattern) =
                (self.adt_shape(id, tag, &decoded), self.adt_shape(id, tag, &bound));
            let tag = Literal::usize_unsuffixed(tag);
            decode.push(quote!(#tag => #value));
            encode.push(quote!(#pattern => __encoder.construct(#count, #tag, &[#(#encoded),*])));
        }
        let name = &self.adt_names[id];
        quote! {
            impl __rt::Codec for #name {
                type Value = Self;
                type Lent<'v> = Self;
                fn lend(__word: u64, __values: &__rt::Values) -> Self {
                    <Self as __rt::Codec>::decode(__word, __values)
                }

                fn decode(__word: u64, __values: &__rt::Values) -> Self {
                    let (__tag, __fields) = __values.destructure(__word, #count);
                    match __tag {
                        #(#decode,)*
                        _ => ::core::unreachable!(),
                    }
                }
            }

            impl __rt::Encode<#name> for #name {
                fn encode(&self, __encoder: __rt::Encoder<'_>) -> u64 {
                    match *self { #(#encode,)* }
                }
            }

            impl __rt::Encode<#name> for &#name {
                fn encode(&self, __encoder: __rt::Encoder<'_>) -> u64 {
                    __encoder.word::<#name, #name>(self)
                }
            }
        }
    }
}
