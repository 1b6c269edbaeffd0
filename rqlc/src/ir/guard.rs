//! Which computations call the user's own Rust.
//!
//! Such a function may be partial, and panic on other arguments than its author had in mind. So the
//! conditions written before a call *guard* it: no stage may evaluate the call ahead of them.

use super::*;

impl Expr {
    /// Whether evaluating the expression may call a function that must be guarded.
    pub fn needs_guard(&self, program: &Program) -> bool {
        !program.has_total_functions && self.calls(program, |it| it.body.rust().is_some())
    }

    fn calls(&self, program: &Program, is_wanted: impl Fn(&Function) -> bool) -> bool {
        self.evaluates(program, |expr, _| match expr.kind {
            ExprKind::Call(id, _) => is_wanted(&program.functions[id]),
            // Which function is applied is not known until the program runs.
            ExprKind::Apply(..) => program.functions.iter().any(&is_wanted),
            _ => false,
        })
    }
}

impl Function {
    pub fn reads_context(&self) -> bool {
        matches!(self.body, FunctionBody::Snippet(Snippet { reads_context: true, .. }))
    }
}

impl Rule {
    /// Whether what it derives may depend on the program's context.
    pub fn reads_context(&self, program: &Program) -> bool {
        let calls = |expr: &Expr| expr.calls(program, Function::reads_context);
        let mut reads = self.head.arguments.iter().any(calls);
        for literal in &self.body {
            literal.walk(&mut |literal| {
                reads |= literal.expressions().into_iter().any(calls)
                    || matches!(literal.kind, LiteralKind::Member(_, Generator::Foreign(id, _))
                        if program.functions[id].reads_context());
            });
        }
        reads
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
