//! The structs of events.

use proc_macro2::TokenStream;
use quote::quote;

use super::ApiEmitter;
use crate::emit::docs::doc_attributes;
use crate::emit::names::{Namespace, snake_case};
use crate::emit::value::Generics;
use crate::ir::{Event, Type};

impl ApiEmitter<'_, '_> {
    pub(super) fn events(&mut self) -> TokenStream {
        let events = self.program.events.iter().enumerate();
        events.map(|(number, event)| self.event(number, event)).collect()
    }

    fn event(&mut self, number: usize, event: &Event) -> TokenStream {
        let (name, program) = (self.values.event_name(number), self.values.program_name());
        let Generics { declarations, arguments, .. } = self.values.generics();
        // The log starts with the serial number and the contract.
        let fields = &self.program.relations[event.log].columns[2..];
        let mut namespace = Namespace::default();
        let names: Vec<_> = fields.iter().map(|f| namespace.claim(&snake_case(&f.name))).collect();
        let words = fields.iter().zip(&names);
        let words = words.map(|(field, name)| self.values.encode(&field.ty, &quote!(&self.#name)));
        let log = event.log.index();
        self.support.extend(quote! {
            impl<#declarations> ::rql_runtime::Event<#program<#arguments>> for #name {
                fn __append(&self, __contract: &str, __instance: &mut __rt::Instance) {
                    let __values = __instance.values();
                    let mut __row = [0, __values.intern(__contract), #(#words),*];
                    __instance.append(#log, &mut __row);
                }
            }
        });
        let types = fields.iter().map(|field| self.values.native_type(&field.ty));
        let contents = Type::Tuple(fields.iter().map(|field| field.ty.clone()).collect());
        self.support.extend(self.values.struct_debug_impl(&name, &names, &contents));
        let (docs, attributes) =
            (doc_attributes(&event.docs), self.values.type_attributes(&event.name, &contents));
        let visibility = self.values.visibility();
        quote!(#docs #attributes #visibility struct #name { #(pub #names: #types,)* })
    }
}
