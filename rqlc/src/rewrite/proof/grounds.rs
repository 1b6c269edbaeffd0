//! Every way in which a row comes to be held, each as a rule.

use std::collections::BTreeMap;

use super::{NUMBER, any_row, is_binding, number};
use crate::ir::proof::Citation;
use crate::ir::*;
use crate::rewrite::storage;
use crate::source::{Sources, Span};

/// A rule that proofs apply. The program need not have it.
pub(super) struct Ground {
    pub rule: Rule,
    /// The position of its citation; `None` if its head is just its one premise, renamed.
    pub citation: Option<Expr>,
}

/// The grounds on which a question's fact may rest.
pub(super) struct Grounds {
    /// Those without premises come first.
    pub grounds: Vec<Ground>,
    pub citations: Vec<Citation>,
    /// Of heads on premises. What is negated, aggregated or queried is no premise.
    pub dependencies: Dependencies,
}

/// A rule, and what it is cited as.
type Cited = (Rule, Option<Citation>);

impl Grounds {
    pub fn of(program: &mut Program, question: Rule, sources: &Sources) -> Self {
        let written = program.rules.len();
        storage::separate_inputs(program);
        let derives = program.rules.iter().enumerate().filter(|(_, r)| r.effect == Effect::Derive);
        let cited = |(at, rule): (usize, &Rule)| {
            (
                rule.clone(),
                (at < written && !unites_events(rule, program)).then(|| citation(rule, sources)),
            )
        };
        let mut rules: Vec<Cited> = derives.map(cited).collect();
        for id in program.relations.indices() {
            if program.relations[id].merge == Merge::Equivalence {
                spell_out_equivalence(program, id, &mut rules);
            }
        }
        let goal = question.head.relation;
        rules.push((question, None));

        let premises = |(rule, _): &Cited| {
            let atoms = rule.body.iter().filter(|literal| literal.as_atom().is_some());
            Rule::new(rule.head.clone(), atoms.cloned().collect(), Variables::new(), rule.span)
        };
        let dependencies =
            Dependencies::among(program, &Vec::from_iter(rules.iter().map(premises)));
        let needed = dependencies.closure([goal]);
        rules.retain(|(rule, _)| needed.contains(&rule.head.relation));

        let mut this = Self { grounds: Vec::new(), citations: Vec::new(), dependencies };
        this.add(program, rules);
        this.grounds.sort_by_key(|ground| ground.rule.body.iter().any(|it| it.as_atom().is_some()));
        this
    }

    /// The facts that a relation states share one ground, since there may be thousands.
    fn add(&mut self, program: &mut Program, rules: Vec<Cited>) {
        let (mut positions, mut tables) = (BTreeMap::new(), BTreeMap::new());
        for (mut rule, citation) in rules {
            let citation = citation.map(|citation| {
                let position = positions.entry(citation).or_insert_with_key(|citation| {
                    self.citations.push(citation.clone());
                    self.citations.len() - 1
                });
                number(*position, rule.span)
            });
            match citation {
                Some(citation) if is_fact(&rule) => {
                    let id = rule.head.relation;
                    rule.head.relation =
                        *tables.entry(id).or_insert_with(|| self.add_table(program, id));
                    rule.head.arguments.push(citation);
                    program.rules.push(rule);
                }
                citation => self.grounds.push(Ground { rule, citation }),
            }
        }
    }

    /// Declares a relation for the facts of `id`, each with its citation.
    fn add_table(&mut self, program: &mut Program, id: RelationId) -> RelationId {
        let Relation { name, mut columns, span, .. } = program.relations[id].clone();
        columns.push(Column { name: "#citation".to_owned(), ty: NUMBER });
        let table = program.relations.push(Relation::internal(name + ".stated", columns, span));
        let (row, variables) = any_row(program, table);
        let mut head = Atom { relation: id, ..row.clone() };
        let citation = head.arguments.pop();
        // As the only alternative of a disjunction, the atom is no premise.
        let kind = LiteralKind::Any(vec![Subquery { locals: Vec::new(), body: vec![row.into()] }]);
        let rule = Rule::new(head, vec![Literal { kind, span }], variables, span);
        self.grounds.push(Ground { rule, citation });
        table
    }
}

/// Whether a rule states one row outright.
fn is_fact(rule: &Rule) -> bool {
    let is_given = |literal: &Literal| {
        is_binding(literal) && literal.expressions().iter().any(|it| it.free_variables().is_empty())
    };
    let given: VarSet = rule.body.iter().flat_map(Literal::free_variables).collect();
    rule.body.iter().all(is_given)
        && rule.head.arguments.iter().all(|it| it.free_variables().is_subset(&given))
}

/// Whether a rule is the compiler's, and counts an event as one of its supertype.
fn unites_events(rule: &Rule, program: &Program) -> bool {
    let is_log = |atom: &Atom| program.events.iter().any(|event| event.log == atom.relation);
    rule.span == program.relations[rule.head.relation].span
        && matches!(&rule.body[..], [only] if only.as_atom().is_some_and(is_log))
}

fn citation(rule: &Rule, sources: &Sources) -> Citation {
    let place = sources.place(rule.span);
    if is_fact(rule) {
        return Citation { label: format!("fact at {place}"), text: String::new() };
    }
    let lines: Vec<_> = sources.text(rule.span).trim().lines().map(str::trim).collect();
    Citation { label: place, text: lines.join("\n") }
}

/// Moves the rules of an equivalence to a relation of the pairs that they derive, and states the
/// laws by which the other pairs follow from those.
fn spell_out_equivalence(program: &mut Program, id: RelationId, rules: &mut Vec<Cited>) {
    let Relation { name, columns, span, constructor, .. } = program.relations[id].clone();
    let pairs = Relation { constructor, ..Relation::internal(name, columns, span) };
    let mut variables = pairs.column_variables();
    let pairs = program.relations.push(pairs);
    for (rule, _) in rules.iter_mut().filter(|(rule, _)| rule.head.relation == id) {
        rule.head.relation = pairs;
        program.rules.push(rule.clone());
    }
    let [a, b] = [0, 1].map(VarId::from_usize);
    let c = variables.push(variables[a].clone());
    let atom = |(relation, arguments): (RelationId, [VarId; 2]), span: Span| Atom {
        relation,
        arguments: arguments.map(|id| Expr::variable(id, &variables)).into(),
        span,
    };
    let mut law = |name: Option<&str>, head, body: &[_]| {
        let body = body.iter().map(|&premise| atom(premise, span).into()).collect();
        let citation = name.map(|name| Citation { label: name.to_owned(), text: String::new() });
        rules.push((Rule::new(atom((id, head), span), body, variables.clone(), span), citation));
    };
    law(None, [a, b], &[(pairs, [a, b])]);
    law(Some("symmetry"), [b, a], &[(pairs, [a, b])]);
    law(Some("reflexivity"), [a, a], &[(pairs, [a, b])]);
    law(Some("reflexivity"), [b, b], &[(pairs, [a, b])]);
    law(Some("transitivity"), [a, c], &[(id, [a, b]), (pairs, [b, c])]);
    law(Some("symmetry and transitivity"), [a, c], &[(id, [a, b]), (pairs, [c, b])]);
}
