//! Relations, queries and their rules.

use super::{Body, Lowerer, attribute};
use crate::front::nesting;
use crate::front::rql::typed::{self, ClauseKind, Generator};
use crate::ir::{self, Atom, FunctionId, Literal, LiteralKind, Output, RelationId, VarId};
use crate::source::Span;

impl<'m> Lowerer<'m> {
    pub(super) fn lower_relations(&mut self) {
        let marks_outputs = self.module.relations.iter().any(|relation| relation.is_output);
        for (written, typed) in self.module.relations.iter().zip(&self.typed.relations) {
            let columns = self.columns(&typed.columns);
            let mut relation =
                ir::Relation::internal(&written.name.text, columns, written.name.span);
            relation.docs.clone_from(&written.docs);
            relation.is_input = written.is_input;
            relation.may_be_infinite = !written.is_input;
            if written.is_output {
                relation.output = Output::Yes;
            } else if !marks_outputs && self.module.has_clauses(written) {
                relation.output = Output::IfFinite;
            }
            let (view, mistakes) = attribute::apply(written, &mut relation);
            self.diagnostics.extend(mistakes);
            self.add_view(written, view);
            if written.attribute("edges").is_some() {
                self.check_labels(&relation, &written.parameters[1].name);
            }
            self.program.relations.push(relation);
        }
    }

    pub(super) fn lower_rules(&mut self) {
        for (index, relation) in self.typed.relations.iter().enumerate() {
            for rule in &relation.rules {
                let head = self.atom(RelationId::new(index), &rule.head);
                let body = self.clauses(&rule.body, &mut Vec::new());
                self.add_rule(head, body, rule.span);
            }
        }
    }

    pub(super) fn lower_queries(&mut self) {
        for (index, typed::Query { argument_count, relation }) in
            self.typed.queries.iter().enumerate()
        {
            let declared = self.module.queries.get(index);
            let span = declared.map_or(relation.rules[0].span, |query| query.name.span);
            let name = self.sources.text(span).to_owned();
            let (given, wanted) = relation.columns.split_at(*argument_count);
            let [given, wanted] = [given, wanted].map(|columns| self.columns(columns));
            let arguments = self.add_relation(format!("{name}.arguments"), given, span);
            let answers = self.add_relation(name.clone(), wanted, span);
            for rule in &relation.rules {
                let (given, wanted) = rule.head.split_at(*argument_count);
                let mut body =
                    vec![Literal { kind: LiteralKind::Atom(self.atom(arguments, given)), span }];
                let head = self.atom(answers, wanted);
                body.extend(self.clauses(&rule.body, &mut Vec::new()));
                self.add_rule(head, body, rule.span);
            }
            let docs = declared.map(|query| query.docs.clone()).unwrap_or_default();
            self.program.queries.push(ir::Query {
                name,
                docs,
                arguments,
                answers,
                is_printed: declared.is_none(),
                index: None,
            });
        }
    }

    fn atom(&mut self, relation: RelationId, locals: &[typed::LocalId]) -> Atom {
        let variables: Vec<VarId> = locals.iter().map(|&local| self.local(local)).collect();
        self.atom_of_variables(relation, &variables)
    }

    pub(super) fn atom_of_variables(&self, relation: RelationId, variables: &[VarId]) -> Atom {
        let arguments = variables.iter().map(|&variable| self.variable(variable)).collect();
        Atom { relation, arguments, span: self.program.relations[relation].span }
    }

    /// Ends the rule being lowered.
    pub(super) fn add_rule(&mut self, head: Atom, body: Vec<Literal>, span: Span) {
        let Body { variables, .. } = std::mem::take(&mut self.body);
        self.program.rules.push(ir::Rule::new(head, body, variables, span));
    }

    /// Adds to `locals` the variables made for what the clauses leave unsaid.
    fn clauses(&mut self, clauses: &'m [typed::Clause], locals: &mut Vec<VarId>) -> Vec<Literal> {
        let mut body = Vec::new();
        for clause in clauses {
            if let ClauseKind::Aggregate { over, binds_group: true, .. } = &clause.kind {
                body.push(Literal { kind: self.groups(over), span: clause.span });
            }
            body.push(Literal { kind: self.clause(clause, locals), span: clause.span });
        }
        body
    }

    fn clause(&mut self, clause: &'m typed::Clause, locals: &mut Vec<VarId>) -> LiteralKind {
        match &clause.kind {
            ClauseKind::Atom(relation, arguments) => LiteralKind::Atom(Atom {
                relation: RelationId::new(*relation),
                arguments: self.exprs(arguments),
                span: clause.span,
            }),
            ClauseKind::Event(event) => {
                LiteralKind::Atom(self.event_atom(event, clause.span, locals))
            }
            ClauseKind::Not(subquery) => LiteralKind::Not(self.subquery(subquery)),
            ClauseKind::Condition(condition) => LiteralKind::Condition(self.expr(condition)),
            ClauseKind::Equal(left, right) => {
                LiteralKind::Equal(self.matched(left), self.expr(right))
            }
            ClauseKind::Member(element, generator) => {
                LiteralKind::Member(self.matched(element), self.generator(generator))
            }
            ClauseKind::Any(alternatives) => self.disjunction(alternatives, clause.span),
            ClauseKind::Aggregate { result, aggregator, value, over, .. } => {
                self.aggregate(result, aggregator, value.as_ref(), over, clause.span)
            }
            ClauseKind::Resolve(result, query) => match self.resolution(query) {
                Some(query) => LiteralKind::Resolve(self.expr(result), Box::new(query)),
                None => LiteralKind::Any(Vec::new()),
            },
        }
    }

    /// Tests alone become one test, so that the rule need not be copied for each.
    fn disjunction(&mut self, alternatives: &'m [typed::Subquery], span: Span) -> LiteralKind {
        let alternatives: Vec<_> = alternatives.iter().map(|one| self.subquery(one)).collect();
        let test = |one: &ir::Subquery| match &one.body[..] {
            [Literal { kind: LiteralKind::Condition(test), .. }] if one.locals.is_empty() => {
                Some(test.clone())
            }
            _ => None,
        };
        let either = |a, b| {
            let kind = ir::ExprKind::Operate(ir::Operator::Or, vec![a, b]);
            ir::Expr { kind, ty: ir::Type::Bool, span }
        };
        let tests: Option<Vec<_>> = alternatives.iter().map(test).collect();
        let one = tests
            .filter(|all| all.len() <= nesting::LIMIT)
            .and_then(|all| all.into_iter().reduce(either));
        one.map_or(LiteralKind::Any(alternatives), LiteralKind::Condition)
    }

    /// An expression whose value is compared with others.
    pub(super) fn matched(&mut self, expr: &'m typed::Expr) -> ir::Expr {
        let expr = self.expr(expr);
        self.refuse_function(&expr.ty, expr.span, "a value in a clause");
        expr
    }

    fn narrow(&mut self, expr: &'m typed::Expr, user: &str) -> ir::Expr {
        let expr = self.expr(expr);
        self.refuse_128_bits(&expr.ty, expr.span, user);
        expr
    }

    fn generator(&mut self, generator: &'m Generator) -> ir::Generator {
        match generator {
            Generator::Range { start, end, includes_end } => ir::Generator::Range {
                start: self.narrow(start, "a range"),
                end: self.expr(end),
                includes_end: *includes_end,
            },
            Generator::Rust(snippet) => {
                let (function, arguments) = self.snippet(snippet);
                ir::Generator::Foreign(function, arguments)
            }
            Generator::List(list) => ir::Generator::List(self.expr(list)),
            Generator::Extern(index, arguments) => {
                ir::Generator::Foreign(FunctionId::new(*index), self.exprs(arguments))
            }
        }
    }

    pub(super) fn subquery(&mut self, subquery: &'m typed::Subquery) -> ir::Subquery {
        let mut unsaid = Vec::new();
        let body = self.clauses(&subquery.body, &mut unsaid);
        let locals = subquery.locals.iter().map(|&local| self.local(local)).chain(unsaid).collect();
        ir::Subquery { locals, body }
    }
}
