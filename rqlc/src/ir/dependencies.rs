//! Which relations read which, and the strata that follow.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::{Atom, Literal, LiteralKind, Program, RelationId, Rule};
use crate::graph;
use crate::source::Span;

/// How a rule reads an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Positive,
    Negated,
    Aggregated,
    Queried,
}

/// One atom of one rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub head: RelationId,
    pub read: RelationId,
    pub polarity: Polarity,
    pub span: Span,
}

pub(crate) struct Dependencies {
    edges: Vec<Edge>,
    /// For each head, the numbers of the relations that it reads.
    reads: Vec<Vec<usize>>,
    /// The sets of mutually dependent relations, each sorted, and each after those that it reads.
    pub components: Vec<Vec<RelationId>>,
    pub component_of: IndexVec<RelationId, usize>,
}

/// Visits every atom of a body, those in subqueries too.
pub(crate) fn for_each_atom<'b>(body: &'b [Literal], visit: &mut dyn FnMut(&'b Atom, Polarity)) {
    for literal in body {
        let own = match &literal.kind {
            LiteralKind::Not(_) => Some(Polarity::Negated),
            LiteralKind::Aggregate(..) => Some(Polarity::Aggregated),
            LiteralKind::Resolve(..) => Some(Polarity::Queried),
            _ => None,
        };
        literal.as_atom().into_iter().for_each(|atom| visit(atom, Polarity::Positive));
        for subquery in literal.subqueries() {
            for_each_atom(&subquery.body, &mut |atom, inner| visit(atom, own.unwrap_or(inner)));
        }
    }
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        Self::among(program, &program.rules)
    }

    /// The dependencies that some of a program's rules make.
    pub fn among<'r>(program: &Program, rules: impl IntoIterator<Item = &'r Rule>) -> Self {
        let (mut edges, mut reads) = (Vec::new(), vec![Vec::new(); program.relations.len()]);
        for rule in rules {
            for_each_atom(&rule.body, &mut |atom, polarity| {
                let (head, read) = (rule.head.relation, atom.relation);
                edges.push(Edge { head, read, polarity, span: atom.span });
                reads[head.index()].push(read.index());
            });
        }
        let mut components = Vec::new();
        let mut component_of = index_vec![0; program.relations.len()];
        let pairs = edges.iter().map(|edge| (edge.head.index(), edge.read.index()));
        for nodes in graph::components(reads.len(), pairs) {
            let members: Vec<_> = nodes.into_iter().map(RelationId::new).collect();
            members.iter().for_each(|&member| component_of[member] = components.len());
            components.push(members);
        }
        Self { edges, reads, components, component_of }
    }

    pub fn are_mutual(&self, a: RelationId, b: RelationId) -> bool {
        self.component_of[a] == self.component_of[b]
    }

    /// For each relation, whether no relation of its stratum merges, drops or limits rows. The
    /// stratum's result then does not depend on the round in which each row arrives.
    pub fn only_grow(&self, program: &Program) -> IndexVec<RelationId, bool> {
        let is_plain = |members: &Vec<RelationId>| {
            members.iter().all(|&id| program.relations[id].is_plain_union())
        };
        let is_plain: Vec<_> = self.components.iter().map(is_plain).collect();
        self.component_of.iter().map(|&component| is_plain[component]).collect()
    }

    pub fn is_recursive(&self, head: RelationId) -> bool {
        self.reads[head.index()].iter().any(|&read| self.are_mutual(head, RelationId::new(read)))
    }

    /// `roots`, and all that they depend on.
    pub fn closure(&self, roots: impl IntoIterator<Item = RelationId>) -> BTreeSet<RelationId> {
        let mut is_seen = vec![false; self.reads.len()];
        let search = |root: RelationId| graph::postorder(&self.reads, root.index(), &mut is_seen);
        roots.into_iter().flat_map(search).map(RelationId::new).collect()
    }

    /// The negations, aggregates and scope queries that lie on a cycle.
    pub fn unstratified(&self) -> impl Iterator<Item = Edge> {
        self.edges.iter().copied().filter(|edge| {
            edge.polarity != Polarity::Positive && self.are_mutual(edge.head, edge.read)
        })
    }

    /// The edges of a shortest way from what `edge` reads back to its head, if there is one.
    pub fn way_back(&self, edge: Edge) -> Option<Vec<Edge>> {
        let nodes = graph::shortest_path(&self.reads, edge.read.index(), edge.head.index())?;
        let first_edge = |pair: &[usize]| {
            let edges = self.edges.iter().filter(|it| it.head == pair[0] && it.read == pair[1]);
            edges.copied().min_by_key(|step| step.span)
        };
        nodes.windows(2).map(first_edge).collect()
    }
}
