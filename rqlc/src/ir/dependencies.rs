//! Which relations read which, and the strata that follow.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};

use super::{Atom, Literal, LiteralKind, Program, RelationId, Rule};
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
    /// From each head to the relations that it reads.
    graph: DiGraph<(), Edge>,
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

fn node(relation: RelationId) -> NodeIndex {
    NodeIndex::new(relation.index())
}

fn relation(node: NodeIndex) -> RelationId {
    RelationId::new(node.index())
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        Self::among(program, &program.rules)
    }

    /// The dependencies that some of a program's rules make.
    pub fn among<'r>(program: &Program, rules: impl IntoIterator<Item = &'r Rule>) -> Self {
        let mut graph = DiGraph::new();
        program.relations.iter().for_each(|_| _ = graph.add_node(()));
        for rule in rules {
            for_each_atom(&rule.body, &mut |atom, polarity| {
                let (head, read) = (rule.head.relation, atom.relation);
                graph.add_edge(
                    node(head),
                    node(read),
                    Edge { head, read, polarity, span: atom.span },
                );
            });
        }
        let mut components = Vec::new();
        let mut component_of = index_vec![0; program.relations.len()];
        for nodes in kosaraju_scc(&graph) {
            let mut members: Vec<_> = nodes.into_iter().map(relation).collect();
            members.sort();
            members.iter().for_each(|&member| component_of[member] = components.len());
            components.push(members);
        }
        Self { graph, components, component_of }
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
        self.graph.neighbors(node(head)).any(|read| self.are_mutual(head, relation(read)))
    }

    /// `roots`, and all that they depend on.
    pub fn closure(&self, roots: impl IntoIterator<Item = RelationId>) -> BTreeSet<RelationId> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(roots.into_iter().map(node));
        std::iter::from_fn(|| search.next(&self.graph)).map(relation).collect()
    }

    /// The negations, aggregates and scope queries that lie on a cycle.
    pub fn unstratified(&self) -> impl Iterator<Item = Edge> {
        let edges = self.graph.edge_weights().copied();
        edges.filter(|edge| {
            edge.polarity != Polarity::Positive && self.are_mutual(edge.head, edge.read)
        })
    }

    /// The edges of a shortest way from what `edge` reads back to its head, if there is one.
    pub fn way_back(&self, edge: Edge) -> Option<Vec<Edge>> {
        let is_head = |node| relation(node) == edge.head;
        let (_, nodes) = astar(&self.graph, node(edge.read), is_head, |_| 1, |_| 0)?;
        let first_edge = |pair: &[NodeIndex]| {
            let edges = self.graph.edges(pair[0]).filter(|step| step.target() == pair[1]);
            edges.map(|step| *step.weight()).min_by_key(|step| step.span)
        };
        nodes.windows(2).map(first_edge).collect()
    }
}
