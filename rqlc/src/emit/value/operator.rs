//! Operators: those of the core language here, and the others through their built-ins.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::ExprEmitter;
use crate::ir::{Comparison, Expr, IntType, Operator, Type};

impl ExprEmitter<'_, '_> {
    /// The owned result, of type `result`.
    pub fn operate(&mut self, operator: Operator, operands: &[Expr], result: &Type) -> TokenStream {
        let value = match operator.builtin(operands, result) {
            Some(builtin) => self.builtin(builtin, operands, result),
            None => self.core_operator(operator, operands, result),
        };
        match (result, result.narrowing()) {
            (_, None) => value,
            (Type::BigInt(_), Some(IntType { signed, bits, .. })) => {
                quote!(__rt::bigint::wrap(#value, #signed, #bits))
            }
            (_, Some(IntType { bits, .. })) => quote!(__rt::integer::narrow(#value, #bits)),
        }
    }

    fn core_operator(
        &mut self,
        operator: Operator,
        operands: &[Expr],
        result: &Type,
    ) -> TokenStream {
        let ty = self.values.native_type(result);
        match (operator, operands) {
            (Operator::Compare(comparison), [a, b]) => self.compare(comparison, a, b),
            (Operator::Min | Operator::Max, [a, b]) => {
                self.extreme(operator == Operator::Min, a, b)
            }
            (Operator::And | Operator::Or, [a, b]) => {
                let (a, b) = (self.owned(a), self.owned(b));
                if operator == Operator::And { quote!((#a && #b)) } else { quote!((#a || #b)) }
            }
            (Operator::Not, [a]) => {
                let a = self.owned(a);
                quote!((!#a))
            }
            (Operator::Show | Operator::Convert(_) | Operator::Cast, [unchanged]) => {
                self.owned(unchanged)
            }
            (Operator::Reinterpret, [value]) => {
                let word = self.word(value);
                self.values.decode(result, &word)
            }
            (Operator::Matches | Operator::Mismatches, [text, pattern]) => {
                let (text, pattern) = (self.borrowed(text), self.word(pattern));
                let wanted = operator == Operator::Matches;
                quote!((__values.matches(__rt::regex::compile, #pattern, #text).is_some_and(|__is| __is == #wanted)))
            }
            (Operator::Serial, _) => quote!((__values.next_serial() as #ty)),
            (Operator::Succeeds, [value]) => {
                let value = self.owned(value);
                quote!((|| -> ::core::result::Result<_, __rt::Fault> { ::core::result::Result::Ok(#value) })().is_ok())
            }
            (Operator::Default, _) => self.values.default_value(result),
            (Operator::Unset, _) => {
                quote!(::core::result::Result::<#ty, _>::Err(__rt::Fault::UnsetFunction)?)
            }
            (Operator::Gather, _) => {
                let elements = operands.iter().map(|element| self.owned(element));
                let elements = quote!([#(#elements),*]);
                let wrap = self.values.key_wrapper(result).map(|wrapper| match result {
                    Type::Map(_) => quote!(.map(|(__key, __value)| (#wrapper(__key), __value))),
                    _ => quote!(.map(#wrapper)),
                });
                quote!(<#ty>::from(#elements #wrap))
            }
            _ => unreachable!("{operator:?} is a built-in"),
        }
    }

    fn compare(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> TokenStream {
        let symbol = comparison_symbol(comparison);
        if !(self.has_word(a) && self.has_word(b)) && self.values.has_native_order(&a.ty) {
            let (a, b) = (self.argument(a), self.argument(b));
            return quote!((#a #symbol #b));
        }
        let (ty, a, b) = (&a.ty, self.word(a), self.word(b));
        if ty.is_scalar() || matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return quote!((#a #symbol #b));
        }
        let ty = self.values.descriptor(ty);
        quote!((__values.compare(&#ty, #a, #b) #symbol ::core::cmp::Ordering::Equal))
    }

    fn extreme(&mut self, is_min: bool, a: &Expr, b: &Expr) -> TokenStream {
        if self.values.has_native_order(&a.ty) {
            let (a, b) = (self.owned(a), self.owned(b));
            let pick = if is_min { quote!(min) } else { quote!(max) };
            return quote!(::core::cmp::#pick(#a, #b));
        }
        let (ty, descriptor) = (&a.ty, self.values.descriptor(&a.ty));
        let (a, b) = (self.word(a), self.word(b));
        let pick = if is_min { quote!(least) } else { quote!(greatest) };
        self.values.decode(ty, &quote!(__values.#pick(&#descriptor, #a, #b)))
    }
}

pub(crate) fn comparison_symbol(comparison: Comparison) -> TokenStream {
    match comparison {
        Comparison::Equal => quote!(==),
        Comparison::NotEqual => quote!(!=),
        Comparison::Less => quote!(<),
        Comparison::LessOrEqual => quote!(<=),
        Comparison::Greater => quote!(>),
        Comparison::GreaterOrEqual => quote!(>=),
    }
}
