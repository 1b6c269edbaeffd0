//! Keeping a dataflow within its limits. One that has never had any is built without this.
//!
//! A worker counts the rows that pass each relation's node, the pairs that its kernels have given
//! in the current step, and what `differential-dataflow` logs of its batchers and traces. The first
//! to find a limit passed tells the caller, who ends the team.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use differential_dataflow::logging::{DifferentialEvent, DifferentialEventBuilder, MergeEvent};
use timely::worker::Worker;

use super::graph::Graph;
use super::row::Packed;
use crate::Error;
use crate::value::Values;
use crate::workers::lock;

/// A step is checked each time that its kernels have given this many pairs.
const PAIRS_PER_CHECK: usize = 1 << 16;
/// A kernel that interns this many bytes is checked at once, while it is known to be the cause.
const BYTES_PER_CHECK: usize = 1 << 12;
/// In place of a relation.
const NONE: usize = usize::MAX;
/// A batcher holds at most this many times as many records as it has distinct ones.
const MOST_REPEATS: isize = 4;

/// Tells the caller why the round is given up.
type Report = Box<dyn FnOnce(Error)>;

/// What the workers of a team have counted together.
pub(super) struct Tally {
    /// For each of [`Graph::derived`], its rows, and how many this round has added.
    relations: Vec<[AtomicIsize; 2]>,
    /// The updates in batchers and traces.
    records: AtomicIsize,
    /// The relation that last changed, or whose kernels last gave a great many pairs.
    latest: AtomicUsize,
    /// For each worker, the relation whose kernel it is in.
    running: Mutex<Vec<Arc<AtomicUsize>>>,
}

impl Tally {
    pub fn new(graph: &Graph) -> Self {
        let relations = graph.derived.iter().map(|_| Default::default()).collect();
        let (records, latest, running) = Default::default();
        Self { relations, records, latest, running }
    }

    pub fn begin_round(&self) {
        self.relations.iter().for_each(|[_, added]| added.store(0, Relaxed));
    }

    /// As on the native back end, a row that was replaced by a better one still counts.
    fn rows(&self, relation: usize) -> u64 {
        let [rows, added] = &self.relations[relation];
        rows.load(Relaxed).max(added.load(Relaxed)) as u64
    }

    /// The relation that is being derived. A kernel that is under way is likely to be a long one.
    fn culprit(&self) -> usize {
        let running = lock(&self.running);
        let mut owners = running.iter().map(|owner| owner.load(Relaxed));
        owners.find(|&owner| owner != NONE).unwrap_or(self.latest.load(Relaxed))
    }
}

/// One worker's measurements. Relations are positions in [`Graph::derived`].
pub(super) struct Meter {
    graph: &'static Graph,
    tally: Arc<Tally>,
    record_bytes: usize,
    running: Arc<AtomicUsize>,
    /// Taken when it is called.
    report: Cell<Option<Report>>,
    /// Whether the caller is waiting for the workers to end.
    is_dismissed: Arc<AtomicBool>,
    /// How many pairs kernels have given in this step.
    given: Cell<usize>,
    /// The last key, and how many of those pairs were for it.
    streak: Cell<(Packed, usize)>,
    /// The records in the batcher of each operator that removes repeats.
    waiting: RefCell<BTreeMap<usize, isize>>,
}

/// What a worker needs to build a [`Meter`].
pub(super) struct Metering {
    pub tally: Arc<Tally>,
    pub report: Report,
    pub is_dismissed: Arc<AtomicBool>,
}

impl Meter {
    /// Must be made before the dataflow, whose updates take `record_bytes` each.
    pub fn new(
        (graph, worker): (&'static Graph, &Worker),
        Metering { tally, report, is_dismissed }: Metering,
        record_bytes: usize,
    ) -> Rc<Self> {
        let (report, (given, streak, waiting)) = (Cell::new(Some(report)), Default::default());
        let running = Arc::new(AtomicUsize::new(NONE));
        lock(&tally.running).push(running.clone());
        let meter = Rc::new(Self {
            running,
            graph,
            tally,
            record_bytes,
            report,
            is_dismissed,
            given,
            streak,
            waiting,
        });
        let (own, mut logs) = (meter.clone(), worker.log_register().expect("it has a clock"));
        logs.insert::<DifferentialEventBuilder, _>("differential/arrange", move |_, events| {
            events.iter().flatten().for_each(|(_, event)| own.note(event));
        });
        meter
    }

    fn note(&self, event: &DifferentialEvent) {
        let change = match *event {
            DifferentialEvent::Batch(ref batch) => batch.length as isize,
            DifferentialEvent::Drop(ref batch) => -(batch.length as isize),
            DifferentialEvent::Merge(MergeEvent {
                length1, length2, complete: Some(left), ..
            }) => left as isize - (length1 + length2) as isize,
            DifferentialEvent::Batcher(ref batcher) => {
                if let Some(records) = self.waiting.borrow_mut().get_mut(&batcher.operator) {
                    *records += batcher.records_diff;
                }
                batcher.records_diff
            }
            _ => return,
        };
        self.tally.records.fetch_add(change, Relaxed);
    }

    /// Counts what waits in the batcher of `operator` as rows.
    pub fn watch_batcher(&self, operator: usize) {
        self.waiting.borrow_mut().insert(operator, 0);
    }

    /// Notes the changes that pass the node of `relation`.
    pub fn count(&self, relation: usize, changes: impl Iterator<Item = isize>, values: &Values) {
        let (net, gained) = changes.fold((0, 0), |(net, gained), n| (net + n, gained + n.max(0)));
        let [rows, added] = &self.tally.relations[relation];
        rows.fetch_add(net, Relaxed);
        added.fetch_add(gained, Relaxed);
        self.tally.latest.store(relation, Relaxed);
        let growth = (self.graph.derived[relation].0, self.tally.rows(relation));
        values.watch.observer.iter().for_each(|observe| observe(Some(growth)));
        if values.watch.limits.rows.is_some_and(|most| growth.1 > most) {
            self.check(values, growth.1, Some(relation));
        }
    }

    /// Whether a kernel may be called. A join calls it for each pair of values of a key and
    /// cannot be told to stop, so the only quick way out is to unwind.
    pub fn admits(&self, values: &Values) -> bool {
        if values.proceed().is_ok() {
            return true;
        }
        self.give_up(values, None);
        if cfg!(panic = "unwind") && self.is_dismissed.load(Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
        false
    }

    /// Calls a `kernel` of `owner`. Gives `None` if the run is stopping.
    pub fn run<T>(
        &self,
        owner: Option<usize>,
        values: &Values,
        kernel: impl FnOnce() -> T,
    ) -> Option<T> {
        let before = values.watch.limits.memory.map(|_| values.bytes());
        self.running.store(owner.unwrap_or(NONE), Relaxed);
        let outcome = kernel();
        let has_grown = before.is_some_and(|before| values.bytes() >= before + BYTES_PER_CHECK);
        let is_in_doubt = has_grown || values.watch.stop().is_some();
        let may_go_on = !is_in_doubt || self.check(values, 0, owner);
        self.running.store(NONE, Relaxed);
        may_go_on.then_some(outcome)
    }

    /// Notes that a kernel of `owner` gave this many `pairs` for `key`.
    pub fn add_pairs(&self, owner: Option<usize>, key: Packed, pairs: usize, values: &Values) {
        let (last, earlier) = self.streak.get();
        let streak = pairs + if last == key { earlier } else { 0 };
        self.streak.set((key, streak));
        let before = self.given.replace(self.given.get() + pairs);
        if before % PAIRS_PER_CHECK + pairs >= PAIRS_PER_CHECK {
            owner.inspect(|&owner| self.tally.latest.store(owner, Relaxed));
            self.check(values, Values::working_rows(streak), owner);
        }
    }

    /// Tells whether the round may go on.
    pub fn finish_step(&self, values: &Values) -> bool {
        let waiting = self.waiting.borrow().values().copied().max().unwrap_or(0);
        let waiting = Values::working_rows((waiting / MOST_REPEATS) as usize);
        self.streak.take();
        self.given.take();
        self.check(values, waiting, None)
    }

    fn check(&self, values: &Values, rows: u64, suspect: Option<usize>) -> bool {
        let records = self.tally.records.load(Relaxed).max(0) as usize + self.given.get();
        let may_go_on = values.check(rows, records * self.record_bytes).is_none();
        if !may_go_on {
            self.give_up(values, suspect);
        }
        may_go_on
    }

    /// Reports that the run is stopping, once, if this worker found out: it knows best why.
    fn give_up(&self, values: &Values, suspect: Option<usize>) {
        let Some(cause) = values.watch.own_stop() else { return };
        let Some(report) = self.report.take() else { return };
        let relation = suspect.unwrap_or_else(|| self.tally.culprit());
        let (name, rows) = (self.graph.derived[relation].0, self.tally.rows(relation));
        report(Error::while_deriving(name, rows, cause).naming_limit(&values.watch.limits));
    }
}
