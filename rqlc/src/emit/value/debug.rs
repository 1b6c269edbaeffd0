//! `Debug` for the types that cannot derive it, since they hold a user's type that may lack it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::adt::field_names;
use super::{Generics, ValueEmitter};
use crate::ir::{AdtId, Type};

impl ValueEmitter<'_> {
    pub(super) fn derives_debug(&self, contents: &Type) -> bool {
        !self.program.holds(contents, |ty| matches!(ty, Type::Foreign(_) | Type::Newtype(..)))
    }

    /// The implementations for the program's sums and records.
    pub(super) fn adt_debug_impls(&self) -> TokenStream {
        let adts = self.program.adts.indices();
        adts.filter(|&id| !self.derives_debug(&Type::Adt(id)))
            .map(|id| self.adt_debug(id))
            .collect()
    }

    /// The implementation, if one is needed, for a struct whose `fields` are the tuple `contents`.
    pub fn struct_debug_impl(
        &self,
        name: &Ident,
        fields: &[Ident],
        contents: &Type,
    ) -> TokenStream {
        if self.derives_debug(contents) {
            return TokenStream::new();
        }
        let locals = locals(fields.len());
        let body = print(&name.to_string(), fields, &locals);
        debug_impl(
            name,
            &self.generics_for(&[contents]),
            &quote!(Self { #(#fields: #locals),* } => #body),
        )
    }

    fn adt_debug(&self, id: AdtId) -> TokenStream {
        let arms =
            self.program.adts[id].constructors.iter().enumerate().map(|(tag, constructor)| {
                let locals = locals(constructor.fields.len());
                let pattern = self.adt_shape(id, tag, &locals);
                let body = print(&constructor.name, &field_names(constructor), &locals);
                quote!(#pattern => #body,)
            });
        debug_impl(&self.adt_names[id], &self.generics_for(&[]), &arms.collect())
    }
}

fn locals(count: usize) -> Vec<TokenStream> {
    (0..count).map(|at| format_ident!("__field_{at}")).map(|local| quote!(#local)).collect()
}

/// Prints `locals` under the field names `names`, if there are any.
fn print(constructor: &str, names: &[Ident], locals: &[TokenStream]) -> TokenStream {
    let fields = locals.iter().map(|local| quote!((&__rt::Debuggable(#local)).debuggable()));
    if names.is_empty() {
        return quote!(__f.debug_tuple(#constructor) #(.field(#fields))* .finish());
    }
    let names = names.iter().map(|name| name.unraw().to_string());
    quote!(__f.debug_struct(#constructor) #(.field(#names, #fields))* .finish())
}

fn debug_impl(name: &Ident, generics: &Generics, arms: &TokenStream) -> TokenStream {
    let Generics { declarations, arguments, .. } = generics;
    let names = arguments.clone().into_iter().step_by(2);
    quote! {
        impl<#declarations> ::core::fmt::Debug for #name<#arguments> where #(#names: ::core::fmt::Debug,)* {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                use __rt::{IsDebug as _, IsOpaque as _};
                match self { #arms }
            }
        }
    }
}
