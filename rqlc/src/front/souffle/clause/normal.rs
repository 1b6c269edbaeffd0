//! Disjunctive normal form.

use crate::diagnostic::Diagnostic;
use crate::front::souffle::ast::{Formula, Literal};
use crate::source::Span;

/// The most conjunctions that one body may become.
const MAX_ALTERNATIVES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Conjunct<'a> {
    pub literal: &'a Literal,
    pub is_negated: bool,
}

/// The conjunctions of which `formula`, a part of what stands at `span`, is the union.
pub(super) fn alternatives(
    formula: &Formula,
    span: Span,
) -> Result<Vec<Vec<Conjunct<'_>>>, Diagnostic> {
    expand(formula, false).ok_or_else(|| {
        let message = format!("this has more than {MAX_ALTERNATIVES} combinations of alternatives");
        Diagnostic::error(message, span, "").hint("move some disjunctions into relations")
    })
}

fn expand(formula: &Formula, is_negated: bool) -> Option<Vec<Vec<Conjunct<'_>>>> {
    let (parts, needs_all) = match formula {
        Formula::Literal(literal) => return Some(vec![vec![Conjunct { literal, is_negated }]]),
        Formula::Not(inner) => return expand(inner, !is_negated),
        Formula::All(parts) => (parts, !is_negated),
        Formula::Any(parts) => (parts, is_negated),
    };
    let mut whole = if needs_all { vec![Vec::new()] } else { Vec::new() };
    for part in parts {
        let part = expand(part, is_negated)?;
        let size = if needs_all { whole.len() * part.len() } else { whole.len() + part.len() };
        match &part[..] {
            _ if size > MAX_ALTERNATIVES => return None,
            _ if !needs_all => whole.extend(part),
            [only] => whole.iter_mut().for_each(|conjunction| conjunction.extend(only)),
            _ => {
                let pairs = whole.iter().flat_map(|a| part.iter().map(|b| [&a[..], b].concat()));
                whole = pairs.collect();
            }
        }
    }
    Some(whole)
}
