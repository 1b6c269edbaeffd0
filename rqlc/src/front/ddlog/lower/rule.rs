//! Rules.

use super::{Body, Lowered, Lowerer};
use crate::front::ddlog::typed::{self, Clause, LocalId, PatternKind};
use crate::ir::{
    self, Aggregate, Aggregator, Atom, Constant, Expr, ExprKind, Generator, IntType, Literal,
    LiteralKind, RelationId, Subquery, Type,
};
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn rule(&mut self, rule: &typed::Rule) -> Lowered<()> {
        self.body = Body::default();
        let mut body = Vec::new();
        for clause in &rule.body {
            match clause {
                Clause::Atom(relation, pattern) => _ = self.atom(*relation, pattern, &mut body)?,
                Clause::Not(relation, pattern) => {
                    body.push(self.negation(pattern.span, |this, inner| {
                        this.atom(*relation, pattern, inner).map(drop)
                    })?)
                }
                Clause::Condition(condition) => {
                    let kind = LiteralKind::Condition(self.expr(condition)?);
                    body.push(Literal { kind, span: condition.span });
                }
                Clause::Match(pattern, value) => self.equation(pattern, value, &mut body)?,
                Clause::Mismatch(pattern, value) => {
                    body.push(self.negation(pattern.span, |this, inner| {
                        this.equation(pattern, value, inner)
                    })?);
                }
                Clause::FlatMap(pattern, collection) => {
                    let elements = Generator::List(self.elements(collection)?);
                    let kind = LiteralKind::Member(self.matched(pattern, &mut body)?, elements);
                    body.push(Literal { kind, span: collection.span });
                }
                Clause::Group { group, key, value } => {
                    body = self.group(rule, body, *group, key, value)?;
                }
            }
        }
        for (relation, element) in &rule.heads {
            let (element, mut body) = (self.expr(element)?, body.clone());
            let span = element.span;
            let arguments = self.columns(*relation, element, &mut body);
            self.add_rule(Atom { relation: *relation, arguments, span }, body, rule.span);
        }
        Ok(())
    }

    /// A variable for a whole row is left out if only its fields are read, so no record is built.
    pub(super) fn add_rule(&mut self, head: Atom, mut body: Vec<Literal>, span: Span) {
        let mentions = body.iter().map(Literal::free_variables);
        let mentions: Vec<_> =
            mentions.chain(head.arguments.iter().map(Expr::free_variables)).collect();
        body.retain(|literal| match &literal.kind {
            LiteralKind::Equal(Expr { kind: ExprKind::Variable(row), .. }, _) => {
                !self.body.rows.contains_key(row)
                    || mentions.iter().filter(|it| it.contains(row)).count() > 1
            }
            _ => true,
        });
        self.program.rules.push(ir::Rule::new(head, body, self.body.variables.clone(), span));
    }

    /// Adds an atom to `body`, and returns its arguments.
    pub(super) fn atom(
        &mut self,
        relation: RelationId,
        mut pattern: &typed::Pattern,
        body: &mut Vec<Literal>,
    ) -> Lowered<Vec<Expr>> {
        let (span, position) = (pattern.span, body.len());
        let mut wholes = Vec::new();
        let is_record = self.program.relations[relation].constructor.is_some();
        let mut columns = loop {
            match &pattern.kind {
                _ if !is_record => break vec![self.matched(pattern, body)?],
                PatternKind::Referent(inner) => pattern = inner,
                PatternKind::Both(whole, inner) => {
                    wholes.push(*whole);
                    pattern = inner;
                }
                PatternKind::Bind(whole) => {
                    wholes.push(*whole);
                    break self.wildcards(relation, span);
                }
                PatternKind::Wildcard => break self.wildcards(relation, span),
                _ => {
                    let element = self.matched(pattern, body)?;
                    break self.columns(relation, element, body);
                }
            }
        };
        for whole in wholes {
            let (is_new, whole) = (!self.body.locals.contains_key(&whole), self.local(whole)?);
            for column in columns.iter_mut().filter(|column| column.as_variable().is_none()) {
                let named = self.wildcard(column.ty.clone(), span);
                body.push(equal(named.clone(), std::mem::replace(column, named)));
            }
            let row =
                Expr { kind: ExprKind::Construct(0, columns.clone()), ..self.variable(whole) };
            body.push(equal(self.variable(whole), row));
            if is_new {
                self.body.rows.insert(whole, columns.clone());
            }
        }
        let kind = LiteralKind::Atom(Atom { relation, arguments: columns.clone(), span });
        body.insert(position, Literal { kind, span });
        Ok(columns)
    }

    /// The arguments of an atom whose whole row is `element`.
    fn columns(
        &mut self,
        relation: RelationId,
        element: Expr,
        body: &mut Vec<Literal>,
    ) -> Vec<Expr> {
        match element.kind {
            _ if self.program.relations[relation].constructor.is_none() => vec![element],
            ExprKind::Construct(_, fields) => fields,
            ExprKind::Variable(row) if self.body.rows.contains_key(&row) => {
                self.body.rows[&row].clone()
            }
            _ => {
                let (fields, span) = (self.wildcards(relation, element.span), element.span);
                let row = Expr {
                    kind: ExprKind::Construct(0, fields.clone()),
                    ty: element.ty.clone(),
                    span,
                };
                body.push(equal(row, element));
                fields
            }
        }
    }

    fn wildcards(&mut self, relation: RelationId, span: Span) -> Vec<Expr> {
        let columns = self.program.relations[relation].columns.clone();
        columns.into_iter().map(|column| self.wildcard(column.ty, span)).collect()
    }

    fn wildcard(&mut self, ty: Type, span: Span) -> Expr {
        let variable = self.unnamed(ty, span);
        self.body.matched.push(variable);
        self.variable(variable)
    }

    fn binder(&mut self, local: LocalId) -> Lowered<Expr> {
        let (is_new, variable) = (!self.body.locals.contains_key(&local), self.local(local)?);
        self.body.matched.extend(is_new.then_some(variable));
        Ok(self.variable(variable))
    }

    /// A pattern as the core has them in rules. What it cannot say is added to `body`.
    fn matched(&mut self, pattern: &typed::Pattern, body: &mut Vec<Literal>) -> Lowered<Expr> {
        let (ty, span) = (self.ty(&pattern.ty, pattern.span)?, pattern.span);
        Ok(match &pattern.kind {
            PatternKind::Wildcard => self.wildcard(ty, span),
            PatternKind::Bind(local) => self.binder(*local)?,
            PatternKind::Both(local, inner) => {
                let (whole, inner) = (self.binder(*local)?, self.matched(inner, body)?);
                body.push(equal(inner, whole.clone()));
                whole
            }
            PatternKind::Construct(tag, parts) => {
                let parts =
                    parts.iter().map(|part| self.matched(part, body)).collect::<Lowered<_>>()?;
                Expr { kind: ExprKind::Construct(*tag, parts), ty, span }
            }
            PatternKind::Referent(inner) => self.matched(inner, body)?,
            PatternKind::Value(value) => self.expr(value)?,
        })
    }

    fn equation(
        &mut self,
        pattern: &typed::Pattern,
        value: &typed::Expr,
        body: &mut Vec<Literal>,
    ) -> Lowered<()> {
        let (value, pattern) = (self.expr(value)?, self.matched(pattern, body)?);
        body.push(equal(pattern, value));
        Ok(())
    }

    fn negation(
        &mut self,
        span: Span,
        fill: impl FnOnce(&mut Self, &mut Vec<Literal>) -> Lowered<()>,
    ) -> Lowered<Literal> {
        let (outer, mut body) = (self.body.matched.len(), Vec::new());
        fill(self, &mut body)?;
        let locals = self.body.matched.split_off(outer);
        Ok(Literal { kind: LiteralKind::Not(Subquery { locals, body }), span })
    }

    /// Stores the matches of `prefix`, and returns a body that binds each of their groups.
    fn group(
        &mut self,
        rule: &typed::Rule,
        prefix: Vec<Literal>,
        group: LocalId,
        key: &typed::Expr,
        value: &typed::Expr,
    ) -> Lowered<Vec<Literal>> {
        let name = self.program.relations[rule.heads[0].0].name.clone();
        let span = value.span.to(key.span);
        let mut keys = self.locals(&key.locals())?;
        keys.sort();
        keys.dedup();
        let (key, value) = (self.expr(key)?, self.expr(value)?);

        // Matches that differ only in what the value leaves out still count one by one.
        let mut others = std::mem::replace(&mut self.body.matched, keys.clone());
        others.retain(|&id| !keys.contains(&id) && value.as_variable() != Some(id));
        let variables = |ids: &[_]| ids.iter().map(|&id| self.variable(id)).collect::<Vec<_>>();
        let (keys, others) = (variables(&keys), variables(&others));
        let columns = [keys.clone(), others, vec![value]].concat();
        let mut stored = self.atom_of_new_relation(format!("{name}.matches"), columns, span);
        self.add_rule(stored.clone(), prefix, rule.span);
        self.body.rows.clear();

        let rest = &mut stored.arguments[keys.len()..];
        rest.iter_mut().for_each(|column| *column = Expr::fresh(column, &mut self.body.variables));
        let locals = rest.iter().filter_map(Expr::as_variable).collect();
        let weight =
            Expr { kind: ExprKind::Constant(Constant::Int(1)), ty: Type::Int(IntType::I64), span };
        let entry = pair(rest.last().expect("the value is there").clone(), weight);
        let matches = vec![Literal { kind: LiteralKind::Atom(stored), span }];
        let keys = self.atom_of_new_relation(format!("{name}.keys"), keys, span);
        self.add_rule(keys.clone(), matches.clone(), rule.span);

        let entries = self.wildcard(Type::Vector(entry.ty.clone().into()), span);
        let over = Subquery { locals, body: matches };
        let collect = Aggregate { aggregator: Aggregator::Collect, value: Some(entry), over };
        let group = self.local(group)?;
        Ok(vec![
            Literal { kind: LiteralKind::Atom(keys), span },
            Literal { kind: LiteralKind::Aggregate(entries.clone(), collect), span },
            equal(self.variable(group), pair(key, entries)),
        ])
    }
}

fn equal(left: Expr, right: Expr) -> Literal {
    Literal { span: left.span.to(right.span), kind: LiteralKind::Equal(left, right) }
}

fn pair(first: Expr, second: Expr) -> Expr {
    let span = first.span;
    Expr::tuple(vec![first, second], span)
}
