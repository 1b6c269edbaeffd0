//! Patterns, and the constructors that they share with expressions.

use super::solve::Need;
use super::{Checker, Inferred};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::{self, ExprKind as Written};
use crate::front::ddlog::schema::distinct;
use crate::front::ddlog::typed::{LocalId, Pattern, PatternKind};
use crate::front::ddlog::types::{Head, Ty};
use crate::front::names::Name;

/// Where a pattern stands, which decides what a bare name in it means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// In a `match` or a `for`: it is a new variable.
    Arm,
    /// Left of `=` in an expression: it is changed.
    Assignment,
    /// In the body of a rule: it is compared if it is bound, and new otherwise.
    Rule,
    /// In a negated atom or an index: it must be bound.
    Closed,
}

/// The name and type of a constructor's field, and what is written for it.
type Argument<'c, 'e> = (&'c str, Ty, Option<&'e ast::Expr>);

impl<'c> Checker<'c> {
    /// Its variables come into scope once the whole of it is checked.
    pub(super) fn pattern(
        &mut self,
        written: &ast::Expr,
        ty: &Ty,
        at: Position,
    ) -> Inferred<Pattern> {
        let mut new = Vec::new();
        let pattern = self.part(written, ty, at, &mut new)?;
        self.scope.extend(new);
        Ok(pattern)
    }

    fn part(
        &mut self,
        written: &ast::Expr,
        ty: &Ty,
        at: Position,
        new: &mut Vec<LocalId>,
    ) -> Inferred<Pattern> {
        let span = written.span;
        let is_in_rule = matches!(at, Position::Rule | Position::Closed);
        let kind = match &written.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Annotate(inner, annotation) => {
                self.unify(&self.ty(annotation)?, ty, span)?;
                return self.part(inner, ty, at, new);
            }
            Written::Declare(name) => {
                if let Some(first) = self.find(name).filter(|_| is_in_rule) {
                    let message = format!("the variable `{name}` is already defined in this scope");
                    return Err(Diagnostic::error(message, name.span, "")
                        .related(self.program.locals[first].name.span, "it is defined here"));
                }
                PatternKind::Bind(self.introduce(name, ty, at, new)?)
            }
            Written::Name(name)
                if !name.text.contains("::")
                    && (at == Position::Arm || is_in_rule && self.find(name).is_none()) =>
            {
                PatternKind::Bind(self.introduce(name, ty, at, new)?)
            }
            Written::Bind(name, inner) if is_in_rule => {
                let local = match self.find(name) {
                    Some(bound) => bound,
                    None => self.introduce(name, ty, at, new)?,
                };
                self.unify(&self.program.locals[local].ty.clone(), ty, name.span)?;
                PatternKind::Both(local, self.part(inner, ty, at, new)?.into())
            }
            Written::Reference(inner) if at != Position::Assignment => {
                let referent = self.fresh();
                self.require(ty, Need::Referent(referent.clone()), span);
                PatternKind::Referent(self.part(inner, &referent, at, new)?.into())
            }
            Written::Method(name, text)
                if at == Position::Arm && name.text == "internment::intern" =>
            {
                self.unify(&Head::Intern.of([Head::String.ty()]), ty, span)?;
                PatternKind::Referent(self.part(&text[0], &Head::String.ty(), at, new)?.into())
            }
            Written::Tuple(elements) => {
                let types: Vec<_> = elements.iter().map(|_| self.fresh()).collect();
                self.unify(&Head::Tuple.of(types.clone()), ty, span)?;
                let parts =
                    elements.iter().zip(&types).map(|(each, ty)| self.part(each, ty, at, new));
                PatternKind::Construct(0, parts.collect::<Inferred<_>>()?)
            }
            Written::Construct(name, arguments) => {
                let (built, tag, fields) = self.constructor(name, arguments)?;
                self.unify(&built, ty, span)?;
                if let (Position::Assignment, Ty::Known(Head::Named(id), _)) = (at, &built)
                    && self.schema.typedefs[*id].constructors.len() > 1
                {
                    let ty = &self.schema.typedefs[*id].name;
                    let message =
                        format!("cannot assign to `{name}`: `{ty}` has multiple constructors");
                    return Err(Diagnostic::error(message, span, "").hint("use `match`"));
                }
                let parts = fields.into_iter().map(|(_, ty, value)| match value {
                    Some(value) => self.part(value, &ty, at, new),
                    None => Ok(Pattern { kind: PatternKind::Wildcard, ty, span }),
                });
                PatternKind::Construct(tag, parts.collect::<Inferred<_>>()?)
            }
            Written::Bool(_) | Written::Int(_) | Written::Float(_) | Written::String(_) => {
                PatternKind::Value(self.expect(written, ty)?)
            }
            _ if at == Position::Arm => {
                return Err(Diagnostic::error("this is not a pattern", span, "").hint(
                    "patterns are made of variables, `_`, literals, tuples and constructors",
                ));
            }
            _ => PatternKind::Value(self.expect(written, ty)?),
        };
        Ok(Pattern { kind, ty: ty.clone(), span })
    }

    fn introduce(
        &mut self,
        name: &Name,
        ty: &Ty,
        at: Position,
        new: &mut Vec<LocalId>,
    ) -> Inferred<LocalId> {
        if at == Position::Closed {
            let hint = "neither a negated atom nor an index can introduce a variable";
            return Err(self.unknown_variable(name).hint(hint));
        }
        let mut earlier = new.iter().map(|&id| &self.program.locals[id].name);
        if let Some(first) = earlier.find(|first| first.text == name.text) {
            let hint = "a variable cannot be introduced and used in the same pattern or atom";
            return Err(name.duplicate("variable", first.span).hint(hint));
        }
        let local = self.declare(name, ty.clone());
        new.extend(self.scope.pop());
        Ok(local)
    }

    /// The type that a constructor builds, its number, and its fields in their declared order.
    pub(super) fn constructor<'e>(
        &mut self,
        name: &Name,
        arguments: &'e [(Option<Name>, ast::Expr)],
    ) -> Inferred<(Ty, usize, Vec<Argument<'c, 'e>>)> {
        let (id, tag) = self.schema.constructor_names.one(self.module, name)?;
        let typedef = &self.schema.typedefs[id];
        let fields = &typedef.constructors[tag].fields;
        let labels = || arguments.iter().filter_map(|(label, _)| label.as_ref());
        distinct("field", labels())?;
        if let Some(label) = labels().find(|label| fields.iter().all(|field| field.0 != label.text))
        {
            return Err(label.unknown("field", fields.iter().map(|field| field.0)));
        }
        let is_positional = matches!(arguments, [(None, _), ..]);
        if is_positional && arguments.len() != fields.len() {
            return Err(name.wrong_count("argument", fields.len(), arguments.len()));
        }
        let values: Vec<_> = typedef.variables.iter().map(|_| self.fresh()).collect();
        let fields = fields.iter().enumerate().map(|(at, (field, ty))| {
            let labelled = labels().position(|label| label.text == *field);
            let written = if is_positional { Some(at) } else { labelled };
            (*field, ty.substitute(&typedef.variables, &values), written.map(|at| &arguments[at].1))
        });
        let fields = fields.collect();
        Ok((Head::Named(id).of(values), tag, fields))
    }
}
