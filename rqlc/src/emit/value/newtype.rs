//! The codecs of the user's types that are stored as integers.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::ValueEmitter;
use crate::ir::{ForeignTypeId, IntType, Type};

impl ValueEmitter<'_> {
    /// The type may be another crate's, so a marker implements `Codec` for it. The marker has the type
    /// as its argument, and so is no more public than that.
    pub(super) fn newtype_codec_name(&self, id: ForeignTypeId) -> TokenStream {
        let marker = format_ident!("__Newtype{}", id.index());
        let native = self.rust_code(&self.program.foreign_types[id].rust);
        quote!(#marker<#native>)
    }

    pub(super) fn newtype_codec(&self, id: ForeignTypeId, int: IntType) -> TokenStream {
        let (marker, codec) =
            (format_ident!("__Newtype{}", id.index()), self.newtype_codec_name(id));
        let declared = &self.program.foreign_types[id];
        let (native, int) = (self.rust_code(&declared.rust), self.native_type(&Type::Int(int)));
        let conversions = match declared.is_tuple_struct {
            true => [quote!(__Native { 0: __integer }), quote!(self.0)],
            false => [
                quote!(<#int as ::core::convert::Into<#native>>::into(__integer)),
                quote!(<#native as ::core::convert::Into<#int>>::into(*self)),
            ],
        };
        let [wrap, unwrap] = conversions.map(|code| self.placed(declared.rust.span, code));
        quote! {
            pub struct #marker<T>(::core::marker::PhantomData<T>);
            impl __rt::Codec for #codec {
                type Value = #native;
                type Lent<'v> = #native;
                #[inline]
                fn decode(__word: u64, _: &__rt::Values) -> #native {
                    type __Native = #native;
                    let __integer = <#int as __rt::Scalar>::from_word(__word);
                    #wrap
                }
                #[inline]
                fn lend(__word: u64, __values: &__rt::Values) -> #native {
                    <Self as __rt::Codec>::decode(__word, __values)
                }
            }
            impl __rt::Encode<#codec> for #native {
                #[inline]
                fn encode(&self, _: __rt::Encoder<'_>) -> u64 {
                    <#int as __rt::Scalar>::to_word(#unwrap)
                }
            }
            impl __rt::Encode<#codec> for &#native {
                #[inline]
                fn encode(&self, __encoder: __rt::Encoder<'_>) -> u64 {
                    __encoder.word::<#codec, #native>(self)
                }
            }
        }
    }
}
