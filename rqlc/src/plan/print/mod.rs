//! The plan as text.

#[cfg(feature = "cli")]
pub(super) mod dot;
mod resolution;

use std::fmt::Write;

use index_vec::index_vec;

use super::step::*;
use super::tree::*;
use crate::ir::{self, Constant, Expr, ExprKind, Program, RelationId, Type, VarId};
use crate::source::Sources;

pub(crate) fn print(plan: &Plan, program: &Program, sources: &Sources) -> String {
    let mut printer = Printer::new(program, sources);
    let mut layers = index_vec![0; program.relations.len()];
    for stratum in &plan.strata {
        let layer = 1 + stratum.dependencies.keys().map(|&read| layers[read]).max().unwrap_or(0);
        stratum.relations.iter().for_each(|&id| layers[id] = layer);
        printer.stratum(stratum, layer);
    }
    printer.indexes(plan);
    printer.text
}

/// The steps of the join at `position` in `variant`.
pub(crate) fn print_join(
    (rule, variant, position): (&RulePlan<Variant>, &Variant, usize),
    program: &Program,
    sources: &Sources,
) -> String {
    let mut printer = Printer::new(program, sources);
    printer.join((rule, variant, position), 0);
    printer.text
}

pub(super) struct Printer<'p> {
    pub program: &'p Program,
    pub sources: &'p Sources,
    pub text: String,
}

pub(super) fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect::<Vec<_>>().join(", ")
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program, sources: &'p Sources) -> Self {
        Self { program, sources, text: String::new() }
    }

    pub fn line(&mut self, depth: usize, text: impl AsRef<str>) {
        _ = writeln!(self.text, "{:indent$}{}", "", text.as_ref(), indent = 2 * depth);
    }

    pub fn name(&self, relation: RelationId) -> &str {
        &self.program.relations[relation].name
    }

    fn index(&self, id: IndexId) -> String {
        format!("{}#{}", self.name(id.relation), id.index)
    }

    fn stratum(&mut self, stratum: &Stratum<Variant>, layer: usize) {
        let kind =
            if stratum.rules.iter().any(|rule| rule.is_recursive) { "fixpoint of " } else { "" };
        self.line(
            0,
            format!(
                "layer {layer}: {kind}{}",
                list(stratum.relations.iter().map(|&id| self.name(id)))
            ),
        );
        for rule in &stratum.rules {
            let purpose = match rule.role {
                Role::Derive | Role::Subsume => "",
                Role::Revisit => "revisit of ",
                Role::Check(_) => "check of ",
            };
            self.line(
                1,
                format!("{purpose}{} at {}", self.name(rule.head), self.sources.place(rule.span)),
            );
            for (position, variant) in rule.variants.iter().enumerate() {
                let before = position.checked_sub(1).map(|before| &rule.variants[before]);
                let or = if before.is_some_and(|before| before.start == variant.start) {
                    "or "
                } else {
                    ""
                };
                let start = self.start(variant, 0);
                let rows = match rule.role {
                    Role::Revisit => "changed ",
                    Role::Check(_) => "doubted ",
                    _ if variant.starts_over => "",
                    _ => "new ",
                };
                self.line(2, format!("{or}from {rows}{start}"));
                (0..variant.joins.len()).for_each(|at| self.join((rule, variant, at), 3));
            }
        }
        self.line(0, "");
    }

    /// The name of what the join at `position` starts from.
    fn start(&self, variant: &Variant, position: usize) -> String {
        match position.checked_sub(1) {
            Some(previous) => format!("stage#{previous}"),
            None => variant.driver.map_or("nothing".to_owned(), |id| self.index(id)),
        }
    }

    fn join(
        &mut self,
        (rule, variant, position): (&RulePlan<Variant>, &Variant, usize),
        depth: usize,
    ) {
        let (join, is_last) = (&variant.joins[position], position + 1 == variant.joins.len());
        let target = match is_last {
            true if matches!(rule.role, Role::Check(_)) => "derivations".to_owned(),
            true => self.index(IndexId { relation: rule.head, index: variant.target }),
            false => self.start(variant, position + 1),
        };
        let removes = rule.role == Role::Subsume && is_last;
        let verb = if removes { "remove from" } else { "union into" };
        let start = self.start(variant, position);
        let mut own = JoinPrinter { printer: self, rule: rule.frame(), start };
        own.steps(&join.steps, depth);
        let last =
            if join.form == Form::Value { own.variable(join.last) } else { own.set(join.last) };
        let row = own.row(&target, &join.key, [last]);
        self.line(depth, format!("{verb} {row}"));
    }

    fn indexes(&mut self, plan: &Plan) {
        self.line(0, "indexes");
        let strata = || plan.strata.iter();
        let used: std::collections::BTreeSet<RelationId> = strata()
            .flat_map(|stratum| stratum.dependencies.keys().chain(&stratum.relations))
            .copied()
            .collect();
        for relation in used {
            let columns = &self.program.relations[relation].columns;
            for (index, Index { order, .. }) in plan.indexes[relation].iter().enumerate() {
                let mut names: Vec<String> =
                    order.iter().filter_map(|&at| Some(columns.get(at)?.name.clone())).collect();
                names.last_mut().into_iter().for_each(|last| *last = format!("{{{last}}}"));
                self.line(
                    1,
                    format!("{}({})", self.index(IndexId { relation, index }), list(names)),
                );
            }
        }
    }
}

pub(super) struct JoinPrinter<'j, 'p> {
    pub printer: &'j mut Printer<'p>,
    pub rule: Frame<'j>,
    /// The name of what the join starts from.
    pub start: String,
}

impl JoinPrinter<'_, '_> {
    pub fn steps(&mut self, steps: &[Step<Access>], depth: usize) {
        for step in steps {
            self.printer.line(depth, self.step(step));
            let Step::Evaluate(evaluation, on_fault) = step else { continue };
            match evaluation {
                Evaluation::Exists { steps, .. } => self.steps(steps, depth + 1),
                Evaluation::Aggregate(_, summary) => {
                    for branch in &summary.branches {
                        self.steps(&branch.steps, depth + 1);
                        let value = summary.value.map_or("one".to_owned(), |id| self.variable(id));
                        let taken = match branch.tally {
                            Tally::Each => value,
                            Tally::First => format!("the first {value}"),
                            Tally::SetSize(id) => self.set(id),
                            Tally::Number(_) => "that many".to_owned(),
                        };
                        self.printer.line(depth + 1, format!("take {taken}"));
                    }
                }
                Evaluation::Resolve(_, resolution) => self.resolution(resolution, depth + 1),
                _ => {}
            }
            if let Some(OnFault::Confirm(steps)) = on_fault
                && !steps.is_empty()
            {
                self.printer.line(depth + 1, "a fault stands if");
                self.steps(steps, depth + 2);
            }
            if let Some(OnFault::Catch(code)) = on_fault {
                self.printer
                    .line(depth + 1, format!("only if it faults, as {}", self.variable(*code)));
            }
        }
    }

    fn step(&self, step: &Step<Access>) -> String {
        let variables = |ids: &[VarId]| list(ids.iter().map(|&id| self.variable(id)));
        match step {
            Step::Access(access) => self.access(access),
            Step::Compare(left, comparison, right) => {
                format!(
                    "filter {} {} {}",
                    self.variable(*left),
                    comparison.symbol(),
                    self.variable(*right)
                )
            }
            Step::Construct { whole, constructor, parts } => {
                format!(
                    "map {} = {}({})",
                    self.variable(*whole),
                    self.constructor(constructor),
                    variables(parts)
                )
            }
            Step::Destructure { whole, constructor, parts } => {
                let parts = list(parts.iter().map(|&slot| self.slot(slot)));
                format!(
                    "match {} as {}({parts})",
                    self.variable(*whole),
                    self.constructor(constructor)
                )
            }
            Step::Range(id, bounds) => {
                format!("generate {}", self.limited(self.variable(*id), *bounds))
            }
            Step::Table(ids, rows) => {
                format!("generate {} from {} facts", variables(ids), rows.len())
            }
            Step::Evaluate(evaluation, _) => match evaluation {
                Evaluation::Test(expr) => format!("filter {}", self.expr(expr)),
                Evaluation::Let(Slot::Check(id), expr) => {
                    format!("filter {} = {}", self.variable(*id), self.expr(expr))
                }
                Evaluation::Let(slot, expr) => {
                    format!("map {} = {}", self.slot(*slot), self.expr(expr))
                }
                Evaluation::Generate(slot, generator) => {
                    format!("generate {} in {}", self.slot(*slot), self.generator(generator))
                }
                Evaluation::Exists { remembered_by: Some(key), .. } => {
                    format!("semi-join by ({}), remembered", variables(key))
                }
                Evaluation::Exists { negated, .. } => {
                    if *negated { "anti-join" } else { "semi-join" }.to_owned()
                }
                Evaluation::Resolve(slots, resolution) => self.question(slots, resolution),
                Evaluation::Aggregate(slot, summary) => {
                    let kind = summary.aggregate.aggregator.name(self.printer.program);
                    let memo = if summary.is_remembered { ", remembered" } else { "" };
                    format!(
                        "aggregate {} = {kind} by ({}){memo}",
                        self.slot(*slot),
                        variables(&summary.group)
                    )
                }
            },
        }
    }

    fn access(&self, access: &Access) -> String {
        let source = match access.source() {
            Some(Source::Index { id, old }) => {
                format!("{}{}", if old { "old " } else { "" }, self.printer.index(id))
            }
            _ => self.start.clone(),
        };
        match access {
            Access::Scan(scan) => {
                let slots = scan.columns.iter().copied().chain(std::iter::repeat(Slot::Skip));
                let mut rest: Vec<_> = slots
                    .take(scan.width - scan.prefix.len())
                    .map(|slot| self.slot(slot))
                    .collect();
                rest.first_mut()
                    .into_iter()
                    .for_each(|first| *first = self.limited(first.clone(), scan.bounds));
                rest.push(scan.set.map_or("_".to_owned(), |id| self.set(id)));
                let verb =
                    if scan.prefix.is_empty() && scan.bounds.is_open() { "scan" } else { "probe" };
                if let Some((at, floor)) = scan.floor {
                    rest[at - scan.prefix.len()] += &format!(" >= {}", self.variable(floor));
                }
                format!("{verb} {}", self.row(&source, &scan.prefix, rest))
            }
            Access::Contains { key, last, negated, .. } => {
                let verb = if *negated { "anti-join" } else { "semi-join" };
                format!("{verb} {}", self.row(&source, key, [self.variable(*last)]))
            }
            Access::Intersect { set, key, .. } => {
                format!("intersect {}", self.row(&source, key, [self.set(*set)]))
            }
            Access::Subtract { set, key, .. } => {
                format!("subtract {}", self.row(&source, key, [self.set(*set)]))
            }
            Access::Exclude { set, value } => {
                format!("subtract {} from {}", self.variable(*value), self.set(*set))
            }
            Access::Range { prefix, bounds, query, variable, .. } => {
                let (name, end) =
                    (self.variable(*variable), |end: &End| format!("{end:?}").to_lowercase());
                let (question, ranged) = match query {
                    RangeQuery::Count => ("count the rows of".to_owned(), name),
                    RangeQuery::Extreme(_, it) => {
                        (format!("find the {} {name} of", end(it)), "_".to_owned())
                    }
                    RangeQuery::InOrder(it) => (format!("visit from the {}", end(it)), name),
                };
                format!("{question} {}", self.row(&source, prefix, [self.limited(ranged, *bounds)]))
            }
            Access::Member(id) => format!("filter {} in {}", self.variable(*id), self.set(*id)),
            Access::Each(id, bounds) => {
                format!("each {}", self.limited(self.variable(*id), *bounds))
            }
        }
    }

    fn row(&self, name: &str, key: &[VarId], rest: impl IntoIterator<Item = String>) -> String {
        format!("{name}({})", list(key.iter().map(|&id| self.variable(id)).chain(rest)))
    }

    fn limited(&self, name: String, bounds: Bounds) -> String {
        let sign = |bound: Bound| if bound.is_strict { "<" } else { "<=" };
        let low = bounds.low.map(|low| format!("{} {} ", self.variable(low.limit), sign(low)));
        let high = bounds.high.map(|high| format!(" {} {}", sign(high), self.variable(high.limit)));
        format!("{}{name}{}", low.unwrap_or_default(), high.unwrap_or_default())
    }

    pub fn variable(&self, id: VarId) -> String {
        match (self.rule.constants.get(&id), &self.rule.variables[id].name) {
            (Some(constant), _) => self.expr(constant),
            (None, Some(name)) => name.clone(),
            (None, None) => format!("_{}", id.index()),
        }
    }

    fn set(&self, id: VarId) -> String {
        format!("{{{}}}", self.variable(id))
    }

    pub fn slot(&self, slot: Slot) -> String {
        match slot {
            Slot::Bind(id) => self.variable(id),
            Slot::Check(id) => format!("={}", self.variable(id)),
            Slot::Skip => "_".to_owned(),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Constant(Constant::Bool(value)) => value.to_string(),
            ExprKind::Variable(id) => self.variable(*id),
            ExprKind::Operate(ir::Operator::Succeeds, tried) => {
                format!("{} succeeds", self.expr(&tried[0]))
            }
            ExprKind::Operate(ir::Operator::Not, test)
                if let ExprKind::Operate(ir::Operator::Succeeds, tried) = &test[0].kind =>
            {
                format!("{} faults", self.expr(&tried[0]))
            }
            ExprKind::Construct(tag, fields)
                if fields.is_empty()
                    && let Type::Adt(id) = expr.ty =>
            {
                self.printer.program.adts[id].constructors[*tag].name.clone()
            }
            ExprKind::Constant(Constant::Int(value)) if matches!(expr.ty, Type::Int(_)) => {
                value.to_string()
            }
            _ => self
                .printer
                .sources
                .text(expr.span)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        }
    }

    fn generator(&self, generator: &ir::Generator) -> String {
        match generator {
            ir::Generator::Range { .. } => unreachable!("a range is a step of its own"),
            ir::Generator::Steps(bounds) => {
                format!("range({})", list(bounds.iter().map(|bound| self.expr(bound))))
            }
            ir::Generator::List(elements) => self.expr(elements),
            ir::Generator::Foreign(function, arguments) => {
                let name = &self.printer.program.functions[*function].name;
                format!("{name}({})", list(arguments.iter().map(|argument| self.expr(argument))))
            }
        }
    }

    fn constructor(&self, Constructor { ty, tag, .. }: &Constructor) -> &str {
        match ty {
            Type::Adt(id) => &self.printer.program.adts[*id].constructors[*tag].name,
            Type::List(_) => ["Nil", "Cons"][*tag],
            Type::Option(_) => ["None", "Some"][*tag],
            _ => "",
        }
    }
}
