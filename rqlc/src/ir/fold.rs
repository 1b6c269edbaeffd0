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

/// An operation whose applications to a state give one result in any order.
#[derive(Clone, Copy)]
enum Combiner {
    Sum,
    Least,
    Greatest,
}

impl Fold {
    /// Whether the order of the rows cannot change the result, as when each adds an integer to the state.
    pub fn is_commutative(&self, program: &Program) -> bool {
        matches!(self.initial.ty, Type::Int(_) | Type::DateTime)
            && !self.next.needs_guard(program)
            && [Combiner::Sum, Combiner::Least, Combiner::Greatest]
                .iter()
                .any(|combiner| combiner.is_all_of(&self.next, self.state))
    }
}

impl Combiner {
    /// Whether `expr` is `state`, perhaps combined with values that do not depend on it.
    fn is_all_of(self, expr: &Expr, state: VarId) -> bool {
        let combines =
            |own: &Expr, other: &Expr| self.is_all_of(own, state) && ignores(other, state);
        match (&expr.kind, self) {
            (ExprKind::Operate(Operator::Arithmetic(Arithmetic::Add, _), both), Self::Sum)
            | (ExprKind::Operate(Operator::Min, both), Self::Least)
            | (ExprKind::Operate(Operator::Max, both), Self::Greatest) => {
                combines(&both[0], &both[1]) || combines(&both[1], &both[0])
            }
            (ExprKind::Operate(Operator::Arithmetic(Arithmetic::Subtract, _), both), Self::Sum) => {
                combines(&both[0], &both[1])
            }
            (ExprKind::Apply(function, argument), _) => {
                combines(argument, function) && self.is_all_that_is_done_by(function, state)
            }
            (ExprKind::Variable(id), _) => *id == state,
            _ => in_each_branch(expr, state, |branch| self.is_all_of(branch, state)),
        }
    }

    fn is_all_that_is_done_by(self, function: &Expr, state: VarId) -> bool {
        match &function.kind {
            ExprKind::Lambda(parameter, body) => self.is_all_of(body, *parameter),
            _ => in_each_branch(function, state, |it| self.is_all_that_is_done_by(it, state)),
        }
    }
}

fn ignores(expr: &Expr, state: VarId) -> bool {
    !expr.free_variables().contains(&state)
}

/// Whether `expr` is a choice that does not depend on `state`, among branches that all pass `test`.
fn in_each_branch(expr: &Expr, state: VarId, test: impl Fn(&Expr) -> bool) -> bool {
    match &expr.kind {
        ExprKind::If { condition, then, otherwise } => {
            ignores(condition, state) && test(then) && test(otherwise)
        }
        ExprKind::Match(value, arms) => {
            ignores(value, state) && arms.iter().all(|it| test(&it.body))
        }
        _ => false,
    }
}
