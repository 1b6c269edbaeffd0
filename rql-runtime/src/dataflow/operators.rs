//! Each [`Operator`](super::Operator) as operators of `differential-dataflow`.

use std::cell::{Ref, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::consolidation::ConsolidatingContainerBuilder;
use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::join::join_traces;
use differential_dataflow::trace::{BatchCursor, Cursor, Navigable, TraceReader};
use differential_dataflow::{AsCollection, Hashable, VecCollection};
use timely::container::PushInto;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Exchange, Operator};
use timely::order::Product;
use timely::progress::{Antichain, Timestamp};

use super::graph::{Kernel, Node, Pairs, Summary, fault_code};
use super::meter::Meter;
use super::row::{Packed, Row, Shape};
use super::trace::{KeyBatcher, KeyBuilder, KeyTrace, PairBatcher, PairBuilder, PairTrace};
use super::wire;
use crate::value::{Marks, Values};

/// The number of a round.
pub(super) type Round = u64;
/// A round, and an iteration of a loop within it.
pub(super) type Iteration = Product<Round, u32>;

pub(super) type Collection<'s, T, R> = VecCollection<'s, T, (R, R)>;
pub(super) type Arrangement<'s, T, R> = Arranged<'s, TraceAgent<PairTrace<R, T>>>;
type KeyArrangement<'s, T, R> = Arranged<'s, TraceAgent<KeyTrace<R, T>>>;

/// Marks the values in one trace.
type Keeper = Box<dyn Fn(&Values, &mut Marks)>;

/// What the operators of one worker share.
#[derive(Default)]
pub(super) struct Context {
    /// Lent for a round at a time, since only the sole owner can release values.
    pub values: RefCell<Option<Arc<Values>>>,
    pub keepers: RefCell<Vec<Keeper>>,
    pub is_in_cluster: bool,
    pub meter: Option<Rc<Meter>>,
}

impl Context {
    #[inline]
    pub fn values(&self) -> Ref<'_, Values> {
        Ref::map(self.values.borrow(), |lent| &**lent.as_ref().expect("operators run in rounds"))
    }

    /// Makes the values in a trace count as in use. That goes for updates that cancel each other
    /// too, since a join may look at them until they are merged.
    fn watch<Tr, R>(&self, trace: &Tr, node: &'static Node, value: fn(&ValueOf<Tr>) -> Packed)
    where
        Tr: TraceReader<Batch: Navigable> + Clone + 'static,
        for<'a> BatchCursor<Tr>: Cursor<Key<'a> = &'a R, Val<'a> = &'a ValueOf<Tr>>,
        R: Row,
    {
        let (keys, values) = (Shape::of(&node.key), Shape::of(&node.value));
        if keys.is_plain() && values.is_plain() {
            return;
        }
        let (mut trace, never) = (trace.clone(), Antichain::new());
        trace.set_logical_compaction(never.borrow());
        trace.set_physical_compaction(never.borrow());
        self.keepers.borrow_mut().push(Box::new(move |interned, marks| {
            trace.map_spans(|span| {
                let Some(batch) = &span.inner else { return };
                let mut cursor = batch.cursor();
                while let Some(key) = cursor.get_key(batch) {
                    keys.keep(interned, key.load(), marks);
                    while let Some(stored) = cursor.get_val(batch) {
                        values.keep(interned, value(stored), marks);
                        cursor.step_val(batch);
                    }
                    cursor.step_key(batch);
                }
            });
        }));
    }
}

type ValueOf<Tr> = <BatchCursor<Tr> as Cursor>::ValOwn;

/// A time of the dataflow.
pub(super) trait Time: Timestamp + Lattice {
    /// Each key of `node` that is there, once.
    fn present<'s, R: Row>(
        keys: KeyArrangement<'s, Self, R>,
        context: &Context,
        node: &'static Node,
    ) -> Collection<'s, Self, R>;
}

/// Rounds are in a total order, which spares a second trace.
impl Time for Round {
    fn present<'s, R: Row>(
        keys: KeyArrangement<'s, Self, R>,
        _: &Context,
        _: &'static Node,
    ) -> Collection<'s, Self, R> {
        keys.distinct_total().map(|key| (key, R::default()))
    }
}

impl Time for Iteration {
    fn present<'s, R: Row>(
        keys: KeyArrangement<'s, Self, R>,
        context: &Context,
        node: &'static Node,
    ) -> Collection<'s, Self, R> {
        let present = keys.reduce_abelian::<_, KeyBuilder<R, _>, KeyTrace<R, _>, _, _>(
            "Distinct",
            |_, _, output| output.push(((), 1)),
            rebuild,
        );
        context.watch(&present.trace, node, |()| 0);
        present.as_collection(|&key, ()| (key, R::default()))
    }
}

/// How a reduction gives the updates of a key to the builder of its trace.
fn rebuild<K: Copy, V, T>(
    chunk: &mut Vec<((K, V), T, isize)>,
    &key: &K,
    updates: &mut Vec<(V, T, isize)>,
) {
    chunk.clear();
    chunk.extend(updates.drain(..).map(|(value, time, count)| ((key, value), time, count)));
}

/// Where the pairs of a collection are sent.
#[derive(Clone, Copy)]
pub(super) enum Route {
    ByKey,
    ToFirstWorker,
}

/// Moves each pair of `node` to its worker.
pub(super) fn exchange<'s, T: Time, R: Row>(
    pairs: Collection<'s, T, R>,
    (context, node): (&Rc<Context>, &'static Node),
    route: Route,
) -> Collection<'s, T, R> {
    if pairs.scope().peers() == 1 {
        return pairs;
    }
    let target = move |hash: u64| if let Route::ByKey = route { hash } else { 0 };
    let shapes = [&node.key, &node.value].map(Shape::of);
    // The two sides of a join must agree, so the hash goes by the key's shape alone.
    let hashes_words = !context.is_in_cluster || shapes[0].is_plain();
    if hashes_words && (!context.is_in_cluster || shapes[1].is_plain()) {
        return pairs.inner.exchange(move |((key, _), ..)| target(key.hashed())).as_collection();
    }
    let (sender, receiver, sent) = (context.clone(), context.clone(), shapes.clone());
    let encoded = pairs.inner.map(move |((key, value), time, count)| {
        let (values, mut bytes) = (sender.values(), Vec::new());
        wire::write(&values, &sent[0], key.load(), &mut bytes);
        let hash = if hashes_words { key.hashed() } else { bytes.hashed() };
        wire::write(&values, &sent[1], value.load(), &mut bytes);
        (target(hash), bytes, time, count)
    });
    let decoded = encoded.exchange(|(target, ..)| *target).map(move |(_, bytes, time, count)| {
        let (values, mut bytes) = (receiver.values(), &bytes[..]);
        let [key, value] = shapes.each_ref().map(|shape| wire::read(&values, shape, &mut bytes));
        ((R::store(key), R::store(value)), time, count)
    });
    decoded.as_collection()
}

pub(super) fn arrange<'s, T: Time, R: Row>(
    pairs: Collection<'s, T, R>,
    (context, node): (&Rc<Context>, &'static Node),
) -> Arrangement<'s, T, R> {
    let local = exchange(pairs, (context, node), Route::ByKey).inner;
    let arranged: Arrangement<'s, T, R> =
        arrange_core(local, Pipeline, "Arrange", PairBatcher::new);
    context.watch(&arranged.trace, node, |value: &R| value.load());
    arranged
}

/// `node` has no values.
pub(super) fn distinct<'s, T: Time, R: Row>(
    pairs: Collection<'s, T, R>,
    (context, node): (&Rc<Context>, &'static Node),
) -> Collection<'s, T, R> {
    let local = exchange(pairs, (context, node), Route::ByKey).map(|(key, _)| (key, ())).inner;
    let keys: KeyArrangement<'s, T, R> = arrange_core(local, Pipeline, "Keys", KeyBatcher::new);
    context.watch(&keys.trace, node, |()| 0);
    context.meter.iter().for_each(|meter| meter.watch_batcher(keys.trace.operator().global_id));
    T::present(keys, context, node)
}

/// A kernel, and what calling it takes.
pub(super) struct Caller {
    kernel: Kernel,
    owner: Option<usize>,
    pairs: Pairs,
}

impl Caller {
    pub fn new(node: &Node, kernel: Kernel) -> Self {
        Self { kernel, owner: node.owner, pairs: Pairs::new() }
    }

    /// Calls the kernel, and gives each pair that it makes to `give`.
    #[inline]
    fn call<R: Row>(
        &mut self,
        (context, values): (&Context, &Values),
        rows: [R; 3],
        mut give: impl FnMut((R, R)),
    ) {
        let rows = rows.map(R::load);
        match &context.meter {
            None => (self.kernel)(values, rows, &mut self.pairs)
                .expect("a kernel catches the faults of its steps"),
            Some(meter) => self.call_metered(meter, values, rows),
        }
        self.pairs.drain(..).for_each(|(key, value)| give((R::store(key), R::store(value))));
    }

    #[inline(never)]
    fn call_metered(&mut self, meter: &Meter, values: &Values, rows: [Packed; 3]) {
        if !meter.admits(values) {
            return;
        }
        let kernel = || (self.kernel)(values, rows, &mut self.pairs);
        let Some(outcome) = meter.run(self.owner, values, kernel) else {
            return self.pairs.clear();
        };
        outcome.expect("a kernel catches the faults of its steps");
        meter.add_pairs(self.owner, rows[0], self.pairs.len(), values);
    }
}

/// Tells the meter of the changes to `relation`.
pub(super) fn counted<'s, T: Time, R: Row>(
    rows: Collection<'s, T, R>,
    context: &Rc<Context>,
    (meter, relation): (Rc<Meter>, usize),
) -> Collection<'s, T, R> {
    let context = context.clone();
    rows.inspect_batch(move |_, updates| {
        meter.count(relation, updates.iter().map(|&(_, _, change)| change), &context.values())
    })
}

pub(super) fn map<'s, T: Time, R: Row>(
    input: Collection<'s, T, R>,
    context: &Rc<Context>,
    mut kernel: Caller,
) -> Collection<'s, T, R> {
    let context = context.clone();
    let mapped = input.inner.unary(Pipeline, "Map", move |_, _| {
        move |input, output| {
            input.for_each(|capability, updates| {
                let (values, mut session) = (context.values(), output.session(&capability));
                for ((key, value), time, count) in updates.drain(..) {
                    let give = |pair| session.give((pair, time.clone(), count));
                    kernel.call((&context, &values), [key, value, R::default()], give);
                }
            });
        }
    });
    mapped.as_collection()
}

/// If `is_swapped`, the kernel takes the value of `right` first.
pub(super) fn join<'s, T: Time, R: Row, Tr>(
    (left, right): (Arrangement<'s, T, R>, Arranged<'s, Tr>),
    context: &Rc<Context>,
    mut kernel: Caller,
    is_swapped: bool,
) -> Collection<'s, T, R>
where
    Tr: TraceReader<Batch: Navigable, Time = T> + 'static,
    for<'a> BatchCursor<Tr>: Cursor<Key<'a> = &'a R, Val<'a> = &'a R, Time = T, Diff = isize>,
{
    let context = context.clone();
    let joined = join_traces::<_, _, _, _, ConsolidatingContainerBuilder<Vec<_>>>(
        left,
        right,
        "Join",
        move |&key, &left, &right, time, left_count, right_count, output| {
            let rows = if is_swapped { [key, right, left] } else { [key, left, right] };
            let give = |pair| output.push_into((pair, time.clone(), left_count * right_count));
            kernel.call((&context, &context.values()), rows, give);
        },
    );
    joined.as_collection()
}

/// Gives the summaries of the groups, or if it `wants_faults` the codes of those.
pub(super) fn reduce<'s, T: Time, R: Row>(
    groups: Arrangement<'s, T, R>,
    (context, node): (&Rc<Context>, &'static Node),
    summary: Summary,
    wants_faults: bool,
) -> Collection<'s, T, R> {
    let (own, mut counted) = (context.clone(), Vec::new());
    let summaries = groups.reduce_abelian::<_, PairBuilder<R, T>, PairTrace<R, T>, _, _>(
        "Reduce",
        move |_, group, output| {
            // Once kernels are skipped, a count may be anything.
            if own.meter.is_some() && own.values().watch.stop().is_some() {
                return;
            }
            counted.clear();
            counted.extend(group.iter().map(|&(value, count)| (value.load() as u64, count as u64)));
            let outcome = summary(&own.values(), &counted);
            let word =
                if wants_faults { outcome.err().map(fault_code) } else { outcome.unwrap_or(None) };
            output.extend(word.map(|word| (R::store(word.into()), 1)));
        },
        rebuild,
    );
    context.watch(&summaries.trace, node, |value: &R| value.load());
    summaries.as_collection(|&key, &value| (key, value))
}
