//! Scope queries, and the relations that they read.

use super::{Checker, Global};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, ExprKind as Written, Names};
use crate::front::rql::typed::*;
use crate::front::unify::Ty;
use crate::ir::Constant;
use crate::source::Span;

/// The relation that a query looks in, and the types of what follows the scope in its rows.
struct Target {
    /// `None` for the ends of paths.
    relation: Option<usize>,
    columns: Vec<Ty>,
    /// How many of those a filter and a comparison see.
    key_width: usize,
}

impl<'m> Checker<'m> {
    /// Checks the columns of a relation that is marked for scope queries.
    pub(super) fn declare_scope_roles(&mut self, relation: &ast::Relation, columns: &[Column]) {
        let misshapen = |message: &str, attribute: &Name| {
            Diagnostic::error(message, relation.name.span, "this one does not")
                .related(attribute.span, "asked for here")
        };
        match (relation.attribute("edges"), columns) {
            (Some(_), [from, _, to]) => self.unify(to.ty, from.ty, to.name.span),
            (Some(edges), _) => {
                self.report(misshapen(
                    "`edges` have three columns: a scope, a label and a scope",
                    edges,
                ));
            }
            (None, _) => {}
        }
        if let Some(functional) = relation.attribute("functional").filter(|_| columns.len() < 2) {
            let message = "a `functional` relation has a scope first and an output last";
            self.report(misshapen(message, functional));
        }
    }

    pub(super) fn resolution(
        &mut self,
        written: &'m ast::Resolution,
        span: Span,
    ) -> Option<ClauseKind> {
        let graph = self.graph(written.graph.as_ref(), span)?;
        let [from, label, _] = &self.typed.relations[graph].columns[..] else { return None };
        let (scope, label) = (from.ty, label.ty);
        let symbols = written.policy.order.iter().flatten().filter(|symbol| symbol.text != "$");
        for name in written.policy.labels.names().into_iter().chain(symbols) {
            self.label(name, label);
        }
        let target = self.target(written.target.as_ref(), scope)?;
        let start = self.expect(&written.start, scope);
        let data = self.data(written, &target, scope, span);
        let comparison = written.comparison.as_ref().map(|lambda| {
            let key = &target.columns[..target.key_width];
            let keys = [(); 2].map(|()| self.parameters(key, span));
            let over = self.subquery(|this| this.lambda_rule(lambda, &[&keys[0], &keys[1]]));
            Routine { parameters: keys.concat(), results: Vec::new(), over }
        });
        let path = self.known(Head::Path, vec![scope, label], span);
        let datum = match target.columns[..] {
            [only] => only,
            _ => self.known(Head::Tuple, target.columns, span),
        };
        let answer = self.known(Head::Tuple, vec![path, datum], span);
        let answers = self.known(Head::List, vec![answer], span);
        let result = self.expect(&written.result, answers);
        let policy = written.policy.clone();
        let query = Resolution { graph, policy, start, data, comparison, path };
        Some(ClauseKind::Resolve(result, Box::new(query)))
    }

    /// The relation of edges that is named, or else the program's only one.
    fn graph(&mut self, name: Option<&Name>, span: Span) -> Option<usize> {
        let relations = &self.module.relations;
        let is_graph = |&at: &usize| relations[at].attribute("edges").is_some();
        let keyword = Span { end: span.start + "query".len(), ..span };
        let error = match (name, &(0..relations.len()).filter(is_graph).collect::<Vec<_>>()[..]) {
            (Some(name), _) => {
                let index = self.relation_named(name)?;
                if is_graph(&index) {
                    return Some(index);
                }
                Diagnostic::error(
                    format!("`{name}` is not marked `#[edges]`"),
                    name.span,
                    "not a graph",
                )
            }
            (None, [only]) => return Some(*only),
            (None, []) if self.module.unparsed_words.contains("edges") => return None,
            (None, []) => Diagnostic::error("a scope query needs a graph", keyword, "has none")
                .hint("mark a relation of a scope, a label and a scope with `#[edges]`"),
            (None, [first, ..]) => {
                Diagnostic::error("the program has several graphs", keyword, "does not say which")
                    .hint(format!(
                        "write `over {}` after the query's target",
                        relations[*first].name
                    ))
            }
        };
        self.report(error);
        None
    }

    fn relation_named(&mut self, name: &Name) -> Option<usize> {
        if let Some(Global::Relation(index)) = self.global(name) {
            return Some(index);
        }
        self.report_unknown(name, name.unknown("relation", self.relation_names()));
        None
    }

    fn label(&mut self, name: &Name, expected: Ty) {
        let Some(&(index, number)) = self.constructors.get(name.text.as_str()) else {
            return self
                .report_unknown(name, name.unknown("label", self.constructors.keys().copied()));
        };
        let (_, ty) = self.instantiate(index, number, name);
        self.unify(ty, expected, name.span);
    }

    fn target(&mut self, name: Option<&Name>, scope: Ty) -> Option<Target> {
        let Some(name) = name else {
            return Some(Target { relation: None, columns: vec![scope], key_width: 1 });
        };
        let index = self.relation_named(name)?;
        let mut columns: Vec<Ty> =
            self.typed.relations[index].columns.iter().map(|c| c.ty).collect();
        if columns.is_empty() {
            let message = format!("`{name}` has no column for a scope");
            self.report(Diagnostic::error(message, name.span, "a query looks in its first column"));
            return None;
        }
        self.unify(columns.remove(0), scope, name.span);
        let outputs = usize::from(self.module.relations[index].attribute("functional").is_some());
        Some(Target {
            relation: Some(index),
            key_width: columns.len().checked_sub(outputs)?,
            columns,
        })
    }

    fn parameters(&mut self, types: &[Ty], span: Span) -> Vec<LocalId> {
        let parameter = |&ty: &Ty| {
            let id = self.new_local(None, span);
            self.typed.locals[id].ty = ty;
            id
        };
        types.iter().map(parameter).collect()
    }

    /// From a scope to the data in it that pass the filter.
    fn data(
        &mut self,
        query: &'m ast::Resolution,
        target: &Target,
        scope: Ty,
        span: Span,
    ) -> Routine {
        let span = query.target.as_ref().map_or(span, |name| name.span);
        let parameters = self.parameters(&[scope], span);
        let mut results = parameters.clone();
        query.filter.iter().for_each(|filter| self.refuse_idle_pattern(filter));
        let over = self.subquery(|this| {
            if let Some(relation) = target.relation {
                results = this.parameters(&target.columns, span);
                let row = parameters.iter().chain(&results).map(|&id| this.local(id, span));
                let kind = ClauseKind::Atom(relation, row.collect());
                this.scope.frame().locals.extend(&results);
                this.scope.frame().body.push(Clause { kind, span });
            }
            if let Some(filter) = &query.filter {
                this.lambda_rule(filter, &[&results[..target.key_width]]);
            }
        });
        Routine { parameters, results, over }
    }

    /// `{ name }` looks like a test for the clause's `name`, and would let everything through.
    fn refuse_idle_pattern(&mut self, ast::Arm { pattern, body }: &ast::Arm) {
        let (names, used) = (pattern.free_names(Names::Values), body.free_names(Names::Values));
        for name in &names {
            let uses = names.iter().chain(&used).filter(|other| other.text == name.text).count();
            if let Some(outer) = self.scope.clause_variable(&name.text).filter(|_| uses == 1) {
                let message = format!("this `{name}` is the filter's own, and matches anything");
                let error = Diagnostic::error(message, name.span, "a new variable")
                    .related(self.typed.locals[outer].span, "it hides this one")
                    .hint(format!("to compare with `{name}`, write `{{ it :- it = {name} }}`"));
                self.report(error);
            }
        }
    }

    /// Fills the innermost conjunction with a lambda rule whose patterns match `keys`.
    fn lambda_rule(&mut self, ast::Arm { pattern, body }: &'m ast::Arm, keys: &[&[LocalId]]) {
        for name in pattern.free_names(Names::Values) {
            if !ast::is_capital(name) && !self.scope.frame().variables.contains_key(&*name.text) {
                self.declare_own_variable(name);
            }
        }
        self.declare_variables(&[body]);
        for (pattern, key) in pattern.kind.operands().into_iter().zip(keys) {
            self.match_key(pattern, key);
        }
        if !matches!(body.kind, Written::Literal(Constant::Bool(true))) {
            self.clause(body);
        }
    }

    /// Matches column by column where it can, so that no tuple is built and an index is used.
    fn match_key(&mut self, pattern: &'m ast::Expr, key: &[LocalId]) {
        let span = pattern.span;
        let value = match (&pattern.ungrouped().kind, key) {
            (Written::Wildcard, _) => return,
            (_, [only]) => self.local(*only, span),
            (Written::Group(items), _) if items.len() == key.len() => {
                return items.iter().zip(key).for_each(|(item, &id)| self.match_key(item, &[id]));
            }
            _ => {
                let parts: Vec<Expr> = key.iter().map(|&id| self.local(id, span)).collect();
                let ty = self.known(Head::Tuple, parts.iter().map(|part| part.ty).collect(), span);
                Expr { kind: ExprKind::Construct(0, parts), ty, span }
            }
        };
        let kind = ClauseKind::Equal(self.expect(pattern, value.ty), value);
        self.scope.frame().body.push(Clause { kind, span });
    }
}
