//! Random facts, and random changes to them.

use fastrand::Rng;

use super::model::Program;
use super::value::{Row, Rows, Type, Value};

/// A change to an input relation.
#[derive(Clone, Debug)]
pub enum Edit {
    Insert(usize, Row),
    Remove(usize, Row),
    Clear(usize),
}

/// How the values of facts are spread over their types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    Few,
    AroundZero,
    /// At the ends of each integer type too.
    Extreme,
    Scattered,
    /// Over a few blocks of 64 values, with few rows for each value.
    Sparse,
    /// In two blocks of 64 values, with many rows for each value.
    Dense,
}

impl Spread {
    pub const ALL: [Self; 6] =
        [Self::Few, Self::AroundZero, Self::Extreme, Self::Scattered, Self::Sparse, Self::Dense];

    /// How many rows a relation of several columns starts with.
    fn rows(self) -> usize {
        [9, 24, 14, 30, 70, 60][self as usize]
    }

    fn number(self, random: &mut Rng, ty: Type) -> i128 {
        let (lowest, highest) = ty.range().into_inner();
        let number = match self {
            Self::Few => random.i128(0..5),
            Self::AroundZero => random.i128(-4..8),
            Self::Extreme => {
                [lowest, lowest + 1, -1, 0, 1, 2, highest - 1, highest][random.usize(..8)]
            }
            Self::Scattered => match random.u64(..16) {
                small @ 0..4 => small.into(),
                other => Rng::with_seed(other).i128(ty.range()),
            },
            Self::Sparse => random.i128(-8..24) * 5 + random.i128(0..2),
            Self::Dense => random.i128(0..9) + [0, 0, 60][random.usize(..3)],
        };
        if number < lowest { -number } else { number }
    }
}

/// The inputs of one program, as they change.
pub struct Facts<'p> {
    program: &'p Program,
    random: Rng,
    spread: Spread,
    pub inputs: Vec<Rows>,
}

impl<'p> Facts<'p> {
    /// No facts yet.
    pub fn new(program: &'p Program, spread: Spread, seed: u64) -> Self {
        let inputs = program.relations.iter().filter(|relation| relation.is_input).count();
        Self { program, random: Rng::with_seed(seed), spread, inputs: vec![Rows::new(); inputs] }
    }

    /// A random row with the columns of `relation`.
    pub fn row(&mut self, relation: usize) -> Row {
        let columns = self.program.relations[relation].columns.iter();
        columns.map(|&ty| value(self.program, self.spread, &mut self.random, ty)).collect()
    }

    /// Fills every relation.
    pub fn first_edits(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for relation in 0..self.inputs.len() {
            let is_unary = self.program.relations[relation].columns.len() == 1;
            let count = self.spread.rows() / if is_unary { 3 } else { 1 };
            edits.extend((0..count).map(|_| Edit::Insert(relation, self.row(relation))));
        }
        self.record(edits)
    }

    /// A few insertions, and removals too if `removes`.
    pub fn next_edits(&mut self, removes: bool) -> Vec<Edit> {
        let count = self.random.usize(2..=4 + self.spread.rows() / 6);
        self.edits(count, removes)
    }

    /// One or two edits. Insertions are the likelier, so that relations do not run dry.
    pub fn small_edits(&mut self) -> Vec<Edit> {
        let (count, removes) = (self.random.usize(1..=2), self.random.usize(..3) > 0);
        self.edits(count, removes)
    }

    fn edits(&mut self, count: usize, removes: bool) -> Vec<Edit> {
        let edits = (0..count).map(|_| {
            let relation = self.random.usize(..self.inputs.len());
            let present = self.random.choice(&self.inputs[relation]).cloned();
            match (self.random.usize(..if removes { 60 } else { 20 }), present) {
                (0..2, Some(row)) => Edit::Insert(relation, row),
                (0..20, _) => Edit::Insert(relation, self.row(relation)),
                (20, _) => Edit::Clear(relation),
                (21..50, Some(row)) => Edit::Remove(relation, row),
                _ => Edit::Remove(relation, self.row(relation)),
            }
        });
        let edits = edits.collect();
        self.record(edits)
    }

    fn record(&mut self, edits: Vec<Edit>) -> Vec<Edit> {
        for edit in &edits {
            match edit {
                Edit::Insert(relation, row) => _ = self.inputs[*relation].insert(row.clone()),
                Edit::Remove(relation, row) => _ = self.inputs[*relation].remove(row),
                Edit::Clear(relation) => self.inputs[*relation].clear(),
            }
        }
        edits
    }
}

/// Fields are often from few values, or else whole records would seldom be equal.
pub(crate) fn value(program: &Program, spread: Spread, random: &mut Rng, ty: Type) -> Value {
    let Type::Compound(number) = ty else { return ty.scalar(spread.number(random, ty)) };
    let spread = if random.bool() { Spread::Few } else { spread };
    program.compounds[number].value(random, |random, field| value(program, spread, random, field))
}
