//! `map`, `fold` and their kin, as loops. The function that one is given is applied in place, so a
//! lambda there costs no closure.

use super::Lowerer;
use crate::front::rql::typed::{self, Iteration};
use crate::ir::*;
use crate::source::Span;

impl<'m> Lowerer<'m> {
    /// A result of type `ty`.
    pub(super) fn iteration(
        &mut self,
        iteration: Iteration,
        arguments: &'m [typed::Expr],
        ty: Type,
        span: Span,
    ) -> Expr {
        let node = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span };
        let call = |builtin, operands, ty: &Type| {
            node(ExprKind::Operate(Operator::Builtin(builtin), operands), ty)
        };
        let (list, function) = (self.expr(&arguments[0]), &arguments[arguments.len() - 1]);
        let Type::List(item_type) = list.ty.clone() else { return super::expr::placeholder(span) };
        let state_type = match (iteration, &ty) {
            (Iteration::Map | Iteration::Filter, Type::List(item)) => Type::Vector(item.clone()),
            _ => ty.clone(),
        };
        [&*item_type, &ty]
            .into_iter()
            .for_each(|ty| self.refuse_function(ty, span, "a value in this loop"));
        let [item_id, state_id] =
            [&*item_type, &state_type].map(|ty| self.unnamed_variable(ty.clone(), span));
        let (item, state) = (self.variable(item_id), self.variable(state_id));

        let assign =
            |value| node(ExprKind::Assign(Box::new(state.clone()), Box::new(value)), &Type::UNIT);
        let push = |value| call(Builtin::Push, vec![state.clone(), value], &Type::UNIT);
        let update = |operator, value| {
            assign(node(ExprKind::Operate(operator, vec![state.clone(), value]), &ty))
        };
        let nothing = node(ExprKind::Operate(Operator::Gather, Vec::new()), &state_type);
        let constant = |value| node(ExprKind::Constant(value), &ty);
        let mut on_item = || self.applied(function, vec![item.clone()]);
        let (start, step) = match iteration {
            Iteration::Map => (nothing, push(on_item())),
            Iteration::Filter => {
                let [condition, then, otherwise] =
                    [on_item(), push(item), Expr::tuple(Vec::new(), span)].map(Box::new);
                (nothing, node(ExprKind::If { condition, then, otherwise }, &Type::UNIT))
            }
            Iteration::Any => (constant(Constant::Bool(false)), update(Operator::Or, on_item())),
            Iteration::All => (constant(Constant::Bool(true)), update(Operator::And, on_item())),
            Iteration::Sum => {
                let zero =
                    if let Type::Float(_) = ty { Constant::Float(0.0) } else { Constant::Int(0) };
                (
                    constant(zero),
                    update(Operator::Arithmetic(Arithmetic::Add, Overflow::Fault), item),
                )
            }
            Iteration::Fold => {
                // The function may capture its argument, so it gets a copy that never changes.
                let copy = self.unnamed_variable(ty.clone(), span);
                let next = self.applied(function, vec![self.variable(copy), item]);
                (
                    self.expr(&arguments[1]),
                    assign(super::expr::bind(Pattern::Bind(copy), state.clone(), next)),
                )
            }
        };

        let items = call(Builtin::ListToVector, vec![list], &Type::Vector(item_type));
        let each = node(ExprKind::For(item_id, Box::new(items), Box::new(step)), &Type::UNIT);
        let result =
            if state_type == ty { state } else { call(Builtin::ListFromVector, vec![state], &ty) };
        node(
            ExprKind::Let(
                state_id,
                Box::new(start),
                Box::new(node(ExprKind::Block(vec![each, result]), &ty)),
            ),
            &ty,
        )
    }
}
