//! The three faces of a type in generated code: the native type of its values, the codec that
//! converts them to and from words, and the descriptor that the runtime reads.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{Item, ValueEmitter};
use crate::emit::Audience;
use crate::emit::mark::Locator;
use crate::emit::tokens::option;
use crate::ir::{FloatType, IntType, RustCode, Spelled, Type};

/// What the runtime needs of big integers.
pub(super) fn digits() -> TokenStream {
    quote! {
        static __DIGITS: __rt::Digits = __rt::Digits {
            compare: |__values, __a, __b| {
                __values.foreign::<__rt::bigint::BigInt>(__a).cmp(__values.foreign(__b))
            },
            print: |__values, __word| __values.foreign::<__rt::bigint::BigInt>(__word).to_string(),
            parse: |__values, __text, __width| {
                __rt::bigint::parse(__text, __width).map(|__exact| __values.intern_foreign(&__exact))
            },
        };
    }
}

impl ValueEmitter<'_> {
    /// The Rust type of a value. It is valid outside the block of internals too.
    pub fn native_type(&self, ty: &Type) -> TokenStream {
        self.native_type_in(ty, &quote!('_))
    }

    /// The Rust type of a value whose closures live for `lifetime`.
    pub(super) fn native_type_in(&self, ty: &Type, lifetime: &TokenStream) -> TokenStream {
        let native = |ty: &Type| self.native_type_in(ty, lifetime);
        match ty {
            Type::Bool => quote!(bool),
            Type::Int(int) => format_ident!("{}", int.rust_name()).into_token_stream(),
            Type::Int128 { signed: true } => quote!(i128),
            Type::Int128 { signed: false } => quote!(u128),
            Type::Spelled(Spelled::Char) => quote!(char),
            Type::Spelled(Spelled::Decimal) => quote!(::rql_runtime::Decimal),
            Type::Spelled(Spelled::Duration) => quote!(::rql_runtime::Duration),
            Type::BigInt(_) => self.bigint.clone(),
            Type::Float(FloatType::F32) => quote!(f32),
            Type::Float(FloatType::F64) => quote!(f64),
            Type::String => quote!(::std::string::String),
            Type::DateTime => quote!(::rql_runtime::DateTime),
            Type::Tuple(_)
            | Type::List(_)
            | Type::Option(_)
            | Type::Vector(_)
            | Type::Set(_)
            | Type::Map(_) => self.container(ty, native),
            Type::Adt(id) => {
                let name = &self.adt_names[*id];
                quote!(#name)
            }
            _ if self.is_opaque(ty) => quote!(__rt::Opaque),
            Type::Foreign(id) | Type::Newtype(id, _) => {
                self.rust_code(&self.program.foreign_types[*id].rust)
            }
            Type::Function(argument, result) => {
                let (argument, result) = (native(argument), native(result));
                quote!(__rt::Function<#lifetime, #argument, #result>)
            }
        }
    }

    /// The type that implements `Codec` for `ty`.
    pub fn codec(&mut self, ty: &Type) -> TokenStream {
        for part in self.program.reachable(ty, |ty| !matches!(ty, Type::Adt(_))) {
            match *part {
                Type::Adt(id) => self.need(Item::Codec(id)),
                Type::Newtype(id, int) => self.need(Item::Newtype(id, int)),
                _ => {}
            }
        }
        self.codec_name(ty)
    }

    /// As [`Self::codec`], without asking for its implementation.
    pub(super) fn codec_name(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::BigInt(_) => {
                let native = &self.bigint;
                quote!(::rql_runtime::Foreign<#native>)
            }
            _ if !ty.arguments().is_empty() => self.container(ty, |inner| self.codec_name(inner)),
            Type::Newtype(id, _) => self.newtype_codec_name(*id),
            Type::Foreign(id) if !self.is_opaque(ty) => {
                let span = self.program.foreign_types[*id].rust.span;
                let native = self.native_type(ty);
                self.placed(span, quote!(::rql_runtime::Foreign<#native>))
            }
            _ => self.native_type(ty),
        }
    }

    /// The native value of `word`.
    pub fn decode(&mut self, ty: &Type, word: &TokenStream) -> TokenStream {
        let codec = self.codec(ty);
        match ty.is_scalar() {
            true => quote!(<#codec as __rt::Scalar>::from_word(#word)),
            false => quote!(<#codec as __rt::Codec>::decode(#word, __values)),
        }
    }

    /// The word of the native value that `reference` points to.
    pub fn encode(&mut self, ty: &Type, reference: &TokenStream) -> TokenStream {
        let codec = self.codec(ty);
        quote!(__values.encoder().word::<#codec, _>(#reference))
    }

    /// A constant expression of type `__rt::Type`.
    pub fn descriptor(&mut self, ty: &Type) -> TokenStream {
        let descriptor = self.static_descriptor(ty);
        match ty {
            // In a function, only a `const` block makes the references inside it `'static`.
            _ if !ty.arguments().is_empty() => quote!((const { #descriptor })),
            _ => descriptor,
        }
    }

    /// As [`Self::descriptor`], for use in a `static`.
    pub fn static_descriptor(&mut self, ty: &Type) -> TokenStream {
        let inner: Vec<_> = ty.arguments().iter().map(|ty| self.static_descriptor(ty)).collect();
        match ty {
            Type::Bool => quote!(__rt::Type::Bool),
            Type::Int128 { signed } => {
                let native = self.native_type(ty);
                quote!(__rt::Type::int128::<#native>(#signed))
            }
            Type::Spelled(_) => {
                let native = self.native_type(ty);
                quote!(<#native as __rt::Spelled>::TYPE)
            }
            Type::Foreign(id) if self.program.foreign_types[*id].is_generic => {
                let name = &self.program.foreign_types[*id].name;
                quote!(__rt::Type::opaque(#name))
            }
            Type::Int(IntType { signed, bits, .. })
            | Type::Newtype(_, IntType { signed, bits, .. }) => {
                let bits = Literal::u32_unsuffixed(*bits);
                quote!((__rt::Type::Int { signed: #signed, bits: #bits }))
            }
            Type::BigInt(width) => {
                self.need(Item::Digits);
                let width =
                    option(width.map(|IntType { signed, bits, .. }| quote!((#signed, #bits))));
                quote!((__rt::Type::BigInt { width: #width, digits: &__DIGITS }))
            }
            Type::Float(FloatType::F32) => quote!(__rt::Type::F32),
            Type::Float(FloatType::F64) => quote!(__rt::Type::F64),
            Type::String => quote!(__rt::Type::String),
            Type::DateTime => quote!(__rt::Type::DateTime),
            Type::Tuple(_) => quote!(__rt::Type::Tuple(&[#(#inner),*])),
            Type::List(_) | Type::Vector(_) => quote!(__rt::Type::List(&#(#inner)*)),
            Type::Set(_) => quote!(__rt::Type::Set(&#(#inner)*)),
            Type::Map(_) => quote!(__rt::Type::Map(&#(#inner)*)),
            Type::Option(_) => quote!(__rt::Type::Option(&#(#inner)*)),
            Type::Adt(id) => {
                self.need(Item::Descriptor(*id));
                let name = super::adt::descriptor_name(*id);
                quote!(__rt::Type::Adt(&#name))
            }
            Type::Foreign(id) => {
                let (name, native) = (&self.program.foreign_types[*id].name, self.native_type(ty));
                quote!(__rt::Type::foreign::<#native>(#name, || {
                    #[allow(unused_imports)]
                    use __rt::{HasJson as _, LacksJson as _};
                    (&__rt::JsonProbe::<#native>::NEW).json()
                }))
            }
            Type::Function(..) => unreachable!("a function has no word"),
        }
    }

    /// The user's own Rust, placed so that rustc reports its mistakes where the user wrote it.
    pub(super) fn rust_code(&self, code: &RustCode) -> TokenStream {
        let tokens: TokenStream = code.text.parse().unwrap_or_else(|_| {
            let message = format!("`{}` is not valid Rust", code.text);
            quote!(::core::compile_error!(#message))
        });
        match self.audience {
            // A text that was rebuilt from its syntax tree no longer fits its place.
            _ if code.text.len() != code.span.end - code.span.start => {
                self.placed(code.span, tokens)
            }
            Audience::Macro => Locator::new(&code.text, code.span).mark(tokens),
            _ => tokens,
        }
    }

    /// The Rust tuple, list, option or collection, of what `name` makes of the types that it holds.
    fn container(&self, ty: &Type, name: impl Fn(&Type) -> TokenStream) -> TokenStream {
        let held = if let Type::Map(pair) = ty { pair.arguments() } else { ty.arguments() };
        let mut arguments: Vec<_> = held.iter().map(name).collect();
        if let Some(wrapper) = self.key_wrapper(ty) {
            arguments[0] = wrapper;
        }
        match ty {
            Type::List(_) => quote!(::rql_runtime::List<#(#arguments)*>),
            Type::Option(_) => quote!(::core::option::Option<#(#arguments)*>),
            Type::Vector(_) => quote!(::std::vec::Vec<#(#arguments)*>),
            Type::Set(_) => quote!(::std::collections::BTreeSet<#(#arguments)*>),
            Type::Map(_) => quote!(::std::collections::BTreeMap<#(#arguments),*>),
            _ => quote!((#(#arguments,)*)),
        }
    }
}
