//! Which relations read which, and the strata that follow.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};

use crate::diagnostic::Diagnostic;
use crate::ir::{Atom, Literal, LiteralKind, Program, RelationId, Rule};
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

    /// The error for an [unstratified](Self::unstratified) edge, with a shortest cycle through it.
    pub(super) fn explain(&self, program: &Program, edge: Edge) -> Diagnostic {
        let name = |relation: RelationId| &program.relations[relation].name;
        let (kind, link, label) = match edge.polarity {
            Polarity::Aggregated => ("aggregation", "aggregate of", "aggregates"),
            Polarity::Queried => ("scope query", "query of", "queries"),
            _ => ("negation", "not", "negates"),
        };
        let is_head = |node| relation(node) == edge.head;
        let (_, way_back) = astar(&self.graph, node(edge.read), is_head, |_| 1, |_| 0)
            .expect("the edge is on a cycle");
        let names: Vec<&str> = way_back.iter().map(|&node| name(relation(node)).as_str()).collect();
        let (head, read) = (name(edge.head), name(edge.read));
        let mut error = Diagnostic::error(
            format!("{kind} through recursion: {head} -> {link} {}", names.join(" -> ")),
            edge.span,
            format!("`{head}` {label} `{read}` here"),
        );
        for pair in way_back.windows(2) {
            let steps = self.graph.edges(pair[0]).filter(|step| step.target() == pair[1]);
            if let Some(step) = steps.map(|step| step.weight()).min_by_key(|step| step.span) {
                let label = format!("`{}` reads `{}` here", name(step.head), name(step.read));
                error = error.related(step.span, label);
            }
        }
        error.hint(format!("`{read}` must be complete first, so it cannot depend on `{head}`"))
    }
}
