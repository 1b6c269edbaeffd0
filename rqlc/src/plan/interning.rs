//! Which joins can give a value its id, or take a serial number.
//!
//! A program that sees ids must hand them out in the same order in every run. Only such joins need
//! take turns for that. All others just read values, and can run on any thread.

use super::step::{Evaluation, Step};
use super::tree::{Access, Frame};
use crate::ir::{Aggregator, Expr, ExprKind, Operator};

pub(super) fn may_intern(rule: Frame<'_>, steps: &[Step<Access>]) -> bool {
    rule.constants.values().any(makes_value) || steps.iter().any(step_interns)
}

fn step_interns(step: &Step<Access>) -> bool {
    let own = match step {
        Step::Construct { .. } | Step::Table(..) => true,
        Step::Evaluate(evaluation, _) => match evaluation {
            Evaluation::Test(expr) | Evaluation::Let(_, expr) => makes_value(expr),
            Evaluation::Generate(..) | Evaluation::Resolve(..) => true,
            Evaluation::Aggregate(_, summary) => {
                matches!(summary.aggregate.aggregator, Aggregator::Collect | Aggregator::Foreign(_))
            }
            Evaluation::Exists { .. } => false,
        },
        Step::Access(_) | Step::Compare(..) | Step::Destructure { .. } | Step::Range(..) => false,
    };
    own || step.nested().into_iter().any(|(steps, _)| steps.iter().any(step_interns))
}

fn makes_value(expr: &Expr) -> bool {
    let own = match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Field(..) => false,
        ExprKind::Construct(_, fields) => !fields.is_empty(),
        ExprKind::Call(..) | ExprKind::Apply(..) | ExprKind::Operate(Operator::Serial, _) => true,
        _ => !expr.is_datum() && !expr.ty.has_ordered_words(),
    };
    own || expr.children().into_iter().any(makes_value)
}
