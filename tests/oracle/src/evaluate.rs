//! Naive evaluation: every rule is applied to everything, again and again, until nothing changes.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::compute::{apply, compare, summarise};
use super::model::*;
use super::value::{Row, Rows, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Some rule overflows or divides by zero on a match that nothing else in it rejects.
    Fault,
    /// The evaluation would take too long for a test, or the language leaves its result open.
    Unsuitable,
}

/// How many rows an evaluation may look at.
const BUDGET: usize = 400_000;
const MOST_ROWS: usize = 1500;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Free,
    Value(Value),
    /// Its computation faulted. What uses it neither accepts nor rejects.
    Unknown,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    bindings: Vec<Binding>,
    has_faulted: bool,
}

struct Evaluator<'e> {
    dialect: Dialect,
    relations: &'e [Rows],
    budget: &'e Cell<usize>,
}

type Visit<'v> = &'v mut dyn FnMut(&Match) -> Result<(), Failure>;

/// The rows of every relation, given those of the inputs.
pub fn evaluate(program: &Program, inputs: &[Rows]) -> Result<Vec<Rows>, Failure> {
    let mut relations = inputs.to_vec();
    relations.resize(program.relations.len(), Rows::new());
    let budget = &Cell::new(BUDGET);
    for group in &program.groups {
        loop {
            let evaluator = Evaluator { dialect: program.dialect, relations: &relations, budget };
            let next =
                group.clone().map(|at| evaluator.step(&program.relations[at], &relations[at]));
            // Where not every relation is an output, the row that faults need not be computed.
            let next = next
                .collect::<Result<Vec<Rows>, Failure>>()
                .map_err(|failure| if program.can_fault { failure } else { Failure::Unsuitable })?;
            if next == relations[group.clone()] {
                break;
            }
            relations.splice(group.clone(), next);
        }
    }
    Ok(relations)
}

fn merged(rows: Rows, merge: &Merge) -> Rows {
    match merge {
        Merge::Union => rows,
        Merge::Equivalence => equivalence(&rows),
        Merge::Choice => {
            let least: BTreeMap<_, _> = rows.iter().rev().map(|row| (&row[0], row)).collect();
            least.into_values().cloned().collect()
        }
        Merge::Best(_) => {
            let is_as_good = |rival: &Row, row: &Row| {
                let mut orders = rival.iter().zip(row).map(|(a, b)| a.cmp(b)).enumerate();
                orders.all(|(column, order)| order.is_eq() || Some(order) == merge.rank(column))
            };
            let is_beaten = |row| rows.iter().any(|rival| is_as_good(rival, row) && rival != row);
            rows.iter().filter(|row| !is_beaten(row)).cloned().collect()
        }
    }
}

fn equivalence(pairs: &Rows) -> Rows {
    let mut classes: Vec<BTreeSet<&Value>> = Vec::new();
    for (a, b) in pairs.iter().map(|pair| (&pair[0], &pair[1])) {
        if !classes.iter().any(|class| class.contains(a) && class.contains(b)) {
            let touched = classes.extract_if(.., |class| class.contains(a) || class.contains(b));
            let united = touched.flatten().chain([a, b]).collect();
            classes.push(united);
        }
    }
    let square = |class: &BTreeSet<&Value>| -> Vec<Row> {
        class.iter().flat_map(|&a| class.iter().map(move |&b| vec![a.clone(), b.clone()])).collect()
    };
    classes.iter().flat_map(square).collect()
}

/// Whether an aggregate's body has several atoms, or one with a repeated variable. Soufflé then
/// takes matches that differ only at a `_` for one.
fn is_join(body: &[Literal], variables: usize) -> bool {
    let mut atoms = body.iter().filter_map(|literal| match literal {
        Literal::Atom(_, arguments) => Some(arguments),
        _ => None,
    });
    let (Some(arguments), None) = (atoms.next(), atoms.next()) else { return true };
    let seen = vec![Cell::new(false); variables];
    arguments.iter().any(|argument| argument.mentions(&|variable| seen[variable].replace(true)))
}

impl Match {
    /// The match after a literal that could not be evaluated.
    fn faulted(&self, literal: &Literal) -> Self {
        let mut next = Self { has_faulted: true, ..self.clone() };
        if let Literal::Match(Expr::Variable(result), _) | Literal::Aggregate { result, .. } =
            literal
            && self.bindings[*result] == Binding::Free
        {
            next.bindings[*result] = Binding::Unknown;
        }
        next
    }

    fn needs_unknown(&self, literal: &Literal) -> bool {
        let unknown = |expr: &Expr| expr.mentions(&|at| self.bindings[at] == Binding::Unknown);
        match literal {
            Literal::Atom(_, arguments) => arguments.iter().any(unknown),
            Literal::Near(a, b)
            | Literal::Range(_, a, b)
            | Literal::Compare(a, _, b)
            | Literal::Match(a, b) => unknown(a) || unknown(b),
            Literal::Member(_, list) => unknown(list),
            _ => literal.inner().iter().any(|inner| self.needs_unknown(inner)),
        }
    }
}

impl Evaluator<'_> {
    /// `known`, and all that the rules of `relation` derive in one step.
    fn step(&self, relation: &Relation, known: &Rows) -> Result<Rows, Failure> {
        let mut rows = known.clone();
        self.spend(rows.len())?;
        for rule in &relation.rules {
            let start = Match { bindings: vec![Binding::Free; rule.variables], has_faulted: false };
            self.solve(&rule.body, &start, &mut |found| {
                if found.has_faulted {
                    return Err(Failure::Fault);
                }
                rows.insert(self.compute_all(&rule.head, found)?);
                if rows.len() > MOST_ROWS { Err(Failure::Unsuitable) } else { Ok(()) }
            })?;
        }
        Ok(merged(rows, &relation.merge))
    }

    fn spend(&self, amount: usize) -> Result<(), Failure> {
        self.budget.set(self.budget.get().checked_sub(amount).ok_or(Failure::Unsuitable)?);
        Ok(())
    }

    fn solve(&self, body: &[Literal], state: &Match, visit: Visit<'_>) -> Result<(), Failure> {
        let Some((literal, rest)) = body.split_first() else {
            return self.spend(8).and_then(|()| visit(state));
        };
        let outcome = if state.has_faulted && state.needs_unknown(literal) {
            Err(Failure::Fault)
        } else {
            self.matches(literal, state)
        };
        match outcome {
            Ok(matches) => matches.iter().try_for_each(|next| self.solve(rest, next, visit)),
            Err(Failure::Fault) => self.solve(rest, &state.faulted(literal), visit),
            Err(failure) => Err(failure),
        }
    }

    /// The extensions of `state` that satisfy `literal`.
    fn matches(&self, literal: &Literal, state: &Match) -> Result<Vec<Match>, Failure> {
        let value = |expr: &Expr| self.compute(expr, state);
        let integer = |expr: &Expr| match value(expr)? {
            Value::Int(number) => Ok(number),
            other => panic!("{other:?} is no integer"),
        };
        let keep_if = |holds: bool| Ok(Vec::from_iter(holds.then(|| state.clone())));
        let bind = |pattern: &Expr, values: Vec<Value>| {
            let mut matches = Vec::new();
            for value in BTreeSet::from_iter(values) {
                let mut next = state.clone();
                matches.extend(self.unify(pattern, &value, &mut next)?.then_some(next));
            }
            Ok(matches)
        };
        match literal {
            Literal::Atom(relation, arguments) => {
                self.rows(&self.relations[*relation], arguments, state)
            }
            Literal::Near(a, b) => bind(b, vec![value(a)?, Value::Int(integer(a)? / 2)]),
            Literal::Not(body) => keep_if(self.subquery(body, state)?.is_empty()),
            Literal::Either(tests) => {
                let outcomes = tests.iter().map(|test| self.matches(test, state));
                keep_if(!outcomes.collect::<Result<Vec<_>, _>>()?.concat().is_empty())
            }
            Literal::Compare(left, operator, right) => {
                keep_if(compare(&value(left)?, operator, &value(right)?))
            }
            Literal::Match(pattern, expr) => bind(pattern, vec![value(expr)?]),
            Literal::Range(variable, start, end) => {
                let range = integer(start)?..integer(end)?;
                match &state.bindings[*variable] {
                    Binding::Value(Value::Int(known)) => keep_if(range.contains(known)),
                    _ => bind(&Expr::Variable(*variable), range.map(Value::Int).collect()),
                }
            }
            Literal::Member(variable, list) => {
                let Value::Node(_, items) = value(list)? else { panic!("{list:?} is no list") };
                bind(&Expr::Variable(*variable), items.to_vec())
            }
            Literal::Aggregate { result, ty, kind, value, body } => {
                let of = |found: &Match| {
                    value.as_ref().map_or(Ok(Value::Int(1)), |value| self.compute(value, found))
                };
                let mut matches = self.subquery(body, state)?;
                if self.dialect == Dialect::Souffle && is_join(body, state.bindings.len()) {
                    matches.sort();
                    matches.dedup();
                }
                let values = matches.iter().map(of).collect::<Result<_, _>>()?;
                let summary = summarise(self.dialect, *kind, *ty, values)?;
                bind(&Expr::Variable(*result), Vec::from_iter(summary))
            }
        }
    }

    fn rows(&self, rows: &Rows, patterns: &[Expr], state: &Match) -> Result<Vec<Match>, Failure> {
        let is_free = |variable: usize| state.bindings[variable] == Binding::Free;
        let known = |pattern: &Expr| match pattern {
            Expr::Wildcard | Expr::Construct(..) => Ok(None),
            _ if pattern.mentions(&is_free) => Ok(None),
            _ => self.compute(pattern, state).map(Some),
        };
        let known = patterns.iter().map(known).collect::<Result<Vec<_>, _>>()?;
        let prefix: Row = known.iter().map_while(Clone::clone).collect();
        let mut matches = Vec::new();
        for row in rows.range(prefix.clone()..).take_while(|row| row.starts_with(&prefix)) {
            self.spend(1)?;
            if known.iter().zip(row).all(|(key, cell)| key.as_ref().is_none_or(|key| key == cell)) {
                let mut next = state.clone();
                matches.extend(self.unify_all(patterns, row, &mut next)?.then_some(next));
            }
        }
        Ok(matches)
    }

    fn subquery(&self, body: &[Literal], state: &Match) -> Result<Vec<Match>, Failure> {
        let mut matches = Vec::new();
        self.solve(body, &Match { has_faulted: false, ..state.clone() }, &mut |found| {
            matches.push(found.clone());
            if found.has_faulted { Err(Failure::Fault) } else { Ok(()) }
        })?;
        Ok(matches)
    }

    /// Binds the free variables of `pattern`, and tells whether it matches `value`.
    fn unify(&self, pattern: &Expr, value: &Value, state: &mut Match) -> Result<bool, Failure> {
        Ok(match (pattern, value) {
            (Expr::Wildcard, _) => true,
            (&Expr::Variable(variable), _) if state.bindings[variable] == Binding::Free => {
                state.bindings[variable] = Binding::Value(value.clone());
                true
            }
            (Expr::Construct(_, wanted, patterns), Value::Node(tag, fields)) => {
                wanted == tag && self.unify_all(patterns, fields, state)?
            }
            _ => self.compute(pattern, state)? == *value,
        })
    }

    fn unify_all(
        &self,
        patterns: &[Expr],
        values: &[Value],
        state: &mut Match,
    ) -> Result<bool, Failure> {
        let mut pairs = patterns.iter().zip(values);
        pairs.try_fold(true, |so_far, (pattern, value)| {
            Ok(so_far && self.unify(pattern, value, state)?)
        })
    }

    fn compute(&self, expr: &Expr, state: &Match) -> Result<Value, Failure> {
        match expr {
            Expr::Variable(variable) => match &state.bindings[*variable] {
                Binding::Value(value) => Ok(value.clone()),
                Binding::Unknown => Err(Failure::Fault),
                // An atom that needed the failed value was passed over, and so bound nothing.
                Binding::Free if state.has_faulted => Err(Failure::Unsuitable),
                Binding::Free => panic!("v{variable} is used before it is bound"),
            },
            Expr::Wildcard => panic!("a wildcard has no value"),
            Expr::Constant(_, value) => Ok(value.clone()),
            Expr::Construct(_, tag, fields) => {
                Ok(Value::Node(*tag, self.compute_all(fields, state)?.into()))
            }
            Expr::Apply(function, ty, arguments) => {
                apply(self.dialect, *function, *ty, &self.compute_all(arguments, state)?)
            }
        }
    }

    fn compute_all(&self, exprs: &[Expr], state: &Match) -> Result<Row, Failure> {
        exprs.iter().map(|expr| self.compute(expr, state)).collect()
    }
}
