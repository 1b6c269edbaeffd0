//! Locals, places, loops and jumps.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::expr::{ExprEmitter, Local};
use super::variable;
use crate::ir::{Expr, ExprKind, Type, VarId};

impl ExprEmitter<'_, '_> {
    /// `ending` are the locals whose scopes end with this one.
    pub fn declare(
        &mut self,
        id: VarId,
        value: &Expr,
        scope: &Expr,
        ending: &[VarId],
    ) -> TokenStream {
        let (ty, value) = (self.values.native_type(&value.ty), self.owned(value));
        let name = self.bind(id, Local::Assignable);
        let scope = self.last(scope, &[ending, &[id]].concat());
        quote!(({ let mut #name: #ty = #value; #scope }))
    }

    pub fn block(&mut self, steps: &[Expr], ending: &[VarId]) -> TokenStream {
        let (last, earlier) = steps.split_last().expect("a block has a step");
        let earlier: Vec<_> = earlier.iter().map(|step| self.owned(step)).collect();
        let last = self.last(last, ending);
        quote!(({ #(#earlier;)* #last }))
    }

    /// The owned value of the last expression in the scopes of `ending`, which need no copying.
    fn last(&mut self, expr: &Expr, ending: &[VarId]) -> TokenStream {
        match &expr.kind {
            ExprKind::Variable(id) if ending.contains(id) => self.read(*id),
            ExprKind::Let(id, value, scope) => self.declare(*id, value, scope, ending),
            ExprKind::Block(steps) => self.block(steps, ending),
            _ => self.owned(expr),
        }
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
                    (shared, true) => quote!((*::rql_runtime::Shared::make_mut(&mut #shared))),
                    (inline, false) => inline,
                })
            }
            _ => None,
        }
    }

    pub fn repeat(&mut self, id: VarId, collection: &Expr, body: &Expr) -> TokenStream {
        let elements = self.borrowed(collection);
        let unwrap = self.values.key_wrapper(&collection.ty).map(|_| quote!(.0));
        let (element, local) = match collection.ty {
            Type::Map(_) => (
                quote!((::core::clone::Clone::clone(&(*__each.0) #unwrap), __each.1.clone())),
                Local::Value,
            ),
            _ if self.variables[id].ty.is_scalar() => (quote!((*__each) #unwrap), Local::Value),
            _ => (quote!(&(*__each) #unwrap), Local::Reference),
        };
        let label = Lifetime::new(&format!("'loop{}", self.temporary()), Span::call_site());
        let outer = self.innermost_loop.replace(label.clone());
        let (name, body) = (self.bind(id, local), self.owned(body));
        self.innermost_loop = outer;
        quote!(({ #label: for __each in #elements.iter() { let #name = #element; #body; } }))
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
