//! Functions, closures and calls.
//!
//! A function takes scalars by value, strings as `&str` and anything else by reference, and
//! returns an owned value; a mutable parameter is a `&mut T`. A closure owns its argument and
//! copies of what it captures.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::expr::{ExprEmitter, Form, Local};
use super::{Item, ValueEmitter, variable};
use crate::emit::names::snake_case;
use crate::ir::*;

impl ValueEmitter<'_> {
    /// The type at which a function takes a parameter of type `ty`.
    fn parameter_type(&self, ty: &Type) -> TokenStream {
        let native = self.native_type_in(ty, &quote!('v));
        match ty {
            Type::String => quote!(&str),
            _ if ty.is_scalar() => native,
            _ => quote!(&#native),
        }
    }

    /// A call with `arguments` of the parameters' types. It uses `?` if the function can fault,
    /// and `__folds` if it reaches a fold.
    pub fn call(&mut self, id: FunctionId, arguments: &[TokenStream]) -> TokenStream {
        let name = self.function_name(id);
        let folds = self.reads_folds(id).then(|| quote!(__folds,));
        let propagate = self.can_fault(id).then(|| quote!(?));
        quote!(#name(__values, #folds #(#arguments),*) #propagate)
    }

    /// As [`Self::call`], from words to a word.
    pub fn call_on_words(&mut self, id: FunctionId, words: &[TokenStream]) -> TokenStream {
        let function = &self.program.functions[id];
        let arguments = function.parameters.iter().zip(words).map(|(&parameter, word)| {
            let ty = &function.variables[parameter].ty;
            let value = self.decode(ty, word);
            if ty.is_scalar() { value } else { quote!(&#value) }
        });
        let arguments: Vec<_> = arguments.collect();
        let result = self.call(id, &arguments);
        self.encode(&function.result, &quote!(&#result))
    }

    pub(super) fn function_name(&mut self, id: FunctionId) -> Ident {
        self.need(Item::Function(id));
        format_ident!("__fn{}_{}", id.index(), snake_case(&self.program.functions[id].name))
    }

    fn can_fault(&self, id: FunctionId) -> bool {
        let body = &self.program.functions[id].body;
        matches!(body, FunctionBody::Expr(body) if body.can_fault(self.program))
    }

    fn reads_folds(&self, id: FunctionId) -> bool {
        !self.program.folded_by(id).is_empty()
    }

    pub(super) fn function(&mut self, id: FunctionId) -> TokenStream {
        let function = &self.program.functions[id];
        let name = self.function_name(id);
        if function.body.rust().is_some() {
            return self.foreign(&name, function);
        }
        let can_fault = self.can_fault(id);
        let mut emitter = ExprEmitter::new(self, &function.variables);
        emitter.returns_result = can_fault;
        for &parameter in &function.parameters {
            let local = match function.variables[parameter].ty.is_scalar() {
                _ if function.mutable_parameters.contains(&parameter) => Local::MutableReference,
                true => Local::Value,
                false => Local::Reference,
            };
            emitter.bind(parameter, local);
        }
        let FunctionBody::Expr(body) = &function.body else {
            unreachable!("a function in a shared library has no wrapper")
        };
        let mut body = emitter.owned(body);
        let mut result = self.native_type_in(&function.result, &quote!('v));
        if can_fault {
            result = quote!(::core::result::Result<#result, __rt::Fault>);
            let guard = self.program.calls_itself(id).then(|| quote!(__values.descend()?;));
            body = quote!(#guard ::core::result::Result::Ok(#body));
        }
        let folds = self.reads_folds(id).then(|| quote!(__folds: &'v __rt::Folds,));
        let names = function.parameters.iter().map(|&id| variable(id, &function.variables));
        let types = self.parameter_types(function);
        quote! {
            fn #name<'v>(__values: &'v __rt::Values, #folds #(#names: #types),*) -> #result {
                #body
            }
        }
    }

    pub(super) fn parameter_types(&self, function: &Function) -> Vec<TokenStream> {
        let passed = |id: &VarId| {
            let ty = &function.variables[*id].ty;
            if !function.mutable_parameters.contains(id) {
                return self.parameter_type(ty);
            }
            let native = self.native_type(ty);
            quote!(&mut #native)
        };
        function.parameters.iter().map(passed).collect()
    }
}

impl ExprEmitter<'_, '_> {
    /// `expr` as a function takes it.
    pub fn argument(&mut self, expr: &Expr) -> TokenStream {
        if expr.ty.is_scalar() { self.owned(expr) } else { self.borrowed(expr) }
    }

    /// The word or words that a call gives, if its function takes and gives those.
    pub fn call_on_words(&mut self, id: FunctionId, arguments: &[Expr]) -> Option<TokenStream> {
        let function = &self.values.program.functions[id];
        let words = |own: &mut Self| Vec::from_iter(arguments.iter().map(|each| own.word(each)));
        if let FunctionBody::Linked { position, .. } = function.body {
            let (functors, words) = (self.values.constants.functors(), words(self));
            return Some(quote!(#functors.call(#position, __values, &[#(#words),*])));
        }
        self.values.takes_words(function).then(|| {
            let (name, words) = (self.values.function_name(id), words(self));
            quote!(#name(__values, &[#(#words),*]))
        })
    }

    pub fn call(&mut self, id: FunctionId, arguments: &[Expr]) -> TokenStream {
        if let Some(word) = self.call_on_words(id, arguments) {
            return self.values.decode(&self.values.program.functions[id].result, &word);
        }
        let Function { parameters, mutable_parameters, .. } = &self.values.program.functions[id];
        if mutable_parameters.is_empty() {
            let arguments: Vec<_> = arguments.iter().map(|each| self.argument(each)).collect();
            return self.values.call(id, &arguments);
        }
        // The other arguments come first, since they may read a place that the call borrows.
        let (mut locals, mut values, mut passed) = (Vec::new(), Vec::new(), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let is_mutable = mutable_parameters.contains(parameter);
            if is_mutable && argument.root().is_some() {
                passed.push(self.mutably_borrowed(argument));
                continue;
            }
            let local = self.temporary();
            passed.push(quote!(#local));
            locals.push(local);
            values.push(if is_mutable {
                self.mutably_borrowed(argument)
            } else {
                self.argument(argument)
            });
        }
        let call = self.values.call(id, &passed);
        quote!((match (#(#values,)*) { (#(#locals,)*) => #call }))
    }

    pub fn closure(&mut self, lambda: &Expr, parameter: VarId, body: &Expr) -> TokenStream {
        let outer = self.locals.clone();
        let mut captures = TokenStream::new();
        for id in lambda.free_variables() {
            if self.local(id) != Local::Word {
                let value = self.owned(&Expr::variable(id, self.variables));
                let name = self.bind(id, Local::Value);
                captures.extend(quote!(let #name = #value;));
            }
        }
        let from = self.values.native_type(&self.variables[parameter].ty);
        let to = self.values.native_type(&body.ty);
        let (name, body) = (self.bind_owned(parameter, body), self.owned(body));
        self.locals = outer;
        quote!(({
            #captures
            __rt::function::<#from, #to>(move |#name| { __values.descend()?; ::core::result::Result::Ok(#body) })
        }))
    }

    /// The result of `function` on the value in `argument`, which it consumes. A lambda that is
    /// applied at once, even from under an `if` or a `match`, never becomes a closure.
    pub fn applied(&mut self, function: &Expr, argument: &Ident) -> TokenStream {
        match &function.kind {
            ExprKind::Lambda(parameter, body) => {
                let (name, body) = (self.bind_owned(*parameter, body), self.owned(body));
                quote!(({ let #name = #argument; #body }))
            }
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, then, otherwise, Form::AppliedTo(argument))
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, Form::AppliedTo(argument)),
            _ => {
                let function = self.borrowed(function);
                quote!(#function(#argument)?)
            }
        }
    }
}
