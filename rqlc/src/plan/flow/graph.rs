//! The nodes of a dataflow, and adding them so that equal ones are shared.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use crate::ir::{Aggregate, Expr, IntType, Join, Program, RelationId, Type, VarId, Variables};
use crate::plan::{Access, Frame, Slot, Step};
use crate::source::Span;

index_vec::define_index_type! { pub(crate) struct NodeId = u32; }

#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub nodes: IndexVec<NodeId, Node>,
    pub phases: Vec<Phase>,
    pub rules: Vec<RuleFrame>,
    /// The relations that are derived together, and the others that they read.
    pub strata: Vec<(Vec<RelationId>, BTreeSet<RelationId>)>,
    /// The node whose keys are the rows of each relation.
    pub relations: BTreeMap<RelationId, NodeId>,
    /// The derived relations that something other than a rule reads.
    pub results: BTreeSet<RelationId>,
    /// The node whose keys are the position of a rule and the code of a fault in it.
    pub faults: Option<NodeId>,
}

/// Nodes that are built together, each after its operands.
#[derive(Debug)]
pub(crate) struct Phase {
    /// Whether they are iterated to a fixpoint. Only what changes between iterations is in a loop.
    pub is_loop: bool,
    pub nodes: Vec<NodeId>,
}

/// A rule, as its kernels see it.
#[derive(Debug)]
pub(crate) struct RuleFrame {
    pub head: RelationId,
    pub span: Span,
    pub variables: Variables,
    pub constants: BTreeMap<VarId, Expr>,
}

impl RuleFrame {
    pub fn frame(&self) -> Frame<'_> {
        Frame { variables: &self.variables, constants: &self.constants }
    }
}

/// A collection, in which a pair may occur several times.
#[derive(Debug)]
pub(crate) struct Node {
    pub key: Vec<Type>,
    pub value: Vec<Type>,
    pub operator: Operator,
}

#[derive(Debug)]
pub(crate) enum Operator {
    /// A relation without rules. If it `is_shared`, no process of a cluster needs all its rows.
    Input {
        relation: RelationId,
        is_shared: bool,
    },
    /// One pair of empty rows.
    Unit,
    /// Picks a key and a value from the columns of the input's key and value.
    Reshape {
        input: NodeId,
        key: Vec<usize>,
        value: Vec<usize>,
    },
    Map(NodeId, Kernel),
    Join(NodeId, NodeId, Kernel),
    Union(Vec<NodeId>),
    /// The first less the second, which is part of it.
    Subtract(NodeId, NodeId),
    /// Each key once.
    Distinct(NodeId),
    /// Each key with the summary of its values.
    Reduce(NodeId, Summariser),
    /// Each key whose summary faults, with the code of the fault.
    ReduceFault(NodeId, Summariser),
    /// In a loop, what a node held in the iteration before.
    Previous(NodeId),
    /// After a loop, what one of its nodes held in the end. It is listed in the loop's phase.
    Final(NodeId),
}

/// Steps without lookups, from a key and one or two values to a key and a value.
#[derive(Debug)]
pub(crate) struct Kernel {
    /// The position of its rule.
    pub rule: usize,
    /// Where the columns of the key go, and then those of each value.
    pub inputs: Vec<Vec<Slot>>,
    pub steps: Vec<Step<Access>>,
    pub key: Vec<VarId>,
    pub value: Vec<VarId>,
}

/// With the type of the result.
#[derive(Clone, Debug)]
pub(crate) enum Summariser {
    Aggregate(Box<Aggregate>, Type),
    Lattice(Join, Type),
}

/// The type of the code of a fault, and of the position of a rule.
pub(super) const CODE: Type = Type::Int(IntType::U32);

/// Wider rows are interned, which costs a lookup each time that one is made.
const MAX_PACKED_BITS: u32 = 128;

pub(super) fn bits<'t>(columns: impl IntoIterator<Item = &'t Type>) -> u32 {
    columns.into_iter().map(Type::word_bits).sum()
}

impl Operator {
    fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Input { .. } | Self::Unit | Self::Previous(_) => Vec::new(),
            Self::Reshape { input, .. }
            | Self::Map(input, _)
            | Self::Distinct(input)
            | Self::Reduce(input, _)
            | Self::ReduceFault(input, _)
            | Self::Final(input) => vec![*input],
            Self::Join(left, right, _) | Self::Subtract(left, right) => vec![*left, *right],
            Self::Union(inputs) => inputs.clone(),
        }
    }
}

pub(super) struct Builder<'p> {
    pub program: &'p Program,
    pub graph: Graph,
    observed: BTreeSet<RelationId>,
    /// The nodes of the current stratum: those before its loop, and those in it.
    before: Vec<NodeId>,
    looped: BTreeSet<NodeId>,
    unit: Option<NodeId>,
    reshaped: BTreeMap<(NodeId, Vec<usize>, Vec<usize>), NodeId>,
    /// The joins that only pick columns: by their operands, those columns and how many are the key.
    pub joined: BTreeMap<(NodeId, NodeId, Vec<usize>, usize), NodeId>,
    /// For some nodes, one that has each of their keys once.
    distinct: BTreeMap<NodeId, NodeId>,
}

impl<'p> Builder<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            graph: Graph::default(),
            observed: program.observed_relations().into_iter().map(|(id, _)| id).collect(),
            before: Vec::new(),
            looped: BTreeSet::new(),
            unit: None,
            reshaped: BTreeMap::new(),
            joined: BTreeMap::new(),
            distinct: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, key: Vec<Type>, value: Vec<Type>, operator: Operator) -> NodeId {
        let is_looped = matches!(operator, Operator::Previous(_))
            || operator.operands().iter().any(|operand| self.looped.contains(operand));
        let id = self.graph.nodes.push(Node { key, value, operator });
        if is_looped {
            self.looped.insert(id);
        } else {
            self.before.push(id);
        }
        id
    }

    /// A node with the columns of `model`.
    pub fn add_like(&mut self, model: NodeId, operator: Operator) -> NodeId {
        let Node { key, value, .. } = &self.graph.nodes[model];
        self.add(key.clone(), value.clone(), operator)
    }

    pub fn unit(&mut self) -> NodeId {
        let unit = self.unit.unwrap_or_else(|| self.add(Vec::new(), Vec::new(), Operator::Unit));
        *self.unit.insert(unit)
    }

    /// The rows of a relation that has no rules, or whose stratum has been begun.
    pub fn relation(&mut self, id: RelationId) -> NodeId {
        self.graph.relations.get(&id).copied().unwrap_or_else(|| {
            let is_shared =
                self.program.relations[id].key.is_none() && !self.observed.contains(&id);
            self.define(id, Operator::Input { relation: id, is_shared })
        })
    }

    fn define(&mut self, id: RelationId, operator: Operator) -> NodeId {
        let columns = self.program.relations[id].columns.iter().map(|column| column.ty.clone());
        let node = self.add(columns.collect(), Vec::new(), operator);
        self.name(id, node);
        node
    }

    fn name(&mut self, id: RelationId, node: NodeId) {
        self.graph.relations.insert(id, node);
        self.distinct.insert(node, node);
    }

    pub fn columns(&self, node: NodeId) -> Vec<&Type> {
        let Node { key, value, .. } = &self.graph.nodes[node];
        key.iter().chain(value).collect()
    }

    pub fn reshape(&mut self, input: NodeId, key: &[usize], value: &[usize]) -> NodeId {
        let columns = self.columns(input);
        let keeps_order = key.iter().chain(value).copied().eq(0..columns.len());
        if keeps_order && key.len() == self.graph.nodes[input].key.len() {
            return input;
        }
        let types = |picked: &[usize]| picked.iter().map(|&at| columns[at].clone()).collect();
        let (key_types, value_types) = (types(key), types(value));
        let shape = (input, key.to_vec(), value.to_vec());
        self.reshaped.get(&shape).copied().unwrap_or_else(|| {
            let operator = Operator::Reshape { input, key: key.to_vec(), value: value.to_vec() };
            let node = self.add(key_types, value_types, operator);
            self.reshaped.insert(shape, node);
            node
        })
    }

    /// A node with the columns `key` of `input` for keys, and at least those that are `needed` for
    /// values, which are returned too. A relation keeps all its columns if they pack, so that one
    /// arrangement serves every rule that looks it up by `key`.
    pub fn keyed(
        &mut self,
        input: NodeId,
        key: &[usize],
        needed: &[usize],
    ) -> (NodeId, Vec<usize>) {
        let columns = self.columns(input);
        let rest: Vec<_> = (0..columns.len()).filter(|at| !key.contains(at)).collect();
        let keeps_all = self.distinct.get(&input) == Some(&input)
            && bits(rest.iter().map(|&at| columns[at])) <= MAX_PACKED_BITS;
        let value = if keeps_all { rest } else { needed.to_vec() };
        (self.reshape(input, key, &value), value)
    }

    pub fn union(&mut self, inputs: Vec<NodeId>) -> NodeId {
        match inputs[..] {
            [only] => only,
            _ => self.add_like(inputs[0], Operator::Union(inputs)),
        }
    }

    /// `input` has no values.
    pub fn distinct(&mut self, input: NodeId) -> NodeId {
        self.distinct.get(&input).copied().unwrap_or_else(|| {
            let node = self.add_like(input, Operator::Distinct(input));
            self.distinct.extend([(input, node), (node, node)]);
            node
        })
    }

    /// Each key of `input`, once.
    pub fn keys(&mut self, input: NodeId) -> NodeId {
        let key: Vec<_> = (0..self.graph.nodes[input].key.len()).collect();
        let keys = self.reshape(input, &key, &[]);
        self.distinct(keys)
    }

    pub fn reduce(&mut self, input: NodeId, summariser: Summariser) -> NodeId {
        let (Summariser::Aggregate(_, result) | Summariser::Lattice(_, result)) = &summariser;
        let (key, value) = (self.graph.nodes[input].key.clone(), vec![result.clone()]);
        self.add(key, value, Operator::Reduce(input, summariser))
    }

    pub fn begin_stratum(
        &mut self,
        members: &[RelationId],
        read: Vec<RelationId>,
        is_recursive: bool,
    ) {
        let others = read.into_iter().filter(|id| !members.contains(id));
        self.graph.strata.push((members.to_vec(), others.collect()));
        for &id in members.iter().filter(|_| is_recursive) {
            // It stands for itself until the end of the stratum, when its result is known.
            self.define(id, Operator::Previous(self.graph.nodes.next_idx()));
        }
    }

    /// Names the `results` for `members`, and returns `faults` as later phases see them.
    pub fn end_stratum(
        &mut self,
        members: &[RelationId],
        results: &[NodeId],
        faults: Option<NodeId>,
    ) -> Option<NodeId> {
        for (&id, &result) in members.iter().zip(results) {
            if let Some(&previous) = self.graph.relations.get(&id) {
                self.graph.nodes[previous].operator = Operator::Previous(result);
            }
            let rows = self.leave(result);
            self.name(id, rows);
        }
        self.graph.results.extend(members.iter().filter(|id| self.observed.contains(id)));
        let faults = faults.map(|faults| self.leave(faults));
        self.end_phases();
        faults
    }

    fn leave(&mut self, node: NodeId) -> NodeId {
        if self.looped.contains(&node) { self.add_like(node, Operator::Final(node)) } else { node }
    }

    fn end_phases(&mut self) {
        let looped = std::mem::take(&mut self.looped).into_iter().collect();
        let phases = [(false, std::mem::take(&mut self.before)), (true, looped)];
        let phases = phases.into_iter().map(|(is_loop, nodes)| Phase { is_loop, nodes });
        self.graph.phases.extend(phases.filter(|phase| !phase.nodes.is_empty()));
    }

    /// Each of `faults` has a rule for its key and a code for its value.
    pub fn finish(mut self, faults: Vec<NodeId>) -> Graph {
        if !faults.is_empty() {
            let all = self.union(faults);
            self.graph.faults = Some(self.reshape(all, &[0, 1], &[]));
            self.end_phases();
        }
        self.graph
    }
}
