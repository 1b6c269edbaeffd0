//! Expressions.

use super::pattern::Position;
use super::solve::{Need, Numeric};
use super::{Checker, Inferred};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{self, Binary, ExprKind as Written, Unary};
use crate::front::ddlog::schema::{FunctionId, distinct, too_large};
use crate::front::ddlog::typed::{Expr, ExprKind, LocalId};
use crate::front::ddlog::types::{Head, Ty};
use crate::front::names::Name;
use crate::ir::{Bitwise, Constant};
use crate::source::Span;

type Typed = Inferred<(ExprKind, Ty)>;

impl Checker<'_> {
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Inferred<Expr> {
        let (kind, ty) = self.form(written)?;
        if self.program.types.is_too_large(&ty) {
            return Err(too_large(written.span));
        }
        Ok(Expr { kind, ty, span: written.span })
    }

    fn exprs<'e>(&mut self, all: impl IntoIterator<Item = &'e ast::Expr>) -> Inferred<Vec<Expr>> {
        all.into_iter().map(|each| self.expr(each)).collect()
    }

    fn form(&mut self, written: &ast::Expr) -> Typed {
        let span = written.span;
        let misplaced = |message: &str| Err(Diagnostic::error(message, span, "not allowed here"));
        Ok(match &written.kind {
            Written::Wildcard => return misplaced("`_` can only be in a pattern"),
            Written::Bind(..) => {
                return misplaced("`@` and `in` can only be in the body of a rule");
            }
            Written::Declare(_) => {
                return misplaced(
                    "a declaration needs a value, or a type and a statement after it",
                );
            }
            Written::Bool(value) => (ExprKind::Constant(Constant::Bool(*value)), Head::Bool.ty()),
            Written::String(text) => {
                (ExprKind::Constant(Constant::String(text.clone())), Head::String.ty())
            }
            Written::Int(value) => {
                let need = Need::Numeric(Numeric::Literal(value.clone()));
                (ExprKind::Int(value.clone()), self.such_that(need, span))
            }
            Written::Float(value) => {
                (ExprKind::Float(*value), self.such_that(Need::Numeric(Numeric::Float), span))
            }
            Written::Template(parts) => {
                let mut typed = Vec::new();
                for part in self.exprs(parts)? {
                    let site = self.program.choices.push(None);
                    self.require(&part.ty, Need::Text(site), part.span);
                    typed.push((part, site));
                }
                (ExprKind::Concat(typed), Head::String.ty())
            }
            Written::Name(name) => match self.find(name) {
                Some(local) => self.local(local),
                None => match self.named_function(name, None) {
                    Err(_) if !name.text.contains("::") => return Err(self.unknown_variable(name)),
                    function => function?,
                },
            },
            Written::Reference(value) => {
                let value = self.expr(value)?;
                let ty = Head::Ref.of([value.ty.clone()]);
                (ExprKind::Reference(value.into()), ty)
            }
            Written::Tuple(elements) => {
                let tuple = tuple(self.exprs(elements)?, span);
                (tuple.kind, tuple.ty)
            }
            Written::Vector(elements) => {
                let element = self.fresh();
                let elements = elements.iter().map(|each| self.expect(each, &element));
                (ExprKind::Gather(elements.collect::<Inferred<_>>()?), Head::Vector.of([element]))
            }
            Written::Map(parts) => {
                let (keys, values, mut pairs) = (self.fresh(), self.fresh(), Vec::new());
                for [key, value] in parts.as_chunks().0 {
                    pairs.push(tuple(
                        vec![self.expect(key, &keys)?, self.expect(value, &values)?],
                        span,
                    ));
                }
                (ExprKind::Gather(pairs), Head::Map.of([keys, values]))
            }
            Written::Construct(name, arguments) => {
                let (ty, tag, fields) = self.constructor(name, arguments)?;
                let mut typed = Vec::new();
                for (field, ty, value) in fields {
                    let missing = format!("the field `{field}` of `{name}` is missing");
                    let value = value.ok_or_else(|| Diagnostic::error(missing, span, ""))?;
                    typed.push(self.expect(value, &ty)?);
                }
                (ExprKind::Construct(tag, typed), ty)
            }
            Written::Field(owner, name) => {
                let (owner, ty) = (self.expr(owner)?, self.fresh());
                self.require(&owner.ty, Need::Field(name.clone(), ty.clone()), span);
                (ExprKind::Field(owner.into(), name.clone()), ty)
            }
            Written::Slice(value, high, low) => {
                let value = self.expr(value)?;
                self.require(&value.ty, Need::Bit(*high), span);
                (
                    ExprKind::Slice(value.into(), *low),
                    Head::bits((high - low).saturating_add(1)).ty(),
                )
            }
            Written::Annotate(value, ty) => {
                let value = self.expect(value, &self.ty(ty)?)?;
                (value.kind, value.ty)
            }
            Written::Cast(value, ty) => {
                let (value, ty) = (self.expr(value)?, self.ty(ty)?);
                self.require(&value.ty, Need::Cast(ty.clone()), span);
                (ExprKind::Cast(value.into()), ty)
            }
            Written::Try(value) => {
                let Some(result) = self.result.clone() else {
                    return misplaced("`?` can only be in a function or a closure");
                };
                let (value, ty) = (self.expr(value)?, self.fresh());
                self.require(
                    &value.ty,
                    Need::Try { value: ty.clone(), result: result.clone() },
                    span,
                );
                (ExprKind::Try(value.into(), result), ty)
            }
            Written::Call(callee, arguments) => match &callee.kind {
                Written::Name(name) if !self.may_be_closure(name) => {
                    self.call_named(name, arguments)?
                }
                _ => {
                    let callee = self.expr(callee)?;
                    self.call(callee, arguments)?
                }
            },
            Written::Method(name, arguments) => match self.group {
                Some((at, group)) if at == name.span => self.local(group),
                _ => self.call_named(name, arguments)?,
            },
            Written::Unary(operator, operand) => {
                let ty = match operator {
                    Unary::Not => Head::Bool.ty(),
                    Unary::Negate => self.such_that(Need::Numeric(Numeric::Any), span),
                    Unary::Complement => self.such_that(Need::Numeric(Numeric::Integer), span),
                };
                (ExprKind::Unary(*operator, self.expect(operand, &ty)?.into()), ty)
            }
            Written::Binary(operator, left, right) => self.binary(*operator, left, right, span)?,
            Written::Assign(..) => self.sequence(std::slice::from_ref(written))?,
            Written::Sequence(steps) => self.sequence(steps)?,
            Written::If(condition, then, otherwise) => {
                let condition = self.expect(condition, &Head::Bool.ty())?;
                let then = self.expr(then)?;
                let (otherwise, ty) = (self.expect(otherwise, &then.ty)?, then.ty.clone());
                (ExprKind::If(condition.into(), then.into(), otherwise.into()), ty)
            }
            Written::Match(value, arms) => {
                let (value, ty, mut typed) = (self.expr(value)?, self.fresh(), Vec::new());
                for (pattern, body) in arms {
                    typed.push(self.scoped(|this| {
                        Ok((
                            this.pattern(pattern, &value.ty, Position::Arm)?,
                            this.expect(body, &ty)?,
                        ))
                    })?);
                }
                (ExprKind::Match(value.into(), typed), ty)
            }
            Written::For(pattern, collection, body) => self.scoped(|this| {
                let (collection, element) = this.collection(collection)?;
                let pattern = this.pattern(pattern, &element, Position::Arm)?;
                let was_in_loop = std::mem::replace(&mut this.is_in_loop, true);
                let body = this.expr(body)?;
                this.is_in_loop = was_in_loop;
                Ok((
                    ExprKind::For(pattern.into(), collection.into(), body.into()),
                    Head::Tuple.ty(),
                ))
            })?,
            Written::Break if self.is_in_loop => (ExprKind::Break, self.fresh()),
            Written::Continue if self.is_in_loop => (ExprKind::Continue, self.fresh()),
            Written::Break => return misplaced("`break` outside of a loop"),
            Written::Continue => return misplaced("`continue` outside of a loop"),
            Written::Return(value) => match self.result.clone() {
                Some(result) => {
                    (ExprKind::Return(self.expect(value, &result)?.into()), self.fresh())
                }
                None => return misplaced("`return` outside of a function"),
            },
            Written::Closure(parameters, result, body) => {
                self.scoped(|this| this.closure(parameters, result.as_ref(), body))?
            }
        })
    }

    fn local(&self, local: LocalId) -> (ExprKind, Ty) {
        (ExprKind::Local(local), self.program.locals[local].ty.clone())
    }

    /// A collection, and the type of its elements.
    pub(super) fn collection(&mut self, written: &ast::Expr) -> Inferred<(Expr, Ty)> {
        let (collection, element) = (self.expr(written)?, self.fresh());
        self.require(&collection.ty, Need::Element(element.clone()), written.span);
        Ok((collection, element))
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Typed {
        let operands = match operator {
            Binary::Concat => {
                let [left, right] = [self.expr(left)?, self.expr(right)?];
                let [first, site] = [None, None].map(|none| self.program.choices.push(none));
                let result = self.fresh();
                let need = Need::Concat { right: right.ty.clone(), site, result: result.clone() };
                self.require(&left.ty, need, span);
                return Ok((ExprKind::Concat(vec![(left, first), (right, site)]), result));
            }
            Binary::Arithmetic(_) => self.such_that(Need::Numeric(Numeric::Any), span),
            Binary::Bitwise(_) => self.such_that(Need::Numeric(Numeric::Integer), span),
            Binary::Compare(_) => self.fresh(),
            Binary::And | Binary::Or | Binary::Implies => Head::Bool.ty(),
        };
        let left = self.expect(left, &operands)?;
        let right = match operator {
            Binary::Bitwise(Bitwise::ShiftLeft | Bitwise::ShiftRight) => {
                self.expect(right, &Head::bits(32).ty())?
            }
            _ => self.expect(right, &operands)?,
        };
        let ty = if matches!(operator, Binary::Compare(_)) { Head::Bool.ty() } else { operands };
        Ok((ExprKind::Binary(operator, left.into(), right.into()), ty))
    }

    fn sequence(&mut self, steps: &[ast::Expr]) -> Typed {
        self.scoped(|this| {
            let mut typed = Vec::new();
            for (at, step) in steps.iter().enumerate() {
                let span = step.span;
                let (target, value) = match &step.kind {
                    Written::Assign(target, value) => (&**target, this.expr(value)?),
                    Written::Annotate(declared, _)
                        if matches!(declared.kind, Written::Declare(_)) && at + 1 < steps.len() =>
                    {
                        (step, Expr { kind: ExprKind::Default, ty: this.fresh(), span })
                    }
                    _ => {
                        typed.push(this.expr(step)?);
                        continue;
                    }
                };
                let ty = this.fresh();
                let target = this.pattern(target, &ty, Position::Assignment)?;
                this.unify(&value.ty, &ty, value.span)?;
                let kind = ExprKind::Assign(target.into(), value.into());
                typed.push(Expr { kind, ty: Head::Tuple.ty(), span });
            }
            let ty = typed.last().expect("a sequence has a step").ty.clone();
            Ok((ExprKind::Sequence(typed), ty))
        })
    }

    fn closure(
        &mut self,
        parameters: &[ast::ClosureParameter],
        result: Option<&ast::Type>,
        body: &ast::Expr,
    ) -> Typed {
        distinct("argument", parameters.iter().map(|it| &it.name).filter(|name| name.text != "_"))?;
        let (mut locals, mut types) = (Vec::new(), Vec::new());
        for ast::ClosureParameter { name, annotation } in parameters {
            let [mode, ty] = match annotation {
                Some((is_mutable, ty)) => [Head::Mutable(*is_mutable).ty(), self.ty(ty)?],
                None => [self.fresh(), self.fresh()],
            };
            locals.push(self.declare(name, ty.clone()));
            types.push([mode, ty]);
        }
        let result = match result {
            Some(written) => self.ty(written)?,
            None => self.fresh(),
        };
        let outer = (self.result.replace(result.clone()), std::mem::take(&mut self.is_in_loop));
        let body = self.expect(body, &result)?;
        (self.result, self.is_in_loop) = outer;
        Ok((ExprKind::Closure(locals, body.into()), Ty::function(types, result)))
    }

    /// Whether a call of `name` is that of a variable.
    fn may_be_closure(&self, name: &Name) -> bool {
        self.find(name).is_some_and(|local| {
            let head = self.program.types.head(&self.program.locals[local].ty);
            head.is_none_or(|head| head == Head::Function)
                || self.schema.function_names.all(self.module, name).is_err()
        })
    }

    fn named_function(&mut self, name: &Name, arity: Option<usize>) -> Typed {
        let mut candidates = self.schema.function_names.all(self.module, name)?;
        if let Some(given) = arity {
            let arity = |id: FunctionId| self.schema.functions[id].written.parameters.len();
            let expected = arity(candidates[0]);
            candidates.retain(|&id| arity(id) == given);
            if candidates.is_empty() {
                return Err(name.wrong_count("argument", expected, given));
            }
        }
        let site = self.program.choices.push(None);
        let ty = match candidates[..] {
            [only] => self.choose(site, only),
            _ => self.such_that(Need::Overload(site, candidates), name.span),
        };
        Ok((ExprKind::Function(site), ty))
    }

    fn call_named(&mut self, name: &Name, arguments: &[ast::Expr]) -> Typed {
        let (kind, ty) = self.named_function(name, Some(arguments.len()))?;
        self.call(Expr { kind, ty, span: name.span }, arguments)
    }

    fn call(&mut self, callee: Expr, arguments: &[ast::Expr]) -> Typed {
        let parameters: Vec<_> = arguments.iter().map(|_| [self.fresh(), self.fresh()]).collect();
        let result = self.fresh();
        self.unify(&callee.ty, &Ty::function(parameters.clone(), result.clone()), callee.span)?;
        let arguments =
            arguments.iter().zip(&parameters).map(|(each, [_, ty])| self.expect(each, ty));
        Ok((ExprKind::Call(callee.into(), arguments.collect::<Inferred<_>>()?), result))
    }
}

pub(super) fn tuple(elements: Vec<Expr>, span: Span) -> Expr {
    let ty = Head::Tuple.of(elements.iter().map(|element| element.ty.clone()));
    Expr { kind: ExprKind::Construct(0, elements), ty, span }
}
