//! The built-in operators.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::ExprEmitter;
use super::integer::wrapped;
use super::types::is_scalar;
use crate::ir::{Arithmetic, Bitwise, Comparison, Expr, ExprKind, Operator, Overflow, Type};

impl ExprEmitter<'_, '_> {
    /// The owned result, of type `result`.
    pub fn operate(&mut self, operator: Operator, operands: &[Expr], result: &Type) -> TokenStream {
        let ty = self.values.native_type(result);
        let value = match operator {
            Operator::Serial => quote!((__values.next_serial() as #ty)),
            Operator::Default => return self.values.default_value(result),
            Operator::Unset => {
                return quote!(::core::result::Result::<#ty, _>::Err(__rt::Fault::UnsetFunction)?);
            }
            Operator::Gather => {
                let elements = operands.iter().map(|element| self.owned(element));
                let elements = quote!([#(#elements),*]);
                let wrap = self.values.key_wrapper(result).map(|wrapper| match result {
                    Type::Map(_) => quote!(.map(|(__key, __value)| (#wrapper(__key), __value))),
                    _ => quote!(.map(#wrapper)),
                });
                quote!(<#ty>::from(#elements #wrap))
            }
            _ => match self.operate_on_big(operator, operands, result) {
                Some(value) => value,
                None => self.operate_natively(operator, operands, result),
            },
        };
        wrapped(value, result)
    }

    fn operate_natively(
        &mut self,
        operator: Operator,
        operands: &[Expr],
        result: &Type,
    ) -> TokenStream {
        let ty = self.values.native_type(result);
        let first = &operands[0];
        match operator {
            Operator::Compare(comparison) => return self.compare(comparison, first, &operands[1]),
            Operator::Min | Operator::Max => {
                return self.extreme(operator == Operator::Min, first, &operands[1]);
            }
            Operator::Show if first.ty == Type::String => return self.owned(first),
            Operator::Show => {
                let (descriptor, word) = (self.values.descriptor(&first.ty), self.word(first));
                return quote!(__values.show(&#descriptor, #word));
            }
            Operator::Reinterpret => return self.reinterpret(first, result),
            Operator::Matches | Operator::Mismatches => {
                let (text, pattern) = (self.borrowed(first), self.word(&operands[1]));
                let wanted = operator == Operator::Matches;
                return quote!((__values.matches(__rt::regex::compile, #pattern, #text).is_some_and(|__is| __is == #wanted)));
            }
            Operator::Concat if *result == Type::String => {
                let mut parts = Vec::new();
                operands.iter().for_each(|operand| self.concatenated(operand, &mut parts));
                return quote!([#(#parts),*].concat());
            }
            _ => {}
        }
        let tokens: Vec<_> = operands.iter().map(|operand| self.argument(operand)).collect();
        let faults = operator.can_fault(operands, result);
        let is_float = matches!(result, Type::Float(_));
        match (operator, &tokens[..]) {
            (Operator::Arithmetic(operation, overflow), [a, b]) => {
                arithmetic(operation, overflow, is_float, faults, &ty, a, b)
            }
            (Operator::Power, [a, b]) => {
                let exact = quote!(f64::powf(#a as f64, #b as f64));
                if is_float {
                    quote!((#exact as #ty))
                } else {
                    quote!(__rt::operator::force::<#ty>(#exact))
                }
            }
            (Operator::Bitwise(operation), [a, b]) => match operation {
                Bitwise::And => quote!((#a & #b)),
                Bitwise::Or => quote!((#a | #b)),
                Bitwise::Xor => quote!((#a ^ #b)),
                Bitwise::ShiftLeft => quote!(#ty::wrapping_shl(#a, #b as u32)),
                Bitwise::ShiftRight => quote!(#ty::wrapping_shr(#a, #b as u32)),
            },
            (Operator::Negate(_), [a]) if is_float => quote!((-#a)),
            (Operator::Negate(_), [a]) if faults => {
                quote!(__rt::operator::Arithmetic::negated(#a)?)
            }
            (Operator::Negate(_), [a]) => quote!(#ty::wrapping_neg(#a)),
            (Operator::Abs(_), [a]) if is_float => quote!(#ty::abs(#a)),
            (Operator::Abs(_), [a]) if faults => quote!(__rt::operator::Arithmetic::magnitude(#a)?),
            (Operator::Abs(_), [a]) => quote!(__rt::operator::Arithmetic::wrapping_magnitude(#a)),
            (Operator::And, [a, b]) => quote!((#a && #b)),
            (Operator::Or, [a, b]) => quote!((#a || #b)),
            (Operator::Not, [a]) => quote!((!#a)),
            (Operator::Convert(_), [a]) => match (&first.ty, faults) {
                (Type::Float(_), true) => quote!(__rt::operator::truncate::<#ty>(#a as f64)?),
                (Type::Float(_), false) if !is_float => {
                    quote!(__rt::operator::force::<#ty>(#a as f64))
                }
                (_, true) => quote!(__rt::operator::convert::<#ty>(#a as i128)?),
                (_, false) => quote!((#a as #ty)),
            },
            (Operator::Concat, [a, b]) => quote!(__rt::operator::append(#a, #b)),
            (Operator::Length, [a]) if first.ty == Type::String => {
                quote!((#a.chars().count() as #ty))
            }
            (Operator::Length, [a]) => quote!((#a.len() as #ty)),
            (Operator::Substring, [text, start, count]) => {
                quote!(<#ty>::from(__rt::operator::substring(#text, #start as i128, #count as i128)))
            }
            (Operator::ByteLength, [text]) => quote!((#text.len() as #ty)),
            (Operator::ByteSubstring, [text, start, count]) => {
                quote!(__rt::text::bytes(#text, #start as i64, #count as i64))
            }
            (Operator::ShowFixed, [number]) => quote!(__rt::convert::fixed(#number as f64)),
            (Operator::ParsePrefix, [text]) if is_float => {
                quote!(__rt::convert::leading_float::<#ty>(#text)?)
            }
            (Operator::ParsePrefix, [text]) => {
                quote!(__rt::convert::leading_integer::<#ty>(#text)?)
            }
            (Operator::Contains, [text, part]) => quote!(#text.contains(#part)),
            (Operator::StartsWith, [text, part]) => quote!(#text.starts_with(#part)),
            (Operator::EndsWith, [text, part]) => quote!(#text.ends_with(#part)),
            (Operator::Uppercase, [text]) => quote!(#text.to_uppercase()),
            (Operator::Lowercase, [text]) => quote!(#text.to_lowercase()),
            (Operator::Parse, [text]) => {
                quote!(::core::convert::identity::<#ty>(#text.parse().ok()))
            }
            _ => unreachable!("{operator:?} does not take {} operands", operands.len()),
        }
    }

    fn reinterpret(&mut self, value: &Expr, to: &Type) -> TokenStream {
        let bits = match value.ty {
            Type::Int(_) => self.owned(value),
            Type::Float(_) => {
                let float = self.owned(value);
                quote!(#float.to_bits())
            }
            _ => self.word(value),
        };
        let ty = self.values.native_type(to);
        match to {
            Type::Int(_) => quote!((#bits as #ty)),
            Type::Float(_) => quote!(#ty::from_bits(#bits as _)),
            Type::String => quote!(<#ty>::from(__values.numbered_string(#bits as u64)?)),
            _ => self.values.decode(to, &bits),
        }
    }

    /// Adds the parts of a chain of concatenations, so that the result is allocated once.
    fn concatenated(&mut self, text: &Expr, parts: &mut Vec<TokenStream>) {
        match &text.kind {
            ExprKind::Operate(Operator::Concat, operands) => {
                operands.iter().for_each(|operand| self.concatenated(operand, parts));
            }
            _ => parts.push(self.borrowed(text)),
        }
    }

    fn compare(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> TokenStream {
        let symbol = comparison_symbol(comparison);
        if !(self.has_word(a) && self.has_word(b)) && self.has_native_order(&a.ty) {
            let (a, b) = (self.argument(a), self.argument(b));
            return quote!((#a #symbol #b));
        }
        let (ty, a, b) = (&a.ty, self.word(a), self.word(b));
        if is_scalar(ty) || matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return quote!((#a #symbol #b));
        }
        let ty = self.values.descriptor(ty);
        quote!((__values.compare(&#ty, #a, #b) #symbol ::core::cmp::Ordering::Equal))
    }

    fn extreme(&mut self, is_min: bool, a: &Expr, b: &Expr) -> TokenStream {
        if self.has_native_order(&a.ty) {
            let (a, b) = (self.owned(a), self.owned(b));
            let pick = if is_min { quote!(min) } else { quote!(max) };
            return quote!(::core::cmp::#pick(#a, #b));
        }
        let (ty, descriptor) = (&a.ty, self.values.descriptor(&a.ty));
        let (a, b) = (self.word(a), self.word(b));
        let pick = if is_min { quote!(min_by) } else { quote!(max_by) };
        let order = quote!(|__a, __b| __values.compare(&#descriptor, *__a, *__b));
        self.values.decode(ty, &quote!(::core::cmp::#pick(#a, #b, #order)))
    }

    /// Whether Rust compares values of `ty` as their words compare. It differs on NaN.
    fn has_native_order(&self, ty: &Type) -> bool {
        !self.values.program.holds(ty, |ty| matches!(ty, Type::Float(_)))
    }
}

fn arithmetic(
    operation: Arithmetic,
    overflow: Overflow,
    is_float: bool,
    faults: bool,
    ty: &TokenStream,
    a: &TokenStream,
    b: &TokenStream,
) -> TokenStream {
    let (symbol, checked, wrapping) = match operation {
        Arithmetic::Add => (quote!(+), quote!(plus), quote!(wrapping_add)),
        Arithmetic::Subtract => (quote!(-), quote!(minus), quote!(wrapping_sub)),
        Arithmetic::Multiply => (quote!(*), quote!(times), quote!(wrapping_mul)),
        Arithmetic::Divide if overflow == Overflow::Wrap => {
            (quote!(/), quote!(wrapping_quotient), quote!(wrapping_div))
        }
        Arithmetic::Divide => (quote!(/), quote!(quotient), quote!(wrapping_div)),
        Arithmetic::Remainder => (quote!(%), quote!(remainder), quote!(wrapping_rem)),
    };
    match (is_float, faults) {
        (true, _) => quote!((#a #symbol #b)),
        (false, true) => quote!(__rt::operator::Arithmetic::#checked(#a, #b)?),
        (false, false) => quote!(#ty::#wrapping(#a, #b)),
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
