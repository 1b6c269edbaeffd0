//! Random facts, and random changes to them.

use fastrand::Rng;

use super::model::{Program, Row, Rows};

/// A change to an input relation.
#[derive(Clone, Debug)]
pub enum Edit {
    Insert(usize, Row),
    Remove(usize, Row),
    Clear(usize),
}

/// The inputs of one program, as they change.
pub struct Facts {
    random: Rng,
    /// The values that rows are made of.
    pool: Vec<i128>,
    /// How many rows a binary relation starts with.
    size: usize,
    arities: Vec<usize>,
    pub inputs: Vec<Rows>,
}

impl Facts {
    /// No facts yet. `seed` also picks, in turn, whether values are few, extreme, scattered or dense.
    pub fn new(program: &Program, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let range = program.domain.range();
        let (lowest, highest) = (*range.start(), *range.end());
        let (pool, size): (Vec<i128>, _) = match seed % 6 {
            0 => ((0..6).collect(), 10),
            1 => ((-4..9).collect(), 30),
            2 => ([lowest, lowest + 1, -1, 0, 1, 2, highest - 1, highest].into(), 16),
            3 => ((0..40).map(|_| random.i128(range.clone())).chain(0..4).collect(), 110),
            4 => ((-30..110).collect(), 280),
            _ => ((0..24).chain(60..70).collect(), 330),
        };
        let pool = pool.into_iter().filter(|value| range.contains(value)).collect();
        let inputs = program.relations.iter().filter(|relation| relation.is_input);
        let arities: Vec<usize> = inputs.map(|relation| relation.arity).collect();
        Self { random, pool, size, inputs: vec![Rows::new(); arities.len()], arities }
    }

    pub fn value(&mut self) -> i128 {
        self.pool[self.random.usize(..self.pool.len())]
    }

    fn row(&mut self, relation: usize) -> Row {
        (0..self.arities[relation]).map(|_| self.value()).collect()
    }

    /// Fills every relation.
    pub fn first_edits(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for relation in 0..self.arities.len() {
            let count =
                if self.arities[relation] == 1 { self.pool.len() * 2 / 3 } else { self.size };
            edits.extend((0..count).map(|_| Edit::Insert(relation, self.row(relation))));
        }
        self.record(edits)
    }

    /// A few insertions, and removals too if `removes`.
    pub fn next_edits(&mut self, removes: bool) -> Vec<Edit> {
        let edits = (0..self.random.usize(1..=2 + self.size / 10)).map(|_| {
            let relation = self.random.usize(..self.arities.len());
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
