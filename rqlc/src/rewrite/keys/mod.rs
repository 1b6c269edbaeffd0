//! Indexes on computed keys, known in databases as *expression indexes*.
//!
//! An index finds rows by their columns. It cannot find them by something computed from those, such
//! as `x / 2` or a field of a record, so a join that comes from that side would scan. This rewrite
//! stores the computed key as a column of a helper relation, which is indexed like any other:
//!
//! ```text
//! ok(x) :- n(x), ok(x / 2).       becomes       n/by(x, k) :- n(x), k = x / 2.
//!                                               ok(x) :- n/by(x, k), k = x / 2, ok(k).
//! ```
//!
//! A key that can be computed backwards needs no helper: `k = x + 1` just gains `x = k - 1`.
//!
//! A helper computes its key for every row, and also for those that the rule rejects. So it must
//! not fault. It leaves out the rows where the key would, and a copy of the rule takes those.

mod conjunction;
mod flatten;
mod helper;
mod prefix;

use std::collections::BTreeMap;

use super::distribute::distribute_rule;
use crate::ir::*;
use conjunction::{Conjunction, Needs};
use helper::Helpers;

/// Each helper that leaves rows out doubles the copies of its rule, so a rule gets only this many.
const MOST_PARTIAL_HELPERS: usize = 2;

/// Which atoms of a rule its evaluation will start from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Starts {
    /// Whichever the planner finds best.
    One,
    /// Each recursive one, and otherwise as `One`.
    Recursive,
    /// Also each of the others, when it has new rows.
    Every,
}

/// Afterwards, from each of the `starts`, a join on a computed value can use an index. That does not
/// hold in a rule that shows its order of evaluation, or for a relation of the rule's own stratum if
/// that stratum merges or drops rows.
pub(super) fn index_computed_keys(program: &mut Program, starts: Starts) {
    let dependencies = Dependencies::of(program);
    let only_grows = dependencies.only_grow(program);
    let mut helpers = Helpers::default();
    for rule in std::mem::take(&mut program.rules) {
        let stratum = dependencies.component_of[rule.head.relation];
        let rewriter = Rewriter {
            program,
            helpers: &mut helpers,
            is_recursive: &|relation| dependencies.component_of.get(relation) == Some(&stratum),
            only_grows: only_grows[rule.head.relation],
            starts,
            partial_helpers: 0,
            has_changed: false,
        };
        let rewritten = rewriter.rule(&rule).and_then(|it| distribute_rule(it).ok());
        program.rules.extend(rewritten.unwrap_or_else(|| vec![rule]));
    }
    program.rules.extend(helpers.rules);
}

struct Rewriter<'r> {
    program: &'r mut Program,
    helpers: &'r mut Helpers,
    /// Whether a relation is of the rule's own stratum.
    is_recursive: &'r dyn Fn(RelationId) -> bool,
    /// Whether that stratum only gains rows. A helper inside it makes rows arrive a round later, and
    /// would keep those that are dropped.
    only_grows: bool,
    starts: Starts,
    partial_helpers: usize,
    has_changed: bool,
}

impl Rewriter<'_> {
    /// `None` if the rule can stay as it is.
    fn rule(mut self, rule: &Rule) -> Option<Rule> {
        let computes = |expr: &Expr| !expr.children().is_empty();
        let is_delicate = |literal: &Literal| literal.needs_guard(self.program);
        if rule.effect != Effect::Derive
            || rule.body.is_empty()
            || rule.find(Expr::is_serial).is_some()
        {
            return None;
        }
        if rule.body.iter().any(is_delicate) {
            return self.store_prefixes(rule);
        }
        rule.find(computes)?;
        let Rule { mut body, mut variables, .. } = rule.clone();
        self.conjunction(&mut body, None, &mut variables);
        self.has_changed.then(|| Rule { body, variables, head: rule.head.clone(), ..*rule })
    }

    /// Rewrites the body of a rule, or of a subquery that is `given` some variables. Returns the
    /// variables that it adds.
    fn conjunction(
        &mut self,
        body: &mut Vec<Literal>,
        given: Option<&VarSet>,
        variables: &mut Variables,
    ) -> Vec<VarId> {
        for literal in body.iter_mut() {
            self.subqueries(literal, given, variables);
        }
        let first_new = variables.next_idx();
        let mut flat = flatten::flatten(self.program, body, variables);
        let conjunction = Conjunction::new(self.program, &flat);
        let Needs { mut keys, inverses } = self.needs(&conjunction, given);
        keys.retain(|&at, _| self.only_grows || !(self.is_recursive)(conjunction.relation(at)));
        keys.retain(|&at, keys| {
            let equations = conjunction.definitions(at, keys);
            let is_partial = equations.iter().any(|equation| equation.can_fault(self.program));
            self.partial_helpers += usize::from(is_partial);
            !is_partial || self.partial_helpers <= MOST_PARTIAL_HELPERS
        });
        if keys.is_empty() && inverses.is_empty() {
            variables.truncate(first_new.index());
            return Vec::new();
        }
        let replacements: BTreeMap<_, _> = keys
            .into_iter()
            .map(|(at, keys)| {
                let atom = flat[at].as_atom().expect("only an atom has keys");
                let equations = conjunction.definitions(at, &keys);
                (at, self.helpers.stand_in(self.program, atom, &equations, variables))
            })
            .collect();
        let inverses: Vec<_> = inverses.into_iter().map(|it| conjunction.inverse(it)).collect();
        replacements.into_iter().for_each(|(at, literal)| flat[at] = literal);
        flat.extend(inverses);
        (*body, self.has_changed) = (flat, true);
        (first_new.index()..variables.len()).map(VarId::new).collect()
    }

    /// `outer` is what the conjunction that holds `literal` is given.
    fn subqueries(
        &mut self,
        literal: &mut Literal,
        outer: Option<&VarSet>,
        variables: &mut Variables,
    ) {
        let given = match &literal.kind {
            LiteralKind::Not(_) => literal.free_variables(),
            LiteralKind::Aggregate(_, aggregate) => aggregate.group(),
            // A disjunction is left only as the whole body of an aggregate.
            LiteralKind::Any(_) => outer.cloned().unwrap_or_default(),
            _ => return,
        };
        for Subquery { locals, body } in literal.subqueries_mut() {
            locals.extend(self.conjunction(body, Some(&given), variables));
        }
    }

    fn needs(&self, conjunction: &Conjunction<'_>, given: Option<&VarSet>) -> Needs {
        if let Some(given) = given {
            return conjunction.needs(given.clone(), None);
        }
        let from = |at| conjunction.needs(VarSet::new(), Some(at));
        let is_start = |&at: &usize| match self.starts {
            Starts::One => false,
            Starts::Recursive => (self.is_recursive)(conjunction.relation(at)),
            Starts::Every => true,
        };
        let all = conjunction.atoms().filter(is_start).map(from).reduce(Needs::union);
        let best =
            || conjunction.atoms().map(from).min_by_key(|it| (it.keys.len(), it.inverses.len()));
        all.or_else(best).unwrap_or_default()
    }
}
