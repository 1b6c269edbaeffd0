//! Name resolution and type inference: from the parse tree to the typed tree.
//!
//! A relation has one type for the whole program, to which its clauses and its uses all
//! contribute. A `val` is generic in whatever its definition leaves open.

mod aggregate;
mod builtin;
mod call;
mod clause;
mod event;
mod expr;
mod function;
mod recursion;
mod relation;
mod resolution;
mod scope;
mod snippet;
mod sum;
mod types;
mod val;

use std::collections::BTreeMap;

pub(super) use builtin::{rust_type_hint, type_named};

use super::ast;
use super::typed::{self, Expr, ExprKind, Head, Signature};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::{self, Name};
use crate::front::unify::{Class, Ty, Unifier};
use crate::ir::{self, ForeignRole};
use crate::source::Span;

/// Adds to the `diagnostics` found so far, and fails if there are any.
pub(super) fn infer(module: &ast::Module, diagnostics: Vec<Diagnostic>) -> Checked<typed::Module> {
    let mut checker = Checker::new(module, diagnostics);
    checker.declare_types();
    checker.declare_events();
    checker.declare_globals();
    checker.declare_externs();
    checker.declare_relations();
    checker.infer_vals();
    checker.infer_relations();
    checker.infer_queries();
    checker.settle_fields();
    checker.settle_sums();
    checker.check_recursive_relations();
    // An earlier mistake leaves types open that would otherwise be known.
    if checker.diagnostics.is_empty() {
        checker.check_rust_results();
    }
    if checker.diagnostics.is_empty() {
        checker.check_inferred();
    }
    if checker.diagnostics.is_empty() { Ok(checker.typed) } else { Err(checker.diagnostics) }
}

/// A declaration in the namespace that relations, functions and queries share.
#[derive(Clone, Copy)]
enum Global {
    Relation(usize),
    Val(usize),
    Extern(usize),
    Query,
}

struct Checker<'m> {
    module: &'m ast::Module,
    typed: typed::Module,
    diagnostics: Vec<Diagnostic>,
    globals: BTreeMap<&'m str, Global>,
    type_names: BTreeMap<&'m str, usize>,
    /// The numbers of each constructor's type and of its variant.
    constructors: BTreeMap<&'m str, (usize, usize)>,
    event_names: BTreeMap<&'m str, usize>,
    /// The meaning of each alias met so far; `None` while it is being worked out.
    aliases: BTreeMap<usize, Option<Ty>>,
    /// Field accesses on values whose types were not yet known.
    open_fields: Vec<expr::OpenField<'m>>,
    open_sums: Vec<sum::OpenSum>,
    /// The type and the place of each value that Rust gives, and the variable that it is, if any.
    rust_results: Vec<(Ty, Span, Option<&'m Name>)>,
    scope: scope::Scope<'m>,
}

impl<'m> Checker<'m> {
    fn new(module: &'m ast::Module, diagnostics: Vec<Diagnostic>) -> Self {
        Self {
            module,
            typed: typed::Module {
                unifier: Unifier::new(),
                locals: Default::default(),
                types: Vec::new(),
                events: Vec::new(),
                externs: Vec::new(),
                vals: Vec::new(),
                relations: Vec::new(),
                queries: Vec::new(),
            },
            diagnostics,
            globals: BTreeMap::new(),
            type_names: BTreeMap::new(),
            constructors: BTreeMap::new(),
            event_names: BTreeMap::new(),
            aliases: BTreeMap::new(),
            open_fields: Vec::new(),
            open_sums: Vec::new(),
            rust_results: Vec::new(),
            scope: scope::Scope::default(),
        }
    }

    fn declare_globals(&mut self) {
        let ast::Module { headers, relations, vals, externs, queries, .. } = self.module;
        if let [first, second, ..] = headers.as_slice() {
            self.report(
                Diagnostic::error(
                    "a program has one `program` line",
                    second.name.span,
                    "a second one",
                )
                .related(first.name.span, "the first is here"),
            );
        }
        if let [(first, _), (second, _), ..] = self.module.contexts.as_slice() {
            let error = Diagnostic::error("a program has one context", second.span, "a second one");
            let hint = "put both in a tuple or a struct, which may hold references";
            self.report(error.related(first.span, "the first is here").hint(hint));
        }
        let mut globals = Vec::new();
        globals
            .extend(relations.iter().enumerate().map(|(at, it)| (&it.name, Global::Relation(at))));
        globals.extend(vals.iter().enumerate().map(|(at, it)| (&it.name, Global::Val(at))));
        globals.extend(externs.iter().enumerate().map(|(at, it)| (&it.name, Global::Extern(at))));
        globals.extend(queries.iter().map(|it| (&it.name, Global::Query)));
        globals.sort_by_key(|(name, _)| name.span);
        for error in names::duplicates("name", globals.iter().map(|(name, _)| *name)) {
            let is_relation = |span| relations.iter().any(|relation| relation.name.span == span);
            self.report(
                match is_relation(error.primary.span) && is_relation(error.related[0].span) {
                    true => {
                        error.hint("give it another clause after `|`, or with `relation extend`")
                    }
                    false => error,
                },
            );
        }
        for (name, global) in globals {
            self.globals.entry(&name.text).or_insert(global);
        }
    }

    fn declare_externs(&mut self) {
        for ast::Extern { name, role, parameters, result, .. } in &self.module.externs {
            let named = parameters.iter().filter_map(|parameter| parameter.name.as_ref());
            self.diagnostics.extend(names::duplicates("parameter", named));
            if *role == ForeignRole::Aggregator && parameters.len() != 1 {
                let message =
                    "an aggregator has one parameter: the type of the values that it summarises";
                self.report(Diagnostic::error(message, name.span, "declared here"));
            }
            let parameters = parameters.iter().map(|parameter| self.ty(&parameter.ty)).collect();
            let signature = Signature { parameters, result: self.ty(result) };
            self.typed.externs.push(signature);
        }
    }

    fn global(&self, name: &Name) -> Option<Global> {
        self.globals.get(name.text.as_str()).copied()
    }

    fn report(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
    }

    /// Reports a name as unknown, unless a declaration with a syntax error may be to blame.
    fn report_unknown(&mut self, name: &Name, error: Diagnostic) {
        if !self.module.lacks_file && !self.module.unparsed_words.contains(&name.text) {
            self.report(error);
        }
    }

    /// Reports a mistake, and gives an expression that fits anywhere and so causes no other.
    fn mistake(&mut self, error: Diagnostic) -> Expr {
        let span = error.primary.span;
        self.report(error);
        self.hole(span)
    }

    fn hole(&mut self, span: Span) -> Expr {
        Expr { kind: ExprKind::Wildcard, ty: self.open(Class::ANY, span), span }
    }

    fn open(&mut self, class: Class, origin: Span) -> Ty {
        self.typed.unifier.open(class, origin)
    }

    fn known(&mut self, head: Head, arguments: Vec<Ty>, origin: Span) -> Ty {
        self.typed.unifier.known(head, arguments, origin)
    }

    fn scalar(&mut self, scalar: ir::Type, origin: Span) -> Ty {
        self.known(Head::Scalar(scalar), Vec::new(), origin)
    }

    fn unify(&mut self, found: Ty, expected: Ty, span: Span) {
        if let Err(clash) = self.typed.unifier.unify(found, expected, span) {
            self.report(clash);
        }
    }
}
