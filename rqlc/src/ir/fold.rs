//! What the result of a fold depends on.

use std::collections::BTreeSet;

use super::*;

impl Program {
    /// The relations that a call of the function can fold over.
    pub fn folded_by(&self, id: FunctionId) -> BTreeSet<RelationId> {
        match &self.functions[id].body {
            FunctionBody::Expr(body) => self.folded_in(body),
            _ => BTreeSet::new(),
        }
    }

    /// The relations that `expr` folds over, itself or through the functions that it calls.
    fn folded_in(&self, expr: &Expr) -> BTreeSet<RelationId> {
        let (mut folded, mut called, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![expr]);
        while let Some(expr) = pending.pop() {
            expr.walk(&mut |expr| match &expr.kind {
                ExprKind::Fold(fold) => folded.extend([fold.relation]),
                ExprKind::Call(id, _) if called.insert(*id) => {
                    if let FunctionBody::Expr(body) = &self.functions[*id].body {
                        pending.push(body);
                    }
                }
                _ => {}
            });
        }
        folded
    }
}

impl Fold {
    /// The variables that settle the result, together with the initial state and the rows. While
    /// they stay the same, the fold can resume. `None` if it also depends on another fold's rows,
    /// or on a closure, which has no word.
    pub fn inputs(&self, program: &Program, variables: &Variables) -> Option<VarSet> {
        let mut bound = VarSet::from([self.state]);
        self.row.iter().for_each(|pattern| pattern.bind(&mut bound));
        let inputs = &self.next.free_variables() - &bound;
        let mut types = inputs.iter().map(|&id| &variables[id].ty).chain([&self.initial.ty]);
        let has_words = !types.any(|ty| program.holds_function(ty));
        (has_words && program.folded_in(&self.next).is_empty()).then_some(inputs)
    }
}
