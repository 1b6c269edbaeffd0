//! Resolving the names in functions and rules, and inferring their types.
//!
//! Each function or rule is walked once. What cannot be decided on the way, such as which overload
//! is meant, becomes a constraint, and those are solved together at the end.

mod expr;
mod mutation;
mod pattern;
mod rule;
mod solve;

use std::rc::Rc;

use super::ast;
use super::modules::ModuleId;
use super::schema::{self, Schema};
use super::typed::{self, Expr, Local, LocalId};
use super::types::Ty;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::source::Span;

type Inferred<T> = Result<T, Diagnostic>;

pub(super) fn infer(schema: &Schema) -> Checked<typed::Program> {
    let mut program = typed::Program::default();
    let mut mistakes = Vec::new();
    let mut check = |module, item: &dyn Fn(&mut Checker) -> Inferred<()>| {
        mistakes.extend(item(&mut Checker::new(schema, &mut program, module)).err());
    };
    for function in &schema.functions {
        check(function.module, &|checker| checker.function(function));
    }
    for (id, relation) in schema.relations.iter_enumerated() {
        if let Some((row, value)) = &relation.written.key {
            check(relation.module, &|checker| checker.key(id, row, value));
        }
    }
    for (id, module) in schema.modules.iter_enumerated() {
        module.tree.rules.iter().for_each(|rule| check(id, &|checker| checker.rule(rule)));
        module.tree.indexes.iter().for_each(|index| check(id, &|checker| checker.index(index)));
    }
    if mistakes.is_empty() { Ok(program) } else { Err(mistakes) }
}

/// Checks one function, rule, key or index, and stops at its first mistake.
struct Checker<'c> {
    schema: &'c Schema<'c>,
    program: &'c mut typed::Program,
    module: ModuleId,
    type_variables: Vec<Rc<str>>,
    /// The variables in scope, innermost last.
    scope: Vec<LocalId>,
    /// The variables that a `group_by` took out of scope.
    concealed: Vec<LocalId>,
    /// The `group_by` of the clause being checked, and the variable that stands for it.
    group: Option<(Span, LocalId)>,
    /// The result type of the innermost function or closure.
    result: Option<Ty>,
    is_in_loop: bool,
    constraints: Vec<solve::Constraint>,
}

impl<'c> Checker<'c> {
    fn new(schema: &'c Schema<'c>, program: &'c mut typed::Program, module: ModuleId) -> Self {
        Self {
            schema,
            program,
            module,
            type_variables: Vec::new(),
            scope: Vec::new(),
            concealed: Vec::new(),
            group: None,
            result: None,
            is_in_loop: false,
            constraints: Vec::new(),
        }
    }

    fn function(&mut self, function: &schema::Function) -> Inferred<()> {
        let (types, result) = function.ty.signature();
        let declared = function.written.parameters.iter().zip(types);
        let parameters: Vec<_> =
            declared.map(|(written, [_, ty])| self.declare(&written.name, ty.clone())).collect();
        self.type_variables = function.variables.clone();
        self.result = Some(result.clone());
        let body =
            function.written.body.as_ref().map(|body| self.expect(body, result)).transpose()?;
        self.solve()?;
        if let Some(body) = &body {
            self.check_changes(body, &mut self.mutable_among(&parameters, &function.ty))?;
        }
        self.program.functions.push(typed::Function { parameters, body });
        Ok(())
    }

    fn ty(&self, written: &ast::Type) -> Inferred<Ty> {
        self.schema.ty(self.module, written, Some(&self.type_variables))
    }

    fn fresh(&mut self) -> Ty {
        self.program.types.fresh()
    }

    fn show(&self, ty: &Ty) -> String {
        self.schema.show(&self.program.types, ty)
    }

    fn unify(&mut self, found: &Ty, expected: &Ty, span: Span) -> Inferred<()> {
        let types = &mut self.program.types;
        if types.unify(found, expected) {
            return Ok(());
        } else if types.is_too_large(found) || types.is_too_large(expected) {
            return Err(schema::too_large(span));
        }
        let (found, expected) = (self.show(found), self.show(expected));
        let message = format!("type mismatch: expected `{expected}`, found `{found}`");
        Err(Diagnostic::error(message, span, ""))
    }

    fn expect(&mut self, written: &ast::Expr, expected: &Ty) -> Inferred<Expr> {
        let expr = self.expr(written)?;
        self.unify(&expr.ty, expected, expr.span)?;
        Ok(expr)
    }

    fn declare(&mut self, name: &Name, ty: Ty) -> LocalId {
        let local = self.program.locals.push(Local { name: name.clone(), ty });
        self.scope.push(local);
        local
    }

    fn find(&self, name: &Name) -> Option<LocalId> {
        self.scope.iter().rev().copied().find(|&id| self.program.locals[id].name.text == name.text)
    }

    /// Runs `inner`, and then forgets the variables that it declared.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> Inferred<T>) -> Inferred<T> {
        let outer = self.scope.len();
        let result = inner(self);
        self.scope.truncate(outer);
        result
    }

    fn unknown_variable(&self, name: &Name) -> Diagnostic {
        let text = |&id: &LocalId| self.program.locals[id].name.text.as_str();
        let error = name.unknown("variable", self.scope.iter().map(text));
        if self.concealed.iter().any(|id| text(id) == name.text) {
            return error.hint("`group_by` conceals every variable but those of its key");
        }
        error
    }
}
