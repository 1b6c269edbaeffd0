//! `+` and `-`, which take instants and durations as well as numbers.
//!
//! Which is meant shows in the types of the operands. In a clause, those may be settled by what is
//! written later, so the choice waits until they are. What is left at the end is a sum of numbers.

use super::Checker;
use crate::front::unify::{Class, Ty};
use crate::ir::Type;
use crate::source::Span;

/// A sum or a difference whose meaning is not yet chosen.
#[derive(Clone, Copy)]
pub(super) struct OpenSum {
    pub is_difference: bool,
    pub operands: [(Ty, Span); 2],
    pub result: Ty,
    pub at: Span,
}

impl Checker<'_> {
    /// Types `sum`, now or later, unless it is plainly one of numbers. Tells whether it does.
    pub(super) fn sum_of_times(&mut self, sum: OpenSum, may_wait: bool) -> bool {
        let OpenSum { is_difference, operands: [(left, _), (right, _)], at, .. } = sum;
        let [a, b] = [left, right].map(|ty| self.typed.unifier.class(ty));
        let [instant, duration] = [Type::DateTime, Type::DURATION].map(|ty| self.scalar(ty, at));
        let time = self.open(Class::TIME, at);
        let is_open = |class: Class| class.overlaps(Class::TIME) && class.overlaps(Class::NUMBER);
        let types = match (a, b, is_difference) {
            (_, Class::DURATION, _) => [time, duration, time],
            (Class::DURATION, _, false) => [duration, time, time],
            (Class::DURATION, _, true) => [duration; 3],
            (Class::INSTANT, _, false) => [instant, duration, instant],
            (_, Class::INSTANT, false) => [duration, instant, instant],
            (_, Class::INSTANT, true) => [instant, instant, duration],
            _ if may_wait
                && is_open(b)
                && (is_open(a) || a.overlaps(Class::INSTANT))
                && a != Class::TEXT =>
            {
                self.open_sums.push(sum);
                return true;
            }
            (Class::INSTANT, _, true) => [instant, instant, duration],
            _ => return false,
        };
        self.type_sum(&sum, types);
        true
    }

    fn type_sum(&mut self, sum: &OpenSum, types: [Ty; 3]) {
        let places = sum.operands.into_iter().chain([(sum.result, sum.at)]);
        places.zip(types).for_each(|((ty, span), expected)| self.unify(ty, expected, span));
    }

    pub(super) fn settle_sums(&mut self) {
        let mut may_wait = true;
        while !self.open_sums.is_empty() {
            let waiting = std::mem::take(&mut self.open_sums);
            let count = waiting.len();
            for sum in waiting {
                // If nothing has been learnt, one is forced, which may settle the others.
                if !self.sum_of_times(sum, std::mem::replace(&mut may_wait, true)) {
                    let number = self.open(Class::NUMBER, sum.at);
                    self.type_sum(&sum, [number; 3]);
                }
            }
            self.settle_fields();
            may_wait = self.open_sums.len() < count;
        }
    }
}
