//! Default values.

use proc_macro2::TokenStream;
use quote::quote;

use super::ValueEmitter;
use crate::ir::{AdtId, Field, Type};

impl ValueEmitter<'_> {
    /// Zero, false, empty, or the first constructor that can be made from such values.
    pub(super) fn default_value(&self, ty: &Type) -> TokenStream {
        self.finite_default(ty, &mut Vec::new()).unwrap_or_else(|| {
            quote!(::core::compile_error!("a type that always holds itself has no default value"))
        })
    }

    /// `None` if every value holds one of the `enclosing` types.
    fn finite_default(&self, ty: &Type, enclosing: &mut Vec<AdtId>) -> Option<TokenStream> {
        match ty {
            Type::Tuple(elements) => {
                let values = elements.iter().map(|ty| self.finite_default(ty, enclosing));
                let values: Vec<_> = values.collect::<Option<_>>()?;
                Some(quote!((#(#values,)*)))
            }
            Type::Adt(id) if enclosing.contains(id) => None,
            Type::Adt(id) => {
                enclosing.push(*id);
                let mut constructors = self.program.adts[*id].constructors.iter().enumerate();
                let value = constructors.find_map(|(tag, constructor)| {
                    let fields = constructor.fields.iter().map(|Field { ty, .. }| {
                        self.finite_default(ty, enclosing).map(|value| self.stored(*id, ty, value))
                    });
                    let value = self.adt_shape(*id, tag, &fields.collect::<Option<Vec<_>>>()?);
                    Some(quote!((#value)))
                });
                enclosing.pop();
                value
            }
            _ => {
                let ty = self.native_type(ty);
                Some(quote!(<#ty as ::core::default::Default>::default()))
            }
        }
    }
}
