//! User-defined aggregates. `@@f x : start, { body }` collects the values of `x`, and is then the
//! *left fold* of the functor `f` over them.

use crate::ir::*;

/// The function from a start and a vector to that fold, if the functor can have one.
pub(super) fn function(id: FunctionId, functor: &Function) -> Option<Function> {
    let (span, result) = (functor.span, &functor.result);
    let [first, second] = &functor.variables.raw[..] else { return None };
    if first.ty != *result {
        return None;
    }
    let types = [result, &Type::Vector(Box::new(second.ty.clone())), result, &second.ty];
    let variables: Variables =
        types.into_iter().map(|ty| Variable { name: None, ty: ty.clone(), span }).collect();
    let [start, values, state, value] = [0, 1, 2, 3].map(VarId::new);

    let read = |id| Expr::variable(id, &variables);
    let typed = |ty: &Type, kind| Expr { kind, ty: ty.clone(), span };
    let unit = Type::Tuple(Vec::new());
    let next = typed(result, ExprKind::Call(id, vec![read(state), read(value)]));
    let step = typed(&unit, ExprKind::Assign(read(state).into(), next.into()));
    let steps = typed(&unit, ExprKind::For(value, read(values).into(), step.into()));
    let scope = typed(result, ExprKind::Block(vec![steps, read(state)]));
    let body = typed(result, ExprKind::Let(state, read(start).into(), scope.into()));
    let fold =
        Function::new(&functor.name, variables, result.clone(), FunctionBody::Expr(body), span);
    Some(Function { parameters: vec![start, values], ..fold })
}
