//! Locals, places, loops and jumps.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::expr::{ExprEmitter, Local};
use super::types::is_scalar;
use super::variable;
use crate::ir::{Expr, ExprKind, Type, VarId};

impl ExprEmitter<'_, '_> {
    pub fn declare(&mut self, id: VarId, value: &Expr, scope: &Expr) -> TokenStream {
        let (ty, value) = (self.values.native_type(&value.ty), self.owned(value));
        let (name, scope) = (self.bind(id, Local::Assignable), self.owned(scope));
        quote!(({ let mut #name: #ty = #value; #scope }))
    }

    pub fn block(&mut self, steps: &[Expr]) -> TokenStream {
        let steps = steps.iter().map(|step| self.owned(step));
        quote!(({ #(#steps);* }))
    }

    pub fn assign(&mut self, place: &Expr, value: &Expr) -> TokenStream {
        let (value, target) = (self.owned(value), self.mutably_borrowed(place));
        quote!(({ let __assigned = #value; *#target = __assigned; }))
    }

    /// A `&mut T`: to `expr` itself if it is a place, and else to a copy.
    pub fn mutably_borrowed(&mut self, expr: &Expr) -> TokenStream {
        let place = self.place(expr).unwrap_or_else(|| {
            let value = self.owned(expr);
            quote!({ #value })
        });
        quote!((&mut #place))
    }

    fn place(&mut self, expr: &Expr) -> Option<TokenStream> {
        match &expr.kind {
            ExprKind::Variable(id) => {
                let name = variable(*id, self.variables);
                match self.local(*id) {
                    Local::Assignable => Some(quote!(#name)),
                    Local::MutableReference => Some(quote!((*#name))),
                    _ => None,
                }
            }
            ExprKind::Field(record, field) => {
                let owner = self.place(record)?;
                Some(match self.member(&owner, &record.ty, *field, &expr.ty) {
                    (shared, true) => quote!((*::std::sync::Arc::make_mut(&mut #shared))),
                    (inline, false) => inline,
                })
            }
            _ => None,
        }
    }

    pub fn repeat(&mut self, id: VarId, collection: &Expr, body: &Expr) -> TokenStream {
        let elements = self.borrowed(collection);
        let (elements, local) = match collection.ty {
            Type::Map(_) => {
                let pair = quote!(|(__key, __value)| (__key.clone(), __value.clone()));
                (quote!(#elements.iter().map(#pair)), Local::Value)
            }
            _ if is_scalar(&self.variables[id].ty) => {
                (quote!(#elements.iter().copied()), Local::Value)
            }
            _ => (quote!(#elements.iter()), Local::Reference),
        };
        let label = Lifetime::new(&format!("'loop{}", self.temporary()), Span::call_site());
        let outer = self.innermost_loop.replace(label.clone());
        let (name, body) = (self.bind(id, local), self.owned(body));
        self.innermost_loop = outer;
        quote!(({ #label: for #name in #elements { #body; } }))
    }

    /// A `break`, `continue` or `return`, which has the type that it claims.
    pub fn jump(&mut self, expr: &Expr) -> TokenStream {
        let label = self.innermost_loop.clone();
        let jump = match &expr.kind {
            ExprKind::Return(value) => match (self.owned(value), self.returns_result) {
                (value, true) => quote!(return ::core::result::Result::Ok(#value)),
                (value, false) => quote!(return #value),
            },
            ExprKind::Break => quote!(break #label),
            _ => quote!(continue #label),
        };
        let ty = self.values.native_type(&expr.ty);
        quote!(::core::convert::identity::<#ty>(#jump))
    }
}
