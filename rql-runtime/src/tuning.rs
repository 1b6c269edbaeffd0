//! The cut-offs at which the runtime changes its method. None changes a result.
//!
//! Most are so high that small data never passes them. A test can lower them with [`shrunk`], and
//! learn from its [`Counts`] that the methods for large data were used. Reading a cut-off costs a
//! thread-local load, so it is done once for each sink or operation, and never for each row.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// A sink sorts a bucket into a run once it holds this many words. Fewer bound the memory that
/// repeated derivations take; more save merges.
pub(crate) const SPILL_WORDS: CutOff<usize> = CutOff { usual: 1 << 17, shrunk: 24 };

/// A sink keeps its rows together until it holds this many words. Fewer are sorted too soon for
/// threads to help, and cutting them into shards would only multiply the overhead.
pub(crate) const SMALL_SINK_WORDS: CutOff<usize> = CutOff { usual: 1 << 15, shrunk: 16 };

/// Likewise, a batch of up to this many entries is one run.
pub(crate) const SMALL_BATCH_ENTRIES: CutOff<usize> = CutOff { usual: 1 << 13, shrunk: 6 };

/// An index moves its common stack to its shards once a run there has more entries than this.
pub(crate) const COMMON_ENTRIES: CutOff<usize> = CutOff { usual: 1 << 18, shrunk: 24 };

/// It does so far sooner if it has shards already, since a lookup then searches both.
pub(crate) const STRAY_ENTRIES: CutOff<usize> = CutOff { usual: 1 << 8, shrunk: 8 };

/// The sets of a small sink are sorted as rows, if they have no more values than this on average.
pub(crate) const VALUES_PER_FLAT_SET: CutOff<u32> = CutOff { usual: 6, shrunk: 2 };

/// A 64 × 64 tile is transposed whole if it has this many rows. That costs the same however few it
/// has, so below this they are moved one by one.
pub(crate) const MIN_ROWS_PER_TILE: CutOff<u64> = CutOff { usual: 96, shrunk: 3 };

/// Fewer rows than this are sorted as they are, which needs no pass to measure and pack them.
pub(crate) const MIN_PACKED_ROWS: usize = 8;

/// Fewer packed rows than this are sorted by comparison. It is at least 8, so that a digit has a bit.
pub(crate) const MIN_RADIX_ROWS: CutOff<usize> = CutOff { usual: 96, shrunk: 8 };

/// The widest digit of the radix sort. Wider ones save passes, until the counters leave the cache.
pub(crate) const MAX_DIGIT_BITS: u32 = 12;

/// Rows are sorted by a bitmap while it has at most this many words for each. A sparser one takes
/// longer to clear and scan than the rows take to sort.
pub(crate) const BITMAP_WORDS_PER_ROW: u64 = 2;

/// Likewise, sets are united in a bitmap while it has at most this many words for each entry.
pub(crate) const WINDOW_WORDS_PER_ENTRY: u64 = 12;

/// A run is merged into the one before it unless that is this many times larger. A higher factor
/// leaves fewer runs for a lookup to search, and copies each row more often.
pub(crate) const RUN_GROWTH: usize = 3;

/// A run with this many keys gets a directory. For fewer, a search is as quick as a table.
pub(crate) const MIN_DIRECTORY_KEYS: CutOff<usize> = CutOff { usual: 16, shrunk: 2 };

/// Work is cut into about this many tasks. More let threads finish together; each has its overhead.
pub(crate) const TASKS: usize = 128;

/// The fewest entries that a task of a join starts from. It is low, since one entry may lead to any
/// amount of work.
pub(crate) const JOIN_GRAIN: CutOff<usize> = CutOff { usual: 4, shrunk: 1 };

/// The same for a join that starts from a delta. Those are so many that each one's overhead counts.
pub(crate) const DELTA_GRAIN: CutOff<usize> = CutOff { usual: 64, shrunk: 1 };

/// The fewest entries that a task reorders. It is high, so that few tiles are cut apart.
pub(crate) const PERMUTATION_GRAIN: CutOff<usize> = CutOff { usual: 1 << 13, shrunk: 12 };

/// The fewest flat rows that a task moves into a sink.
pub(crate) const ROW_GRAIN: CutOff<usize> = CutOff { usual: 1024, shrunk: 16 };

/// A pass over this many words wakes the other threads at once. A shorter one may be over before
/// they are up, so it starts alone.
pub(crate) const HEAVY_WORDS: CutOff<usize> = CutOff { usual: 1 << 15, shrunk: 64 };

/// Work that started alone wakes the other threads after this long, about what waking them costs.
#[cfg(feature = "threads")]
pub(crate) const WAKE_AFTER: Duration = Duration::from_micros(25);

/// How long an idle thread spins before it sleeps. That burns processor time, and saves waking it
/// for the next step of a round.
#[cfg(feature = "threads")]
pub(crate) const SPIN_FOR: CutOff<Duration> =
    CutOff { usual: Duration::from_micros(500), shrunk: Duration::ZERO };

/// A thread reads a file in parts of this many bytes: few enough to be still in the cache when they
/// are parsed, and enough to pay for the system call.
#[cfg(feature = "tsv")]
pub(crate) const READ_BYTES: CutOff<u64> = CutOff { usual: 1 << 17, shrunk: 64 };

/// Unused values are not looked for until this many more bytes are interned. Looking sooner saves
/// memory, and costs a pass over all rows.
pub(crate) const RELEASE_BYTES: CutOff<usize> = CutOff { usual: 128 << 10, shrunk: 0 };

/// Nor are they until this many bytes are interned for each byte or row that the pass would read.
/// That keeps its cost for each value constant.
pub(crate) const RELEASE_GROWTH: CutOff<usize> = CutOff { usual: 1, shrunk: 0 };

/// The rows drawn from a relation to choose a join order. More estimate better, and take longer.
pub(crate) const SAMPLE_ROWS: CutOff<usize> = CutOff { usual: 1024, shrunk: 8 };

/// From a large relation it is one row in this many, up to eight times that number. A smaller share misses
/// keys that have dozens of rows.
pub(crate) const SAMPLE_SHARE: usize = 16;

/// What indexing a row costs, in lookups. It counts against a join order that needs a new index.
pub(crate) const INDEXING_COST: CutOff<f64> = CutOff { usual: 2.0, shrunk: 0.0 };

/// Estimates are rough, and the planner puts its best guess first. A later join order must look
/// this many times cheaper.
pub(crate) const ORDER_MARGIN: CutOff<f64> = CutOff { usual: 3.0, shrunk: 0.9 };

/// A search for intervals asks a run's segment tree only if it has this many groups left to pass.
pub(crate) const MIN_TREE_GROUPS: CutOff<usize> = CutOff { usual: 8, shrunk: 1 };

/// A round of best-first evaluation admits one of this many parts of the waiting rows. More parts
/// mean fewer rows that are improved later, and more rounds.
pub(crate) const FRONTIER_PARTS: usize = 3;

/// It admits at least this many rows, since a round costs about as much as they do.
pub(crate) const MIN_ADMITTED_ROWS: CutOff<usize> = CutOff { usual: 32, shrunk: 1 };

/// It gives way to plain rounds once rows have been replaced this many times each.
pub(crate) const REPLACEMENTS_PER_ROW: usize = 2;

/// A delta with this many rows for each rule that wants a constant of it wakes them all. Looking
/// for their constants would cost more than starting them.
pub(crate) const ROWS_PER_TRIGGER: usize = 64;

/// A stage remembers its rows for this many rounds before it asks whether that pays.
pub(crate) const HISTORY_TRIAL_ROUNDS: CutOff<usize> = CutOff { usual: 32, shrunk: 2 };

/// It pays while one row has come again for this many that are remembered.
pub(crate) const ROWS_PER_REPEAT: usize = 8;

/// A stratum follows the deletions from a relation if they are at most one in this many of its rows.
pub(crate) const FOLLOWED_SHARE: CutOff<usize> = CutOff { usual: 4, shrunk: 0 };

/// Fewer removed rows than this are always recorded, since they may yet be derived again.
pub(crate) const MIN_FORGOTTEN_ROWS: usize = 1 << 10;

/// Following a deletion is given up once more than one in this many of a stratum's rows are in doubt.
pub(crate) const DOUBTED_SHARE: CutOff<usize> = CutOff { usual: 4, shrunk: 2 };

/// It is also given up after this fraction of the time that deriving the stratum takes.
pub(crate) const UPKEEP_TIME_SHARE: u32 = 5;

/// But not before this long, within which the clock says little.
pub(crate) const MIN_UPKEEP_TIME: CutOff<Duration> =
    CutOff { usual: Duration::from_micros(200), shrunk: Duration::from_secs(3600) };

/// What deriving a row is taken to cost, in a stratum that was loaded and never derived.
pub(crate) const GUESSED_ROW_TIME: Duration = Duration::from_nanos(30);

/// Doubted rows are checked in parts that double in size from this.
pub(crate) const FIRST_CHECKED_ROWS: usize = 16;

pub(crate) struct CutOff<T> {
    usual: T,
    shrunk: T,
}

impl<T> CutOff<T> {
    #[inline]
    pub fn get(self) -> T {
        if COUNTS.with_borrow(Option::is_some) { self.shrunk } else { self.usual }
    }
}

/// A use of a method that only large data needs.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// A sink sorted a bucket before the join was over.
    Spill,
    /// A band of keys changed its column order by tiles.
    Transpose,
    /// Rows were sorted by radix.
    RadixSort,
    /// A list of tasks was shared with other threads.
    SharedTasks,
    /// The values that no row holds were released.
    Release,
    /// An index moved its common stack to its shards.
    Dispersal,
    /// A deletion removed rows from a stratum that was not derived anew.
    Retraction,
    /// Following a deletion was given up.
    Restart,
}

impl Event {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::Spill,
        Self::Transpose,
        Self::RadixSort,
        Self::SharedTasks,
        Self::Release,
        Self::Dispersal,
        Self::Retraction,
        Self::Restart,
    ];

    #[inline]
    pub(crate) fn count(self) {
        COUNTS.with_borrow(|counts| {
            if let Some(counts) = counts {
                counts.0[self as usize].fetch_add(1, Relaxed);
            }
        });
    }
}

/// How often each [`Event`] has happened. Its clones count together.
#[derive(Clone, Debug, Default)]
pub struct Counts(Arc<[AtomicU64; Event::ALL.len()]>);

impl Counts {
    /// The count so far.
    pub fn of(&self, event: Event) -> u64 {
        self.0[event as usize].load(Relaxed)
    }
}

thread_local! {
    /// Present while the cut-offs are shrunk. Tests that run side by side thus leave each other alone.
    static COUNTS: RefCell<Option<Counts>> = const { RefCell::new(None) };
}

/// Does `work` with low cut-offs, on this thread and on those that help it, and adds to `counts`.
pub fn shrunk<T>(counts: &Counts, work: impl FnOnce() -> T) -> T {
    Tuning(Some(counts.clone())).apply(work)
}

/// The cut-offs of one thread, for its helpers to take over.
pub(crate) struct Tuning(Option<Counts>);

impl Tuning {
    #[cfg(feature = "threads")]
    pub fn current() -> Self {
        Self(COUNTS.with_borrow(Clone::clone))
    }

    pub fn apply<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Counts>);
        impl Drop for Restore {
            fn drop(&mut self) {
                COUNTS.set(self.0.take());
            }
        }
        let _outer = Restore(COUNTS.replace(self.0.clone()));
        work()
    }
}
