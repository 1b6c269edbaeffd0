//! The types of expressions and patterns.

use super::sum::OpenSum;
use super::{Checker, Global};
use crate::diagnostic::Diagnostic;
use crate::front::names::{self, Name};
use crate::front::rql::ast::{self, Definition, ExprKind as Written};
use crate::front::rql::typed::{Arm, Expr, ExprKind, Head};
use crate::front::unify::{Class, Shape, Ty};
use crate::ir::{Arithmetic, Builtin, Constant, IntType, Operator, Spelled, Type};
use crate::source::Span;

/// An access to `field` of a `record` whose type is not yet known.
pub(super) struct OpenField<'m> {
    pub record: Ty,
    pub field: &'m Name,
    pub result: Ty,
}

impl<'m> Checker<'m> {
    /// An expression that must have the `expected` type.
    pub(super) fn expect(&mut self, written: &'m ast::Expr, expected: Ty) -> Expr {
        let expr = self.expr(written);
        self.conform(expr, expected)
    }

    fn conform(&mut self, expr: Expr, expected: Ty) -> Expr {
        if let Err(mut clash) = self.typed.unifier.unify(expr.ty, expected, expr.span) {
            if let ExprKind::Local(id) = expr.kind
                && let first = self.typed.locals[id].span
                && first != expr.span
                && clash.related.iter().all(|label| label.span != first)
            {
                clash = clash.related(first, "the same variable is here");
            }
            self.report(clash);
        }
        expr
    }

    pub(super) fn expect_each(&mut self, written: &'m [ast::Expr], expected: &[Ty]) -> Vec<Expr> {
        written.iter().zip(expected).map(|(each, &ty)| self.expect(each, ty)).collect()
    }

    pub(super) fn expr(&mut self, written: &'m ast::Expr) -> Expr {
        let span = written.span;
        let (kind, ty) = match &written.kind {
            Written::Literal(value) => {
                (ExprKind::Literal(value.clone()), self.literal(value, span))
            }
            Written::Character(character) => {
                let code = Constant::Int(u32::from(*character).into());
                (ExprKind::Literal(code), self.scalar(Type::Spelled(Spelled::Char), span))
            }
            Written::Rust(snippet) => return self.rust_value(snippet, span),
            Written::Wildcard => {
                let error = Diagnostic::error("`_` has no value", span, "not in a pattern");
                return self.anything(span).unwrap_or_else(|| self.mistake(error));
            }
            Written::Name(_) => return self.application(written, &[], span),
            Written::Apply(function, arguments) => {
                return self.application(function, arguments, span);
            }
            Written::Record(name, entries) => return self.record(name, entries, span),
            Written::Group(items) if items.len() == 1 => return self.expr(&items[0]),
            Written::Group(items) => {
                let items: Vec<Expr> = items.iter().map(|item| self.expr(item)).collect();
                let ty = self.known(Head::Tuple, items.iter().map(|item| item.ty).collect(), span);
                (ExprKind::Construct(0, items), ty)
            }
            Written::List(items) => {
                let item = self.open(Class::ANY, span);
                let items = items.iter().map(|each| self.expect(each, item)).collect();
                (ExprKind::List(items), self.known(Head::List, vec![item], span))
            }
            Written::Annotated(inner, ty) => {
                let ty = self.ty(ty);
                return Expr { ty, ..self.expect(inner, ty) };
            }
            Written::Field(record, field) => {
                let (record, result) = (self.expr(record), self.open(Class::ANY, span));
                self.access(OpenField { record: record.ty, field, result });
                (ExprKind::Field(Box::new(record), field.text.clone()), result)
            }
            Written::Operate(operator, at, operands) => self.operation(*operator, *at, operands),
            Written::Not(inner) => self.operation(Operator::Not, span, std::slice::from_ref(inner)),
            Written::And(parts) => return self.connect(Operator::And, parts),
            Written::Or(parts) => {
                return self.conditionally(|this| this.connect(Operator::Or, parts));
            }
            Written::Lambda(arms) => {
                let parameter = self.open(Class::ANY, arms[0].pattern.span);
                let (arms, result) = self.arms(arms, parameter);
                (ExprKind::Lambda(arms), self.known(Head::Function, vec![parameter, result], span))
            }
            Written::Match(value, arms) => {
                let value = self.expr(value);
                let (arms, result) = self.arms(arms, value.ty);
                (ExprKind::Match(Box::new(value), arms), result)
            }
            Written::If(parts) => {
                let (bool, result) =
                    (self.scalar(Type::Bool, parts[0].span), self.open(Class::ANY, span));
                let condition = self.expect(&parts[0], bool);
                let [then, otherwise] =
                    self.conditionally(|this| [1, 2].map(|at| this.expect(&parts[at], result)));
                (ExprKind::If(Box::new([condition, then, otherwise])), result)
            }
            Written::For { relation, reducer } => return self.fold(relation, reducer, span),
            Written::Aggregate { .. } if self.scope.is_clause_level() => {
                let result = self.unnamed_variable(span);
                self.aggregate(self.local(result, span), written);
                return self.local(result, span);
            }
            Written::Aggregate { .. } => {
                let error = Diagnostic::error(
                    "an aggregate cannot stand here",
                    span,
                    "not directly in a clause",
                );
                return self
                    .mistake(error.hint("give it a clause of its own: `n = count { ... }`"));
            }
            Written::Member(_)
            | Written::Range { .. }
            | Written::Event(_)
            | Written::Resolve(_) => {
                return self.mistake(Diagnostic::error(
                    "expected an expression",
                    span,
                    "this is a clause",
                ));
            }
        };
        Expr { kind, ty, span }
    }

    fn literal(&mut self, value: &Constant, span: Span) -> Ty {
        match value {
            Constant::Bool(_) => self.scalar(Type::Bool, span),
            Constant::Int(_) | Constant::Decimal(_) => self.open(Class::NUMBER, span),
            Constant::Float(_) => self.open(Class::FLOAT, span),
            Constant::String(_) => self.open(Class::TEXT, span),
        }
    }

    fn operation(
        &mut self,
        operator: Operator,
        at: Span,
        operands: &'m [ast::Expr],
    ) -> (ExprKind, Ty) {
        let signature = self.operator_signature(operator, at);
        let mut operands: Vec<Expr> = match operator {
            Operator::Or => {
                self.conditionally(|this| operands.iter().map(|it| this.expr(it)).collect())
            }
            _ => operands.iter().map(|operand| self.expr(operand)).collect(),
        };
        if let Operator::Arithmetic(kind @ (Arithmetic::Add | Arithmetic::Subtract), _) = operator {
            let (is_difference, result) = (kind == Arithmetic::Subtract, self.open(Class::ANY, at));
            let typed = [0, 1].map(|at| (operands[at].ty, operands[at].span));
            if self.sum_of_times(
                OpenSum { is_difference, operands: typed, result, at },
                !self.scope.is_val,
            ) {
                return (ExprKind::Operate(operator, operands), result);
            }
        }
        let is_char = |ty| {
            matches!(
                self.typed.unifier.shape(ty),
                Shape::Known(Head::Scalar(Type::Spelled(Spelled::Char)), _)
            )
        };
        if operator == Operator::Cast && is_char(operands[0].ty) {
            let (span, ty) = (operands[0].span, self.scalar(Type::Int(IntType::U32), at));
            let kind = ExprKind::Operate(Operator::Builtin(Builtin::CodePoint), operands);
            operands = vec![Expr { kind, ty, span }];
        }
        let reported = self.diagnostics.len();
        let typed = operands.into_iter().zip(signature.parameters);
        let operands: Vec<Expr> = typed.map(|(operand, ty)| self.conform(operand, ty)).collect();
        let is_sequence =
            |operand: &Expr| self.typed.unifier.class(operand.ty).overlaps(Class::SEQUENCE);
        if matches!(operator, Operator::Arithmetic(Arithmetic::Add, _))
            && operands.iter().all(is_sequence)
        {
            self.diagnostics.truncate(reported);
            let error = Diagnostic::error(
                "type clash: `+` adds numbers",
                at,
                "its operands are not numbers",
            );
            let mistake = self.mistake(error.hint("`++` joins strings and lists"));
            return (mistake.kind, mistake.ty);
        }
        (ExprKind::Operate(operator, operands), signature.result)
    }

    /// `and` or `or` inside an expression. The tree is balanced, so that any number of parts is safe.
    fn connect(&mut self, connective: Operator, parts: &'m [ast::Expr]) -> Expr {
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        let ty = self.scalar(Type::Bool, span);
        if let [only] = parts {
            return self.expect(only, ty);
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let operands = vec![self.connect(connective, left), self.connect(connective, right)];
        Expr { kind: ExprKind::Operate(connective, operands), ty, span }
    }

    /// Arms that match a value of type `matched`, and the type of their bodies.
    fn arms(&mut self, arms: &'m [ast::Arm], matched: Ty) -> (Vec<Arm>, Ty) {
        let result = self.open(Class::ANY, arms[0].body.span);
        (arms.iter().map(|arm| self.arm(arm, matched, result)).collect(), result)
    }

    fn arm(&mut self, arm: &'m ast::Arm, matched: Ty, result: Ty) -> Arm {
        let outer = self.scope.bound.len();
        self.scope.pattern_start = Some(outer);
        let pattern = self.expect(&arm.pattern, matched);
        self.scope.pattern_start = None;
        let body = self.conditionally(|this| this.expect(&arm.body, result));
        self.scope.bound.truncate(outer);
        Arm { pattern, body }
    }

    fn fold(&mut self, name: &'m Name, reducer: &'m ast::Arm, span: Span) -> Expr {
        let keyword = Span { end: span.start + "for".len(), ..span };
        if !self.scope.is_val {
            return self.mistake(fold_in_clause(keyword, "a `for` in a clause"));
        }
        self.scope.fold.get_or_insert(keyword);
        let Some(Global::Relation(relation)) = self.global(name) else {
            self.report_unknown(name, name.unknown("relation", self.relation_names()));
            return self.hole(span);
        };
        let columns: Vec<Ty> =
            self.typed.relations[relation].columns.iter().map(|c| c.ty).collect();
        let row = match (&reducer.pattern.ungrouped().kind, columns.as_slice()) {
            (_, [only]) => *only,
            (Written::Group(items), _) if items.len() != columns.len() => {
                let (wanted, declared) =
                    (names::count(columns.len(), "column"), &self.module.relations[relation].name);
                let label = format!("a pattern for {}", names::count(items.len(), "column"));
                let error = Diagnostic::error(
                    format!("`{name}` has {wanted}"),
                    reducer.pattern.span,
                    label,
                );
                self.mistake(error.related(declared.span, "declared here")).ty
            }
            _ => self.known(Head::Tuple, columns, name.span),
        };
        let state = self.open(Class::ANY, span);
        let ty = self.known(Head::Function, vec![state, state], keyword);
        let reducer = Box::new(self.arm(reducer, row, ty));
        Expr { kind: ExprKind::For { relation, reducer }, ty, span }
    }

    /// Types a field access now if the record's type is known, and otherwise keeps it for later.
    fn access(&mut self, access: OpenField<'m>) {
        let OpenField { record, field, result } = access;
        let Shape::Known(head, arguments) = self.typed.unifier.shape(record).clone() else {
            return self.open_fields.push(access);
        };
        let fields: Vec<(String, Ty)> = match head {
            Head::Tuple => {
                arguments.iter().enumerate().map(|(at, &ty)| (at.to_string(), ty)).collect()
            }
            Head::Declared(index, _) => {
                let declared = &self.typed.types[index];
                let names = record_fields(&self.module.types[index]).map(|name| name.text.clone());
                let types = declared.variants.iter().flatten();
                let types = types
                    .map(|&ty| self.typed.unifier.substitute(ty, &declared.parameters, &arguments));
                names.zip(types).collect()
            }
            Head::Path => vec![("target".to_owned(), arguments[0])],
            _ => Vec::new(),
        };
        match fields.iter().find(|(name, _)| *name == field.text) {
            Some((_, ty)) => self.unify(*ty, result, field.span),
            None => {
                let mut error =
                    field.unknown("field", fields.iter().map(|(name, _)| name.as_str()));
                error.primary.text = format!("not a field of {}", self.typed.unifier.show(record));
                self.report(error);
            }
        }
    }

    /// Types the open field accesses that can be. Failing all else, a field that only one record
    /// has tells the type.
    pub(super) fn settle_fields(&mut self) {
        loop {
            let waiting = self.open_fields.len();
            std::mem::take(&mut self.open_fields).into_iter().for_each(|open| self.access(open));
            if self.open_fields.len() < waiting {
                continue;
            }
            let told = self.open_fields.iter().enumerate().find_map(|(at, open)| {
                let has_field = |ty| record_fields(ty).any(|name| name.text == open.field.text);
                let mut owners =
                    self.module.types.iter().enumerate().filter(|(_, ty)| has_field(ty));
                owners.next().filter(|_| owners.next().is_none()).map(|(owner, _)| (at, owner))
            });
            let Some((at, owner)) = told else { return };
            let open = self.open_fields.remove(at);
            let (_, record) = self.instantiate(owner, 0, open.field);
            self.unify(open.record, record, open.field.span);
            self.access(OpenField { record, ..open });
        }
    }
}

/// The names of a record's fields; none for any other type.
pub(super) fn record_fields(declaration: &ast::TypeDeclaration) -> impl Iterator<Item = &Name> {
    let fields = match &declaration.definition {
        Definition::Record(record) => record.fields.as_slice(),
        _ => &[],
    };
    fields.iter().filter_map(|field| field.name.as_ref())
}

pub(super) fn fold_in_clause(span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error("a `for` cannot be reached from a clause", span, label)
        .hint("in a clause, summarise a relation with an aggregate such as `count { ... }`")
}
