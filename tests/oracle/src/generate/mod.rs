//! Random programs that are well typed, safe and stratified. Nearly all are finite.

mod expr;
mod literal;
mod rule;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use fastrand::Rng;

use super::facts::{self, Spread};
use super::model::*;
use super::value::{Compound, Form, Type};
use rule::RuleBuilder;

const RQL_INTEGERS: [Type; 10] = [
    Type::Signed(64),
    Type::Signed(64),
    Type::Signed(32),
    Type::Signed(32),
    Type::Unsigned(32),
    Type::Unsigned(32),
    Type::Unsigned(64),
    Type::Signed(16),
    Type::Unsigned(16),
    Type::Signed(8),
];
const SOUFFLE_INTEGERS: [Type; 3] = [Type::Signed(32), Type::Signed(32), Type::Unsigned(32)];

const MOST_COLUMNS: usize = 6;
const INPUTS: usize = 5;
/// The first inputs are graphs: they have two columns, both of the main type.
const GRAPHS: usize = 2;

pub fn generate(dialect: Dialect, seed: u64) -> Program {
    let random = &mut Rng::with_seed(seed);
    let mut program = Program {
        dialect,
        can_fault: dialect == Dialect::Rql && random.usize(..7) == 0,
        main_type: if random.usize(..8) == 0 { Type::Text } else { integer(dialect, random) },
        compounds: Vec::new(),
        relations: Vec::new(),
        groups: Vec::new(),
        queries: Vec::new(),
    };
    let (main, types) = (program.main_type, add_types(&mut program, random));
    let mut inputs = vec![vec![main; 2]; GRAPHS];
    inputs.push(vec![main]);
    for arity in [random.usize(2..=3), random.usize(2..=MOST_COLUMNS)] {
        let mut columns = Vec::from_iter((1..arity).map(|_| pick(random, &types)));
        columns.insert(random.usize(..arity), main);
        inputs.push(columns);
    }
    // The last type is the most complex, and rules meet only the types that inputs have.
    let last = inputs.last_mut().filter(|columns| columns.len() < MOST_COLUMNS);
    last.into_iter().for_each(|columns| columns.extend(types.last()));
    program.relations.extend(inputs.into_iter().map(|columns| Relation {
        columns,
        is_input: true,
        is_output: false,
        merge: Merge::Union,
        rules: Vec::new(),
    }));
    for _ in 0..pick(random, &[1, 2, 2, 2, 3, 3, 4]) {
        add_group(&mut program, random);
    }
    add_queries(&mut program, random);
    for at in INPUTS..program.relations.len() {
        let is_last = at + 1 == program.relations.len();
        program.relations[at].is_output = program.can_fault
            || (is_last && (program.queries.is_empty() || program.outputs().next().is_none()))
            || !program.is_read(at)
            || random.usize(..3) == 0;
    }
    program
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn integer(dialect: Dialect, random: &mut Rng) -> Type {
    pick(random, if dialect == Dialect::Rql { &RQL_INTEGERS } else { &SOUFFLE_INTEGERS })
}

/// Declares compound types, and returns the types for columns to be drawn from. They are few, so
/// that most columns can be joined.
fn add_types(program: &mut Program, random: &mut Rng) -> Vec<Type> {
    let (is_rql, mut types) = (program.dialect == Dialect::Rql, vec![program.main_type; 2]);
    for _ in 0..random.usize(..3) {
        types.push(match random.usize(..5) {
            0 | 1 => Type::Text,
            2 => Type::Float(if is_rql && random.bool() { 64 } else { 32 }),
            _ => integer(program.dialect, random),
        });
    }
    if is_rql {
        let constructors = vec![vec![program.main_type]];
        program.compounds.push(Compound { form: Form::List, constructors });
        types.extend((random.usize(..12) == 0).then_some(Type::Compound(0)));
    }
    for _ in 0..pick(random, &[0, 1, 1, 1, 2]) {
        let products: &[Form] =
            if is_rql { &[Form::Tuple, Form::Record] } else { &[Form::NullableRecord] };
        let form = if random.usize(..4) == 0 { Form::Sum } else { pick(random, products) };
        let counts = match form {
            Form::Sum => vec![1, 0, 2],
            Form::NullableRecord => vec![0, random.usize(1..=3)],
            _ => vec![random.usize(2..=3)],
        };
        let fields = |count| (0..count).map(|_| pick(random, &types)).collect();
        let constructors = counts.into_iter().map(fields).collect();
        types.extend([Type::Compound(program.compounds.len()); 2]);
        program.compounds.push(Compound { form, constructors });
    }
    types
}

/// Each relation takes its columns from the variables of its first rule, which is not recursive.
fn add_group(program: &mut Program, random: &mut Rng) {
    let size = if random.usize(..6) == 0 { 2 } else { 1 };
    let group = program.relations.len()..program.relations.len() + size;
    for _ in group.clone() {
        let (columns, rule) = RuleBuilder::new(program, random, group.start).first_rule();
        let merge = if size == 1 { merge(program, random, &columns) } else { Merge::Union };
        let rules = vec![rule];
        program.relations.push(Relation {
            columns,
            is_input: false,
            is_output: false,
            merge,
            rules,
        });
    }
    let is_recursive =
        size > 1 || (program.relations[group.start].merge != Merge::Choice && random.bool());
    for head in group.clone() {
        for _ in 0..pick(random, &[0, 1, 1, 2]).max(usize::from(is_recursive)) {
            let builder = RuleBuilder::new(program, random, group.start);
            let rule = builder.further_rule(head, is_recursive);
            program.relations[head].rules.push(rule);
        }
    }
    program.groups.push(group);
}

fn merge(program: &Program, random: &mut Rng, columns: &[Type]) -> Merge {
    let is_rql = program.dialect == Dialect::Rql;
    let can_rank = |&at: &usize| is_rql || !matches!(columns[at], Type::Compound(_));
    let mut ranked = Vec::from_iter((0..columns.len()).filter(can_rank));
    match (random.usize(..12), columns) {
        (0..3, _) if !ranked.is_empty() => {
            random.shuffle(&mut ranked);
            ranked.truncate(if is_rql { 1 } else { random.usize(1..=2) });
            let way = |at| (at, pick(random, &[Ordering::Less, Ordering::Greater]));
            Merge::Best(ranked.into_iter().map(way).collect())
        }
        (3 | 4, [a, b]) if a == b => Merge::Equivalence,
        // Which row Soufflé chooses depends on its loops.
        (5, [_, _, ..]) if is_rql => Merge::Choice,
        _ => Merge::Union,
    }
}

fn add_queries(program: &mut Program, random: &mut Rng) {
    if program.can_fault || program.dialect != Dialect::Rql {
        return;
    }
    for relation in (INPUTS..program.relations.len()).rev() {
        let arity = program.relations[relation].columns.len();
        if arity > 1 && program.queries.len() < 2 && random.usize(..3) == 0 {
            let mut given = Vec::from_iter(0..arity);
            random.shuffle(&mut given);
            given.truncate(random.usize(1..arity));
            program.queries.push(Query { relation, given });
        }
    }
}
