//! What the names mean at one place in a declaration.

use std::collections::{BTreeMap, BTreeSet};

use super::Checker;
use crate::front::names::Name;
use crate::front::rql::typed::{Clause, Expr, ExprKind, Local, LocalId};
use crate::front::unify::{Class, Ty};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Scope<'m> {
    pub is_val: bool,
    pub type_variables: BTreeMap<&'m str, Ty>,
    /// The variables of the enclosing patterns, innermost last.
    pub bound: Vec<(&'m str, LocalId)>,
    /// Within a pattern, where its own variables start in `bound`.
    pub pattern_start: Option<usize>,
    /// The enclosing conjunctions, innermost last.
    pub frames: Vec<Frame<'m>>,
    /// Whether this place is evaluated only in some cases, or more than once.
    pub is_conditional: bool,
    /// What Rust patterns bind for their own use only.
    pub idle: BTreeSet<&'m str>,
    /// In a val, a `for` that it reaches.
    pub fold: Option<Span>,
}

/// A conjunction: a whole clause, or what follows `not`, or what stands in braces.
#[derive(Default)]
pub(super) struct Frame<'m> {
    /// The named variables that exist only here.
    pub variables: BTreeMap<&'m str, LocalId>,
    /// Those, and the unnamed ones.
    pub locals: Vec<LocalId>,
    pub body: Vec<Clause>,
}

impl<'m> Scope<'m> {
    pub fn pattern_variable(&self, name: &str) -> Option<LocalId> {
        self.bound.iter().rfind(|(bound, _)| *bound == name).map(|(_, id)| *id)
    }

    pub fn clause_variable(&self, name: &str) -> Option<LocalId> {
        self.frames.iter().rev().find_map(|frame| frame.variables.get(name).copied())
    }

    /// The innermost conjunction.
    pub fn frame(&mut self) -> &mut Frame<'m> {
        self.frames.last_mut().expect("clauses stand in a conjunction")
    }

    /// Whether a `_` here is a variable of a clause.
    pub fn is_clause_level(&self) -> bool {
        !self.frames.is_empty() && !self.is_conditional
    }
}

impl<'m> Checker<'m> {
    pub(super) fn new_local(&mut self, name: Option<&Name>, span: Span) -> LocalId {
        let ty = self.open(Class::ANY, span);
        self.typed.locals.push(Local { name: name.map(|name| name.text.clone()), ty, span })
    }

    pub(super) fn local(&self, id: LocalId, span: Span) -> Expr {
        Expr { kind: ExprKind::Local(id), ty: self.typed.locals[id].ty, span }
    }

    /// Gives the innermost conjunction a variable of this name, unless one is in scope.
    pub(super) fn declare_variable(&mut self, name: &'m Name) -> LocalId {
        self.scope.clause_variable(&name.text).unwrap_or_else(|| self.declare_own_variable(name))
    }

    /// Gives the innermost conjunction a variable that hides any other of its name.
    pub(super) fn declare_own_variable(&mut self, name: &'m Name) -> LocalId {
        let id = self.new_local(Some(name), name.span);
        let frame = self.scope.frame();
        frame.variables.insert(&name.text, id);
        frame.locals.push(id);
        id
    }

    /// A new variable of the innermost conjunction.
    pub(super) fn unnamed_variable(&mut self, span: Span) -> LocalId {
        let id = self.new_local(None, span);
        self.scope.frame().locals.push(id);
        id
    }

    /// What matches anything here, if this is a place where values are matched.
    pub(super) fn anything(&mut self, span: Span) -> Option<Expr> {
        if self.scope.pattern_start.is_some() {
            return Some(self.hole(span));
        }
        let id = self.scope.is_clause_level().then(|| self.unnamed_variable(span))?;
        Some(self.local(id, span))
    }

    pub(super) fn bind_in_pattern(&mut self, name: &'m Name, pattern_start: usize) -> Expr {
        let own = &self.scope.bound[pattern_start..];
        if let Some((_, first)) = own.iter().find(|(bound, _)| *bound == name.text) {
            self.report(name.duplicate("pattern variable", self.typed.locals[*first].span));
        }
        let id = self.new_local(Some(name), name.span);
        self.scope.bound.push((&name.text, id));
        self.local(id, name.span)
    }

    pub(super) fn conditionally<T>(&mut self, infer: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope.is_conditional, true);
        let result = infer(self);
        self.scope.is_conditional = outer;
        result
    }
}
