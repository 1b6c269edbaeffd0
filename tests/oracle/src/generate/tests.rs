//! The shapes that the compiler treats specially all come up, in rules that derive something.

use std::collections::BTreeMap;

use super::*;
use crate::{Facts, evaluate};

/// Names the shapes in `body`. `place` tells what holds it.
fn shapes(body: &[Literal], own: &dyn Fn(usize) -> bool, place: &str, found: &mut Vec<String>) {
    for literal in body {
        match literal {
            Literal::Atom(relation, arguments) => {
                let place = if own(*relation) { "recursive atom" } else { place };
                let kinds = arguments.iter().filter_map(|argument| match argument {
                    Expr::Constant(..) => Some("constant"),
                    Expr::Construct(..) => Some("constructor"),
                    Expr::Apply(Function::Field(..), ..) => Some("field"),
                    Expr::Apply(_, Type::Text, _) => Some("string function"),
                    Expr::Apply(..) => Some("arithmetic"),
                    Expr::Variable(_) | Expr::Wildcard => None,
                });
                found.extend(kinds.map(|kind| format!("{kind} in {place}")));
            }
            Literal::Compare(Expr::Apply(..), "=", _) => found.push(format!("equation in {place}")),
            Literal::Not(body) => shapes(body, own, "negation", found),
            Literal::Aggregate { kind, body, .. } => {
                let is_bound = |it: &Literal| {
                    matches!(it, Literal::Compare(Expr::Variable(_), "<" | "<=", Expr::Variable(_)))
                };
                found.push(format!("{kind:?}"));
                found.extend(body.iter().any(is_bound).then(|| format!("{kind:?} over a range")));
                shapes(body, own, "aggregate", found);
            }
            _ => {}
        }
    }
}

/// How often each shape is in a relation that has rows.
fn census() -> BTreeMap<String, usize> {
    let mut found = Vec::new();
    for seed in 0..1000 {
        let program = generate(if seed % 7 < 4 { Dialect::Rql } else { Dialect::Souffle }, seed);
        let mut facts = Facts::new(&program, Spread::AroundZero, seed);
        facts.first_edits();
        let Ok(rows) = evaluate(&program, &facts.inputs) else { continue };
        for group in &program.groups {
            for at in group.clone().filter(|&at| !rows[at].is_empty()) {
                let Relation { columns, merge, rules, .. } = &program.relations[at];
                found.push(format!("arity {}", columns.len()));
                found.push(match merge {
                    Merge::Best(ranked) => {
                        format!("{} ranked in {:?}", ranked.len(), program.dialect)
                    }
                    other => format!("{other:?}"),
                });
                for rule in rules {
                    shapes(&rule.body, &|read| group.contains(&read), "rule", &mut found);
                }
            }
        }
    }
    let mut counts = BTreeMap::new();
    found.into_iter().for_each(|shape| *counts.entry(shape).or_default() += 1);
    counts
}

#[test]
fn a_thousand_programs_have_every_shape() {
    let keys = ["constant", "constructor", "field", "string function", "arithmetic"];
    let places = ["rule", "recursive atom", "negation", "aggregate"];
    let mut wanted = Vec::from_iter((0..=MOST_COLUMNS).map(|arity| format!("arity {arity}")));
    wanted.extend(keys.iter().flat_map(|key| places.map(|place| format!("{key} in {place}"))));
    wanted.extend(["Count", "Min", "Max", "Sum"].map(|kind| format!("{kind} over a range")));
    wanted.extend(["Mean", "Collect", "Equivalence", "Choice"].map(String::from));
    wanted.extend(["equation in rule", "equation in aggregate"].map(String::from));
    wanted.extend(
        ["1 ranked in Rql", "1 ranked in Souffle", "2 ranked in Souffle"].map(String::from),
    );
    let counts = census();
    wanted.retain(|shape| counts.get(shape).is_none_or(|&count| count < 5));
    assert!(wanted.is_empty(), "{wanted:?} are too rare among {counts:#?}");
}
