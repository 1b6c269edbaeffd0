//! Calls of built-in functions, each operand passed as the table of built-ins says.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::expr::ExprEmitter;
use crate::emit::tokens::option;
use crate::ir::builtin::{Bindings, Failure, Parameter, Shape, number_type};
use crate::ir::{Builtin, Expr, Type};

impl ExprEmitter<'_, '_> {
    /// The owned result, of type `result`.
    pub fn builtin(&mut self, builtin: Builtin, operands: &[Expr], result: &Type) -> TokenStream {
        let definition = builtin.definition();
        let bindings = builtin.instantiate(operands, result).expect("the front end checked it");
        let parameters = definition.parameters.iter().enumerate();
        let arguments = parameters
            .map(|(at, &parameter)| self.pass(parameter, (operands, at), result, &bindings));
        let arguments: Vec<_> = arguments.collect();
        let number = number_type(&bindings).map(|ty| self.values.native_type(ty)).into_iter();
        let [module, function] =
            [definition.module, definition.function].map(|it| format_ident!("{it}"));
        let call = quote!(__rt::#module::#function #(::<#number>)* (#(#arguments),*));
        match definition.result.1 {
            Failure::Never => call,
            Failure::Fault => quote!(#call?),
            Failure::InvalidPattern => quote!(#call.ok_or(__rt::Fault::InvalidPattern)?),
            Failure::ZeroDivisor => quote!(#call.ok_or(__rt::Fault::DivisionByZero)?),
        }
    }

    /// The argument for the parameter at position `at`.
    fn pass(
        &mut self,
        parameter: Parameter,
        (operands, at): (&[Expr], usize),
        result: &Type,
        bindings: &Bindings,
    ) -> TokenStream {
        match parameter {
            Parameter::Owned(shape) => {
                let value = self.owned(&operands[at]);
                match shape {
                    Shape::AnyInteger => quote!(__rt::Integer::widen(#value)),
                    Shape::Exact => quote!(__rt::wide::Exact::from(#value)),
                    Shape::AnyFloat => quote!(f64::from(#value)),
                    _ => value,
                }
            }
            Parameter::Borrowed(_) => self.borrowed(&operands[at]),
            Parameter::Mutable(_) => self.mutably_borrowed(&operands[at]),
            Parameter::OwnedKey(_) => {
                let wrapper = self.values.key_wrapper(&operands[0].ty);
                let key = self.owned(&operands[at]);
                wrapper.map_or(key.clone(), |wrapper| quote!(#wrapper(#key)))
            }
            Parameter::BorrowedKey(_) => match self.values.key_wrapper(&operands[0].ty) {
                Some(wrapper) => {
                    let key = self.owned(&operands[at]);
                    quote!(&#wrapper(#key))
                }
                None => self.borrowed(&operands[at]),
            },
            Parameter::Interned => {
                let (ty, word) =
                    (self.values.descriptor(&operands[at].ty), self.word(&operands[at]));
                quote!((__values, &#ty, #word))
            }
            Parameter::Bits => self.bits(&operands[at]),
            Parameter::Texts => {
                let parts = operands[at..].iter().flat_map(Expr::concatenated);
                let parts = parts.map(|part| self.borrowed(part));
                quote!(&[#(#parts),*])
            }
            Parameter::Order(variable) => self.values.order(&bindings[&variable]),
            Parameter::Width => option(result.width().map(|int| int.bits)),
            Parameter::Values => quote!(__values),
        }
    }

    fn bits(&mut self, value: &Expr) -> TokenStream {
        if !matches!(value.ty, Type::Int(_) | Type::Float(_)) {
            return self.word(value);
        }
        let number = self.owned(value);
        quote!(__rt::number::to_bits(#number))
    }
}
