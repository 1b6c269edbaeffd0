//! Queries of scope graphs.

use std::collections::{BTreeMap, BTreeSet};

use super::{Expr, Subquery, Type, VarId, VarSet};

/// The sorted list of the `(path, datum)` pairs that a scope reaches and that nothing shadows.
///
/// No path visits a scope twice. Its type has two constructors: the empty path, with its scope, and
/// a step, with a path, a label and a scope. A label is the number of a constructor without fields.
#[derive(Clone, Debug)]
pub(crate) struct Resolution {
    pub start: Expr,
    /// Accepts the labels of the paths that count.
    pub automaton: Automaton,
    /// The pairs of a strict partial order, the preferred symbol first.
    pub order: BTreeSet<(Symbol, Symbol)>,
    /// For each label that the automaton can follow: from a scope to those that it leads to.
    pub edges: BTreeMap<usize, Routine>,
    /// From a scope to the columns of each of its data that pass the filter. A datum is its one
    /// column, or else the tuple of them.
    pub data: Routine,
    /// Takes the first columns of a nearer datum and as many of a farther one, and has a match if
    /// the one shadows the other. Without it, any datum does.
    pub comparison: Option<Routine>,
    pub path: Type,
}

/// What comes next in a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    End,
    Label(usize),
}

/// The states of a minimal deterministic automaton, which starts in the first. No transition leads
/// to a state from which it cannot accept.
pub(crate) type Automaton = Vec<State>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub accepts: bool,
    /// The state that each label leads to.
    pub next: BTreeMap<usize, usize>,
}

/// A part of a query that is evaluated for given values of its parameters. It sees the variables
/// around the query, and binds none of them.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub parameters: Vec<VarId>,
    /// It yields what any of these does. There is at least one.
    pub cases: Vec<Case>,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// What each match yields.
    pub results: Vec<Expr>,
    pub over: Subquery,
}

impl Resolution {
    pub fn routines(&self) -> impl Iterator<Item = &Routine> {
        self.edges.values().chain([&self.data]).chain(&self.comparison)
    }

    pub fn routines_mut(&mut self) -> impl Iterator<Item = &mut Routine> {
        self.edges.values_mut().chain([&mut self.data]).chain(&mut self.comparison)
    }

    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        self.routines().flat_map(|routine| &routine.cases)
    }

    pub fn cases_mut(&mut self) -> impl Iterator<Item = &mut Case> {
        self.routines_mut().flat_map(|routine| &mut routine.cases)
    }

    /// The start, and the results of every case.
    pub(super) fn expressions(&self) -> Vec<&Expr> {
        [&self.start].into_iter().chain(self.cases().flat_map(|case| &case.results)).collect()
    }

    pub(super) fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        let Self { start, edges, data, .. } = self;
        let cases = edges.values_mut().chain([data]).flat_map(|routine| &mut routine.cases);
        [start].into_iter().chain(cases.flat_map(|case| &mut case.results)).collect()
    }

    /// The variables around the query that its routines read.
    pub fn captured(&self) -> VarSet {
        let captured = |routine: &Routine| {
            let free = routine.cases.iter().flat_map(Case::free_variables);
            free.filter(|id| !routine.parameters.contains(id)).collect::<Vec<_>>()
        };
        self.routines().flat_map(captured).collect()
    }

    /// The variables that must be bound before it.
    pub fn inputs(&self) -> VarSet {
        &self.start.free_variables() | &self.captured()
    }
}

impl Case {
    /// The parameters and the captured variables that it reads.
    pub fn free_variables(&self) -> VarSet {
        self.over.shared_variables(&self.results)
    }
}
