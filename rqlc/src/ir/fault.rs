//! Which computations can stop a run with an error.

use std::collections::BTreeSet;

use super::*;

impl Expr {
    /// Whether evaluating the expression can fault. Applying a function value always can, as can
    /// a fold, and a recursion can run out of stack.
    pub fn can_fault(&self, program: &Program) -> bool {
        self.evaluates(program, |expr, callers| match &expr.kind {
            ExprKind::Apply(..) | ExprKind::Fold(_) => true,
            ExprKind::Operate(operator, operands) => operator.can_fault(operands, &expr.ty),
            ExprKind::Call(id, _) => callers.contains(id),
            _ => false,
        })
    }

    /// Whether evaluating the expression may evaluate one that `is_wanted`, which is also given
    /// the functions through which that is first reached.
    pub(super) fn evaluates(
        &self,
        program: &Program,
        is_wanted: impl Fn(&Expr, &BTreeSet<FunctionId>) -> bool,
    ) -> bool {
        enum Visit<'e> {
            Expr(&'e Expr),
            Return(FunctionId),
        }
        let mut pending = vec![Visit::Expr(self)];
        let (mut called, mut callers) = (BTreeSet::new(), BTreeSet::new());
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Return(id) => _ = callers.remove(&id),
                Visit::Expr(expr) if is_wanted(expr, &callers) => return true,
                Visit::Expr(Expr {
                    kind: ExprKind::Lambda(..) | ExprKind::Operate(Operator::Succeeds, _),
                    ..
                }) => {}
                Visit::Expr(expr) => {
                    pending.extend(expr.children().into_iter().map(Visit::Expr));
                    if let ExprKind::Call(id, _) = expr.kind
                        && let FunctionBody::Expr(body) = &program.functions[id].body
                        && called.insert(id)
                    {
                        callers.insert(id);
                        pending.extend([Visit::Return(id), Visit::Expr(body)]);
                    }
                }
            }
        }
        false
    }
}

impl Program {
    /// Whether a call of the function can lead to another, other than through a function value.
    pub fn calls_itself(&self, function: FunctionId) -> bool {
        let FunctionBody::Expr(body) = &self.functions[function].body else { return false };
        body.evaluates(self, |expr, _| matches!(expr.kind, ExprKind::Call(id, _) if id == function))
    }
}

impl Operator {
    /// Whether the operator itself can fault, given the values of its operands.
    pub fn can_fault(self, operands: &[Expr], result: &Type) -> bool {
        self == Operator::Unset || self.builtin(operands, result).is_some_and(Builtin::can_fault)
    }
}

impl Generator {
    /// Whether computing the generator's operands can fault.
    pub fn can_fault(&self, program: &Program) -> bool {
        self.operands().iter().any(|operand| operand.can_fault(program))
    }
}

impl Aggregator {
    /// Whether summarising can fault, with a result of this type.
    pub fn can_fault(self, result: &Type) -> bool {
        match (self, result) {
            (Aggregator::Count, Type::Int(int)) => int.bits < 64,
            (Aggregator::Sum(overflow), Type::Int(_) | Type::Spelled(_)) => {
                overflow == Overflow::Fault
            }
            _ => false,
        }
    }
}

impl Literal {
    /// Whether anything in the literal can fault.
    pub fn can_fault(&self, program: &Program) -> bool {
        let mut can_fault = false;
        self.walk(&mut |literal| {
            // A scope query can pass the limit on paths.
            can_fault |= matches!(literal.kind, LiteralKind::Resolve(..)) || literal.expressions().iter().any(|expr| expr.can_fault(program))
                || matches!(&literal.kind, LiteralKind::Aggregate(result, aggregate) if aggregate.aggregator.can_fault(&result.ty));
        });
        can_fault
    }
}
