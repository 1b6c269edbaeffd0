//! The threads of one program instance.

#[cfg(feature = "threads")]
mod pool;
pub(crate) mod stack;

use crate::tuning::HEAVY_WORDS;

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
        if words >= HEAVY_WORDS.get() { Self::Heavy } else { Self::Unknown }
    }
}

/// Runs independent tasks on the calling thread and, when that pays, on others. Its clones share
/// those threads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workers {
    #[cfg(feature = "threads")]
    pool: std::sync::Arc<pool::Pool>,
}

impl Workers {
    /// Uses at most `threads` threads; zero means one for each processor.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables))]
    pub fn new(threads: usize) -> Self {
        Self {
            #[cfg(feature = "threads")]
            pool: pool::Pool::new(threads).into(),
        }
    }

    /// Does each of `0..tasks` once, on a state that its thread made by `start`, and returns
    /// those states, the caller's first. Tasks are begun in ascending order.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables))]
    pub fn fold<S: Send>(
        &self,
        tasks: usize,
        effort: Effort,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize) + Sync,
    ) -> (S, Vec<S>) {
        let mut own = start();
        #[cfg(feature = "threads")]
        if tasks > 1 && self.pool.has_helpers() {
            let others = self.pool.share(tasks, effort, &mut own, &start, &work);
            return (own, others);
        }
        (0..tasks).for_each(|task| work(&mut own, task));
        (own, Vec::new())
    }

    fn has_helpers(&self) -> bool {
        #[cfg(feature = "threads")]
        return self.pool.has_helpers();
        #[cfg(not(feature = "threads"))]
        false
    }

    /// The result of `work` for each item, in the items' order.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        effort: Effort,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut items = items.into_iter();
        if !self.has_helpers() {
            return items.map(work).collect();
        }
        let Some(first) = items.next() else { return Vec::new() };
        let Some(second) = items.next() else { return vec![work(first)] };
        let items = [first, second].into_iter().chain(items);
        let slots: Vec<_> = items.map(|item| std::sync::Mutex::new(Some(item))).collect();
        let (mut results, others) = self.fold(slots.len(), effort, Vec::new, |results, task| {
            let item = lock(&slots[task]).take().expect("each task is done once");
            results.push((task, work(item)));
        });
        results.extend(others.into_iter().flatten());
        results.sort_by_key(|&(task, _)| task);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Locks a mutex whose data no panic can leave half-changed.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
