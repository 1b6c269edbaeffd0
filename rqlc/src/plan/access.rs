//! Access path selection: lookups as operations on the chosen indexes.
//!
//! A scan yields the values of its index's last column as a set. The set stays whole for as long as the
//! steps after it allow, and is only then visited value by value:
//!
//! ```text
//! edge(b, c), not blocked(a, c), c < 9        probe edge(b, {c});  subtract blocked(a, {c});  each c < 9
//! ```

use std::collections::{BTreeMap, VecDeque};

use super::index::Need;
use super::interning::may_intern;
use super::lookup::{
    Frequency, LogicalVariant, Lookup, Origin, SetFilter, Stage, mentioned, sole_position,
};
use super::range::{Shortcut, shortcut};
use super::step::*;
use super::tree::*;
use crate::ir::{ExprKind, Program, RelationId, VarId, VarSet};

pub(super) fn lower(
    program: &Program,
    stratum: Stratum<LogicalVariant>,
    indexes: &Indexes,
) -> Stratum<Variant> {
    let rules = stratum.rules.into_iter().map(|rule| {
        let RulePlan { head, span, variables, constants, role, is_recursive, variants } = rule;
        let frame = Frame { variables: &variables, constants: &constants };
        let stored = (!matches!(role, Role::Check(_))).then_some(head);
        let lower = |logical| lower_variant(program, logical, (frame, stored), indexes);
        let variants = variants.into_iter().map(lower).collect();
        RulePlan { head, span, variables, constants, role, is_recursive, variants }
    });
    let Stratum { relations, dependencies, best_first, upkeep, .. } = stratum;
    Stratum { relations, dependencies, rules: rules.collect(), best_first, upkeep }
}

/// A declared column in which the driver has a constant whose word needs no interning.
fn trigger(driver: &Lookup, rule: Frame<'_>) -> Option<(usize, VarId)> {
    driver.arguments.iter().copied().enumerate().find(|(_, id)| {
        rule.constants.get(id).is_some_and(|constant| {
            constant.is_datum()
                || matches!(&constant.kind, ExprKind::Construct(_, it) if it.is_empty())
        })
    })
}

/// Its rows are written in the order of an index of `head`, or else in that of its output.
fn lower_variant(
    program: &Program,
    logical: LogicalVariant,
    (rule, head): (Frame<'_>, Option<RelationId>),
    indexes: &Indexes,
) -> Variant {
    let mut lookups = logical.stages[0].steps.iter().filter_map(Step::as_lookup);
    let driver = logical.driver.zip(lookups.find(|lookup| lookup.is_start()));
    let trigger = driver.filter(|_| logical.frequency == Frequency::EveryRound);
    let trigger = trigger.and_then(|(_, lookup)| self::trigger(lookup, rule));
    let driver = driver.map(|(relation, lookup)| serving(indexes, relation, &Need::of(lookup)));
    let (mut joins, mut target) = (Vec::new(), 0);
    let mut stages = VecDeque::from(logical.stages);
    while let Some(Stage { steps, output, set_variable, skips_repeats }) = stages.pop_front() {
        let essential = set_variable
            .filter(|set_variable| set_variable.is_essential)
            .map(|set_variable| set_variable.variable);
        // Only the column that is written last can be written as a set.
        let mut acceptable = essential.map_or_else(|| output.clone(), |variable| vec![variable]);
        let mut order = Vec::from_iter(0..output.len());
        if let Some(head) = head.filter(|_| stages.is_empty()) {
            let column = essential.and_then(|variable| sole_position(&output, variable));
            let need =
                column.map(|column| Need::ending_in(column, output.len())).unwrap_or_default();
            target = serving(indexes, head, &need).index;
            order.clone_from(&indexes[head][target].order);
        }
        if stages.is_empty() {
            acceptable = Vec::from_iter(order.last().map(|&column| output[column]));
        }
        acceptable.retain(|&variable| sole_position(&output, variable).is_some());
        let ending = Ending { wanted: output.iter().copied().collect(), acceptable };
        let (steps, carried) = Lowering::run(indexes, steps, ending);
        let (mut key, handover) = match stages.front_mut() {
            Some(next) => hand_over(next, carried.map(|(variable, _)| variable)),
            None => (order.iter().map(|&column| output[column]).collect(), Vec::new()),
        };
        let last = key.pop().expect("a row has a column");
        joins.push(Join {
            steps,
            key,
            last,
            form: carried.map_or(Form::Value, |(_, form)| form),
            handover,
            skips_repeats,
        });
    }
    Variant {
        start: logical.start,
        probes: logical.probes,
        driver,
        starts_over: logical.frequency == Frequency::FirstRun,
        takes_ids: program.numbering.is_some()
            && joins.iter().any(|join| may_intern(rule, &join.steps)),
        joins,
        target,
        trigger,
    }
}

/// The most used index that serves `need`.
fn serving(indexes: &Indexes, relation: RelationId, need: &Need) -> IndexId {
    let index = indexes[relation].iter().position(|index| need.is_served_by(index));
    IndexId { relation, index: index.expect("every need has an index") }
}

fn position_in(order: &[usize], column: usize) -> usize {
    order.iter().position(|&other| other == column).expect("an index has every column")
}

/// Fixes the order in which `next` scans its rows. Returns the order in which they are written,
/// with the `carried` variable last, and where each scanned column is in that.
fn hand_over(next: &mut Stage, carried: Option<VarId>) -> (Vec<VarId>, Vec<usize>) {
    let [Step::Access(scan), rest @ ..] = &mut next.steps[..] else {
        unreachable!("a later stage starts by scanning the one before")
    };
    let last = scan.set_column.take().map(|column| scan.arguments[column]).or(carried);
    // Keys first: probes then come in the order of the index that they search.
    let keys = mentioned(&rest[..1]);
    scan.arguments.sort_by_key(|&id| (Some(id) == last, !keys.contains(&id)));
    let mut written = scan.arguments.clone();
    written.sort_by_key(|&id| Some(id) == carried);
    let handover = scan.arguments.iter().filter_map(|&id| sole_position(&written, id)).collect();
    (written, handover)
}

/// What becomes of the matches of a list of steps.
#[derive(Default)]
struct Ending {
    wanted: VarSet,
    /// One of these may be held as a set.
    acceptable: Vec<VarId>,
}

struct Lowering<'i> {
    indexes: &'i Indexes,
    waiting: VecDeque<Step<Lookup>>,
    ending: Ending,
    steps: Vec<Step<Access>>,
    /// The variables that are held as sets.
    sets: BTreeMap<VarId, Form>,
}

impl<'i> Lowering<'i> {
    /// The lowered steps, and the wanted variable that is still a set after them.
    fn run(
        indexes: &'i Indexes,
        steps: Vec<Step<Lookup>>,
        ending: Ending,
    ) -> (Vec<Step<Access>>, Option<(VarId, Form)>) {
        let mut lowering = Self {
            indexes,
            waiting: steps.into(),
            ending,
            steps: Vec::new(),
            sets: BTreeMap::new(),
        };
        while let Some(step) = lowering.waiting.pop_front() {
            lowering.step(step);
        }
        let carried = lowering.sets.into_iter().find(|(id, _)| lowering.ending.wanted.contains(id));
        (lowering.steps, carried)
    }

    fn step(&mut self, step: Step<Lookup>) {
        if let Some((set, filter)) =
            self.sets.keys().find_map(|&set| Some((set, self.set_filter(&step, set)?)))
        {
            self.sets.insert(set, Form::ComputedSet);
            return self.steps.push(Step::Access(filter));
        }
        if let Some((lookup, negated)) = step.as_row_test() {
            let (source, key, last) = self.arrange(lookup, &Need::of(lookup));
            return self.steps.push(Step::Access(Access::Contains { source, key, last, negated }));
        }
        let lowered = match step {
            Step::Access(lookup) => return self.scan(&lookup),
            Step::Evaluate(evaluation, on_fault) => {
                let on_fault = on_fault.map(|on_fault| match on_fault {
                    OnFault::Confirm(steps) => OnFault::Confirm(self.test(steps)),
                    OnFault::Pass => OnFault::Pass,
                    OnFault::Reject => OnFault::Reject,
                    OnFault::Catch(code) => OnFault::Catch(code),
                });
                Step::Evaluate(self.evaluation(evaluation), on_fault)
            }
            plain => plain.without_lookups().expect("no other step has lookups"),
        };
        self.steps.push(lowered);
    }

    /// Lowers steps of which only one match is needed.
    fn test(&self, steps: Vec<Step<Lookup>>) -> Vec<Step<Access>> {
        Self::run(self.indexes, steps, Ending::default()).0
    }

    fn evaluation(&self, evaluation: Evaluation<Lookup>) -> Evaluation<Access> {
        match evaluation {
            Evaluation::Test(_) | Evaluation::Let(..) | Evaluation::Generate(..) => {
                evaluation.without_lookups().expect("it has no nested steps")
            }
            Evaluation::Exists { negated, steps, remembered_by } => {
                Evaluation::Exists { negated, steps: self.test(steps), remembered_by }
            }
            Evaluation::Resolve(slots, resolution) => {
                let resolution = resolution.map(|steps, _, results| {
                    let wanted = results.iter().copied().collect();
                    Self::run(
                        self.indexes,
                        steps.clone(),
                        Ending { wanted, acceptable: Vec::new() },
                    )
                    .0
                });
                Evaluation::Resolve(slots, Box::new(resolution))
            }
            Evaluation::Aggregate(slot, mut summary) => {
                let branches = std::mem::take(&mut summary.branches).into_iter();
                let branches = branches.map(|branch| self.branch(&summary, branch)).collect();
                let Summary { aggregate, result, group, is_remembered, value, distinct, .. } =
                    summary;
                Evaluation::Aggregate(
                    slot,
                    Summary { aggregate, result, group, is_remembered, value, distinct, branches },
                )
            }
        }
    }

    fn branch(&self, summary: &Summary<Lookup>, branch: Branch<Lookup>) -> Branch<Access> {
        let Branch { steps, wanted, .. } = branch;
        let ending = |acceptable| Ending { wanted: wanted.clone(), acceptable };
        let Some(Shortcut { position, query, variable, rest }) = shortcut(summary, &steps) else {
            let only_counts = summary.value.is_none() && summary.distinct.is_none();
            let acceptable = wanted.iter().copied().filter(|_| only_counts).collect();
            let (steps, set) = Self::run(self.indexes, steps, ending(acceptable));
            let tally = set.map_or(Tally::Each, |(variable, _)| Tally::SetSize(variable));
            return Branch { steps, wanted, tally };
        };
        let lookup = steps[position].as_lookup().expect("a shortcut stands for a lookup");
        let (source, order) = self.source(lookup, &Need::of(lookup));
        let prefix = order[..lookup.bound.len()].iter().map(|&at| lookup.arguments[at]).collect();
        let bounds = lookup.range.map(|(_, bounds)| bounds).unwrap_or_default();
        let (query, tally) = match query {
            RangeQuery::Count => (query, Tally::Number(variable)),
            RangeQuery::InOrder(_) => (query, Tally::First),
            RangeQuery::Extreme(column, end) => {
                (RangeQuery::Extreme(position_in(&order, column), end), Tally::Each)
            }
        };
        // The steps before it pass on one match at most, so they hold no set.
        let mut lowered = self.test(steps[..position].to_vec());
        lowered.push(Step::Access(Access::Range { source, prefix, bounds, query, variable }));
        lowered.extend(Self::run(self.indexes, rest, ending(Vec::new())).0);
        Branch { steps: lowered, wanted, tally }
    }

    /// The source of a lookup, and the order of its columns there.
    fn source(&self, lookup: &Lookup, need: &Need) -> (Source, Vec<usize>) {
        let Some(relation) = lookup.relation() else {
            return (Source::Start, (0..lookup.arguments.len()).collect());
        };
        let id = serving(self.indexes, relation, need);
        let source = match lookup.origin {
            Origin::Probe { old, .. } | Origin::Cold { old, .. } => Source::Index { id, old },
            Origin::Driver(_) | Origin::Handover => Source::Start,
        };
        (source, self.indexes[relation][id.index].order.clone())
    }

    /// The source of a lookup, and its arguments as a key and a last column.
    fn arrange(&self, lookup: &Lookup, need: &Need) -> (Source, Vec<VarId>, VarId) {
        let (source, order) = self.source(lookup, need);
        let mut key: Vec<VarId> = order.iter().map(|&column| lookup.arguments[column]).collect();
        let last = key.pop().expect("a row has a column");
        (source, key, last)
    }

    /// `step` as an operation on the set of a variable, if its index has the right column last.
    fn set_filter(&self, step: &Step<Lookup>, set: VarId) -> Option<Access> {
        // Each set is filtered by values, never by another set.
        if step.mentioned().iter().any(|&other| other != set && self.sets.contains_key(&other)) {
            return None;
        }
        let arranged = |lookup| {
            Some(self.arrange(lookup, &Need::of(lookup))).filter(|&(.., last)| last == set)
        };
        match step.as_set_filter(set)? {
            SetFilter::Within(lookup) => {
                arranged(lookup).map(|(source, key, _)| Access::Intersect { set, source, key })
            }
            SetFilter::Outside(lookup) => {
                arranged(lookup).map(|(source, key, _)| Access::Subtract { set, source, key })
            }
            SetFilter::Differs(value) => Some(Access::Exclude { set, value }),
        }
    }

    fn scan(&mut self, lookup: &Lookup) {
        let (source, order) = self.source(lookup, &Need::of(lookup));
        let width = order.len() - 1;
        let prefix =
            order[..width].iter().take_while(|column| lookup.bound.contains(column)).count();
        let live = &mentioned(self.waiting.make_contiguous()) | &self.ending.wanted;
        let slot = |position: usize| {
            let (column, id) = (order[position], lookup.arguments[order[position]]);
            let is_repeated =
                order[..position].iter().any(|&earlier| lookup.arguments[earlier] == id);
            if lookup.bound.contains(&column) || is_repeated {
                Slot::Check(id)
            } else if live.contains(&id) || lookup.sole_column(id).is_none() {
                Slot::Bind(id)
            } else {
                Slot::Skip
            }
        };
        let (mut columns, last) = ((prefix..width).map(slot).collect::<Vec<_>>(), slot(width));
        // Trailing columns that nothing reads are cut off, so that rows differing only there come once.
        while last == Slot::Skip && columns.pop_if(|slot| *slot == Slot::Skip).is_some() {}
        let bounds = lookup.range.map(|(_, bounds)| bounds).unwrap_or_default();
        let floor = lookup.floor.map(|(column, low)| (position_in(&order, column), low));
        let (key_bounds, set_bounds) = match floor {
            _ if prefix == width => (Bounds::default(), bounds),
            Some((at, low)) if at == width => (bounds, Bounds { low: Some(low), high: None }),
            _ => (bounds, Bounds::default()),
        };
        let floor = floor.map(|(at, low)| (at, low.limit));
        let prefix = order[..prefix].iter().map(|&column| lookup.arguments[column]).collect();
        let scan = Scan {
            source,
            prefix,
            bounds: key_bounds,
            floor,
            columns,
            width,
            set: last.variable(),
        };
        self.steps.push(Step::Access(Access::Scan(scan)));
        match last {
            Slot::Bind(variable) => self.hold_or_visit(variable, set_bounds),
            Slot::Check(variable) => self.steps.push(Step::Access(Access::Member(variable))),
            Slot::Skip => {}
        }
    }

    /// Decides what becomes of the set of `variable`, which a scan has just yielded.
    fn hold_or_visit(&mut self, variable: VarId, bounds: Bounds) {
        let Ending { wanted, acceptable } = &self.ending;
        let is_taken = self.sets.keys().any(|other| wanted.contains(other));
        let can_end = !wanted.contains(&variable) || (acceptable.contains(&variable) && !is_taken);
        let mut uses = self.waiting.iter().filter(|step| step.mentioned().contains(&variable));
        if can_end && uses.all(|step| self.set_filter(step, variable).is_some()) {
            self.sets.insert(variable, Form::StoredSet);
            return;
        }
        // The tests that follow commute, so those that take a set go first. Taking out one value
        // copies the set, and does not pay if it is visited anyway.
        let mut position = 0;
        while self.waiting.get(position).is_some_and(Step::is_plain_filter) {
            match self.set_filter(&self.waiting[position], variable) {
                Some(Access::Exclude { .. }) | None => position += 1,
                Some(filter) => {
                    self.waiting.remove(position);
                    self.steps.push(Step::Access(filter));
                }
            }
        }
        self.steps.push(Step::Access(Access::Each(variable, bounds)));
    }
}
