//! Expressions.

use super::{Lowered, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::typed::{self, ExprKind as Typed, PatternKind, SiteId};
use crate::front::ddlog::types::Head;
use crate::front::exhaustive;
use crate::front::names::Name;
use crate::ir::{Arm, Expr, ExprKind, FunctionId, Operator, Pattern, Type};
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &typed::Expr) -> Lowered<Expr> {
        let (ty, span) = (self.ty(&expr.ty, expr.span)?, expr.span);
        let kind = match &expr.kind {
            Typed::Constant(constant) => ExprKind::Constant(constant.clone()),
            Typed::Int(value) => ExprKind::Constant(self.integer(value, &ty, span)),
            Typed::Float(value) => ExprKind::Constant(self.float(*value, &ty, span)),
            Typed::Default => {
                self.require_default(&ty, span);
                ExprKind::Operate(Operator::Default, Vec::new())
            }
            Typed::Local(local) => ExprKind::Variable(self.local(*local)?),
            Typed::Function(site) => return self.function_value(*site, expr, &ty),
            Typed::Construct(tag, fields) => ExprKind::Construct(*tag, self.exprs(fields)?),
            Typed::Gather(elements) => ExprKind::Operate(Operator::Gather, self.exprs(elements)?),
            Typed::Reference(value) => return self.expr(value),
            Typed::Field(owner, name) => self.field(owner, name, &ty)?,
            Typed::Slice(value, low) => self.slice(value, *low, &ty)?,
            Typed::Cast(value) => return Ok(super::operator::convert(self.expr(value)?, &ty)),
            Typed::Try(value, result) => {
                let (value, result) = (self.expr(value)?, self.ty(result, span)?);
                self.unwrap_or_return(value, &ty, result)
            }
            Typed::Call(callee, arguments) => {
                let arguments = self.exprs(arguments)?;
                if let Typed::Function(site) = callee.kind {
                    ExprKind::Call(self.chosen(site, span)?, arguments)
                } else {
                    let closure = self.expr(callee)?;
                    self.closures.call(closure, arguments)
                }
            }
            Typed::Unary(operator, operand) => self.unary(*operator, operand)?,
            Typed::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            Typed::Concat(parts) => self.concat(parts, &ty)?,
            Typed::Assign(..) => return self.sequence(std::slice::from_ref(expr)),
            Typed::Sequence(steps) => return self.sequence(steps),
            Typed::If(condition, then, otherwise) => ExprKind::If {
                condition: self.expr(condition)?.into(),
                then: self.expr(then)?.into(),
                otherwise: self.expr(otherwise)?.into(),
            },
            Typed::Match(value, arms) => {
                let value = self.expr(value)?;
                self.matching(
                    value,
                    &arms.iter().map(|(pattern, body)| (pattern, body)).collect::<Vec<_>>(),
                )?
            }
            Typed::For(pattern, collection, body) => self.iteration(pattern, collection, body)?,
            Typed::Break => ExprKind::Break,
            Typed::Continue => ExprKind::Continue,
            Typed::Return(value) => ExprKind::Return(self.expr(value)?.into()),
            Typed::Closure(parameters, body) => {
                let (parameters, body) = (self.locals(parameters)?, self.expr(body)?);
                let (label, variables) = (self.sources.text(span), &self.body.variables);
                return Ok(self.closures.make(
                    &mut self.program,
                    &ty,
                    label,
                    variables,
                    &parameters,
                    body,
                ));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    fn exprs(&mut self, exprs: &[typed::Expr]) -> Lowered<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// The elements of a collection, as a collection of the core.
    pub(super) fn elements(&mut self, collection: &typed::Expr) -> Lowered<Expr> {
        let collection = self.expr(collection)?;
        Ok(match &collection.ty {
            Type::Tuple(group) => {
                let (ty, span) = (group[1].clone(), collection.span);
                Expr { kind: ExprKind::Field(collection.into(), 1), ty, span }
            }
            _ => collection,
        })
    }

    pub(super) fn chosen(&mut self, site: SiteId, span: Span) -> Lowered<FunctionId> {
        let (function, arguments) = self.typed.choices[site].as_ref().expect("inference chose");
        let arguments = self.types(arguments, span)?;
        self.instance((*function, arguments), span)
    }

    /// A named function as a closure of type `ty`.
    fn function_value(&mut self, site: SiteId, name: &typed::Expr, ty: &Type) -> Lowered<Expr> {
        let (span, function) = (name.span, self.typed.types.shallow(&name.ty));
        let (types, result) = function.signature();
        let mut parameters = Vec::new();
        for [_, ty] in types {
            let ty = self.ty(ty, span)?;
            parameters.push(self.unnamed(ty, span));
        }
        let arguments = parameters.iter().map(|&parameter| self.variable(parameter)).collect();
        let kind = ExprKind::Call(self.chosen(site, span)?, arguments);
        let body = Expr { kind, ty: self.ty(result, span)?, span };
        let (label, variables) = (self.sources.text(span), &self.body.variables);
        Ok(self.closures.make(&mut self.program, ty, label, variables, &parameters, body))
    }

    fn field(&mut self, owner: &typed::Expr, name: &Name, ty: &Type) -> Lowered<ExprKind> {
        let types = &self.typed.types;
        // For each constructor, its number of fields and the place of this one.
        let places: Vec<(usize, usize)> = match types.head(&types.referent(&owner.ty)) {
            Some(Head::Named(id)) => (self.schema.typedefs[id].constructors.iter())
                .filter_map(|it| {
                    Some((it.fields.len(), it.fields.iter().position(|it| it.0 == name.text)?))
                })
                .collect(),
            _ => vec![(0, name.text.parse().expect("a tuple's field is a number"))],
        };
        let owner = self.expr(owner)?;
        if let [(_, at)] = places[..] {
            return Ok(match owner.as_variable().and_then(|row| self.body.rows.get(&row)) {
                Some(columns) => columns[at].kind.clone(),
                None => ExprKind::Field(owner.into(), at),
            });
        }
        let arms = places.into_iter().enumerate().map(|(tag, (count, at))| {
            let (value, mut fields) =
                (self.unnamed(ty.clone(), name.span), vec![Pattern::Wildcard; count]);
            fields[at] = Pattern::Bind(value);
            Arm { pattern: Pattern::Construct(tag, fields), body: self.variable(value) }
        });
        Ok(ExprKind::Match(owner.into(), arms.collect()))
    }

    /// `value?`. The constructors are `None` and `Some` in that order, but `Ok` and then `Err`.
    fn unwrap_or_return(&mut self, value: Expr, ty: &Type, result: Type) -> ExprKind {
        let (span, held) = (value.span, self.unnamed(ty.clone(), value.span));
        let (failure, returned) = match (&value.ty, &result) {
            (Type::Adt(id), Type::Adt(_)) => {
                let error = self.program.adts[*id].constructors[1].fields[0].ty.clone();
                let error = self.unnamed(error, span);
                let pattern = Pattern::Construct(1, vec![Pattern::Bind(error)]);
                (pattern, ExprKind::Construct(1, vec![self.variable(error)]))
            }
            _ => (Pattern::Wildcard, ExprKind::Construct(0, Vec::new())),
        };
        let success = usize::from(matches!(value.ty, Type::Option(_)));
        let leave = ExprKind::Return(Expr { kind: returned, ty: result, span }.into());
        let arms = vec![
            Arm {
                pattern: Pattern::Construct(success, vec![Pattern::Bind(held)]),
                body: self.variable(held),
            },
            Arm { pattern: failure, body: Expr { kind: leave, ty: ty.clone(), span } },
        ];
        ExprKind::Match(value.into(), arms)
    }

    pub(super) fn matching(
        &mut self,
        value: Expr,
        written: &[(&typed::Pattern, &typed::Expr)],
    ) -> Lowered<ExprKind> {
        let mut arms: Vec<Arm> = Vec::new();
        for (written, body) in written {
            let pattern = self.pattern(written)?;
            let earlier = arms.iter().map(|arm| &arm.pattern);
            if exhaustive::covers(&self.program, &value.ty, earlier, &pattern) {
                let label = "the earlier patterns match all that it does";
                self.mistakes.push(Diagnostic::error(
                    "this pattern is unreachable",
                    written.span,
                    label,
                ));
            }
            arms.push(Arm { pattern, body: self.expr(body)? });
        }
        let patterns = arms.iter().map(|arm| &arm.pattern);
        self.mistakes
            .extend(exhaustive::check(&self.program, &value.ty, patterns, value.span).err());
        Ok(ExprKind::Match(value.into(), arms))
    }

    fn pattern(&mut self, pattern: &typed::Pattern) -> Lowered<Pattern> {
        Ok(match &pattern.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Bind(local) => Pattern::Bind(self.local(*local)?),
            PatternKind::Referent(inner) => self.pattern(inner)?,
            PatternKind::Construct(tag, parts) => Pattern::Construct(
                *tag,
                parts.iter().map(|it| self.pattern(it)).collect::<Lowered<_>>()?,
            ),
            PatternKind::Value(literal) => match self.expr(literal)?.kind {
                ExprKind::Constant(constant) => Pattern::Constant(constant),
                _ => unreachable!("an arm compares only with literals"),
            },
            PatternKind::Both(..) => unreachable!("it is only in the clauses of rules"),
        })
    }
}
