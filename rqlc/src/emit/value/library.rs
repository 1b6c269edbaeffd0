//! The bodies of library functions, and default values.
//!
//! Most library functions are the runtime's of the same name. Those that depend on more of a type
//! than its Rust traits tell are written out here.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::expr::ExprEmitter;
use super::integer::wrapped;
use super::{ValueEmitter, variable};
use crate::ir::*;

/// The functions that take a set and an element, or a map and a key.
const KEYED: [&str; 6] =
    ["set_contains", "set_insert", "map_contains_key", "map_get", "map_insert", "map_remove"];

impl ExprEmitter<'_, '_> {
    /// The body of `function`, whose parameters are bound, and which the library calls `name`.
    pub fn library_body(&mut self, name: &str, function: &Function) -> TokenStream {
        let parameters = function.parameters.iter();
        let given: Vec<_> = parameters.map(|&id| Expr::variable(id, self.variables)).collect();
        let reference =
            |(id, argument): (&VarId, &Expr)| match function.mutable_parameters.contains(id) {
                true => self.mutably_borrowed(argument),
                false => self.borrowed(argument),
            };
        let mut references: Vec<_> =
            function.parameters.iter().zip(&given).map(reference).collect();
        if KEYED.contains(&name)
            && let Some(wrapper) = self.values.key_wrapper(&given[0].ty)
        {
            let key = self.owned(&given[1]);
            references[1] = quote!(&#wrapper(#key));
        }
        let add = Operator::Arithmetic(Arithmetic::Add, Overflow::Wrap);
        match (name.trim_start_matches('_'), &references[..]) {
            ("ref_new" | "deref" | "intern" | "ival", _) => self.owned(&given[0]),
            ("default", _) => self.values.default_value(&function.result),
            ("to_string_debug", _) => {
                let (ty, word) = (self.values.descriptor(&given[0].ty), self.word(&given[0]));
                quote!(__values.describe(&#ty, #word))
            }
            ("builtin_2string", [value]) => quote!(::std::string::ToString::to_string(#value)),
            ("hex", [value]) => quote!(::std::format!("{:x}", #value)),
            ("add", _) => self.operate(add, &given, &function.result),
            ("power", [base, exponent]) => {
                let is_big = matches!(function.result, Type::BigInt(_));
                let method = if is_big { quote!(pow) } else { quote!(wrapping_pow) };
                wrapped(quote!(#base.#method(*#exponent)), &function.result)
            }
            ("range_vec", [from, to, step]) => {
                let (last, ty) = (function.parameters[0], &given[0].ty);
                let (zero, native) = (self.values.default_value(ty), self.values.native_type(ty));
                // The closure's parameter hides the first of the function's.
                let name = variable(last, self.variables);
                let parameter = if super::is_scalar(ty) { quote!(&#name) } else { quote!(#name) };
                let next = self.operate(add, &[given[0].clone(), given[2].clone()], ty);
                let direction = quote!(<#native>::partial_cmp(#step, &#zero));
                quote!(__rt::library::progression::<#native>(#from, #to, #direction, |#parameter| #next))
            }
            ("int_from_f" | "int_from_d", [number]) => {
                quote!(__rt::bigint::from_float(f64::from(*#number)))
            }
            ("parse_f" | "parse_d", [text]) => quote!(__rt::library::parse_float(#text)),
            (name, _) => {
                let (module, name) = match name.strip_prefix("pattern_") {
                    Some(name) => (quote!(patterns), format_ident!("{name}")),
                    None => (quote!(library), format_ident!("{name}")),
                };
                quote!(__rt::#module::#name(#(#references),*))
            }
        }
    }
}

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
