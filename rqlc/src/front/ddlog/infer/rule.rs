//! Rules, keys and indexes.

use super::expr::tuple;
use super::pattern::Position;
use super::{Checker, Inferred};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{self, ExprKind as Written};
use crate::front::ddlog::schema::distinct;
use crate::front::ddlog::typed::{self, Clause, Expr, ExprKind, Pattern, PatternKind};
use crate::front::ddlog::types::Head;
use crate::front::names::Name;
use crate::ir::{Constant, IntType, RelationId};

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &ast::Rule) -> Inferred<()> {
        let (mut heads, mut body) = (Vec::new(), Vec::new());
        rule.body.iter().try_for_each(|clause| self.clause(clause, &mut body))?;
        for head in &rule.heads {
            let relation = self.schema.relation_names.one(self.module, &head.relation)?;
            heads.push((
                relation,
                self.expect(&head.element, &self.schema.relations[relation].element)?,
            ));
        }
        self.solve()?;
        for clause in &body {
            if let Clause::Atom(_, pattern)
            | Clause::Not(_, pattern)
            | Clause::Match(pattern, _)
            | Clause::FlatMap(pattern, _) = clause
            {
                self.check_compared(pattern)?;
            }
            if let Clause::Condition(value)
            | Clause::Match(_, value)
            | Clause::FlatMap(_, value)
            | Clause::Group { value, .. } = clause
            {
                self.check_changes(value, &mut Vec::new())?;
            }
        }
        heads.iter().try_for_each(|(_, value)| self.check_changes(value, &mut Vec::new()))?;
        self.program.rules.push(typed::Rule { heads, body, span: rule.span });
        Ok(())
    }

    pub(super) fn key(
        &mut self,
        relation: RelationId,
        row: &Name,
        value: &ast::Expr,
    ) -> Inferred<()> {
        let row = self.declare(row, self.schema.relations[relation].element.clone());
        let value = self.expr(value)?;
        self.solve()?;
        self.check_changes(&value, &mut Vec::new())?;
        self.program.keys.push(typed::Key { relation, row, value });
        Ok(())
    }

    pub(super) fn index(&mut self, index: &ast::Index) -> Inferred<()> {
        distinct("argument", index.parameters.iter().map(|parameter| &parameter.name))?;
        let mut parameters = Vec::new();
        for ast::Field { name, ty, .. } in &index.parameters {
            parameters.push(self.declare(name, self.ty(ty)?));
        }
        let position = if index.binds_variables { Position::Rule } else { Position::Closed };
        let (relation, pattern) = self.atom(&index.atom, position)?;
        self.solve()?;
        self.check_compared(&pattern)?;
        let text = self.schema.modules[self.module].qualify(&index.name);
        let name = Name { text, span: index.name.span };
        self.program.indexes.push(typed::Index { name, parameters, relation, pattern });
        Ok(())
    }

    fn atom(&mut self, atom: &ast::Atom, at: Position) -> Inferred<(RelationId, Pattern)> {
        let relation = self.schema.relation_names.one(self.module, &atom.relation)?;
        Ok((relation, self.pattern(&atom.element, &self.schema.relations[relation].element, at)?))
    }

    fn clause(&mut self, clause: &ast::Clause, body: &mut Vec<Clause>) -> Inferred<()> {
        let typed = match clause {
            ast::Clause::Atom(atom) => {
                let (relation, pattern) = self.atom(atom, Position::Rule)?;
                Clause::Atom(relation, pattern)
            }
            ast::Clause::Not(atom) => {
                let (relation, pattern) = self.atom(atom, Position::Closed)?;
                Clause::Not(relation, pattern)
            }
            ast::Clause::Expr(written) => {
                body.extend(self.grouping(written)?);
                match &written.kind {
                    Written::Assign(pattern, value) => {
                        let value = self.expr(value)?;
                        Clause::Match(self.pattern(pattern, &value.ty, Position::Rule)?, value)
                    }
                    _ => Clause::Condition(self.expect(written, &Head::Bool.ty())?),
                }
            }
            ast::Clause::FlatMap(pattern, collection) => {
                body.extend(self.grouping(collection)?);
                let (collection, element) = self.collection(collection)?;
                Clause::FlatMap(self.pattern(pattern, &element, Position::Rule)?, collection)
            }
            ast::Clause::Inspect(effect) => {
                Clause::Condition(self.scoped(|it| it.inspect(effect))?)
            }
            ast::Clause::Case(value, patterns) => {
                let (last, earlier) = patterns.split_last().expect("it has its own");
                for pattern in earlier {
                    let value = self.expr(value)?;
                    let pattern =
                        self.scoped(|it| it.pattern(pattern, &value.ty, Position::Arm))?;
                    body.push(Clause::Mismatch(pattern, value));
                }
                let value = self.expr(value)?;
                Clause::Match(self.pattern(last, &value.ty, Position::Arm)?, value)
            }
        };
        body.push(typed);
        Ok(())
    }

    /// A condition that holds after `effect`. It only ever sees rows come, and all at time zero.
    fn inspect(&mut self, effect: &ast::Expr) -> Inferred<Expr> {
        let (span, mut steps) = (effect.span, Vec::new());
        for (name, signed, value) in [("ddlog_weight", true, 1), ("ddlog_timestamp", false, 0)] {
            let ty = Head::Int(IntType::new(signed, 64)).ty();
            let local = self.declare(&Name { text: name.to_owned(), span }, ty.clone());
            let target = Pattern { kind: PatternKind::Bind(local), ty: ty.clone(), span };
            let value = Expr { kind: ExprKind::Int(value.into()), ty, span };
            steps.push(Expr {
                kind: ExprKind::Assign(target.into(), value.into()),
                ..tuple(vec![], span)
            });
        }
        steps.push(self.expect(effect, &Head::Tuple.ty())?);
        steps.push(Expr {
            kind: ExprKind::Constant(Constant::Bool(true)),
            ty: Head::Bool.ty(),
            span,
        });
        Ok(Expr { kind: ExprKind::Sequence(steps), ty: Head::Bool.ty(), span })
    }

    /// Takes the `group_by` out of a clause, if it has one: a variable then stands for it.
    fn grouping(&mut self, clause: &ast::Expr) -> Inferred<Option<Clause>> {
        let (mut pending, mut found) = (vec![clause], Vec::new());
        while let Some(expr) = pending.pop() {
            if let Written::Method(name, arguments) = &expr.kind
                && name.text == "group_by"
            {
                found.push((name, arguments));
            }
            pending.extend(expr.kind.children());
        }
        let Some((name, arguments)) = found.pop() else { return Ok(None) };
        if let Some((second, _)) = found.pop() {
            return Err(Diagnostic::error(
                "a clause can have only one `group_by`",
                second.span,
                "",
            ));
        }
        let [value, key] = &arguments[..] else {
            return Err(name.wrong_count("argument", 1, arguments.len().saturating_sub(1)));
        };
        let (value, key) = (self.expr(value)?, self.expr(key)?);
        let parts = match &key.kind {
            ExprKind::Construct(_, parts)
                if self.program.types.head(&key.ty) == Some(Head::Tuple) =>
            {
                parts
            }
            _ => std::slice::from_ref(&key),
        };
        if let Some(part) = parts.iter().find(|part| !matches!(part.kind, ExprKind::Local(_))) {
            let message = "the key of `group_by` must be a variable or a tuple of variables";
            return Err(Diagnostic::error(message, part.span, ""));
        }
        self.concealed.append(&mut self.scope);
        let group = self.declare(name, Head::Group.of([key.ty.clone(), value.ty.clone()]));
        self.scope = key.locals();
        self.group = Some((name.span, group));
        Ok(Some(Clause::Group { group, key, value }))
    }
}
