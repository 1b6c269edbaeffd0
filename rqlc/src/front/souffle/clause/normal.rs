//! Disjunctive normal form.

use crate::diagnostic::Checked;
use crate::front::souffle::ast::{Formula, Literal};
use crate::ir::{ExpansionBudget, limit_alternatives};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Conjunct<'a> {
    pub literal: &'a Literal,
    pub is_negated: bool,
}

/// Refuses a `formula`, a part of what stands at `span`, whose [`alternatives`] are too large to
/// write out for this many `heads`.
pub(in crate::front::souffle) fn afford(
    (formula, heads): (&Formula, usize),
    span: Span,
    budget: &mut ExpansionBudget,
) -> Checked<()> {
    let (count, conjuncts) = measure(formula, false);
    limit_alternatives(count, span)?;
    let is_copied = count * heads > 1;
    budget.spend(if is_copied { conjuncts.saturating_mul(heads) } else { 0 }, span)
}

/// The number of alternatives, and of the conjuncts in them all.
fn measure(formula: &Formula, is_negated: bool) -> (usize, usize) {
    let (parts, needs_all) = match formula {
        Formula::Literal(_) => return (1, 1),
        Formula::Not(inner) => return measure(inner, !is_negated),
        Formula::All(parts) => (parts, !is_negated),
        Formula::Any(parts) => (parts, is_negated),
    };
    let parts = parts.iter().map(|part| measure(part, is_negated));
    parts.fold((usize::from(needs_all), 0), |(count, size), (choices, more)| match needs_all {
        true => (
            count.saturating_mul(choices),
            size.saturating_mul(choices).saturating_add(more.saturating_mul(count)),
        ),
        false => (count.saturating_add(choices), size.saturating_add(more)),
    })
}

/// The conjunctions of which `formula` is the union.
pub(super) fn alternatives(formula: &Formula) -> Vec<Vec<Conjunct<'_>>> {
    expand(formula, false)
}

/// The one conjunction that `formula` is, unless it has alternatives.
pub(super) fn conjunction(formula: &Formula) -> Option<Vec<Conjunct<'_>>> {
    (measure(formula, false).0 == 1).then(|| expand(formula, false).concat())
}

fn expand(formula: &Formula, is_negated: bool) -> Vec<Vec<Conjunct<'_>>> {
    let (parts, needs_all) = match formula {
        Formula::Literal(literal) => return vec![vec![Conjunct { literal, is_negated }]],
        Formula::Not(inner) => return expand(inner, !is_negated),
        Formula::All(parts) => (parts, !is_negated),
        Formula::Any(parts) => (parts, is_negated),
    };
    let mut whole = if needs_all { vec![Vec::new()] } else { Vec::new() };
    for part in parts {
        let part = expand(part, is_negated);
        match &part[..] {
            _ if !needs_all => whole.extend(part),
            [only] => whole.iter_mut().for_each(|conjunction| conjunction.extend(only)),
            _ => {
                let pairs = whole.iter().flat_map(|a| part.iter().map(|b| [&a[..], b].concat()));
                whole = pairs.collect();
            }
        }
    }
    whole
}
