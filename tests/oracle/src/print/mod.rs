//! A program as source, and its facts as files.

mod rql;
mod souffle;

use fastrand::Rng;

use super::model::*;
use super::value::{Compound, Form, Real, Rows, Type, Value};

/// Whether to add attributes that must not change any answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hints {
    /// Nothing is inlined, and no query uses magic sets.
    Off,
    /// Random relations are inlined, restricted by magic sets, or stored as plain rows.
    Random,
}

fn join(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

/// Each part of a program has its own random choices, which thus survive the removal of others.
fn random_for(seed: u64, relation: usize) -> Rng {
    Rng::with_seed(seed << 8 | relation as u64)
}

impl Program {
    /// The source, with each conjunction in an order that `seed` picks.
    pub fn source(&self, hints: Hints, seed: u64) -> String {
        let lines = match self.dialect {
            Dialect::Rql => rql::lines(self, hints, seed),
            Dialect::Souffle => souffle::lines(self, hints, seed),
        };
        join(lines, "\n") + "\n"
    }

    /// The extension of a file that holds the source.
    pub fn extension(&self) -> &'static str {
        match self.dialect {
            Dialect::Rql => "rql",
            Dialect::Souffle => "dl",
        }
    }

    /// The text of a `.facts` file that gives `relation` these rows.
    pub fn fact_file(&self, relation: usize, rows: &Rows) -> String {
        let cell = |(&ty, value): (&Type, &Value)| match (value, self.dialect) {
            (Value::Text(text), _) => text.to_string(),
            (_, Dialect::Rql) => rql::fact(self, ty, value),
            (_, Dialect::Souffle) => souffle::fact(self, ty, value),
        };
        let columns = &self.relations[relation].columns;
        rows.iter().map(|row| join(columns.iter().zip(row).map(cell), "\t") + "\n").collect()
    }

    /// The relations that shrinking has left, with their numbers.
    fn declared(&self) -> impl Iterator<Item = (usize, &Relation)> {
        let relations = self.relations.iter().enumerate();
        relations.filter(|(_, relation)| relation.is_input || !relation.rules.is_empty())
    }

    /// Spells `value`. `scalar` spells its leaves, and `construct` puts the spellings of fields
    /// under a constructor of a compound type.
    fn spell(
        &self,
        ty: Type,
        value: &Value,
        scalar: &dyn Fn(Type, &Value) -> String,
        construct: &dyn Fn(usize, usize, Vec<String>) -> String,
    ) -> String {
        let (Type::Compound(compound), Value::Node(tag, fields)) = (ty, value) else {
            return scalar(ty, value);
        };
        // The one type of a list's items stands for them all.
        let types = self.compounds[compound].constructors[*tag].iter().cycle();
        let fields =
            types.zip(fields.iter()).map(|(&ty, it)| self.spell(ty, it, scalar, construct));
        construct(compound, *tag, fields.collect())
    }
}

/// A number, or a string in quotes.
fn literal(value: &Value) -> String {
    match value {
        Value::Int(number) => number.to_string(),
        Value::Float(Real(number)) => format!("{number:?}"),
        Value::Text(text) => format!("{text:?}"),
        Value::Node(..) => panic!("{value:?} is no scalar"),
    }
}

/// Their names sort as their numbers do.
fn constructor(compound: usize, tag: usize) -> String {
    format!("C{compound}x{tag}")
}
