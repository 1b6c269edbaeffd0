//! Relations and queries: their columns, and a rule for each clause.

use super::expr::record_fields;
use super::scope::{Frame, Scope};
use super::{Checker, Global, type_named};
use crate::diagnostic::Diagnostic;
use crate::front::names::{self, Name};
use crate::front::rql::ast::{self, Names};
use crate::front::rql::typed::{Column, Query, Relation, Rule};
use crate::front::unify::Class;

impl<'m> Checker<'m> {
    pub(super) fn declare_relations(&mut self) {
        for relation in &self.module.relations {
            let ast::Relation { name, parameters, .. } = relation;
            let reported = self.diagnostics.len();
            if !relation.is_input && !self.module.has_clauses(relation) {
                let error = Diagnostic::error(
                    format!("`{name}` has no clauses"),
                    name.span,
                    "always empty",
                );
                self.report(
                    error.hint("add a clause after `|`, or declare it an `input relation`"),
                );
            }
            let columns = self.columns(&parameters.iter().collect::<Vec<_>>());
            if self.diagnostics.len() > reported
                && let Some(hint) = types_for_names(relation)
            {
                self.diagnostics.truncate(reported);
                let error =
                    Diagnostic::error("a column needs a name", parameters[0].name.span, "a type");
                self.report(error.hint(hint));
            }
            if let [first, second] = columns.as_slice()
                && relation.attribute("eqrel").is_some()
            {
                self.unify(second.ty, first.ty, second.name.span);
            }
            self.declare_scope_roles(relation, &columns);
            self.typed.relations.push(Relation { columns, rules: Vec::new() });
        }
    }

    fn columns(&mut self, parameters: &[&'m ast::Parameter]) -> Vec<Column> {
        self.scope = Scope::default();
        self.require_distinct(parameters.iter().map(|each| &each.name));
        let column = |ast::Parameter { name, ty, .. }: &'m ast::Parameter| {
            if name.text == "_" {
                self.report(Diagnostic::error("a parameter needs a name", name.span, "not a name"));
            }
            let ty = self.annotation(ty, name);
            self.typed.unifier.fix(ty);
            Column { name: name.clone(), ty }
        };
        parameters.iter().copied().map(column).collect()
    }

    fn require_distinct(&mut self, parameters: impl IntoIterator<Item = &'m Name>) {
        let hint =
            "a head has distinct names: write `(a, b)` there, and add `and b = a` to the clause";
        let repeats = names::duplicates("parameter", parameters);
        self.diagnostics.extend(repeats.into_iter().map(|error| error.hint(hint)));
    }

    pub(super) fn relation_names(&self) -> Vec<&'m str> {
        let relations =
            self.globals.iter().filter(|(_, global)| matches!(global, Global::Relation(_)));
        relations.map(|(name, _)| *name).collect()
    }

    pub(super) fn infer_relations(&mut self) {
        for (index, relation) in self.module.relations.iter().enumerate() {
            let head: Vec<&Name> = relation.parameters.iter().map(|each| &each.name).collect();
            self.add_clauses(index, &head, &relation.clauses);
        }
        for ast::Addition { relation, parameters, clauses, .. } in &self.module.additions {
            self.require_distinct(parameters);
            let Some(&Global::Relation(index)) = self.globals.get(relation.text.as_str()) else {
                self.report_unknown(relation, relation.unknown("relation", self.relation_names()));
                continue;
            };
            match self.typed.relations[index].columns.len() {
                arity if arity == parameters.len() => {
                    self.add_clauses(index, &Vec::from_iter(parameters), clauses);
                }
                arity => self.report(relation.wrong_count("argument", arity, parameters.len())),
            }
        }
    }

    fn add_clauses(&mut self, relation: usize, head: &[&'m Name], clauses: &'m [ast::Expr]) {
        let columns = self.typed.relations[relation].columns.clone();
        for clause in clauses {
            self.require_parameters(head, clause);
            let rule = self.rule(head, &columns, clause);
            self.typed.relations[relation].rules.push(rule);
        }
    }

    pub(super) fn infer_queries(&mut self) {
        for ast::Query { arguments, answers, clauses, .. } in &self.module.queries {
            let parameters: Vec<&ast::Parameter> = arguments.iter().chain(answers).collect();
            for merged in parameters.iter().filter(|parameter| parameter.merge.is_some()) {
                let error =
                    Diagnostic::error("a query cannot merge a column", merged.name.span, "merged");
                self.report(error.hint("merge it in a relation, and ask about that"));
            }
            let head: Vec<&Name> = parameters.iter().map(|each| &each.name).collect();
            let columns = self.columns(&parameters);
            let rules = clauses.iter().map(|clause| {
                self.require_parameters(&head[arguments.len()..], clause);
                self.rule(&head, &columns, clause)
            });
            let relation = Relation { rules: rules.collect(), columns };
            self.typed.queries.push(Query { argument_count: arguments.len(), relation });
        }
        if let Some(question) = &self.module.question {
            let mut rule = self.rule(&[], &[], question);
            rule.head = self.scope.frame().variables.values().copied().collect();
            rule.head.sort();
            let locals = rule.head.iter().map(|&id| &self.typed.locals[id]);
            let columns = locals.map(|local| Column {
                name: Name { text: local.name.clone().unwrap_or_default(), span: local.span },
                ty: local.ty,
            });
            let relation = Relation { columns: columns.collect(), rules: vec![rule] };
            self.typed.queries.push(Query { argument_count: 0, relation });
        }
    }

    fn require_parameters(&mut self, parameters: &[&Name], clause: &ast::Expr) {
        let used = clause.free_names(Names::Values);
        let is_missing =
            |name: &&&Name| name.text != "_" && used.iter().all(|used| used.text != name.text);
        let missing: Vec<&&Name> = parameters.iter().filter(is_missing).collect();
        let listed: Vec<String> = missing.iter().map(|name| format!("`{name}`")).collect();
        let message = match listed.as_slice() {
            [] => return,
            [only] => format!("the parameter {only} does not occur in this clause"),
            _ => format!("the parameters {} do not occur in this clause", listed.join(", ")),
        };
        let error = Diagnostic::error(
            message,
            clause.span,
            format!("says nothing of {}", listed.join(", ")),
        )
        .hint("every clause must give every parameter its values");
        self.report(missing.iter().fold(error, |error, name| {
            error.related(name.span, format!("`{name}` is declared here"))
        }));
    }

    fn rule(&mut self, head: &[&'m Name], columns: &[Column], clause: &'m ast::Expr) -> Rule {
        let idle = super::snippet::idle_variables(head, clause);
        self.scope = Scope { frames: vec![Frame::default()], idle, ..Scope::default() };
        let head: Vec<_> = head.iter().map(|name| self.declare_variable(name)).collect();
        for (&variable, column) in head.iter().zip(columns) {
            self.typed.locals[variable].ty = column.ty;
        }
        self.declare_variables(&[clause]);
        self.clause(clause);
        Rule { head, body: std::mem::take(&mut self.scope.frame().body), span: clause.span }
    }

    /// Reports the types that nothing in the program decides.
    pub(super) fn check_inferred(&mut self) {
        for open in std::mem::take(&mut self.open_fields) {
            let fields =
                || self.module.types.iter().flat_map(record_fields).map(|name| name.text.as_str());
            let is_built_in = open.field.text == "target"
                || open.field.text.starts_with(|c: char| c.is_ascii_digit());
            self.diagnostics.push(
                if is_built_in || fields().any(|field| field == open.field.text) {
                    Diagnostic::error(
                        "cannot infer the type that has this field",
                        open.field.span,
                        "of an unknown type",
                    )
                    .hint("annotate the value, as in `(p : Point).x`")
                } else {
                    open.field.unknown("field", fields())
                },
            );
        }
        if !self.diagnostics.is_empty() {
            return;
        }
        let unifier = &self.typed.unifier;
        let queries = self.typed.queries.iter().map(|query| &query.relation);
        for Column { name, ty } in
            self.typed.relations.iter().chain(queries).flat_map(|each| &each.columns)
        {
            if unifier.variables(*ty).into_iter().any(|open| unifier.class(open) == Class::ANY) {
                let message = format!("cannot infer the type of `{name}`");
                let error = Diagnostic::error(message, name.span, "nothing decides its type");
                let mut relations = self.module.relations.iter();
                let own = relations
                    .find(|it| it.parameters.first().is_some_and(|it| it.name.span == name.span));
                match own.and_then(types_for_names) {
                    Some(hint) => self.diagnostics.push(error.hint(hint)),
                    None if type_named(&name.text).is_some() && !self.diagnostics.is_empty() => {}
                    None => self
                        .diagnostics
                        .push(error.hint(format!("annotate it, as in `{name}: Int`"))),
                }
            }
        }
    }
}

/// The hint for `edge(u32, u32)`, as other languages declare a relation.
fn types_for_names(relation: &ast::Relation) -> Option<String> {
    let is_type = |it: &ast::Parameter| it.ty.is_none() && type_named(&it.name.text).is_some();
    let columns = relation.parameters.iter().zip(('a'..='z').cycle());
    let columns: Vec<_> = columns.map(|(ty, name)| format!("{name}: {}", ty.name)).collect();
    (!columns.is_empty() && relation.parameters.iter().all(is_type))
        .then(|| format!("write `input relation {}({})`", relation.name, columns.join(", ")))
}
