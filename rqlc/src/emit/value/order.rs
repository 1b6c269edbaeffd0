//! Elements of sets and keys of maps that hold floats, which Rust does not order totally. Each
//! is wrapped in the runtime's `Ordered`.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Item, ValueEmitter};
use crate::ir::{AdtId, Type};

impl ValueEmitter<'_> {
    /// The type of the elements of a set or of the keys of a map, if they are wrapped.
    fn wrapped_key<'t>(&self, collection: &'t Type) -> Option<&'t Type> {
        let key = match collection {
            Type::Set(element) => element,
            Type::Map(pair) => &pair.arguments()[0],
            _ => return None,
        };
        self.program.holds_float(key).then_some(key)
    }

    /// The wrapper of the keys of `collection`, as both a type and its constructor.
    pub(super) fn key_wrapper(&self, collection: &Type) -> Option<TokenStream> {
        let key = self.codec_name(self.wrapped_key(collection)?);
        Some(quote!(::rql_runtime::Ordered::<#key>))
    }

    /// Asks for the order of each sum and record within a wrapped key.
    pub(super) fn need_orders(&mut self) {
        let program = self.program;
        let places = program.typed_places(&program.functions).into_iter().map(|(ty, _)| ty);
        let written: BTreeSet<_> = places.collect();
        let all = program.adts.indices().map(Type::Adt).chain(written.into_iter().cloned());
        let all = Type::Tuple(all.collect());
        let keys =
            program.reachable(&all, |_| true).into_iter().filter_map(|ty| self.wrapped_key(ty));
        self.need_order(&Type::Tuple(keys.cloned().collect()));
    }

    /// A function that compares two values of `ty` as rows are sorted.
    pub(super) fn order(&mut self, ty: &Type) -> TokenStream {
        if self.has_native_order(ty) {
            return quote!(::core::cmp::Ord::cmp);
        }
        // These have no `Order`, so their words are compared.
        if self.program.holds(ty, |it| {
            matches!(it, Type::Foreign(_) | Type::Newtype(..) | Type::Int128 { .. } | Type::List(_))
        }) {
            let [a, b] = [quote!(__a), quote!(__b)].map(|value| self.encode(ty, &value));
            let (native, ty) = (self.native_type(ty), self.descriptor(ty));
            return quote!(|__a: &#native, __b: &#native| __values.compare(&#ty, #a, #b));
        }
        self.need_order(ty);
        let codec = self.codec_name(ty);
        quote!(<#codec as __rt::Order>::compare)
    }

    /// Whether Rust compares values of `ty` as their words compare. It differs on NaN, may differ on
    /// a type that is stored as an integer, and cannot see into an opaque one.
    pub(super) fn has_native_order(&self, ty: &Type) -> bool {
        let differs =
            |ty: &Type| matches!(ty, Type::Float(_) | Type::Newtype(..)) || self.is_opaque(ty);
        !self.program.holds(ty, differs)
    }

    fn need_order(&mut self, ty: &Type) {
        for ty in self.program.reachable(ty, |_| true) {
            if let Type::Adt(id) = *ty {
                self.need(Item::Codec(id));
                self.need(Item::Order(id));
            }
        }
    }

    pub(super) fn adt_order(&mut self, id: AdtId) -> TokenStream {
        let (mut alike, mut tags) = (Vec::new(), Vec::new());
        for (tag, constructor) in self.program.adts[id].constructors.iter().enumerate() {
            let [left, right] = ["__left", "__right"].map(|side| {
                let locals = (0..constructor.fields.len()).map(|at| format_ident!("{side}{at}"));
                locals.map(|local| quote!(#local)).collect::<Vec<_>>()
            });
            let codecs = constructor.fields.iter().map(|field| self.field_codec(id, &field.ty));
            let codecs: Vec<_> = codecs.collect();
            let (a, b) = (self.adt_shape(id, tag, &left), self.adt_shape(id, tag, &right));
            alike.push(quote! {
                (#a, #b) => ::core::cmp::Ordering::Equal
                    #(.then_with(|| <#codecs as __rt::Order>::compare(#left, #right)))*
            });
            tags.push(quote!(#a => #tag));
        }
        let name = &self.adt_names[id];
        quote! {
            impl __rt::Order for #name {
                fn compare(__a: &Self, __b: &Self) -> ::core::cmp::Ordering {
                    let __tag = |__value: &Self| match __value { #(#tags,)* };
                    match (__a, __b) { #(#alike,)* _ => __tag(__a).cmp(&__tag(__b)) }
                }
            }
        }
    }
}
