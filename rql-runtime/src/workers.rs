//! The threads of one program instance.

/// How long a list of tasks is expected to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Long enough to be worth waking other threads at once.
    Heavy,
    /// Perhaps too short for that. The caller starts alone, and calls for help if it drags on.
    Unknown,
}

impl Effort {
    /// The effort of a pass over this many words.
    pub fn of(words: usize) -> Self {
        if words >= 1 << 15 { Self::Heavy } else { Self::Unknown }
    }
}

/// Runs independent tasks on the calling thread and, when that pays, on others.
#[derive(Debug, Default)]
pub(crate) struct Workers {
    #[cfg(feature = "threads")]
    pool: pool::Pool,
}

impl Workers {
    /// Uses at most `threads` threads; zero means one for each processor.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables))]
    pub fn new(threads: usize) -> Self {
        Self {
            #[cfg(feature = "threads")]
            pool: pool::Pool::new(threads),
        }
    }

    /// Does each of `0..tasks` once, on a state that its thread made by `start`, and returns
    /// those states. Tasks are begun in ascending order.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables))]
    pub fn fold<S: Send>(
        &self,
        tasks: usize,
        effort: Effort,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize) + Sync,
    ) -> impl Iterator<Item = S> {
        let mut own = start();
        #[cfg(feature = "threads")]
        if tasks > 1 && self.pool.has_helpers() {
            let others = self.pool.share(tasks, effort, &mut own, &start, &work);
            return std::iter::once(own).chain(others);
        }
        (0..tasks).for_each(|task| work(&mut own, task));
        std::iter::once(own).chain(Vec::new())
    }

    /// The result of `work` for each item, in the items' order.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        effort: Effort,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut items = items.into_iter();
        let Some(first) = items.next() else { return Vec::new() };
        let Some(second) = items.next() else { return vec![work(first)] };
        let items = [first, second].into_iter().chain(items);
        let slots: Vec<_> = items.map(|item| std::sync::Mutex::new(Some(item))).collect();
        let states = self.fold(slots.len(), effort, Vec::new, |results, task| {
            let item = lock(&slots[task]).take().expect("each task is done once");
            results.push((task, work(item)));
        });
        let mut results: Vec<(usize, R)> = states.flatten().collect();
        results.sort_by_key(|&(task, _)| task);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Locks a mutex whose data no panic can leave half-changed.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

#[cfg(feature = "threads")]
mod pool {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Mutex, OnceLock};
    use std::time::{Duration, Instant};

    use rayon_core::{ThreadPool, ThreadPoolBuilder};

    use super::{Effort, lock};

    /// About what waking a thread and waiting for it costs.
    const PATIENCE: Duration = Duration::from_micros(60);

    /// The threads beside the caller's. They start on first use.
    #[derive(Debug)]
    pub struct Pool {
        helpers: usize,
        /// `None` if the system refused to start them; the caller then works alone.
        threads: OnceLock<Option<ThreadPool>>,
    }

    impl Default for Pool {
        fn default() -> Self {
            Self::new(0)
        }
    }

    impl Pool {
        pub fn new(threads: usize) -> Self {
            let processors = || std::thread::available_parallelism().map_or(1, usize::from);
            let threads = if threads == 0 { processors() } else { threads };
            Self { helpers: threads - 1, threads: OnceLock::new() }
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
                while done < tasks && (done == 0 || done + 1 == tasks || began.elapsed() < PATIENCE)
                {
                    work(own, done);
                    done += 1;
                }
                if done == tasks {
                    return Vec::new();
                }
            }
            let next = AtomicUsize::new(done);
            let drain = |state: &mut S| {
                let claim =
                    || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&task| task < tasks);
                std::iter::from_fn(claim).for_each(|task| work(state, task));
            };
            let states = Mutex::new(Vec::new());
            let help = || {
                let mut state = start();
                drain(&mut state);
                lock(&states).push(state);
            };
            self.together(tasks - done - 1, &help, &mut || drain(own));
            std::mem::take(&mut lock(&states))
        }

        /// Runs `own` here and `help` on at most `wanted` other threads, and waits for them all.
        fn together(&self, wanted: usize, help: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
            let build = || ThreadPoolBuilder::new().num_threads(self.helpers).build().ok();
            let Some(threads) = self.threads.get_or_init(build) else { return own() };
            threads.in_place_scope(|scope| {
                (0..wanted.min(self.helpers)).for_each(|_| scope.spawn(|_| help()));
                own();
            });
        }
    }
}
