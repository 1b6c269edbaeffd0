//! Set variables: a factorised representation of a join's matches (Olteanu and Závodný, 2015).
//!
//! A variable that only travels from one atom to the head need not be visited value by value. Its whole
//! set of values can be united into the head at once:
//!
//! ```text
//! path(a, c) :- path(a, b), edge(b, c).       for each b, and each c with edge(b, c):
//!                                                 path({a}, c) gains the set {a} of path({a}, b)
//! ```
//!
//! A variable is a *candidate* if it occurs once in the stage's output, a lookup binds it, and every later
//! step either ignores it or can be applied to a set: an atom, a negated atom, or `!=`. Of the candidates,
//! the one with the largest [`ExpectedSize`] is chosen. A tie goes to the one whose column other rules
//! have chosen already, since that saves an index. The most frequent variants choose first.
//!
//! This pass also asks for sets where a body closes a cycle, as a triangle does. Intersecting the
//! candidates from all sides is the step of a *worst-case optimal join* (Ngo, Porat, Ré and Rudra, 2012).

use std::collections::BTreeMap;

use super::lookup::{
    Frequency, LogicalVariant, Lookup, Origin, SetFilter, SetVariable, Stage, sole_position,
};
use super::step::{Evaluation, Step};
use super::tree::Stratum;
use crate::ir::{Program, Relation, RelationId, VarId};

/// How large the sets of a lookup are likely to be, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ExpectedSize {
    /// An input that is looked up. Its sets are used if an index has them, but get no index.
    Facts,
    /// A relation of an earlier stratum, as the driver.
    DerivedDriver,
    /// The same, looked up.
    Derived,
    /// The rows of one round, or of the stage before.
    Recent,
    /// All the rows so far of a relation of this stratum.
    Recursive,
    /// A column that recursion passes on unchanged, so that its sets keep growing: in the delta.
    RecentAccumulator,
    /// The same, in all the rows so far.
    Accumulator,
}

struct Chooser {
    is_derived: Vec<bool>,
    is_padded: Vec<bool>,
    /// The column in which each relation was first wanted as sets. Agreeing with it saves an index.
    preferred_columns: BTreeMap<RelationId, usize>,
}

pub(super) fn choose(program: &Program, strata: &mut [Stratum<LogicalVariant>]) {
    let is_derived = program.rules_by_head().iter().map(|rules| !rules.is_empty()).collect();
    let is_padded = program.relations.iter().map(Relation::is_padded).collect();
    let mut chooser = Chooser { is_derived, is_padded, preferred_columns: BTreeMap::new() };
    let frequencies = [Frequency::EveryRound, Frequency::FirstRun, Frequency::LaterRuns];
    for turn in [true, false]
        .into_iter()
        .flat_map(|is_likeliest| frequencies.map(|frequency| (frequency, is_likeliest)))
    {
        for Stratum { relations, rules, .. } in &mut *strata {
            for rule in rules {
                for logical in rule
                    .variants
                    .iter_mut()
                    .filter(|logical| (logical.frequency, logical.is_likeliest) == turn)
                {
                    let last = logical.stages.len() - 1;
                    for (position, stage) in logical.stages.iter_mut().enumerate() {
                        chooser.choose(stage, (position == last).then_some(rule.head), relations);
                        intersect_cycles(&mut stage.steps);
                    }
                }
            }
        }
    }
}

/// A variable that could be the set variable.
struct Candidate {
    variable: VarId,
    /// The position of the lookup that binds it, and its column there.
    source: usize,
    column: usize,
    relation: Option<RelationId>,
    output_column: usize,
    expected_size: ExpectedSize,
}

impl Chooser {
    fn choose(&mut self, stage: &mut Stage, head: Option<RelationId>, stratum: &[RelationId]) {
        let agrees = |relation: Option<RelationId>, column: usize| {
            relation
                .and_then(|id| self.preferred_columns.get(&id))
                .is_none_or(|&preferred| preferred == column)
        };
        let candidates =
            stage.output.iter().filter_map(|&id| self.candidate(stage, id, head, stratum));
        let Some(best) = candidates.max_by_key(|candidate| {
            let agreements = (
                agrees(candidate.relation, candidate.column),
                agrees(head, candidate.output_column),
            );
            (candidate.expected_size, agreements, candidate.source)
        }) else {
            return;
        };
        let is_essential = best.expected_size > ExpectedSize::Facts;
        stage.set_variable = Some(SetVariable { variable: best.variable, is_essential });
        if is_essential {
            stage.steps[best.source..].iter_mut().for_each(|step| want_set(step, best.variable));
            for (relation, column) in [(best.relation, best.column), (head, best.output_column)] {
                relation
                    .into_iter()
                    .for_each(|id| _ = self.preferred_columns.entry(id).or_insert(column));
            }
        }
    }

    fn candidate(
        &self,
        stage: &Stage,
        variable: VarId,
        head: Option<RelationId>,
        stratum: &[RelationId],
    ) -> Option<Candidate> {
        let output_column = sole_position(&stage.output, variable)?;
        let source = stage.steps.iter().position(|step| step.binds(variable))?;
        let (lookup, rest) = (stage.steps[source].as_lookup()?, &stage.steps[source + 1..]);
        let column = lookup.sole_column(variable)?;
        // A range needs its column to follow the bound ones, and a set needs its column last.
        if lookup.range.is_some_and(|(ranged, _)| ranged == column)
            && lookup.unbound_columns().count() > 1
        {
            return None;
        }
        let is_kept_whole = |step: &Step<Lookup>| {
            !step.mentioned().contains(&variable) || step.as_set_filter(variable).is_some()
        };
        // Rows that are only copied gain nothing from being regrouped first.
        let is_copied = lookup.is_start() && !rest.iter().any(|step| step.as_lookup().is_some());
        if is_copied || !rest.iter().all(is_kept_whole) {
            return None;
        }
        let relation = lookup.relation();
        // The sets of a padded relation hold only its padding.
        if relation.into_iter().chain(head).any(|id| self.is_padded[id.index()]) {
            return None;
        }
        let accumulates = relation.is_some() && (relation, column) == (head, output_column);
        let expected_size = match (relation, lookup.is_start()) {
            (_, true) if accumulates => ExpectedSize::RecentAccumulator,
            (_, false) if accumulates => ExpectedSize::Accumulator,
            (None, _) => ExpectedSize::Recent,
            (Some(id), true) if stratum.contains(&id) => ExpectedSize::Recent,
            (Some(id), false) if stratum.contains(&id) => ExpectedSize::Recursive,
            (Some(id), true) if self.is_derived[id.index()] => ExpectedSize::DerivedDriver,
            (Some(id), false) if self.is_derived[id.index()] => ExpectedSize::Derived,
            (Some(_), true) => return None,
            (Some(_), false) => ExpectedSize::Facts,
        };
        Some(Candidate { variable, source, column, relation, output_column, expected_size })
    }
}

/// Asks for sets in the column of `variable`, if the step is a lookup that has it.
fn want_set(step: &mut Step<Lookup>, variable: VarId) {
    match step {
        Step::Access(lookup) => {
            lookup.set_column = lookup.set_column.or(lookup.sole_column(variable))
        }
        Step::Evaluate(Evaluation::Exists { steps, .. }, _) => {
            steps.iter_mut().for_each(|inner| want_set(inner, variable));
        }
        _ => {}
    }
}

/// Asks for sets from the atoms that test a variable right after a probe binds it alone.
fn intersect_cycles(steps: &mut [Step<Lookup>]) {
    for position in 0..steps.len() {
        let (step, rest) = steps[position..].split_first_mut().expect("the position is in range");
        match step {
            Step::Access(lookup @ Lookup { origin: Origin::Probe { .. }, .. }) => {
                let [column] = lookup.unbound_columns().collect::<Vec<_>>()[..] else { continue };
                let variable = lookup.arguments[column];
                for test in rest.iter_mut().take_while(|next| next.is_plain_filter()) {
                    if matches!(test.as_set_filter(variable), Some(SetFilter::Within(..))) {
                        want_set(test, variable);
                    }
                }
            }
            Step::Evaluate(Evaluation::Exists { steps, .. }, _) => intersect_cycles(steps),
            Step::Evaluate(Evaluation::Aggregate(_, summary), _) => {
                summary.branches.iter_mut().for_each(|branch| intersect_cycles(&mut branch.steps));
            }
            _ => {}
        }
    }
}
