//! Building a [`Graph`] in one worker: its loops as nested scopes, and the rest around them.

use std::collections::BTreeMap;
use std::rc::Rc;

use differential_dataflow::collection::concatenate;
use differential_dataflow::input::InputSession;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::Scope;
use timely::order::Product;

use super::graph::{Graph, Node, Operator};
use super::operators::{self, Arrangement, Caller, Collection, Context, Iteration, Round, Time};
use super::row::Row;

pub(super) type Input<R> = InputSession<Round, (R, R), isize>;

/// The nodes that have been built in one scope.
pub(super) struct Built<'s, T: Time, R: Row> {
    graph: &'static Graph,
    scope: Scope<'s, T>,
    context: Rc<Context>,
    collections: BTreeMap<usize, Collection<'s, T, R>>,
    arrangements: BTreeMap<usize, Arrangement<'s, T, R>>,
}

impl<'s, T: Time, R: Row> Built<'s, T, R> {
    pub fn new(graph: &'static Graph, scope: Scope<'s, T>, context: Rc<Context>) -> Self {
        Self { graph, scope, context, collections: BTreeMap::new(), arrangements: BTreeMap::new() }
    }

    pub fn collection(&self, id: usize) -> Collection<'s, T, R> {
        self.collections[&id].clone()
    }

    fn insert(&mut self, id: usize, mut pairs: Collection<'s, T, R>) {
        if let Some(meter) = &self.context.meter
            && let Some(relation) = self.graph.derived.iter().position(|&(_, node)| node == id)
        {
            pairs = operators::counted(pairs, &self.context, (meter.clone(), relation));
        }
        self.collections.insert(id, pairs);
    }

    fn arrangement(&mut self, id: usize) -> Arrangement<'s, T, R> {
        let (pairs, node) = (self.collection(id), &self.graph.nodes[id]);
        let arrange = || operators::arrange(pairs, (&self.context, node));
        self.arrangements.entry(id).or_insert_with(arrange).clone()
    }

    /// A node whose operands are all in this scope.
    fn apply(&mut self, node: &'static Node) -> Collection<'s, T, R> {
        let context = &self.context.clone();
        match node.operator {
            Operator::Map(input, kernel) => {
                operators::map(self.collection(input), context, Caller::new(node, kernel))
            }
            Operator::Join(left, right, kernel) => {
                let sides = (self.arrangement(left), self.arrangement(right));
                operators::join(sides, context, Caller::new(node, kernel), false)
            }
            Operator::Union(inputs) => {
                concatenate(self.scope, inputs.iter().map(|&input| self.collection(input)))
            }
            Operator::Subtract(whole, part) => {
                self.collection(whole).concat(self.collection(part).negate())
            }
            Operator::Distinct(input) => {
                operators::distinct(self.collection(input), (context, node))
            }
            Operator::Reduce(input, summary) | Operator::ReduceFault(input, summary) => {
                let wants_faults = matches!(node.operator, Operator::ReduceFault(..));
                operators::reduce(self.arrangement(input), (context, node), summary, wants_faults)
            }
            Operator::Input { .. }
            | Operator::Unit
            | Operator::Previous(_)
            | Operator::Final(_) => {
                unreachable!("it belongs to one kind of scope")
            }
        }
    }
}

impl<R: Row> Built<'_, Round, R> {
    /// Builds every phase, and returns the handle of each node that is fed from outside.
    pub fn build(&mut self) -> Vec<(&'static Node, Input<R>)> {
        let mut inputs = Vec::new();
        for phase in self.graph.phases {
            if phase.is_loop {
                self.build_loop(phase.nodes);
                continue;
            }
            for &id in phase.nodes {
                let node = &self.graph.nodes[id];
                let pairs = match node.operator {
                    Operator::Input { .. } | Operator::Unit => {
                        let mut input = Input::new();
                        let fed = input.to_collection(self.scope);
                        inputs.push((node, input));
                        // Two processes may each have loaded the same fact.
                        match self.context.is_in_cluster {
                            true => operators::distinct(fed, (&self.context, node)),
                            false => fed,
                        }
                    }
                    _ => self.apply(node),
                };
                self.insert(id, pairs);
            }
        }
        inputs
    }

    fn build_loop(&mut self, members: &[usize]) {
        let (graph, outer) = (self.graph, self.scope);
        let is_inside = |id: &usize| members.binary_search(id).is_ok();
        let nodes = || members.iter().map(|&id| (id, &graph.nodes[id]));
        for (_, node) in nodes().filter(|(_, node)| matches!(node.operator, Operator::Join(..))) {
            let outside = node.operator.operands().into_iter().filter(|id| !is_inside(id));
            outside.for_each(|id| drop(self.arrangement(id)));
        }
        outer.iterative::<u32, _, _>(|scope| {
            let mut inner = Built::<Iteration, R>::new(graph, scope, self.context.clone());
            let mut variables = Vec::new();
            for (id, node) in nodes() {
                let pairs = match node.operator {
                    Operator::Previous(result) => {
                        let (variable, previous) = Variable::new(scope, Product::new(0, 1));
                        variables.push((variable, result));
                        previous
                    }
                    Operator::Final(result) => {
                        self.collections.insert(id, inner.collection(result).leave(outer));
                        continue;
                    }
                    // An arrangement from outside is read where it is, and not built again.
                    Operator::Join(left, right, kernel)
                        if is_inside(&left) != is_inside(&right) =>
                    {
                        let is_swapped = is_inside(&right);
                        let (own, entered) = if is_swapped { (right, left) } else { (left, right) };
                        let sides =
                            (inner.arrangement(own), self.arrangement(entered).enter(scope));
                        operators::join(sides, &self.context, Caller::new(node, kernel), is_swapped)
                    }
                    _ => {
                        for operand in node.operator.operands() {
                            let enter = || self.collection(operand).enter(scope);
                            inner.collections.entry(operand).or_insert_with(enter);
                        }
                        inner.apply(node)
                    }
                };
                inner.insert(id, pairs);
            }
            variables
                .into_iter()
                .for_each(|(variable, result)| variable.set(inner.collection(result)));
        });
    }
}
