//! Sequences, assignments and loops.

use super::{Lowered, Lowerer};
use crate::front::ddlog::typed::{self, ExprKind as Typed, PatternKind};
use crate::ir::{Expr, ExprKind, Type, VarId};
use crate::source::Span;

enum Step {
    Let(VarId, Expr),
    Do(Expr),
}

impl Lowerer<'_> {
    pub(super) fn sequence(&mut self, written: &[typed::Expr]) -> Lowered<Expr> {
        let mut steps = Vec::new();
        for step in written {
            match &step.kind {
                Typed::Assign(target, value) => {
                    let value = self.expr(value)?;
                    self.assign(target, value, &mut steps)?;
                }
                _ => steps.push(Step::Do(self.expr(step)?)),
            }
        }
        let last = written.last().expect("a sequence has a step");
        if let Typed::Assign(..) = last.kind {
            steps.push(Step::Do(unit(last.span)));
        }
        let mut following = Vec::new();
        for step in steps.into_iter().rev() {
            match step {
                Step::Do(effect) => following.push(effect),
                Step::Let(variable, value) => {
                    let scope = block(following);
                    let (ty, span) = (scope.ty.clone(), value.span);
                    following = vec![Expr {
                        kind: ExprKind::Let(variable, value.into(), scope.into()),
                        ty,
                        span,
                    }];
                }
            }
        }
        Ok(block(following))
    }

    fn assign(
        &mut self,
        target: &typed::Pattern,
        value: Expr,
        steps: &mut Vec<Step>,
    ) -> Lowered<()> {
        let span = target.span;
        match &target.kind {
            PatternKind::Bind(local) => steps.push(Step::Let(self.local(*local)?, value)),
            PatternKind::Value(place) => {
                let kind = ExprKind::Assign(self.expr(place)?.into(), value.into());
                steps.push(Step::Do(Expr { kind, ..unit(span) }));
            }
            PatternKind::Construct(_, parts) => {
                let whole = self.unnamed(value.ty.clone(), span);
                steps.push(Step::Let(whole, value));
                for (at, part) in parts.iter().enumerate() {
                    if !matches!(part.kind, PatternKind::Wildcard) {
                        let kind = ExprKind::Field(self.variable(whole).into(), at);
                        let field = Expr { kind, ty: self.ty(&part.ty, span)?, span };
                        self.assign(part, field, steps)?;
                    }
                }
            }
            _ => steps.push(Step::Do(value)),
        }
        Ok(())
    }

    pub(super) fn iteration(
        &mut self,
        pattern: &typed::Pattern,
        collection: &typed::Expr,
        body: &typed::Expr,
    ) -> Lowered<ExprKind> {
        let (collection, span) = (self.elements(collection)?, pattern.span);
        let (element, mut body) = if let PatternKind::Bind(local) = pattern.kind {
            (self.local(local)?, self.expr(body)?)
        } else {
            let ty = self.ty(&pattern.ty, span)?;
            let element = self.unnamed(ty, span);
            let kind = self.matching(self.variable(element), &[(pattern, body)])?;
            (element, Expr { kind, ty: self.ty(&body.ty, span)?, span })
        };
        if body.ty != Type::UNIT {
            body = block(vec![unit(span), body]);
        }
        Ok(ExprKind::For(element, collection.into(), body.into()))
    }
}

fn unit(span: Span) -> Expr {
    Expr::tuple(Vec::new(), span)
}

/// Takes its steps last first. Even one makes a block, so that it is neither a place nor a pattern.
fn block(mut steps: Vec<Expr>) -> Expr {
    let (ty, span) = (steps[0].ty.clone(), steps[0].span);
    if let [Expr { kind: ExprKind::Let(..), .. }] = steps[..] {
        return steps.remove(0);
    }
    steps.reverse();
    Expr { kind: ExprKind::Block(steps), ty, span }
}
