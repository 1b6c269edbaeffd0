//! Flattening: rules as goals over plain variables.
//!
//! Each constant, pattern and computed argument gets a variable and a goal of its own. Later passes can
//! then move every part of the rule separately.
//!
//! ```text
//! p(x + 1) :- q(x, [y, 3]).       becomes       p(a) :- q(x, b), b = [y, c], a = x + 1.   where c = 3
//! ```

mod resolution;

use std::collections::BTreeMap;

use super::goal::{AggregateGoal, Goal, GoalKind};
use super::step::{Bound, Bounds, Constructor};
use crate::ir::*;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Clause {
    pub head: RelationId,
    pub arguments: Vec<VarId>,
    pub goals: Vec<Goal>,
    pub variables: Variables,
    pub constants: BTreeMap<VarId, Expr>,
    pub span: Span,
    pub effect: Effect,
}

/// The clauses of `rules`, where the facts of each relation make one table.
pub(super) fn flatten_all(program: &Program, rules: &[&Rule]) -> Vec<Clause> {
    let mut clauses = Vec::new();
    let mut facts: BTreeMap<RelationId, Vec<Clause>> = BTreeMap::new();
    for clause in rules.iter().map(|rule| flatten(program, rule)) {
        if clause.goals.is_empty() {
            facts.entry(clause.head).or_default().push(clause);
        } else {
            clauses.push(clause);
        }
    }
    facts.into_values().map(tabulate).chain(clauses).collect()
}

fn tabulate(facts: Vec<Clause>) -> Clause {
    let row = |fact: &Clause| fact.arguments.iter().map(|id| fact.constants[id].clone()).collect();
    let mut rows: Vec<Vec<Expr>> = facts.iter().map(row).collect();
    let mut variables: Variables = rows[0].iter().map(unnamed).collect();
    let arguments: Vec<VarId> = variables.indices().collect();
    // A computed value may have locals, which move to the table with it.
    for (row, fact) in rows.iter_mut().zip(&facts) {
        if row.iter().any(|value| !matches!(value.kind, ExprKind::Constant(_))) {
            let offset = variables.len();
            variables.extend(fact.variables.iter().cloned());
            row.iter_mut().for_each(|value| value.rename(&|id| id + offset));
        }
    }
    let goals = vec![Goal {
        needs: VarSet::new(),
        variables: arguments.iter().copied().collect(),
        kind: GoalKind::Table(arguments.clone(), rows),
        can_fault: false,
        needs_guard: false,
    }];
    Clause { arguments, goals, variables, constants: BTreeMap::new(), ..facts[0] }
}

fn unnamed(expr: &Expr) -> Variable {
    Variable { name: None, ty: expr.ty.clone(), span: expr.span }
}

pub(super) fn flatten(program: &Program, rule: &Rule) -> Clause {
    let mut flattener = Flattener {
        program,
        variables: rule.variables.clone(),
        constants: BTreeMap::new(),
        ignored: resolution::ignored_variables(rule),
        goals: Vec::new(),
    };
    for literal in &rule.body {
        if !flattener.defines_constant(literal) {
            flattener.literal(literal);
        }
    }
    let arguments = flattener.arguments(&rule.head, true);
    let Flattener { variables, constants, goals, .. } = flattener;
    Clause {
        head: rule.head.relation,
        arguments,
        goals,
        variables,
        constants,
        span: rule.span,
        effect: rule.effect,
    }
}

struct Flattener<'p> {
    program: &'p Program,
    variables: Variables,
    constants: BTreeMap<VarId, Expr>,
    ignored: VarSet,
    goals: Vec<Goal>,
}

impl Flattener<'_> {
    /// Takes `x = constant`, at the top of a body, as the definition of `x`.
    fn defines_constant(&mut self, literal: &Literal) -> bool {
        let LiteralKind::Equal(left, right) = &literal.kind else { return false };
        [(left, right), (right, left)].into_iter().any(|(name, value)| {
            let undefined = name.as_variable().filter(|id| !self.constants.contains_key(id));
            let defined = undefined.filter(|_| value.is_constant(self.program));
            defined.inspect(|&id| _ = self.constants.insert(id, value.clone())).is_some()
        })
    }

    fn literal(&mut self, literal: &Literal) {
        match &literal.kind {
            LiteralKind::Atom(atom) => {
                let arguments = self.arguments(atom, false);
                self.push([], arguments.clone(), GoalKind::Atom(atom.relation, arguments));
            }
            LiteralKind::Not(over) => {
                let goals = self.subquery(&over.body, None);
                self.push(literal.free_variables(), [], GoalKind::Not(goals));
            }
            LiteralKind::Any(_) => unreachable!("disjunctions are multiplied out before planning"),
            LiteralKind::Equal(left, right) => self.equal(left, right),
            LiteralKind::Condition(condition) => self.condition(condition),
            LiteralKind::Member(element, Generator::Range { start, end, includes_end }) => {
                let [element, start, end] = [element, start, end].map(|expr| self.name(expr));
                let low = Some(Bound { limit: start, is_strict: false });
                let high = Some(Bound { limit: end, is_strict: !includes_end });
                self.push([start, end], [element], GoalKind::Range(element, Bounds { low, high }));
            }
            LiteralKind::Member(element, generator) => {
                let element = self.name(element);
                self.push(
                    generator.free_variables(),
                    [element],
                    GoalKind::Generate(element, generator.clone()),
                );
            }
            LiteralKind::Aggregate(result, aggregate) => {
                let (result, summation) = (self.name(result), self.summation(aggregate));
                self.push(aggregate.group(), [result], GoalKind::Aggregate(result, summation));
            }
            LiteralKind::Resolve(result, resolution) => self.resolution(result, resolution),
        }
    }

    /// The variables of an atom's stored columns. Padding is written as zero, and read as anything.
    fn arguments(&mut self, atom: &Atom, is_head: bool) -> Vec<VarId> {
        let mut arguments: Vec<VarId> =
            atom.arguments.iter().map(|argument| self.name(argument)).collect();
        if self.program.relations[atom.relation].is_padded() {
            let zero = Expr {
                kind: ExprKind::Constant(Constant::Bool(false)),
                ty: Type::Bool,
                span: atom.span,
            };
            let is_constant = is_head || arguments.is_empty();
            arguments.push(if is_constant {
                self.name(&zero)
            } else {
                self.variables.push(unnamed(&zero))
            });
        }
        arguments
    }

    fn equal(&mut self, left: &Expr, right: &Expr) {
        match (left.as_variable(), right.as_variable()) {
            (Some(left), Some(right)) => self.push([left], [right], GoalKind::Same(left, right)),
            (None, Some(right)) => self.define(right, left),
            _ => {
                let left = self.name(left);
                self.define(left, right);
            }
        }
    }

    fn condition(&mut self, condition: &Expr) {
        match &condition.kind {
            ExprKind::Operate(Operator::And, operands) if !condition.can_fault(self.program) => {
                operands.iter().for_each(|operand| self.condition(operand));
            }
            ExprKind::Operate(Operator::Compare(comparison), operands)
                if compares_words(*comparison, operands) =>
            {
                let (left, right) = (self.name(&operands[0]), self.name(&operands[1]));
                self.push([left, right], [], GoalKind::Compare(left, *comparison, right));
            }
            _ => self.push(condition.free_variables(), [], GoalKind::Test(condition.clone())),
        }
    }

    fn summation(&mut self, aggregate: &Aggregate) -> AggregateGoal {
        let Subquery { locals, body } = &aggregate.over;
        let value = aggregate.value.as_ref().map(|expr| {
            (expr.as_variable().unwrap_or_else(|| self.variables.push(unnamed(expr))), expr)
        });
        let (bodies, may_repeat) = match &body[..] {
            [Literal { kind: LiteralKind::Any(cases), .. }] => {
                let is_simple = matches!(&cases[..], [only] if only.locals.is_empty());
                (cases.iter().map(|case| &case.body).collect(), !is_simple)
            }
            _ => (vec![body], false),
        };
        let used: VarSet = body.iter().flat_map(Literal::free_variables).collect();
        let is_idempotent = matches!(aggregate.aggregator, Aggregator::Min | Aggregator::Max);
        AggregateGoal {
            aggregate: aggregate.clone(),
            value: value.map(|(id, _)| id),
            distinct: (!is_idempotent)
                .then(|| locals.iter().copied().filter(|id| used.contains(id)).collect()),
            may_repeat,
            branches: bodies.into_iter().map(|body| self.subquery(body, value)).collect(),
        }
    }

    /// The goals of `body`, and of giving `value` its name.
    fn subquery(&mut self, body: &[Literal], value: Option<(VarId, &Expr)>) -> Vec<Goal> {
        let outer = std::mem::take(&mut self.goals);
        body.iter().for_each(|literal| self.literal(literal));
        if let Some((id, expr)) = value.filter(|(_, expr)| expr.as_variable().is_none()) {
            self.define(id, expr);
        }
        std::mem::replace(&mut self.goals, outer)
    }

    /// A variable that stands for `expr`.
    fn name(&mut self, expr: &Expr) -> VarId {
        expr.as_variable().unwrap_or_else(|| {
            let id = self.variables.push(unnamed(expr));
            if expr.is_constant(self.program) {
                self.constants.insert(id, expr.clone());
            } else {
                self.define(id, expr);
            }
            id
        })
    }

    fn define(&mut self, id: VarId, expr: &Expr) {
        let ExprKind::Construct(tag, fields) = &expr.kind else {
            return self.push(expr.free_variables(), [id], GoalKind::Let(id, expr.clone()));
        };
        let parts: Vec<VarId> = fields.iter().map(|field| self.name(field)).collect();
        let count = self.program.constructor_count(&expr.ty);
        let constructor = Constructor { ty: expr.ty.clone(), tag: *tag, count };
        self.push(parts.clone(), [id], GoalKind::Compose { whole: id, constructor, parts });
    }

    fn push(
        &mut self,
        needs: impl IntoIterator<Item = VarId>,
        binds: impl IntoIterator<Item = VarId>,
        kind: GoalKind,
    ) {
        let any_faults = |goals: &Vec<Goal>| goals.iter().any(|goal| goal.can_fault);
        let can_fault = match &kind {
            GoalKind::Test(expr) | GoalKind::Let(_, expr) => expr.can_fault(self.program),
            GoalKind::Generate(_, generator) => generator.can_fault(self.program),
            GoalKind::Not(goals) => any_faults(goals),
            GoalKind::Aggregate(result, AggregateGoal { aggregate, branches, .. }) => {
                aggregate.aggregator.can_fault(&self.variables[*result].ty)
                    || branches.iter().any(any_faults)
            }
            GoalKind::Resolve(..) => true,
            _ => false,
        };
        let any_call = |goals: &Vec<Goal>| goals.iter().any(|goal| goal.needs_guard);
        let needs_guard = match &kind {
            GoalKind::Test(expr) | GoalKind::Let(_, expr) => expr.needs_guard(self.program),
            GoalKind::Generate(_, generator) => generator.needs_guard(self.program),
            GoalKind::Not(goals) => any_call(goals),
            GoalKind::Aggregate(_, AggregateGoal { aggregate, branches, .. }) => {
                aggregate.aggregator.is_foreign() || branches.iter().any(any_call)
            }
            GoalKind::Resolve(_, query) => query.cases().any(|(goals, _)| any_call(goals)),
            _ => false,
        };
        let needs: VarSet = needs.into_iter().collect();
        let variables = binds.into_iter().chain(needs.iter().copied()).collect();
        self.goals.push(Goal { kind, needs, variables, can_fault, needs_guard });
    }
}

/// Whether a comparison can be made on words, without interning anything for it.
fn compares_words(comparison: Comparison, operands: &[Expr]) -> bool {
    let is_stored = |expr: &Expr| expr.as_variable().is_some() || expr.free_variables().is_empty();
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    let is_float = matches!(operands[0].ty, Type::Float(_));
    operands[0].ty.has_ordered_words()
        || (is_equality && !is_float && operands.iter().all(is_stored))
}

impl Clause {
    /// The positive atoms, with their positions among the goals.
    pub fn atoms(&self) -> impl Iterator<Item = (usize, RelationId)> {
        self.goals.iter().enumerate().filter_map(|(position, goal)| match goal.kind {
            GoalKind::Atom(relation, _) => Some((position, relation)),
            _ => None,
        })
    }

    pub fn is_recursive_in(&self, stratum: &[RelationId]) -> bool {
        self.atoms().any(|(_, relation)| stratum.contains(&relation))
    }
}
