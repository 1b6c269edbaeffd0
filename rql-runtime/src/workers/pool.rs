//! The threads beside the caller's.
//!
//! A round of a fixpoint is many short parallel steps. Putting a thread to sleep and waking it
//! costs more than such a step, so both sides wait awake for a moment first.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder, Yield};

use super::{Effort, lock, stack};
use crate::tuning::{Event, SPIN_FOR, Tuning, WAKE_AFTER};

#[derive(Debug)]
pub struct Pool {
    helpers: usize,
    /// Started on first use; `None` if the system refused, and the caller then works alone.
    threads: OnceLock<Option<ThreadPool>>,
    /// How many helpers are staying awake.
    awake: Arc<AtomicUsize>,
}

impl Default for Pool {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Pool {
    pub fn new(threads: usize) -> Self {
        // Counting them reads several files, which costs more than a small program's run.
        static PROCESSORS: OnceLock<usize> = OnceLock::new();
        let count = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { *PROCESSORS.get_or_init(count) } else { threads };
        Self { helpers: threads - 1, threads: OnceLock::new(), awake: Arc::default() }
    }

    pub fn has_helpers(&self) -> bool {
        self.helpers > 0
    }

    /// Shares tasks between the caller, on `own`, and helpers, whose states it returns.
    pub fn share<S: Send>(
        &self,
        tasks: usize,
        effort: Effort,
        own: &mut S,
        start: &(dyn Fn() -> S + Sync),
        work: &(dyn Fn(&mut S, usize) + Sync),
    ) -> Vec<S> {
        let mut done = 0;
        if effort == Effort::Unknown {
            let began = Instant::now();
            while done < tasks && (done == 0 || done + 1 == tasks || began.elapsed() < WAKE_AFTER) {
                work(own, done);
                done += 1;
            }
            if done == tasks {
                return Vec::new();
            }
        }
        let next = AtomicUsize::new(done);
        let drain = |state: &mut S| {
            let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&task| task < tasks);
            std::iter::from_fn(claim).for_each(|task| work(state, task));
        };
        let states = Mutex::new(Vec::new());
        let help = || {
            let mut state = start();
            drain(&mut state);
            lock(&states).push(state);
        };
        self.together(self.helpers.min(tasks - done - 1), &help, &mut || drain(own));
        std::mem::take(&mut lock(&states))
    }

    /// Runs `own` here and `help` on `wanted` other threads, and waits for them all.
    fn together(&self, wanted: usize, help: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
        let build = || {
            let pool = ThreadPoolBuilder::new().num_threads(self.helpers);
            let pool = pool.start_handler(|_| stack::set_size(stack::WORKER_BYTES));
            pool.stack_size(stack::WORKER_BYTES).build().ok()
        };
        let Some(threads) = self.threads.get_or_init(build) else { return own() };
        Event::SharedTasks.count();
        let (finished, tuning, spin) = (AtomicUsize::new(0), Tuning::current(), SPIN_FOR.get());
        threads.in_place_scope(|scope| {
            for _ in 0..wanted {
                scope.spawn(|_| {
                    tuning.apply(help);
                    self.stay_awake(spin);
                    finished.fetch_add(1, Relaxed);
                });
            }
            own();
            let since = Instant::now();
            while finished.load(Relaxed) < wanted && since.elapsed() < spin {
                std::thread::yield_now();
            }
        });
    }

    /// On a helper: has it look out for more work, until there has been none for as long as `spin`.
    fn stay_awake(&self, spin: Duration) {
        let one_more = |awake| (awake < self.helpers).then_some(awake + 1);
        if self.awake.fetch_update(Relaxed, Relaxed, one_more).is_err() {
            return;
        }
        let awake = Arc::clone(&self.awake);
        rayon_core::spawn(move || {
            let mut since = Instant::now();
            while since.elapsed() < spin {
                match rayon_core::yield_now() {
                    Some(Yield::Executed) => since = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            awake.fetch_sub(1, Relaxed);
        });
    }
}
