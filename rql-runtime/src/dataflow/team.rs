//! The worker threads of one process.
//!
//! They are started here and not by `timely`, so that they have large stacks for users' recursive
//! functions, and so that a panic in one reaches the caller as it does on the native back end.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use timely::WorkerConfig;
use timely::communication::{Allocator, AllocatorBuilder};
use timely::worker::Worker;

use super::graph::Graph;
use super::meter::{Metering, Tally};
use super::worker::{self, Delta, Notice, Outcome, Task};
use crate::Error;
use crate::value::{Marks, Values};
use crate::workers::{lock, stack};

/// Waking a thread takes as long as a small update does. So a sole worker and its caller wait for
/// each other this long before they sleep; several workers need the processors for themselves.
const WAKEFULNESS: Duration = Duration::from_micros(300);

fn receive<T>(channel: &Receiver<T>, workers: usize) -> Result<T, RecvError> {
    let start = Instant::now();
    while workers == 1 && start.elapsed() < WAKEFULNESS {
        if let Ok(message) = channel.try_recv() {
            return Ok(message);
        }
        std::thread::yield_now();
    }
    channel.recv()
}

enum Order {
    Round(Task),
    KeepValues(Arc<Values>, Box<Marks>),
}

enum Reply {
    Round(Outcome),
    Kept(Box<Marks>),
    /// The round is past a limit, and will not finish.
    Stopped(Error),
    Panicked(Box<dyn Any + Send>),
}

pub(super) struct Team {
    orders: Vec<Sender<Order>>,
    replies: Mutex<Receiver<Reply>>,
    threads: Vec<JoinHandle<()>>,
    /// Ends a round that is under way.
    stop: Arc<AtomicBool>,
    tally: Option<Arc<Tally>>,
}

impl Team {
    /// Starts a worker on each of `channels`. They obey limits if the team `is_metered`.
    pub fn start(
        graph: &'static Graph,
        channels: Vec<AllocatorBuilder>,
        is_in_cluster: bool,
        is_metered: bool,
    ) -> Result<Self, Error> {
        let (reply, replies) = channel();
        let (replies, stop) = (Mutex::new(replies), Arc::default());
        let tally = is_metered.then(|| Arc::new(Tally::new(graph)));
        let mut team = Self { orders: Vec::new(), replies, threads: Vec::new(), stop, tally };
        for builder in channels {
            let (order, orders) = channel();
            let (replies, stop) = (reply.clone(), team.stop.clone());
            let member =
                Member { graph, orders, replies, stop, is_in_cluster, tally: team.tally.clone() };
            let thread = std::thread::Builder::new().name("rql:dataflow".into());
            let thread = thread.stack_size(stack::WORKER_BYTES).spawn(move || member.work(builder));
            let failed = |cause| Error::new(format!("cannot start a worker thread: {cause}"));
            team.threads.push(thread.map_err(failed)?);
            team.orders.push(order);
        }
        Ok(team)
    }

    /// After an error, which is that of a limit, the team is only fit to be dropped.
    pub fn round(
        &self,
        values: &Arc<Values>,
        edits: Vec<Delta>,
        notice: Option<Notice>,
    ) -> Result<Outcome, Error> {
        self.tally.iter().for_each(|tally| tally.begin_round());
        let edits = Arc::new(edits);
        for (position, worker) in self.orders.iter().enumerate() {
            let (values, edits, share) =
                (values.clone(), edits.clone(), (position, self.orders.len()));
            // A worker that is gone has left its panic among the replies.
            _ = worker.send(Order::Round(Task { values, edits, share, notice }));
        }
        drop(edits);
        let mut whole = Outcome::default();
        for _ in &self.orders {
            let part = match self.reply() {
                Reply::Round(part) => part,
                Reply::Stopped(error) => return Err(error),
                _ => unreachable!("it answers its order"),
            };
            whole.results.extend(part.results);
            whole.faults.extend(part.faults);
            whole.notices = part.notices;
        }
        Ok(whole)
    }

    /// Marks the values in every trace.
    pub fn keep_values(&self, values: &Arc<Values>, marks: &mut Marks) {
        for worker in &self.orders {
            _ = worker.send(Order::KeepValues(values.clone(), Box::new(std::mem::take(marks))));
            let Reply::Kept(kept) = self.reply() else { unreachable!("it answers its order") };
            *marks = *kept;
        }
    }

    fn reply(&self) -> Reply {
        match receive(&lock(&self.replies), self.orders.len())
            .expect("a worker replies before it ends")
        {
            Reply::Panicked(payload) => resume_unwind(payload),
            reply => reply,
        }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.orders.clear();
        self.threads.iter().for_each(|thread| thread.thread().unpark());
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

struct Member {
    graph: &'static Graph,
    orders: Receiver<Order>,
    replies: Sender<Reply>,
    stop: Arc<AtomicBool>,
    is_in_cluster: bool,
    tally: Option<Arc<Tally>>,
}

impl Member {
    fn work(self, channels: AllocatorBuilder) {
        let channels = match channels {
            AllocatorBuilder::Thread(_) => Allocator::Thread(Default::default()),
            AllocatorBuilder::Process(builder) => Allocator::Process(builder.build()),
            AllocatorBuilder::Tcp(builder) => Allocator::Tcp(builder.build()),
        };
        stack::set_size(stack::WORKER_BYTES);
        // Without a clock, a worker that waits would spin.
        let mut worker = Worker::new(WorkerConfig::default(), channels, Some(Instant::now()));
        if let Err(payload) = catch_unwind(AssertUnwindSafe(|| self.serve(&mut worker))) {
            _ = self.replies.send(Reply::Panicked(payload));
        }
    }

    fn serve(&self, worker: &mut Worker) {
        let metering = self.tally.clone().map(|tally| {
            let replies = self.replies.clone();
            let report = Box::new(move |error| _ = replies.send(Reply::Stopped(error)));
            Metering { tally, report, is_dismissed: self.stop.clone() }
        });
        let mut dataflow = worker::build(self.graph, worker, self.is_in_cluster, metering);
        while let Ok(order) = receive(&self.orders, worker.peers()) {
            let reply = match order {
                Order::Round(task) => match dataflow.round(worker, task, &self.stop) {
                    Some(outcome) => Reply::Round(outcome),
                    None => return,
                },
                Order::KeepValues(values, mut marks) => {
                    dataflow.keep_values(&values, &mut marks);
                    Reply::Kept(marks)
                }
            };
            _ = self.replies.send(reply);
        }
    }
}
