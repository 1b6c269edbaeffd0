//! The plan of a scope query: the moves of its automaton in the order in which they are tried, a
//! join for each thing that it looks up, and how much of its answers the rule needs.

mod moves;

use std::collections::BTreeMap;

pub(super) use moves::{is_uniform, moves};

use crate::ir::{Type, VarId};

/// `B` is the body of a case: first its goals, and then its steps.
#[derive(Clone, Debug)]
pub(crate) struct Resolution<B> {
    /// The scope to start from, and then the other variables that the answers depend on.
    pub question: Vec<VarId>,
    /// The moves of each state, each after those that are preferred to it.
    pub states: Vec<Vec<Move>>,
    /// Whether one comparison of data settles them all, so that a shadowed move is never made.
    pub is_uniform: bool,
    pub edges: BTreeMap<usize, Routine<B>>,
    pub data: Routine<B>,
    pub comparison: Option<Routine<B>>,
    pub path: Type,
    pub demand: Demand,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    /// A label and the state that it leads to; `None` to end the path.
    pub step: Option<(usize, usize)>,
    /// The positions of the moves whose answers shadow this one's.
    pub preferred: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Routine<B> {
    pub parameters: Vec<VarId>,
    /// Each body, and what its matches yield.
    pub cases: Vec<(B, Vec<VarId>)>,
}

/// What the rule asks of the answers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    /// A match needs this many, or more unless it `is_exact`.
    pub count: usize,
    pub is_exact: bool,
    pub outputs: Outputs,
}

/// What the slots of a query receive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outputs {
    Nothing,
    /// The path of the only answer, and then each column of its datum.
    OnlyAnswer,
    List,
}

impl<B> Resolution<B> {
    pub fn routines(&self) -> impl Iterator<Item = &Routine<B>> {
        self.edges.values().chain([&self.data]).chain(&self.comparison)
    }

    pub fn cases(&self) -> impl Iterator<Item = &(B, Vec<VarId>)> {
        self.routines().flat_map(|routine| &routine.cases)
    }

    /// The same query with other bodies. `convert` takes a body, its parameters and its results.
    pub(super) fn map<'r, C>(
        &'r self,
        convert: impl Fn(&'r B, &[VarId], &[VarId]) -> C,
    ) -> Resolution<C> {
        let routine = |Routine { parameters, cases }: &'r Routine<B>| {
            let cases = cases
                .iter()
                .map(|(body, results)| (convert(body, parameters, results), results.clone()));
            Routine { parameters: parameters.clone(), cases: cases.collect() }
        };
        Resolution {
            question: self.question.clone(),
            states: self.states.clone(),
            is_uniform: self.is_uniform,
            edges: self.edges.iter().map(|(&label, edges)| (label, routine(edges))).collect(),
            data: routine(&self.data),
            comparison: self.comparison.as_ref().map(routine),
            path: self.path.clone(),
            demand: self.demand,
        }
    }
}
