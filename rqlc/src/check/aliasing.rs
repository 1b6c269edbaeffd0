//! An arm that changes its pattern's variables changes the value matched, so Rust lends it that
//! value until their last use. What is refused here, rustc would refuse in the generated code.

use crate::diagnostic::Diagnostic;
use crate::ir::{Arm, Expr, ExprKind, FunctionBody, Program, VarId, VarSet};
use crate::source::Span;

pub(super) fn check(program: &Program) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut visit = |expr: &Expr| errors.extend(check_match(program, expr).err());
    program.walk_rules_and_keys(&mut visit);
    for function in &program.functions {
        if let FunctionBody::Expr(body) = &function.body {
            body.walk(&mut visit);
        }
    }
    errors
}

fn check_match(program: &Program, expr: &Expr) -> Result<(), Diagnostic> {
    let ExprKind::Match(value, arms) = &expr.kind else { return Ok(()) };
    let Some(whole) = Place::of(value) else { return Ok(()) };
    if !Arm::change_their_value(arms, program) {
        return Ok(());
    }
    arms.iter().try_for_each(|arm| {
        let mut parts = VarSet::new();
        arm.pattern.bind(&mut parts);
        Loan { whole: &whole, parts }.next_use(&arm.body, None).map(drop)
    })
}

/// A variable, and the fields that lead into it.
struct Place(VarId, Vec<usize>);

impl Place {
    fn of(expr: &Expr) -> Option<Self> {
        let ExprKind::Field(record, field) = &expr.kind else {
            return Some(Self(expr.as_variable()?, Vec::new()));
        };
        let mut place = Self::of(record)?;
        place.1.push(*field);
        Some(place)
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.iter().zip(&other.1).all(|(a, b)| a == b)
    }
}

/// The value matched, and the variables of one arm that stand for its parts.
struct Loan<'w> {
    whole: &'w Place,
    parts: VarSet,
}

impl Loan<'_> {
    /// A use of a part in or after `expr`, given one that comes `after` it.
    fn next_use(&self, expr: &Expr, after: Option<Span>) -> Result<Option<Span>, Diagnostic> {
        if let Some(place) = Place::of(expr) {
            return match after {
                Some(later) if place.overlaps(self.whole) => Err(conflict(expr.span, later)),
                _ => Ok(self.parts.contains(&place.0).then_some(expr.span).or(after)),
            };
        }
        let children = expr.children();
        let in_turn = |steps: &[&Expr], after| {
            steps.iter().try_rfold(after, |after, step| self.next_use(step, after))
        };
        let in_any_order = |each: &[&Expr]| {
            each.iter().try_fold(None, |found, one| Ok(self.next_use(one, after)?.or(found)))
        };
        match &expr.kind {
            ExprKind::Break | ExprKind::Continue | ExprKind::Return(_) => in_turn(&children, None),
            ExprKind::Block(_) | ExprKind::Let(..) | ExprKind::For(..) => in_turn(&children, after),
            ExprKind::Assign(place, value) => in_turn(&[value, place], after),
            ExprKind::If { .. } | ExprKind::Match(..) => {
                self.next_use(children[0], in_any_order(&children[1..])?)
            }
            _ if children.is_empty() => Ok(after),
            _ => in_any_order(&children),
        }
    }
}

fn conflict(whole: Span, part: Span) -> Diagnostic {
    let message = "a `match` that changes its value through a pattern cannot also use it whole";
    Diagnostic::error(message, whole, "the value matched")
        .related(part, "a part of it is used after that")
        .hint("copy the value before the `match`, or use it after the pattern's variables")
}
