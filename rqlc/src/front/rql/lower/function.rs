//! Functions: the user's Rust ones, and the instances of vals.

use super::types::holds_function;
use super::{Body, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::front::rql::typed;
use crate::front::unify::{Class, Ty};
use crate::ir::{self, FunctionBody, FunctionId, Type};
use crate::source::Span;

/// Generic vals that use each other can have exponentially many instances.
const INSTANCE_LIMIT: usize = 10_000;

impl<'m> Lowerer<'m> {
    pub(super) fn lower_externs(&mut self) {
        for (written, signature) in self.module.externs.iter().zip(&self.typed.externs) {
            let holder = "the signature of an `extern` function";
            let mut variables = ir::Variables::new();
            for (parameter, &ty) in written.parameters.iter().zip(&signature.parameters) {
                let (span, ty) = (parameter.ty.span, self.ty(ty, parameter.ty.span));
                self.refuse_function(&ty, span, holder);
                let name = parameter.name.as_ref().map(|name| name.text.clone());
                variables.push(ir::Variable { name, ty, span });
            }
            let result = self.ty(signature.result, written.result.span);
            self.refuse_function(&result, written.result.span, holder);
            let (name, body) =
                (&written.name, FunctionBody::Foreign(written.path.clone(), written.role));
            let function = ir::Function::new(&name.text, variables, result, body, name.span);
            self.program.functions.push(ir::Function { docs: written.docs.clone(), ..function });
        }
    }

    /// A function for a snippet, and the arguments of its one call.
    pub(super) fn snippet(&mut self, snippet: &'m typed::Snippet) -> (FunctionId, Vec<ir::Expr>) {
        let (span, mut variables) = (snippet.rust.code.span, ir::Variables::new());
        let (arguments, result) = (self.exprs(&snippet.arguments), self.ty(snippet.result, span));
        for (written, argument) in snippet.arguments.iter().zip(&arguments) {
            let typed::ExprKind::Local(id) = written.kind else {
                unreachable!("Rust reads variables")
            };
            self.refuse_function(&argument.ty, written.span, "a variable that Rust reads");
            let name = self.typed.locals[id].name.clone();
            variables.push(ir::Variable { name, ty: argument.ty.clone(), span: written.span });
        }
        self.refuse_function(&result, span, "the result of Rust");
        let body = FunctionBody::Snippet(snippet.rust.clone());
        let function = ir::Function::new("rust", variables, result, body, span);
        (self.program.functions.push(function), arguments)
    }

    pub(super) fn generics_of(&self, val: usize) -> &'m [Ty] {
        self.typed.vals[val].generics.as_deref().unwrap_or_default()
    }

    /// The types of a val's generics when nothing decides them.
    fn default_generics(&mut self, val: usize) -> Vec<Type> {
        let span = self.module.vals[val].name.span;
        self.generics_of(val)
            .iter()
            .map(|&ty| self.type_under(&Default::default(), ty, span))
            .collect()
    }

    /// Exports each val that has one natural type, and neither takes nor gives functions.
    pub(super) fn export_vals(&mut self) {
        let unifier = &self.typed.unifier;
        for (index, val) in self.typed.vals.iter().enumerate() {
            if unifier.variables(val.ty).into_iter().any(|open| unifier.class(open) == Class::ANY) {
                continue;
            }
            let span = self.module.vals[index].name.span;
            let (parameters, result) = uncurry(self.ty(val.ty, span));
            if !parameters.iter().chain([&result]).any(holds_function) {
                let generics = self.default_generics(index);
                if let Some(id) = self.instance(index, generics, span) {
                    self.program.functions[id].is_exported = true;
                }
            }
        }
    }

    /// The function for a val at these types. Its body is lowered later.
    pub(super) fn instance(
        &mut self,
        val: usize,
        types: Vec<Type>,
        used_at: Span,
    ) -> Option<FunctionId> {
        let instance = (val, types);
        if let Some(&id) = self.instances.get(&instance) {
            return Some(id);
        }
        let written = &self.module.vals[val];
        if self.instances.len() >= self.module.vals.len() + INSTANCE_LIMIT {
            let message = format!("generic vals are used at more than {INSTANCE_LIMIT} types");
            self.report(Diagnostic::error(message, used_at, "one too many"));
            return None;
        }
        // A type that is refused here leaves no signature for a call to fit.
        let (reported, span) = (self.diagnostics.len(), written.name.span);
        let generics = self.bind_generics(self.generics_of(val), &instance.1);
        let (parameters, result) =
            uncurry(self.type_under(&generics, self.typed.vals[val].ty, span));
        if self.diagnostics.len() > reported {
            return None;
        }
        let variables: ir::Variables =
            parameters.into_iter().map(|ty| ir::Variable { name: None, ty, span }).collect();
        let body = FunctionBody::Expr(super::expr::placeholder(span));
        let function = ir::Function::new(&written.name.text, variables, result, body, span);
        let id =
            self.program.functions.push(ir::Function { docs: written.docs.clone(), ..function });
        self.instances.insert(instance.clone(), id);
        self.unlowered.push((instance, id));
        Some(id)
    }

    pub(super) fn lower_instances(&mut self) {
        while let Some(((val, types), id)) = self.unlowered.pop() {
            let function = &self.program.functions[id];
            let (variables, parameters) = (function.variables.clone(), function.parameters.clone());
            let generics = self.bind_generics(self.generics_of(val), &types);
            self.body = Body { generics, variables, ..Body::default() };
            let arguments =
                parameters.into_iter().map(|parameter| self.variable(parameter)).collect();
            let body = self.applied(&self.typed.vals[val].body, arguments);
            let function = &mut self.program.functions[id];
            function.body = FunctionBody::Expr(body);
            function.variables = std::mem::take(&mut self.body).variables;
        }
    }

    /// Lowers the vals that have no instance, only to find the mistakes in them.
    pub(super) fn check_unused_vals(&mut self) {
        let used: std::collections::HashSet<usize> =
            self.instances.keys().map(|(val, _)| *val).collect();
        for index in (0..self.typed.vals.len()).filter(|index| !used.contains(index)) {
            let generics = self.default_generics(index);
            self.instance(index, generics, self.module.vals[index].name.span);
        }
        self.lower_instances();
    }
}

/// The types of all the arguments that a function can take in turn, and of what it then gives.
fn uncurry(mut ty: Type) -> (Vec<Type>, Type) {
    let mut parameters = Vec::new();
    while let Type::Function(parameter, result) = ty {
        parameters.push(*parameter);
        ty = *result;
    }
    (parameters, ty)
}
