//! Core expressions and patterns for typed ones.
//!
//! An expression is lowered together with the arguments that it is applied to. They travel down
//! through `if` and `match` until a lambda, a val or a `for` takes them, so a closure is built
//! only where a function really is passed around as a value.

use super::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::front::rql::typed::{self, ExprKind as Typed};
use crate::front::{exhaustive, literal};
use crate::ir::{
    self, Arithmetic, Arm, Builtin, Constant, Expr, ExprKind, FunctionId, Operator, Pattern,
    RelationId, Type, VarId,
};
use crate::source::Span;

/// A list literal nests once for each item, so a longer one is joined from parts.
const LONGEST_PLAIN_LIST: usize = 32;

impl<'m> Lowerer<'m> {
    pub(super) fn expr(&mut self, expr: &'m typed::Expr) -> Expr {
        self.applied(expr, Vec::new())
    }

    pub(super) fn exprs(&mut self, exprs: &'m [typed::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// `expr` applied to `arguments`, which are evaluated once each.
    pub(super) fn applied(&mut self, expr: &'m typed::Expr, mut arguments: Vec<Expr>) -> Expr {
        let (span, ty) = (expr.span, self.ty(expr.ty, expr.span));
        let kind = match &expr.kind {
            Typed::Apply(function, own) => {
                let all = self.exprs(own).into_iter().chain(arguments).collect();
                return self.applied(function, all);
            }
            Typed::Val(val, picked) => {
                let picked = picked.as_deref().unwrap_or(self.generics_of(*val));
                let types = picked.iter().map(|&each| self.ty(each, span)).collect();
                let Some(id) = self.instance(*val, types, span) else { return placeholder(span) };
                return self.call(id, arguments, span);
            }
            Typed::Lambda(_) | Typed::For { .. } if arguments.is_empty() => {
                let Type::Function(parameter, _) = ty else { return placeholder(span) };
                let parameter = self.unnamed_variable(*parameter, span);
                let body = self.applied(expr, vec![self.variable(parameter)]);
                return self.lambda(parameter, body);
            }
            Typed::Lambda(arms) => {
                let value = arguments.remove(0);
                return self.match_arms(value, arms, arguments, span);
            }
            Typed::Match(value, arms) => {
                let value = self.expr(value);
                return self.match_arms(value, arms, arguments, span);
            }
            Typed::If(parts) => {
                return self.with_variables(arguments, |this, arguments| {
                    let condition = Box::new(this.expr(&parts[0]));
                    let [then, otherwise] =
                        [1, 2].map(|at| Box::new(this.applied(&parts[at], arguments.clone())));
                    Expr {
                        ty: then.ty.clone(),
                        kind: ExprKind::If { condition, then, otherwise },
                        span,
                    }
                });
            }
            Typed::For { relation, reducer } => {
                let folded =
                    self.fold(RelationId::new(*relation), reducer, arguments.remove(0), span);
                return arguments.into_iter().fold(folded, apply);
            }
            Typed::List(items) => return list(self.exprs(items), &ty, span),
            Typed::Wildcard => unreachable!("inference refuses `_` as a value"),
            Typed::Literal(value) => ExprKind::Constant(self.constant(value, &ty, span)),
            Typed::Iterate(iteration, operands) => {
                self.iteration(*iteration, operands, ty.clone(), span).kind
            }
            Typed::Local(id) => ExprKind::Variable(self.local(*id)),
            Typed::Extern(index, operands) => {
                ExprKind::Call(FunctionId::new(*index), self.exprs(operands))
            }
            Typed::Rust(snippet) => {
                let (function, arguments) = self.snippet(snippet);
                ExprKind::Call(function, arguments)
            }
            Typed::Construct(number, fields) => ExprKind::Construct(*number, self.exprs(fields)),
            Typed::Field(record, name) => {
                let record = self.expr(record);
                if self.is_path(&record.ty) {
                    self.path_target(record, &ty)
                } else {
                    let position = self.field_position(&record.ty, name);
                    ExprKind::Field(Box::new(record), position)
                }
            }
            Typed::Operate(operator, operands) => {
                let operands = self.exprs(operands);
                self.check_operands(*operator, &operands);
                operation(*operator, operands, &ty, span)
            }
        };
        arguments.into_iter().fold(Expr { kind, ty, span }, apply)
    }

    fn constant(&mut self, value: &Constant, ty: &Type, span: Span) -> Constant {
        if *ty != Type::DECIMAL {
            return literal::fit(value, ty, span, &mut self.diagnostics);
        }
        let fitted = literal::decimal(value, self.sources.text(span), span);
        fitted.map_err(|error| self.report(error)).unwrap_or(Constant::Int(0))
    }

    fn field_position(&self, record: &Type, name: &str) -> usize {
        let position = match record {
            Type::Adt(id) => {
                let mut fields = self.program.adts[*id].constructors[0].fields.iter();
                fields.position(|field| field.name.as_deref() == Some(name))
            }
            _ => name.parse().ok(),
        };
        // Inference found the field, so it is absent only from a type that has been refused.
        position.unwrap_or_default()
    }

    fn check_operands(&mut self, operator: Operator, operands: &[Expr]) {
        let operand = &operands[0];
        if let (Operator::Shift { .. }, [_, amount]) = (operator, operands) {
            self.refuse_128_bits(&amount.ty, amount.span, "the amount of a shift");
        }
        if matches!(operator, Operator::Compare(_) | Operator::Min | Operator::Max | Operator::Show)
            || matches!(operator, Operator::Builtin(Builtin::SortList | Builtin::Distinct))
        {
            self.refuse_function(&operand.ty, operand.span, "this operand");
        }
        if operator == Operator::Show
            && self.program.holds(&operand.ty, |ty| matches!(ty, Type::Foreign(_)))
        {
            let error = Diagnostic::error(
                "`show` cannot spell a Rust value",
                operand.span,
                "holds an `extern type`",
            );
            self.report(error.hint("declare an `extern fn` that makes a String of it"));
        }
    }

    /// A call, inside a lambda for each argument that is still missing.
    fn call(&mut self, id: FunctionId, arguments: Vec<Expr>, span: Span) -> Expr {
        let function = &self.program.functions[id];
        let ty = function.result.clone();
        let missing = function.parameters.iter().skip(arguments.len());
        let missing: Vec<Type> = missing.map(|&each| function.variables[each].ty.clone()).collect();
        if missing.is_empty() {
            return Expr { kind: ExprKind::Call(id, arguments), ty, span };
        }
        self.with_variables(arguments, |this, mut arguments| {
            let parameters: Vec<VarId> =
                missing.into_iter().map(|ty| this.unnamed_variable(ty, span)).collect();
            arguments.extend(parameters.iter().map(|&parameter| this.variable(parameter)));
            let call = Expr { kind: ExprKind::Call(id, arguments), ty, span };
            parameters.into_iter().rfold(call, |body, parameter| this.lambda(parameter, body))
        })
    }

    fn lambda(&self, parameter: VarId, body: Expr) -> Expr {
        let from = self.body.variables[parameter].ty.clone();
        let ty = Type::Function(Box::new(from), Box::new(body.ty.clone()));
        Expr { span: body.span, kind: ExprKind::Lambda(parameter, Box::new(body)), ty }
    }

    /// Puts each value in a variable, so that `build` may repeat them or put them off.
    fn with_variables(
        &mut self,
        values: Vec<Expr>,
        build: impl FnOnce(&mut Self, Vec<Expr>) -> Expr,
    ) -> Expr {
        let mut bindings = Vec::new();
        let variables = values.into_iter().map(|value| {
            if value.as_variable().is_some() {
                return value;
            }
            let variable = self.unnamed_variable(value.ty.clone(), value.span);
            bindings.push((variable, value));
            self.variable(variable)
        });
        let variables = variables.collect();
        let body = build(self, variables);
        bindings
            .into_iter()
            .rfold(body, |body, (variable, value)| bind(Pattern::Bind(variable), value, body))
    }

    /// Matches `value`, and applies the arm that is taken to `arguments`.
    fn match_arms(
        &mut self,
        value: Expr,
        arms: &'m [typed::Arm],
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        if let ([only], Some(variable)) = (arms, value.as_variable()) {
            match only.pattern.kind {
                Typed::Wildcard => return self.applied(&only.body, arguments),
                Typed::Local(id) => {
                    self.alias(id, variable);
                    return self.applied(&only.body, arguments);
                }
                _ => {}
            }
        }
        self.with_variables(arguments, |this, arguments| {
            let arm = |arm: &'m typed::Arm| Arm {
                pattern: this.pattern(&arm.pattern),
                body: this.applied(&arm.body, arguments.clone()),
            };
            let arms: Vec<Arm> = arms.iter().map(arm).collect();
            let patterns = arms.iter().map(|arm| &arm.pattern);
            this.diagnostics
                .extend(exhaustive::check(&this.program, &value.ty, patterns, span).err());
            Expr { ty: arms[0].body.ty.clone(), kind: ExprKind::Match(Box::new(value), arms), span }
        })
    }

    /// Lets a local stand for a variable that exists. This is how parameters get their names.
    fn alias(&mut self, local: typed::LocalId, variable: VarId) {
        self.body.locals.insert(local, variable);
        let name = &mut self.body.variables[variable].name;
        if name.is_none() {
            name.clone_from(&self.typed.locals[local].name);
        }
    }

    fn pattern(&mut self, pattern: &'m typed::Expr) -> Pattern {
        let mut each = |parts: &'m [typed::Expr]| {
            parts.iter().map(|part| self.pattern(part)).collect::<Vec<_>>()
        };
        match &pattern.kind {
            Typed::Construct(number, fields) => Pattern::Construct(*number, each(fields)),
            Typed::List(items) => (each(items).into_iter())
                .rfold(Pattern::Construct(0, Vec::new()), |tail, head| {
                    Pattern::Construct(1, vec![head, tail])
                }),
            Typed::Local(id) => Pattern::Bind(self.local(*id)),
            Typed::Literal(value) => {
                let ty = self.ty(pattern.ty, pattern.span);
                Pattern::Constant(self.constant(value, &ty, pattern.span))
            }
            _ => Pattern::Wildcard,
        }
    }

    fn fold(
        &mut self,
        relation: RelationId,
        reducer: &'m typed::Arm,
        initial: Expr,
        span: Span,
    ) -> Expr {
        let columns = self.program.relations[relation].columns.clone();
        let state = self.unnamed_variable(initial.ty.clone(), span);
        let pattern = self.pattern(&reducer.pattern);
        let mut next = self.applied(&reducer.body, vec![self.variable(state)]);
        let row = match pattern {
            only if columns.len() == 1 => vec![only],
            Pattern::Construct(_, row) => row,
            Pattern::Bind(whole) => {
                let parts: Vec<VarId> =
                    columns.into_iter().map(|each| self.unnamed_variable(each.ty, span)).collect();
                let tuple =
                    ExprKind::Construct(0, parts.iter().map(|&part| self.variable(part)).collect());
                next =
                    bind(Pattern::Bind(whole), Expr { kind: tuple, ..self.variable(whole) }, next);
                parts.into_iter().map(Pattern::Bind).collect()
            }
            _ => vec![Pattern::Wildcard; columns.len()],
        };
        let ty = initial.ty.clone();
        Expr {
            kind: ExprKind::Fold(Box::new(ir::Fold { relation, row, initial, state, next })),
            ty,
            span,
        }
    }
}

/// The core language has operators only on values of one type, and its extensions give vectors.
fn operation(operator: Operator, mut operands: Vec<Expr>, result: &Type, span: Span) -> ExprKind {
    let is_instant = |at: usize| operands.get(at).is_some_and(|it| it.ty == Type::DateTime);
    let builtin = match (operator, is_instant(0), is_instant(1)) {
        (Operator::Arithmetic(..), true, true) => Builtin::Since,
        (Operator::Arithmetic(Arithmetic::Subtract, _), true, _) => Builtin::Earlier,
        (Operator::Arithmetic(..), true, _) => Builtin::Later,
        (Operator::Arithmetic(..), _, true) => {
            operands.reverse();
            Builtin::Later
        }
        (Operator::Builtin(Builtin::FindAll | Builtin::Groups), ..) => {
            let (kind, item) =
                (ExprKind::Operate(operator, operands), result.arguments()[0].clone());
            operands = vec![Expr { kind, ty: Type::Vector(Box::new(item)), span }];
            Builtin::ListFromVector
        }
        _ => return ExprKind::Operate(operator, operands),
    };
    ExprKind::Operate(Operator::Builtin(builtin), operands)
}

/// Stands where a mistake has been reported, or until the real expression is known.
pub(super) fn placeholder(span: Span) -> Expr {
    Expr::tuple(Vec::new(), span)
}

pub(super) fn bind(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let (ty, span) = (body.ty.clone(), body.span);
    Expr { kind: ExprKind::Match(Box::new(value), vec![Arm { pattern, body }]), ty, span }
}

fn apply(function: Expr, argument: Expr) -> Expr {
    let Type::Function(_, result) = &function.ty else { return placeholder(function.span) };
    let (ty, span) = ((**result).clone(), function.span);
    Expr { kind: ExprKind::Apply(Box::new(function), Box::new(argument)), ty, span }
}

fn list(mut items: Vec<Expr>, ty: &Type, span: Span) -> Expr {
    let build = |kind| Expr { kind, ty: ty.clone(), span };
    if items.len() > LONGEST_PLAIN_LIST {
        let later = items.split_off(items.len() / 2);
        return build(ExprKind::Operate(
            Operator::Concat,
            vec![list(items, ty, span), list(later, ty, span)],
        ));
    }
    let empty = build(ExprKind::Construct(0, Vec::new()));
    items.into_iter().rfold(empty, |tail, head| build(ExprKind::Construct(1, vec![head, tail])))
}
