//! Integers that are not Rust's own: those of odd widths, and big ones.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::ExprEmitter;
use crate::ir::{Arithmetic, Bitwise, Expr, IntType, Operator, Type};

/// `value`, of the native type of `ty`, cut to the width of `ty`.
pub(super) fn wrapped(value: TokenStream, ty: &Type) -> TokenStream {
    match *ty {
        Type::Int(int) if int.bits < int.native_bits() => {
            let spare = int.native_bits() - int.bits;
            quote!((#value << #spare >> #spare))
        }
        Type::BigInt(Some(IntType { signed, bits })) => {
            quote!(__rt::bigint::wrap(#value, #signed, #bits))
        }
        _ => value,
    }
}

/// The value of `static __DIGITS`.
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

impl ExprEmitter<'_, '_> {
    /// The result before it is [`wrapped`], if this is arithmetic from or to a big integer.
    pub fn operate_on_big(
        &mut self,
        operator: Operator,
        operands: &[Expr],
        result: &Type,
    ) -> Option<TokenStream> {
        let from = &operands.first()?.ty;
        if let Operator::Convert(_) = operator {
            return self.convert_big(&operands[0], result);
        }
        let Type::BigInt(width) = *from else { return None };
        let mut operand = |at: usize| self.argument(&operands[at]);
        let mut binary = |symbol| {
            let (a, b) = (operand(0), operand(1));
            quote!((#a #symbol #b))
        };
        Some(match operator {
            Operator::Arithmetic(Arithmetic::Add, _) => binary(quote!(+)),
            Operator::Arithmetic(Arithmetic::Subtract, _) => binary(quote!(-)),
            Operator::Arithmetic(Arithmetic::Multiply, _) => binary(quote!(*)),
            Operator::Bitwise(Bitwise::And) => binary(quote!(&)),
            Operator::Bitwise(Bitwise::Or) => binary(quote!(|)),
            Operator::Bitwise(Bitwise::Xor) => binary(quote!(^)),
            Operator::Arithmetic(division, _) => {
                let (a, b) = (operand(0), operand(1));
                let part = if division == Arithmetic::Divide {
                    quote!(quotient)
                } else {
                    quote!(remainder)
                };
                quote!(__rt::bigint::#part(#a, #b).ok_or(__rt::Fault::DivisionByZero)?)
            }
            Operator::Bitwise(shift) => {
                let (a, b) = (operand(0), operand(1));
                let symbol = if shift == Bitwise::ShiftLeft { quote!(<<) } else { quote!(>>) };
                let amount = match width {
                    Some(IntType { bits: ..=128, .. }) => quote!((#b as u32 % 128)),
                    Some(IntType { bits, .. }) => quote!((#b as u32).min(#bits)),
                    None => quote!((#b as u32)),
                };
                quote!((#a #symbol #amount))
            }
            Operator::Negate(_) | Operator::Not => {
                let symbol = if operator == Operator::Not { quote!(!) } else { quote!(-) };
                let a = operand(0);
                quote!((#symbol #a))
            }
            _ => return None,
        })
    }

    fn convert_big(&mut self, value: &Expr, to: &Type) -> Option<TokenStream> {
        if !matches!((&value.ty, to), (Type::BigInt(_), _) | (_, Type::BigInt(_))) {
            return None;
        }
        let (ty, from) = (self.values.native_type(to), self.argument(value));
        Some(match (&value.ty, to) {
            (Type::BigInt(_), Type::BigInt(_)) => quote!(<#ty>::clone(#from)),
            (Type::BigInt(_), Type::Float(_)) => quote!((__rt::bigint::to_float(#from) as #ty)),
            (Type::BigInt(_), _) => quote!((__rt::bigint::low_bits(#from) as #ty)),
            (Type::Float(_), _) => {
                quote!(__rt::bigint::from_float(#from as f64).unwrap_or_default())
            }
            _ => quote!(<#ty>::from(#from)),
        })
    }
}
