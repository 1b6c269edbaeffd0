//! Rust in rules. Only rustc can type it, so its results take their types from their other uses.

use std::collections::{BTreeMap, BTreeSet};

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, Names};
use crate::front::rql::typed::{ClauseKind, Expr, ExprKind, Generator, Head, Snippet};
use crate::front::unify::{Class, Ty};
use crate::ir::{self, SnippetRole};
use crate::source::Span;

/// The variables of the Rust patterns in `clause` that nothing else uses, and so nothing types.
pub(super) fn idle_variables<'m>(head: &[&'m Name], clause: &'m ast::Expr) -> BTreeSet<&'m str> {
    let snippets = clause.snippets();
    let reads = snippets.iter().flat_map(|snippet| &snippet.reads);
    let mut mentions = BTreeMap::<&str, usize>::new();
    for name in
        clause.free_names(Names::Values).into_iter().chain(reads).chain(head.iter().copied())
    {
        *mentions.entry(&name.text).or_default() += 1;
    }
    let bound = snippets.iter().flat_map(|snippet| snippet.binds.iter().flatten());
    let bound = bound.filter_map(|variable| Some(variable.as_name()?.text.as_str()));
    bound.filter(|name| mentions.get(name) <= Some(&1)).collect()
}

impl<'m> Checker<'m> {
    /// `rust { ... }` as an expression.
    pub(super) fn rust_value(&mut self, written: &'m ast::Snippet, span: Span) -> Expr {
        if written.binds.is_some() {
            let error = Diagnostic::error("expected an expression", span, "this is a clause");
            return self
                .mistake(error.hint("a Rust `let` pattern stands by itself, between `and`s"));
        }
        let ty = self.rust_result(span, None);
        let snippet = self.snippet(written, SnippetRole::Value, ty);
        Expr { kind: ExprKind::Rust(Box::new(snippet)), ty, span }
    }

    /// `rust { ... }` after `in`, and the type of its values.
    pub(super) fn rust_generator(
        &mut self,
        written: &'m ast::Snippet,
        span: Span,
    ) -> (Generator, Ty) {
        let item = self.rust_result(span, None);
        (Generator::Rust(self.snippet(written, SnippetRole::Generator, item)), item)
    }

    /// `rust { let ... }`, which has no match or one.
    pub(super) fn rust_pattern(&mut self, written: &'m ast::Snippet, span: Span) -> ClauseKind {
        let (mut names, mut variables) = (Vec::new(), Vec::new());
        for variable in written.binds.iter().flatten() {
            let name = variable.as_name().expect("a pattern binds names");
            if !self.scope.idle.contains(name.text.as_str()) {
                let ty = self.rust_result(name.span, Some(name));
                variables.push(self.expect(variable, ty));
                names.push(name.text.clone());
            }
        }
        let matched = <[Expr; 1]>::try_from(variables).map_or_else(
            |all| {
                let ty = self.known(Head::Tuple, all.iter().map(|each| each.ty).collect(), span);
                Expr { kind: ExprKind::Construct(0, all), ty, span }
            },
            |[only]| only,
        );
        let snippet = self.snippet(written, SnippetRole::Pattern(names), matched.ty);
        ClauseKind::Member(matched, Generator::Rust(snippet))
    }

    fn rust_result(&mut self, span: Span, variable: Option<&'m Name>) -> Ty {
        let ty = self.open(Class::ANY, span);
        // The Rust has one type, even in a val.
        self.typed.unifier.fix(ty);
        self.rust_results.push((ty, span, variable));
        ty
    }

    fn snippet(&mut self, written: &ast::Snippet, role: SnippetRole, result: Ty) -> Snippet {
        let (mut arguments, mut reads_context) = (Vec::new(), false);
        for Name { text, span } in &written.reads {
            match self.scope.pattern_variable(text).or(self.scope.clause_variable(text)) {
                Some(local) => arguments.push(self.local(local, *span)),
                None => reads_context |= self.module.contexts.iter().any(|it| it.0.text == *text),
            }
        }
        let rust = ir::Snippet { code: written.code.clone(), role, reads_context };
        Snippet { rust, arguments, result }
    }

    /// Reports the results of Rust whose types nothing in the rules decides.
    pub(super) fn check_rust_results(&mut self) {
        let (unifier, mut reported) = (&self.typed.unifier, BTreeSet::new());
        for &(ty, span, variable) in &self.rust_results {
            let open =
                unifier.variables(ty).into_iter().filter(|&it| unifier.class(it) == Class::ANY);
            if open.filter(|&it| reported.insert(it)).count() > 0 {
                let (what, hint) = match variable {
                    Some(name) => (format!("`{name}`"), format!("add the clause `{name}: u32`")),
                    None => {
                        ("this Rust".into(), "annotate its variable, as in `x: u32 = ...`".into())
                    }
                };
                let message = format!("cannot infer the type of {what}");
                let error = Diagnostic::error(message, span, "nothing in the rules decides it");
                self.diagnostics.push(error.hint(hint + ", with the type that it has"));
            }
        }
    }
}
