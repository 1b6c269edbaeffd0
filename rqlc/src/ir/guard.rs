//! Which computations call the user's own Rust.
//!
//! Such a function may be partial, and panic on other arguments than its author had in mind. So the
//! conditions written before a call *guard* it: no stage may evaluate the call ahead of them.

use super::*;

impl Expr {
    /// Whether evaluating the expression may call a function that must be guarded.
    pub fn needs_guard(&self, program: &Program) -> bool {
        let is_foreign = |function: &Function| matches!(function.body, FunctionBody::Foreign(..));
        !program.has_total_functions
            && self.evaluates(program, |expr, _| match expr.kind {
                ExprKind::Call(id, _) => is_foreign(&program.functions[id]),
                // Which function is applied is not known until the program runs.
                ExprKind::Apply(..) => program.functions.iter().any(is_foreign),
                _ => false,
            })
    }
}

impl Generator {
    pub fn needs_guard(&self, program: &Program) -> bool {
        matches!(self, Generator::Foreign(..))
            || self.operands().iter().any(|operand| operand.needs_guard(program))
    }
}

impl Literal {
    /// Whether anything in the literal may call a function that must be guarded.
    pub fn needs_guard(&self, program: &Program) -> bool {
        let mut needs_guard = false;
        self.walk(&mut |literal| {
            needs_guard |= literal.expressions().iter().any(|expr| expr.needs_guard(program))
                || match &literal.kind {
                    LiteralKind::Member(_, generator) => generator.needs_guard(program),
                    LiteralKind::Aggregate(_, aggregate) => aggregate.aggregator.is_foreign(),
                    _ => false,
                };
        });
        needs_guard
    }
}

impl Aggregator {
    pub fn is_foreign(self) -> bool {
        matches!(self, Aggregator::Foreign(_))
    }
}
