//! The matches of a rule so far, and turning them into nodes.
//!
//! Steps without lookups pile up behind the last join, and become its kernel only when the next
//! operator says which key it needs.

use super::graph::{Kernel, NodeId, Operator, bits};
use super::rule::RulePlanner;
use crate::ir::{VarId, VarSet};
use crate::plan::{Access, Slot, Step};

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The one match of no steps.
    Unit,
    Node(NodeId),
    Join(NodeId, NodeId),
}

#[derive(Clone)]
pub(super) struct Matches {
    pub source: Source,
    /// Where the columns of the source's key go, and then those of each value.
    pub inputs: Vec<Vec<Slot>>,
    pub steps: Vec<Step<Access>>,
    /// The variables that they bind, which are never constants.
    pub bound: VarSet,
}

impl Matches {
    pub fn new(source: Source, inputs: Vec<Vec<Slot>>) -> Self {
        let bound = inputs.iter().flatten().filter_map(|slot| match slot {
            Slot::Bind(id) => Some(*id),
            _ => None,
        });
        Self { source, bound: bound.collect(), inputs, steps: Vec::new() }
    }

    pub fn unit() -> Self {
        Self::new(Source::Unit, vec![Vec::new(); 2])
    }

    /// Whether they cost nothing beyond reading a node.
    pub fn is_stored(&self) -> bool {
        self.steps.is_empty() && !matches!(self.source, Source::Join(..))
    }

    /// The bound variables that are `needed`, but for those of `key`.
    pub fn carried(&self, needed: &VarSet, key: &[VarId]) -> Vec<VarId> {
        self.bound.iter().copied().filter(|id| needed.contains(id) && !key.contains(id)).collect()
    }

    /// If they are all that their source gives: the column of each of `variables` there.
    fn as_columns(&self, variables: &[VarId]) -> Option<Vec<usize>> {
        let slots = || self.inputs.iter().flatten();
        let is_filtered =
            !self.steps.is_empty() || slots().any(|slot| matches!(slot, Slot::Check(_)));
        let columns = variables.iter().map(|&id| slots().position(|&slot| slot == Slot::Bind(id)));
        columns.collect::<Option<_>>().filter(|_| !is_filtered)
    }
}

impl RulePlanner<'_, '_> {
    /// Slots that read back what was written from `variables`.
    pub(super) fn slots(&self, variables: &[VarId]) -> Vec<Slot> {
        let slot = |(at, id): (usize, &VarId)| {
            let is_known = self.frame.constants.contains_key(id) || variables[..at].contains(id);
            if is_known { Slot::Skip } else { Slot::Bind(*id) }
        };
        variables.iter().enumerate().map(slot).collect()
    }

    /// The matches that [`Self::store`] put in `node`.
    pub(super) fn read(&self, node: NodeId, key: &[VarId], value: &[VarId]) -> Matches {
        Matches::new(Source::Node(node), vec![self.slots(key), self.slots(value)])
    }

    /// A node with these variables of each match.
    pub(super) fn store(&mut self, matches: Matches, key: &[VarId], value: &[VarId]) -> NodeId {
        let columns = matches.as_columns(&[key, value].concat());
        match (matches.source, columns) {
            (Source::Node(node), Some(columns)) => {
                let (key, value) = columns.split_at(key.len());
                self.builder.reshape(node, key, value)
            }
            // Rules that begin alike share those joins.
            (Source::Join(left, right), Some(columns)) => {
                let shape = (left, right, columns, key.len());
                let known = self.builder.joined.get(&shape).copied();
                let node = known.unwrap_or_else(|| self.add_kernel(matches, key, value));
                *self.builder.joined.entry(shape).or_insert(node)
            }
            _ => self.add_kernel(matches, key, value),
        }
    }

    fn add_kernel(&mut self, matches: Matches, key: &[VarId], value: &[VarId]) -> NodeId {
        let types =
            |ids: &[VarId]| ids.iter().map(|&id| self.frame.variables[id].ty.clone()).collect();
        let (key_types, value_types) = (types(key), types(value));
        let Matches { source, inputs, steps, .. } = matches;
        let rule = self.builder.graph.rules.len();
        let kernel = Kernel { rule, inputs, steps, key: key.to_vec(), value: value.to_vec() };
        let operator = match source {
            Source::Unit => Operator::Map(self.builder.unit(), kernel),
            Source::Node(node) => Operator::Map(node, kernel),
            Source::Join(left, right) => Operator::Join(left, right, kernel),
        };
        self.builder.add(key_types, value_types, operator)
    }

    /// The same matches, from a node that several operators can read.
    pub(super) fn share(&mut self, matches: Matches, needed: &VarSet) -> Matches {
        if matches.is_stored() {
            return matches;
        }
        // Two narrow rows pack where one wide one would not.
        let variables = matches.carried(needed, &[]);
        let width = |ids: &[VarId]| bits(ids.iter().map(|&id| &self.frame.variables[id].ty));
        let wider_half = |&at: &usize| width(&variables[..at]).max(width(&variables[at..]));
        let (key, value) =
            variables.split_at((0..=variables.len()).min_by_key(wider_half).unwrap_or(0));
        let node = self.store(matches, key, value);
        self.read(node, key, value)
    }

    /// Joins with the node `other`, whose keys are the values of `key` and whose values go to `slots`.
    pub(super) fn join(
        &mut self,
        matches: Matches,
        (key, needed): (&[VarId], &VarSet),
        other: NodeId,
        slots: Vec<Slot>,
    ) -> Matches {
        let carried = matches.carried(needed, key);
        let (own, own_slots) = match (matches.source, matches.as_columns(&[key, &carried].concat()))
        {
            (Source::Node(node), Some(columns)) => {
                let (key, carried_columns) = columns.split_at(key.len());
                let (keyed, value) = self.builder.keyed(node, key, carried_columns);
                let position_of = |column| carried_columns.iter().position(|&own| own == column);
                let slot =
                    |column| position_of(column).map_or(Slot::Skip, |at| Slot::Bind(carried[at]));
                (keyed, value.into_iter().map(slot).collect())
            }
            _ => (self.store(matches, key, &carried), self.slots(&carried)),
        };
        Matches::new(Source::Join(own, other), vec![self.slots(key), own_slots, slots])
    }
}
