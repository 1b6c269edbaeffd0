//! Naive evaluation: every rule is applied to everything, again and again, until nothing changes.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::model::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Some rule overflows or divides by zero on a match that nothing else in it rejects.
    Fault,
    /// The evaluation would take too long for a test.
    TooLarge,
}

/// How many rows an evaluation may look at.
const BUDGET: usize = 6_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Free,
    Value(i128),
    /// Its computation faulted. What uses it neither accepts nor rejects.
    Unknown,
}

#[derive(Clone)]
struct Match {
    bindings: Vec<Binding>,
    has_faulted: bool,
}

struct Evaluator<'e> {
    domain: Domain,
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
            let evaluator = Evaluator { domain: program.domain, relations: &relations, budget };
            let next =
                group.clone().map(|at| evaluator.step(&program.relations[at], &relations[at]));
            let next = next.collect::<Result<Vec<Rows>, Failure>>()?;
            if next == relations[group.clone()] {
                break;
            }
            relations.splice(group.clone(), next);
        }
    }
    Ok(relations)
}

fn merged(rows: Rows, merge: Merge) -> Rows {
    let pairs = || rows.iter().map(|row| (row[0], row[1]));
    let one_for_each_key: BTreeMap<i128, i128> = match merge {
        Merge::Union => return rows,
        Merge::Equivalence => return equivalence(pairs()),
        Merge::Max => pairs().collect(),
        Merge::Min | Merge::Choice => pairs().rev().collect(),
    };
    one_for_each_key.into_iter().map(|(key, value)| vec![key, value]).collect()
}

fn equivalence(pairs: impl Iterator<Item = (i128, i128)>) -> Rows {
    let mut classes: Vec<BTreeSet<i128>> = Vec::new();
    for (a, b) in pairs {
        if !classes.iter().any(|class| class.contains(&a) && class.contains(&b)) {
            let touched = classes.extract_if(.., |class| class.contains(&a) || class.contains(&b));
            let united = touched.flatten().chain([a, b]).collect();
            classes.push(united);
        }
    }
    let square = |class: &BTreeSet<i128>| -> Vec<Row> {
        class.iter().flat_map(|&a| class.iter().map(move |&b| vec![a, b])).collect()
    };
    classes.iter().flat_map(square).collect()
}

impl Match {
    fn get(&self, term: Term) -> Binding {
        match term {
            Term::Variable(variable) | Term::Wildcard(variable) => self.bindings[variable],
            Term::Constant(value) => Binding::Value(value),
        }
    }

    fn value(&self, term: Term) -> Option<i128> {
        match self.get(term) {
            Binding::Value(value) => Some(value),
            Binding::Free | Binding::Unknown => None,
        }
    }

    /// Binds `term` to `value`, or tells whether it already has it.
    fn unify(&mut self, term: Term, value: i128) -> bool {
        match (term, self.get(term)) {
            (Term::Variable(variable) | Term::Wildcard(variable), Binding::Free) => {
                self.bindings[variable] = Binding::Value(value);
                true
            }
            (_, binding) => binding == Binding::Value(value),
        }
    }

    /// The match after a literal that could not be evaluated, and that would have bound `result`.
    fn faulted(&self, result: Option<usize>) -> Self {
        let mut next = Self { has_faulted: true, ..self.clone() };
        if let Some(result) = result.filter(|&result| self.bindings[result] == Binding::Free) {
            next.bindings[result] = Binding::Unknown;
        }
        next
    }

    fn needs_unknown(&self, literal: &Literal) -> bool {
        let unknown = |term: &Term| self.get(*term) == Binding::Unknown;
        match literal {
            Literal::Atom(_, arguments) => arguments.iter().any(unknown),
            Literal::Near(a, b) | Literal::Range(_, a, b) => unknown(a) || unknown(b),
            Literal::Compare(left, _, right) => unknown(left) || terms(right).iter().any(unknown),
            Literal::Equal(_, value) => terms(value).iter().any(unknown),
            Literal::Not(body) | Literal::Aggregate { body, .. } => {
                body.iter().any(|inner| self.needs_unknown(inner))
            }
        }
    }
}

fn terms(expr: &Expr) -> Vec<Term> {
    match expr {
        Expr::Term(term) => vec![*term],
        Expr::Binary(left, _, right) => [terms(left), terms(right)].concat(),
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
                let row = rule.head.iter().map(|&term| found.value(term)).collect::<Option<Row>>();
                rows.insert(row.filter(|_| !found.has_faulted).ok_or(Failure::Fault)?);
                Ok(())
            })?;
        }
        Ok(merged(rows, relation.merge))
    }

    fn spend(&self, amount: usize) -> Result<(), Failure> {
        self.budget.set(self.budget.get().checked_sub(amount).ok_or(Failure::TooLarge)?);
        Ok(())
    }

    fn solve(&self, body: &[Literal], state: &Match, visit: Visit<'_>) -> Result<(), Failure> {
        let Some((literal, rest)) = body.split_first() else {
            return self.spend(8).and_then(|()| visit(state));
        };
        let result = match literal {
            Literal::Equal(result, _) | Literal::Aggregate { result, .. } => Some(*result),
            _ => None,
        };
        let outcome = if state.needs_unknown(literal) {
            Err(Failure::Fault)
        } else {
            self.matches(literal, state)
        };
        match outcome {
            Ok(matches) => matches.iter().try_for_each(|next| self.solve(rest, next, visit)),
            Err(Failure::Fault) => self.solve(rest, &state.faulted(result), visit),
            Err(failure) => Err(failure),
        }
    }

    /// The extensions of `state` that satisfy `literal`.
    fn matches(&self, literal: &Literal, state: &Match) -> Result<Vec<Match>, Failure> {
        let value = |term: &Term| state.value(*term).expect("literals come after what they need");
        let keep_if = |holds: bool| Vec::from_iter(holds.then(|| state.clone()));
        let bind = |term: Term, values: Vec<i128>| -> Vec<Match> {
            let bound = |value| {
                Some(state.clone()).and_then(|mut next| next.unify(term, value).then_some(next))
            };
            BTreeSet::from_iter(values).into_iter().filter_map(bound).collect()
        };
        Ok(match literal {
            Literal::Atom(relation, arguments) => {
                self.rows(&self.relations[*relation], arguments, state)?
            }
            Literal::Near(a, b) => bind(*b, vec![value(a), value(a) / 2]),
            Literal::Not(body) => keep_if(self.subquery(body, state)?.is_empty()),
            Literal::Compare(left, operator, right) => {
                let symbol = ['<', '=', '>']
                    [(value(left).cmp(&self.compute(right, state)?) as i8 + 1) as usize];
                keep_if(if *operator == "!=" { symbol != '=' } else { operator.contains(symbol) })
            }
            Literal::Equal(variable, expr) => {
                bind(Term::Variable(*variable), vec![self.compute(expr, state)?])
            }
            Literal::Range(variable, start, end) => match state.value(Term::Variable(*variable)) {
                Some(known) => keep_if((value(start)..value(end)).contains(&known)),
                None => bind(Term::Variable(*variable), (value(start)..value(end)).collect()),
            },
            Literal::Aggregate { result, kind, value, body } => {
                let matches = self.subquery(body, state)?;
                let values = matches.iter().map(|found| self.compute(value, found));
                let values = values.collect::<Result<Vec<i128>, Failure>>()?.into_iter();
                let summary = match kind {
                    Aggregator::Count => Some(matches.len() as i128),
                    Aggregator::Sum => Some(self.in_range(values.sum())?),
                    Aggregator::Min => values.min(),
                    Aggregator::Max => values.max(),
                };
                bind(Term::Variable(*result), Vec::from_iter(summary))
            }
        })
    }

    fn rows(&self, rows: &Rows, arguments: &[Term], state: &Match) -> Result<Vec<Match>, Failure> {
        let prefix: Row = arguments.iter().map_while(|&term| state.value(term)).collect();
        let mut matches = Vec::new();
        for row in rows.range(prefix.clone()..).take_while(|row| row.starts_with(&prefix)) {
            self.spend(1)?;
            let cells = || arguments.iter().zip(row);
            if cells().all(|(&term, &cell)| state.value(term).is_none_or(|known| known == cell)) {
                let mut next = state.clone();
                matches
                    .extend(cells().all(|(&term, &cell)| next.unify(term, cell)).then_some(next));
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

    fn compute(&self, expr: &Expr, state: &Match) -> Result<i128, Failure> {
        let (left, operator, right) = match expr {
            Expr::Term(term) => return state.value(*term).ok_or(Failure::Fault),
            Expr::Binary(left, operator, right) => {
                (self.compute(left, state)?, operator, self.compute(right, state)?)
            }
        };
        let exact = match operator {
            '+' => left.checked_add(right),
            '-' => left.checked_sub(right),
            '*' => left.checked_mul(right),
            '/' => left.checked_div(right),
            _ => left.checked_rem(right),
        };
        self.in_range(exact.ok_or(Failure::Fault)?)
    }

    fn in_range(&self, value: i128) -> Result<i128, Failure> {
        self.domain.range().contains(&value).then_some(value).ok_or(Failure::Fault)
    }
}
