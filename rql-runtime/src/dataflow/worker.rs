//! One worker thread: it feeds its share of a round's edits, and steps until the round is done.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use differential_dataflow::consolidation::consolidate;
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Input as _, Inspect, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::worker::Worker;

use super::graph::{Graph, Node, Operator};
use super::meter::{Meter, Metering};
use super::operators::{Context, Iteration, Round, Route, exchange};
use super::row::{Row, Shape};
use super::scopes::{Built, Input};
use crate::value::{Marks, Values};

/// Rows that came to a relation or went from it.
pub(crate) struct Delta {
    pub relation: usize,
    pub is_added: bool,
    /// End to end, in declared column order. A row without columns is one zero.
    pub rows: Vec<u64>,
}

/// What one process of a cluster tells them all, as part of a round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notice {
    /// A fingerprint of the files that it took its share of.
    Loaded(u64),
    /// Each is to release its unused values. The next round carries no rows.
    Release,
    /// This is the last round.
    Finish,
}

impl Notice {
    fn encode(self) -> (u8, u64) {
        match self {
            Self::Loaded(fingerprint) => (0, fingerprint),
            Self::Release => (1, 0),
            Self::Finish => (2, 0),
        }
    }

    fn decode((tag, number): (u8, u64)) -> Self {
        [Self::Loaded(number), Self::Release, Self::Finish][usize::from(tag)]
    }
}

/// A worker's part in a round.
pub(super) struct Task {
    pub values: Arc<Values>,
    pub edits: Arc<Vec<Delta>>,
    /// Its position among the workers of the process, and their number.
    pub share: (usize, usize),
    pub notice: Option<Notice>,
}

/// What a round gave.
#[derive(Default)]
pub(super) struct Outcome {
    pub results: Vec<Delta>,
    /// A rule, a code, and by how much the number of such faults changed.
    pub faults: Vec<(usize, u64, isize)>,
    pub notices: Vec<Notice>,
}

/// A worker's dataflow, whatever its rows.
pub(super) trait Dataflow {
    /// Gives `None` if it was stopped.
    fn round(&mut self, worker: &mut Worker, task: Task, stop: &AtomicBool) -> Option<Outcome>;
    fn keep_values(&self, values: &Values, marks: &mut Marks);
}

pub(super) fn build(
    graph: &'static Graph,
    worker: &mut Worker,
    is_in_cluster: bool,
    metering: Option<Metering>,
) -> Box<dyn Dataflow> {
    let mut shapes = graph.nodes.iter().flat_map(|node| [&node.key, &node.value]).map(Shape::of);
    match shapes.all(|shape| shape.fits_one_word()) {
        true => Box::new(Handles::<u64>::new(graph, worker, is_in_cluster, metering)),
        false => Box::new(Handles::<(u64, u64)>::new(graph, worker, is_in_cluster, metering)),
    }
}

type Shared<T> = Rc<RefCell<Vec<T>>>;

/// The ends of a dataflow.
struct Handles<R: Row> {
    graph: &'static Graph,
    context: Rc<Context>,
    inputs: Vec<(&'static Node, Input<R>)>,
    /// The changes to each result of the graph, and last to its faults.
    outputs: Vec<(Shape, Shared<(R, isize)>)>,
    announcements: InputHandleVec<Round, (Round, (u8, u64))>,
    /// With their rounds, since one for the next can arrive before this one is seen to end.
    notices: Shared<(Round, Notice)>,
    probe: ProbeHandle<Round>,
    next_round: Round,
}

impl<R: Row> Handles<R> {
    fn new(
        graph: &'static Graph,
        worker: &mut Worker,
        is_in_cluster: bool,
        metering: Option<Metering>,
    ) -> Self {
        let record_bytes = size_of::<((R, R), Iteration, isize)>();
        let meter = metering.map(|metering| Meter::new((graph, worker), metering, record_bytes));
        let context = Rc::new(Context { is_in_cluster, meter, ..Context::default() });
        let (probe, mut announcements) = (ProbeHandle::new(), InputHandleVec::new());
        let notices = Shared::default();
        let (inputs, outputs) = worker.dataflow(|scope| {
            if context.is_in_cluster {
                let (told, heard) = (scope.input_from(&mut announcements), notices.clone());
                let hear = move |&(round, notice): &_| {
                    heard.borrow_mut().push((round, Notice::decode(notice)))
                };
                told.broadcast().inspect(hear).probe_with(&probe);
            }
            let mut built = Built::<Round, R>::new(graph, scope, context.clone());
            let inputs = built.build();
            let outputs = graph.results.iter().map(|&(_, id)| id).chain(graph.faults).map(|id| {
                let (mut pairs, node) = (built.collection(id), &graph.nodes[id]);
                if context.is_in_cluster {
                    pairs = exchange(pairs, (&context, node), Route::ToFirstWorker);
                } else if matches!(node.operator, Operator::Input { .. }) {
                    pairs = exchange(pairs, (&context, node), Route::ByKey);
                }
                let changes = Shared::default();
                let own = changes.clone();
                let keep = move |_: &_, updates: &[((R, R), Round, isize)]| {
                    own.borrow_mut()
                        .extend(updates.iter().map(|&((row, _), _, count)| (row, count)));
                };
                pairs.inspect_batch(keep).probe_with(&probe);
                (Shape::of(&node.key), changes)
            });
            (inputs, outputs.collect())
        });
        Self { graph, context, inputs, outputs, announcements, notices, probe, next_round: 0 }
    }

    fn feed(&mut self, Task { values, edits, share: (own, workers), notice }: &Task) {
        let is_first = *own == 0;
        for (node, input) in &mut self.inputs {
            let Operator::Input { relation, .. } = node.operator else {
                if is_first && self.next_round == 0 {
                    input.insert(Default::default());
                }
                continue;
            };
            for Delta { rows, is_added, .. } in
                edits.iter().filter(|edit| edit.relation == relation)
            {
                let shape = Shape::of(&node.key);
                let rows = rows.chunks_exact(shape.arity().max(1));
                let size = rows.len().div_ceil(*workers);
                for row in rows.skip(own * size).take(size) {
                    let key = R::store(shape.pack(values, row));
                    input.update((key, R::default()), if *is_added { 1 } else { -1 });
                }
            }
        }
        if let Some(notice) = notice.filter(|_| is_first) {
            self.announcements.send((self.next_round, notice.encode()));
        }
        self.next_round += 1;
        self.announcements.advance_to(self.next_round);
        for (_, input) in &mut self.inputs {
            input.advance_to(self.next_round);
            input.flush();
        }
    }

    /// All the changes to one row of a result come from one worker, so each can net its own.
    fn harvest(&self, values: &Values) -> Outcome {
        let mut heard = self.notices.borrow_mut();
        let notices =
            heard.extract_if(.., |(round, _)| *round < self.next_round).map(|(_, notice)| notice);
        let mut outcome = Outcome { notices: notices.collect(), ..Outcome::default() };
        for (position, (shape, changes)) in self.outputs.iter().enumerate() {
            let mut changes = changes.take();
            if changes.iter().any(|&(_, count)| count < 0) {
                consolidate(&mut changes);
            }
            let Some(&(relation, _)) = self.graph.results.get(position) else {
                outcome.faults.extend(changes.into_iter().map(|(row, count)| {
                    let [rule, code] = super::unpack(values, &[32, 32], row.load());
                    (rule as usize, code, count)
                }));
                break;
            };
            for is_added in [false, true] {
                let mut rows = Vec::new();
                for (row, _) in changes.iter().filter(|&&(_, count)| (count > 0) == is_added) {
                    shape.unpack(values, row.load(), &mut rows);
                    rows.extend((shape.arity() == 0).then_some(0));
                }
                outcome.results.extend((!rows.is_empty()).then_some(Delta {
                    relation,
                    is_added,
                    rows,
                }));
            }
        }
        outcome
    }
}

impl<R: Row> Dataflow for Handles<R> {
    fn round(&mut self, worker: &mut Worker, task: Task, stop: &AtomicBool) -> Option<Outcome> {
        self.feed(&task);
        self.context.values.replace(Some(task.values));
        while self.probe.less_than(&self.next_round) && !stop.load(Ordering::Relaxed) {
            worker.step_or_park(None);
            let meter = self.context.meter.as_ref();
            if meter.is_some_and(|meter| !meter.finish_step(&self.context.values())) {
                // Leaving before the caller says so would look to other processes like success.
                while !stop.load(Ordering::Relaxed) {
                    std::thread::park();
                }
                self.context.values.take();
                return None;
            }
        }
        let values = self.context.values.take()?;
        (!self.probe.less_than(&self.next_round)).then(|| self.harvest(&values))
    }

    fn keep_values(&self, values: &Values, marks: &mut Marks) {
        self.context.keepers.borrow().iter().for_each(|keep| keep(values, marks));
    }
}
