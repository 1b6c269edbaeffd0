//! What an assignment or a `mut` argument may change.

use super::{Checker, Inferred};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::typed::{Expr, ExprKind, LocalId, Pattern, PatternKind};
use crate::front::ddlog::types::{Head, Ty};

impl Checker<'_> {
    /// Those of the parameters of a function of type `ty` that are `mut`.
    pub(super) fn mutable_among<T: Copy>(&self, parameters: &[T], ty: &Ty) -> Vec<T> {
        let types = &self.program.types;
        let ty = types.shallow(ty);
        let modes = ty.signature().0.iter().map(|[mode, _]| types.head(mode));
        let mutable = parameters.iter().zip(modes).filter(|it| it.1 == Some(Head::Mutable(true)));
        mutable.map(|(&parameter, _)| parameter).collect()
    }

    /// Checks that `expr` changes only `mutable` variables, and those that it declares.
    pub(super) fn check_changes(&self, expr: &Expr, mutable: &mut Vec<LocalId>) -> Inferred<()> {
        match &expr.kind {
            ExprKind::Assign(target, value) => {
                self.check_changes(value, mutable)?;
                return self.check_target(target, mutable);
            }
            ExprKind::Call(callee, arguments) => {
                let changed = self.mutable_among(&arguments.iter().collect::<Vec<_>>(), &callee.ty);
                changed.into_iter().try_for_each(|place| self.check_place(place, mutable))?;
            }
            ExprKind::If(condition, then, otherwise) => {
                self.check_changes(condition, &mut Vec::new())?;
                self.check_changes(then, mutable)?;
                return self.check_changes(otherwise, mutable);
            }
            ExprKind::Match(value, arms) if self.check_place(value, mutable).is_ok() => {
                arms.iter().for_each(|(pattern, _)| add_parts(pattern, mutable));
            }
            ExprKind::For(_, collection, body) => {
                self.check_changes(collection, mutable)?;
                let read = collection.locals();
                let mut others = mutable.iter().copied().filter(|it| !read.contains(it)).collect();
                return self.check_changes(body, &mut others);
            }
            ExprKind::Closure(parameters, body) => {
                return self.check_changes(body, &mut self.mutable_among(parameters, &expr.ty));
            }
            _ => {}
        }
        expr.children().into_iter().try_for_each(|child| self.check_changes(child, mutable))
    }

    /// Checks the values that a pattern of a rule computes.
    pub(super) fn check_compared(&self, pattern: &Pattern) -> Inferred<()> {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => Ok(()),
            PatternKind::Both(_, inner) | PatternKind::Referent(inner) => {
                self.check_compared(inner)
            }
            PatternKind::Construct(_, parts) => {
                parts.iter().try_for_each(|it| self.check_compared(it))
            }
            PatternKind::Value(value) => self.check_changes(value, &mut Vec::new()),
        }
    }

    fn check_target(&self, target: &Pattern, mutable: &mut Vec<LocalId>) -> Inferred<()> {
        match &target.kind {
            PatternKind::Value(place) => self.check_place(place, mutable)?,
            PatternKind::Construct(_, parts) => {
                parts.iter().try_for_each(|part| self.check_target(part, mutable))?;
            }
            _ => add_parts(target, mutable),
        }
        Ok(())
    }

    fn check_place(&self, place: &Expr, mutable: &[LocalId]) -> Inferred<()> {
        let cause = match &place.kind {
            ExprKind::Local(local) if mutable.contains(local) => return Ok(()),
            ExprKind::Local(_) => {
                "a `var` or a `mut` argument can, except in a condition, a closure or a loop over it"
            }
            ExprKind::Field(owner, _) => match self.program.types.head(&owner.ty) {
                Some(Head::Ref | Head::Intern) => "what a `Ref` or an `Intern` holds is read-only",
                Some(Head::Named(id)) if self.schema.typedefs[id].constructors.len() > 1 => {
                    "changing a field of a type with several constructors is not supported: use `match`"
                }
                _ => return self.check_place(owner, mutable),
            },
            _ => "only a variable or a field of one can",
        };
        Err(Diagnostic::error("this cannot be changed", place.span, "not an l-value").hint(cause))
    }
}

/// Adds the variables that stand for parts of the value matched, and not for what it refers to.
fn add_parts(pattern: &Pattern, mutable: &mut Vec<LocalId>) {
    match &pattern.kind {
        PatternKind::Bind(local) => mutable.push(*local),
        PatternKind::Construct(_, parts) => parts.iter().for_each(|part| add_parts(part, mutable)),
        _ => {}
    }
}
