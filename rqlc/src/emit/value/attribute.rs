//! The attributes of generated types.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::punctuated::Punctuated;

use super::ValueEmitter;
use crate::ir::Type;

impl ValueEmitter<'_> {
    /// Those of the public type that the program calls `name`. It derives each trait that all of
    /// `contents` have, and then those that the user asks for.
    pub fn type_attributes(&self, name: &str, contents: &Type) -> TokenStream {
        let needs_clone = |ty: &Type| match ty {
            Type::Adt(id) => {
                let mut fields = self.program.adts[*id].constructors.iter().flat_map(|c| &c.fields);
                fields.any(|field| self.is_shared(*id, &field.ty))
            }
            _ => !ty.is_copied() && !matches!(ty, Type::Tuple(_) | Type::Option(_)),
        };
        let is_total = !self.program.holds_float(contents);
        let usual = [
            ("Clone", true),
            ("Copy", !self.program.holds(contents, needs_clone)),
            ("Debug", self.derives_debug(contents)),
            ("PartialEq", true),
            ("PartialOrd", true),
            ("Eq", is_total),
            ("Ord", is_total),
            ("Hash", is_total),
        ];
        let mut derived: Vec<_> =
            usual.iter().filter(|it| it.1).map(|it| format_ident!("{}", it.0)).collect();
        let mut attributes = quote!(#[derive(#(#derived),*)]);
        // If it is not derived, it is implemented.
        derived.push(format_ident!("Debug"));

        let interface = &self.program.interface;
        let own = interface.attributes.get(name).into_iter().flatten();
        for code in interface.common_attributes.iter().chain(own) {
            let meta: syn::MetaList = syn::parse_str(&code.text).expect("the front end parsed it");
            let traits =
                meta.parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated);
            let meta = match traits.ok().filter(|_| meta.path.is_ident("derive")) {
                Some(traits) => {
                    let last = |path: &syn::Path| path.segments.last().map(|it| it.ident.clone());
                    let is_new = |path: &_| last(path).is_some_and(|it| !derived.contains(&it));
                    let traits: Vec<_> = traits.into_iter().filter(is_new).collect();
                    derived.extend(traits.iter().filter_map(last));
                    self.placed(code.span, quote!(derive(#(#traits),*)))
                }
                None => self.rust_code(code),
            };
            attributes.extend(quote!(#[#meta]));
        }
        quote! {
            #attributes
            #[allow(
                dead_code, missing_docs, non_camel_case_types, non_snake_case, private_interfaces,
                clippy::all, clippy::pedantic
            )]
        }
    }
}
