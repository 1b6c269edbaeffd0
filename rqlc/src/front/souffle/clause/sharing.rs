//! Which variables an aggregate shares with the conjunction around it.
//!
//! A name that occurs both inside an aggregate and outside all aggregates is one of three things:
//!
//! - It is *injected*, and groups the aggregate. This is the usual case.
//! - It is a *witness* if only the inside of a `min` or `max` grounds it. Outside, it then takes
//!   the values at which the extreme is reached.
//! - It is another variable of the same name, if it is aggregated over, or if the outer one holds
//!   the aggregate's own result.

use std::collections::BTreeSet;

use super::normal::{self, Conjunct};
use crate::diagnostic::Diagnostic;
use crate::front::souffle::ast::{Aggregate, Aggregator, Literal, Term, TermKind};
use crate::ir::Comparison;

pub(super) type Names<'a> = BTreeSet<&'a str>;

/// Literals, with the terms that stand beside them: a head's arguments or an aggregate's target.
#[derive(Clone)]
pub(super) struct Conjunction<'a> {
    pub conjuncts: Vec<Conjunct<'a>>,
    pub results: Vec<&'a Term>,
    /// Terms that are matched against rows without being in a literal.
    pub patterns: Vec<&'a Term>,
}

pub(super) struct Sharing<'a> {
    pub aggregate: &'a Aggregate,
    pub inside: Conjunction<'a>,
    pub injected: Names<'a>,
    pub witnesses: Names<'a>,
    /// Whether it stands within another aggregate, and is listed here only for its witnesses.
    pub is_nested: bool,
}

impl<'a> Conjunction<'a> {
    fn inside(aggregate: &'a Aggregate) -> Result<Self, Diagnostic> {
        let Some(conjuncts) = normal::conjunction(&aggregate.body) else {
            let message = "disjunction is not supported in an aggregate";
            return Err(Diagnostic::error(message, aggregate.span, "")
                .hint("move the alternatives into a relation"));
        };
        Ok(Self { conjuncts, results: aggregate.target.iter().collect(), patterns: Vec::new() })
    }

    /// Visits every term that is not inside an aggregate.
    pub fn walk(&self, visit: &mut impl FnMut(&'a Term)) {
        let in_literals = self.conjuncts.iter().flat_map(|conjunct| conjunct.literal.terms());
        let beside = self.results.iter().chain(&self.patterns).copied();
        beside.chain(in_literals).for_each(|term| term.walk(visit));
    }

    fn names(&self) -> Names<'a> {
        let mut names = Names::new();
        self.walk(&mut |term| names.extend(name_of(term)));
        names
    }

    fn aggregates(&self) -> Vec<&'a Aggregate> {
        let mut aggregates = Vec::new();
        self.walk(&mut |term| {
            if let TermKind::Aggregate(aggregate) = &term.kind {
                aggregates.push(&**aggregate);
            }
        });
        aggregates
    }

    /// `given`, and the names that follow from them if every aggregate but `unknown` has a value.
    fn grounded(&self, given: &Names<'a>, unknown: Option<&Aggregate>) -> Names<'a> {
        let mut grounded = given.clone();
        self.patterns.iter().for_each(|pattern| bind(pattern, &mut grounded));
        loop {
            let before = grounded.len();
            for conjunct in &self.conjuncts {
                match (conjunct.literal, conjunct.is_negated) {
                    (Literal::Atom(atom), false) => {
                        atom.arguments.iter().for_each(|argument| bind(argument, &mut grounded));
                    }
                    (Literal::Compare(Comparison::Equal, [a, b], _), false)
                    | (Literal::Compare(Comparison::NotEqual, [a, b], _), true) => {
                        for (value, pattern) in [(a, b), (b, a)] {
                            if is_known(value, &grounded, unknown) {
                                bind(pattern, &mut grounded);
                            }
                        }
                    }
                    _ => {}
                }
            }
            if grounded.len() == before {
                return grounded;
            }
        }
    }

    /// What each aggregate shares, where the names in `given` have values from further out.
    pub fn share(&self, given: &Names<'a>) -> Result<Vec<Sharing<'a>>, Diagnostic> {
        let aggregates = self.aggregates();
        if aggregates.is_empty() {
            return Ok(Vec::new());
        }
        let (visible, grounded) = (given | &self.names(), self.grounded(given, None));
        let sharing = |aggregate: &'a Aggregate, wanted: &Names<'a>, is_nested| {
            let inside = Conjunction::inside(aggregate)?;
            let mut targets = Names::new();
            inside.results.iter().for_each(|t| t.walk(&mut |term| targets.extend(name_of(term))));
            let before = self.grounded(given, Some(aggregate));
            let within = inside.grounded(&(&before - &targets), None);
            let has_witnesses = matches!(aggregate.aggregator, Aggregator::Min | Aggregator::Max);
            let witnesses = if has_witnesses { wanted & &within } else { Names::new() };
            let hidden = &(&targets & &within) | &(&grounded - &before);
            let injected = &(&visible - &hidden) - &witnesses;
            Ok(Sharing { aggregate, inside, injected, witnesses, is_nested })
        };

        let mut wanted = &visible - &grounded;
        let direct = aggregates.into_iter().map(|aggregate| sharing(aggregate, &wanted, false));
        let mut all = direct.collect::<Result<Vec<_>, Diagnostic>>()?;
        check_independence(&all)?;
        let mut pending: Vec<_> = all.iter().flat_map(|each| each.inside.aggregates()).collect();
        while let Some(aggregate) = pending.pop() {
            let witnessed = all.iter().flat_map(|each| &each.witnesses).chain(given).copied();
            wanted = &wanted - &self.grounded(&witnessed.collect(), None);
            let nested = sharing(aggregate, &wanted, true)?;
            pending.extend(nested.inside.aggregates());
            all.extend((!nested.witnesses.is_empty()).then_some(nested));
        }
        Ok(all)
    }

    /// Refuses a name that only the inside of a `count`, `sum` or `mean` could ground.
    pub fn check_witnesses(
        &self,
        given: &Names<'a>,
        sharings: &[Sharing<'a>],
    ) -> Result<(), Diagnostic> {
        let witnessed = sharings.iter().flat_map(|each| &each.witnesses).chain(given).copied();
        for Sharing { aggregate, inside, .. } in sharings {
            let grounded = self.grounded(&witnessed.clone().collect(), None);
            let exported = &inside.grounded(&grounded, None) & &(&self.names() - &grounded);
            if let Some(name) = exported.first() {
                let message = format!("`{name}` is a witness, which only `min` and `max` have");
                let label = format!("`{name}` is grounded only in here, and is used outside");
                return Err(Diagnostic::error(message, aggregate.span, label)
                    .hint(format!("to group by `{name}`, bind it outside the aggregate too")));
            }
        }
        Ok(())
    }
}

/// Refuses two aggregates of which each grounds a variable that the other only reads.
fn check_independence(sharings: &[Sharing<'_>]) -> Result<(), Diagnostic> {
    let needs = |reader: &Sharing<'_>, other: &Sharing<'_>| {
        let grounded = |each: &Sharing<'_>, name: &str| {
            each.inside.grounded(&Names::new(), None).contains(name)
        };
        let mut read = reader.inside.names().into_iter();
        read.any(|name| {
            other.injected.contains(name) && !grounded(reader, name) && grounded(other, name)
        })
    };
    for (at, later) in sharings.iter().enumerate() {
        if let Some(earlier) = sharings[..at].iter().find(|e| needs(e, later) && needs(later, e)) {
            let label = "this grounds a variable that the other reads";
            return Err(Diagnostic::error(
                "mutually dependent aggregates",
                later.aggregate.span,
                label,
            )
            .related(earlier.aggregate.span, "and so does this")
            .hint("move one of them into a relation"));
        }
    }
    Ok(())
}

fn name_of(term: &Term) -> Option<&str> {
    match &term.kind {
        TermKind::Variable(name) => Some(name),
        _ => None,
    }
}

/// Adds the names that matching a value against `pattern` grounds.
fn bind<'a>(pattern: &'a Term, grounded: &mut Names<'a>) {
    grounded.extend(name_of(pattern));
    if let TermKind::Record(parts) | TermKind::Branch(_, parts) = &pattern.kind {
        parts.iter().for_each(|part| bind(part, grounded));
    }
}

fn is_known(term: &Term, grounded: &Names<'_>, unknown: Option<&Aggregate>) -> bool {
    match &term.kind {
        TermKind::Variable(name) => grounded.contains(name.as_str()),
        TermKind::Wildcard => false,
        TermKind::Aggregate(own) => unknown.is_none_or(|unknown| !std::ptr::eq(&**own, unknown)),
        other => other.children().iter().all(|child| is_known(child, grounded, unknown)),
    }
}
